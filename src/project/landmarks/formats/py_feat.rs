//! py-feat's table. `input` names the picture, frames count from 0, and a row without a face is empty.

use super::face_table::{face, pixel_columns};
use crate::project::landmarks::choosing::{Face, add_face, one_face, own_name};
use crate::project::landmarks::found::{Annotated, Landmarks, Scope};
use crate::project::landmarks::gather::TimeUnit;
use crate::project::landmarks::rows::Row;
use crate::project::landmarks::sheet::Sheet;
use crate::{Error, Result};
use std::collections::HashSet;

pub fn read(sheet: &Sheet, source: Annotated) -> Option<Result<Landmarks>> {
    let header = sheet.find(|header| header.column("FaceRectX").is_some())?;
    Some(parse(sheet, &header, &pixel_columns(&header)?, source))
}

fn parse(sheet: &Sheet, header: &Row, columns: &[[usize; 2]], source: Annotated) -> Result<Landmarks> {
    let rows = sheet.body(header).collect::<Result<Vec<Row>>>()?;
    let input = header.column("input").filter(|_| !rows.is_empty());
    let own = input.map(|column| own_name(rows.iter().map(|row| row.cell(column)), source)).transpose()?;
    // Among stills, `frame` counts the pictures.
    let frame = header.column("frame").filter(|_| source.is_video() || input.is_none());
    let mut frames = Vec::new();
    for row in rows.iter().filter(|row| input.map(|column| row.cell(column)) == own.as_ref().map(|(name, _)| *name)) {
        let time = frame.map(|column| sheet.time(row, (column, TimeUnit::Frames), source)).transpose()?;
        let identity = header.column("Identity").map(|column| row.cell(column).to_owned());
        add_face(&mut frames, time, Face { identity, ..face(sheet, row, columns)? });
    }
    // Its identities come from clustering, which often splits one person into several.
    let seen = || frames.iter().map(|(_, faces)| faces.iter().filter(|face| !face.points.is_empty()));
    let people: HashSet<_> = seen().flatten().map(|face| &face.identity).collect();
    if Some(people.len()) > seen().map(Iterator::count).max() {
        frames.iter_mut().flat_map(|(_, faces)| faces).for_each(|face| face.identity = None);
    }
    let mut landmarks = one_face(frames, source)?;
    if landmarks.points.is_empty() && !rows.is_empty() {
        return Err(
            Error::new(format!("py-feat found no face in {}", source.picture.display())).help("leave the file out")
        );
    }
    landmarks.scope = if input.is_some() { Scope::NamedPictures } else { Scope::OnePicture };
    landmarks.notes.extend(own.and_then(|(_, note)| note));
    Ok(landmarks)
}
