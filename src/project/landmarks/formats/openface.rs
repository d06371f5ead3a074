//! OpenFace's table. Frames count from 1, and a row whose `success` is 0 holds no face.

use super::face_table::{face, pixel_columns};
use crate::project::landmarks::choosing::{Face, add_face, one_face};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::project::landmarks::gather::TimeUnit;
use crate::project::landmarks::rows::Row;
use crate::project::landmarks::sheet::Sheet;
use crate::{Error, Result};

pub fn read(sheet: &Sheet, source: Annotated) -> Option<Result<Landmarks>> {
    let header = sheet.find(|row| row.column("x_0").is_some())?;
    let has = |name| header.column(name).is_some();
    let is_own = has("confidence") && (has("success") || has("face"))
        || header.cells.iter().filter(|cell| matches!(&***cell, "x_0" | "X_0")).count() == 2;
    let columns = pixel_columns(&header).filter(|_| is_own)?;
    Some(parse(sheet, &header, &columns, source))
}

fn parse(sheet: &Sheet, header: &Row, columns: &[[usize; 2]], source: Annotated) -> Result<Landmarks> {
    let (frame, success) = (header.column("frame"), header.column("success"));
    let counts_from_zero =
        frame.zip(sheet.body(header).next()).is_some_and(|(frame, row)| row.is_ok_and(|row| row.cell(frame) == "0"));
    let unit = if counts_from_zero { TimeUnit::Frames } else { TimeUnit::FramesFromOne };
    let mut frames = Vec::new();
    let mut failed = 0;
    for row in sheet.body(header) {
        let row = row?;
        if success.map(|column| sheet.numbers.read(&row, column, "success")).transpose()? == Some(0.0) {
            failed += 1;
            continue;
        }
        if row.cells.len() + 1 < header.cells.len() {
            return Err(row.error("this row ends early").help("check that the file is whole"));
        }
        let time = frame.map(|column| sheet.time(&row, (column, unit), source)).transpose()?;
        let identity = header.column("face_id").map(|column| row.cell(column).to_owned());
        add_face(&mut frames, time, Face { identity, ..face(sheet, &row, columns)? });
    }
    if frames.is_empty() && failed > 0 {
        return Err(Error::new("OpenFace found no face in any row").help("track it again, or leave the file out"));
    }
    one_face(frames, source)
}
