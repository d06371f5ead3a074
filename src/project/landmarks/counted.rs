//! The formats that say how many points follow: `.tem`, `.pts` and `.asf`.

use super::convention::{Convention, Origin, Units};
use super::found::Landmarks;
use super::numbers::Numbers;
use super::rows::{Row, RowIterator};
use crate::geometry::Point;
use crate::{Error, Result, limits};
use std::iter::Peekable;

pub fn miscount(row: &Row, count: usize, found: usize) -> Error {
    row.error(format!("the file announces {count} points, but has {found}"))
        .help("correct the count, or check that the file is whole")
}

/// The points up to the first row that `ends` them, which must be as many as `heading` says.
fn points(
    (heading, count): (&Row, usize),
    rows: &mut Peekable<impl RowIterator>,
    ends: impl Fn(&Row) -> bool,
    point: impl Fn(&Row) -> Result<Option<Point>>,
) -> Result<Vec<Option<Point>>> {
    let mut points = Vec::new();
    while let Some(row) = rows.next_if(|row| !row.as_ref().is_ok_and(&ends)).transpose()? {
        if count.max(points.len() + 1) > limits::POINTS {
            let message = format!("the file is past the limit of {} points", limits::POINTS);
            return Err(heading.error(message).help("use fewer points"));
        }
        points.push(point(&row)?);
    }
    if points.len() == count { Ok(points) } else { Err(miscount(heading, count, points.len())) }
}

fn pair(row: &Row, numbers: Numbers) -> Result<Option<Point>> {
    if row.cells.len() > 2 {
        return Err(row.error(format!("this row has {} values", row.cells.len())).help("write `x y`"));
    }
    numbers.point(row, [0, 1])
}

fn check_end(mut rows: impl RowIterator) -> Result<()> {
    match rows.next().transpose()? {
        Some(row) => {
            Err(row.error("this row comes after the file's end").help("remove it, or correct the count above"))
        }
        None => Ok(()),
    }
}

pub fn tem(heading: &Row, count: usize, rows: impl RowIterator, numbers: Numbers) -> Result<Landmarks> {
    let mut rows = rows.peekable();
    let points = points((heading, count), &mut rows, |row| row.count().is_some(), |row| pair(row, numbers))?;
    let mut lines = Vec::new();
    if let Some(heading) = rows.next().transpose()? {
        let count = heading.count().unwrap_or(0);
        if count > limits::POINTS {
            let message = format!("{count} lines are past the limit of {}", limits::POINTS);
            return Err(heading.error(message).help("use fewer lines"));
        }
        for found in 0..count {
            let next = || {
                let message = format!("the file announces {count} lines, but has {found}");
                rows.next().unwrap_or_else(|| Err(heading.error(message).help("correct the count")))
            };
            lines.push(line(next, points.len())?);
        }
    }
    check_end(rows)?;
    Ok(Landmarks::numbered(points, &lines))
}

/// Three rows: whether the line is closed, its number of points, and their indices.
fn line(mut next: impl FnMut() -> Result<Row>, points: usize) -> Result<Vec<usize>> {
    let (flag, heading) = (next()?, next()?);
    let closed = flag.count().filter(|flag| *flag <= 1);
    let closed =
        closed.ok_or_else(|| flag.error("this is not a line's flag").help("write 0 for open or 1 for closed"))?;
    let count = heading.count().filter(|count| *count <= limits::POINTS).ok_or_else(|| {
        heading
            .error("this is not a line's number of points")
            .help(format!("write a whole number up to {}", limits::POINTS))
    })?;
    if count == 0 {
        return Ok(Vec::new());
    }
    let row = next()?;
    let index = |word: &str| {
        let missing =
            || row.error(format!("there is no point {word}")).help(format!("the file has {points}, numbered from 0"));
        word.parse().ok().filter(|index| *index < points).ok_or_else(missing)
    };
    let words = row.cells.iter().flat_map(|cell| cell.split_whitespace());
    let mut indices = words.map(index).collect::<Result<Vec<usize>>>()?;
    if indices.len() != count {
        let message = format!("this line announces {count} points, but has {}", indices.len());
        return Err(heading.error(message).help("correct the count"));
    }
    if closed == 1 && indices.first() != indices.last() {
        indices.push(indices[0]);
    }
    Ok(indices)
}

pub fn is_pts_count(row: &Row) -> bool {
    row.cell(0).to_lowercase().starts_with("n_points")
}

pub fn pts(heading: &Row, rows: impl RowIterator, numbers: Numbers) -> Result<Landmarks> {
    let written = heading.cells.concat();
    let count = written.split_once(':').and_then(|(_, count)| count.trim_matches([' ', '\t', '{']).parse().ok());
    let count = count.ok_or_else(|| heading.error("this is not a number of points").help("write `n_points: 68`"))?;
    let is_preamble = |row: &Row| row.cells == ["{"] || row.cell(0).starts_with("image_size");
    let mut rows = rows.skip_while(|row| row.as_ref().is_ok_and(is_preamble)).peekable();
    let points = points((heading, count), &mut rows, |row| row.cells == ["}"], |row| pair(row, numbers))?;
    check_end(rows.skip(1))?;
    let convention = Convention { origin: Some(Origin::One), ..Convention::default() };
    Ok(Landmarks { convention, ..Landmarks::numbered(points, &[]) })
}

pub fn asf(heading: &Row, count: usize, rows: impl RowIterator, numbers: Numbers) -> Result<Landmarks> {
    let point = |row: &Row| {
        let fraction = numbers.point(row, [2, 3])?;
        // A point may lie a little outside its picture, but not by several times its size.
        if fraction.is_some_and(|fraction| fraction.amax() > 4.0) {
            return Err(row
                .error("an .asf file gives x and y as fractions of the picture's size, and these are not")
                .help("divide them by its width and height, or write plain `x y` rows"));
        }
        Ok(fraction)
    };
    // The picture's name may follow the points.
    let mut rows = rows.peekable();
    let points = points((heading, count), &mut rows, |row| row.numbers() < 2, point)?;
    check_end(rows.skip(1))?;
    let convention = Convention { units: Some(Units::Fractions), origin: Some(Origin::Zero), y: None };
    Ok(Landmarks { convention, ..Landmarks::numbered(points, &[]) })
}
