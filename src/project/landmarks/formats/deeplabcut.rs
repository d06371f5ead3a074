//! DeepLabCut's CSV. Rows headed `scorer`, perhaps `individuals`, `bodyparts` and `coords` name the columns. Each row
//! after them starts with a frame from 0, or with the path of a picture that was labelled.

use crate::project::landmarks::choosing::{Face, one_face, own_name};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::project::landmarks::gather::TimeUnit;
use crate::project::landmarks::numbers::is_number;
use crate::project::landmarks::rows::Row;
use crate::project::landmarks::sheet::Sheet;
use crate::{Error, Result};

/// DeepLabCut's own default, below which it does not draw a point.
const LEAST_LIKELIHOOD: f64 = 0.6;
/// Four, under any title.
const HEADER_ROWS: usize = 8;

/// The "individual" that holds what belongs to no animal, such as an arena's corners.
const FIXED_MARKS: &str = "single";

struct Part {
    individual: String,
    name: String,
    /// y follows it.
    x: usize,
    likelihood: Option<usize>,
}

pub fn read(sheet: &Sheet, source: Annotated) -> Option<Result<Landmarks>> {
    let headers: Vec<Row> = sheet.rows().take(HEADER_ROWS).map_while(Result::ok).collect();
    let find = |title| headers.iter().position(|row| row.cell(0).eq_ignore_ascii_case(title));
    let (names, last) = (&headers[find("bodyparts")?], find("coords")?);
    let coords = &headers[last];
    let part = |x: usize| Part {
        individual: find("individuals").map_or("", |row| headers[row].cell(x)).to_owned(),
        name: names.cell(x).to_owned(),
        x,
        likelihood: (coords.cell(x + 2) == "likelihood").then_some(x + 2),
    };
    let parts: Vec<Part> =
        (1..coords.cells.len()).filter(|x| [coords.cell(*x), coords.cell(x + 1)] == ["x", "y"]).map(part).collect();
    (!parts.is_empty()).then(|| parse(sheet, sheet.rows().skip(last + 1).collect::<Result<_>>()?, &parts, source))
}

fn parse(sheet: &Sheet, rows: Vec<Row>, all: &[Part], source: Annotated) -> Result<Landmarks> {
    let has_animals = all.iter().any(|part| part.individual != FIXED_MARKS);
    let (parts, marks): (Vec<&Part>, Vec<&Part>) =
        all.iter().partition(|part| part.individual != FIXED_MARKS || !has_animals);
    let mut unlikely = 0;
    let mut faces = |row: &Row| -> Result<Vec<Face>> {
        let individuals = parts.chunk_by(|a, b| a.individual == b.individual);
        individuals.map(|parts| face(sheet, row, parts, &mut unlikely)).collect()
    };
    let mut landmarks = if rows.first().is_none_or(|row| is_number(row.cell(0))) {
        let frame = |row| Ok((Some(sheet.time(row, (0, TimeUnit::Frames), source)?), faces(row)?));
        one_face(rows.iter().map(frame).collect::<Result<_>>()?, source)?
    } else {
        // Newer versions give each part of the path a column.
        let paths: Vec<String> = rows.iter().map(|row| row.cells[..all[0].x.min(row.cells.len())].join("/")).collect();
        let (name, note) = own_name(paths.iter().map(String::as_str), source)?;
        let own = paths.iter().position(|path| path == name).unwrap_or(0);
        one_face(vec![(None, faces(&rows[own])?)], source)?.of_named_picture(note)
    };
    if unlikely > 0 {
        let count = crate::text::count(unlikely, "position");
        landmarks.notes.push(Error::new(format!("leaving out {count} with a likelihood below {LEAST_LIKELIHOOD}")));
    }
    if !marks.is_empty() {
        let names: Vec<String> = marks.iter().map(|mark| format!("`{}`", mark.name)).collect();
        landmarks
            .notes
            .push(Error::new(format!("leaving out marks that belong to no animal: {}", crate::text::list(&names))));
    }
    Ok(landmarks.labelled())
}

fn face(sheet: &Sheet, row: &Row, parts: &[&Part], unlikely: &mut usize) -> Result<Face> {
    let mut face = Face { span: row.span.clone(), identity: Some(parts[0].individual.clone()), ..Face::default() };
    for part in parts {
        let at = sheet.point_if_placed(row, [part.x, part.x + 1])?;
        let likelihood = at
            .and(part.likelihood)
            .map(|column| sheet.numbers.read_if_given(row, column, "likelihood"))
            .transpose()?
            .flatten();
        let is_unlikely = likelihood.is_some_and(|likelihood| likelihood < LEAST_LIKELIHOOD);
        *unlikely += usize::from(is_unlikely);
        face.add(&part.name, at.filter(|_| !is_unlikely));
    }
    Ok(face)
}
