//! Other programs' formats, one file each. A reader gives `None` for text that is not its own.

mod after_effects;
mod bigwarp;
mod deeplabcut;
mod dlib;
mod face_table;
mod labelme;
mod ljson;
mod napari;
mod openface;
mod pairs;
mod py_feat;
mod tps;

use super::found::{Annotated, Landmarks};
use super::numbers::is_missing;
use super::sheet::Sheet;
use super::{json, table};
use crate::error::phrase;
use crate::geometry::Point;
use crate::{Error, Result, limits};

pub fn read(text: &str, source: Annotated) -> Result<Landmarks> {
    if let Some(found) = [dlib::read, tps::read, after_effects::read].iter().find_map(|read| read(text, source)) {
        return found;
    }
    if json::is_json(text) {
        let foreign = serde_json::from_str(text).ok();
        let found = foreign.and_then(|root| [labelme::read, ljson::read].iter().find_map(|read| read(&root, source)));
        return found.unwrap_or_else(|| json::read(text, source));
    }
    let sheet = Sheet::new(text);
    let tables = [deeplabcut::read, py_feat::read, openface::read, napari::read, bigwarp::read, pairs::read];
    tables.iter().find_map(|read| read(&sheet, source)).unwrap_or_else(|| table::read(&sheet, source))
}

/// A position from numbers that no table's reader has checked. `None` if one is NaN, which stands for a missing value.
fn position(x: Option<f64>, y: Option<f64>) -> Result<Option<Point>> {
    if [x, y].into_iter().flatten().any(f64::is_nan) {
        return Ok(None);
    }
    let usable = |value: Option<f64>| value.filter(|value| value.abs() <= limits::MAGNITUDE);
    let (x, y) = usable(x).zip(usable(y)).ok_or_else(|| {
        Error::new("a point has no usable x and y")
            .help(format!("give it two numbers within the limit of {}", limits::MAGNITUDE))
    })?;
    Ok(Some(Point::new(x, y)))
}

/// Which half to take of a file that holds both sides.
fn side(source: Annotated) -> Result<usize> {
    source.reading.side.ok_or_else(|| {
        Error::new("it holds the points of both sides")
            .help(phrase!["name it alone after ", Flag("points")])
            .hint(", or ", phrase!["for each source ", Set("points_side", "\"a\""), " or \"b\""])
    })
}

/// Each line that holds something, with its bytes.
fn lines(text: &str) -> impl Iterator<Item = (&str, std::ops::Range<usize>)> {
    let with_span = |end: &mut usize, line| {
        let line: &str = line;
        let start = std::mem::replace(end, *end + line.len());
        Some((line.trim_end(), start..start + line.trim_end().len()))
    };
    text.split_inclusive('\n').scan(0, with_span).filter(|(line, _)| !line.is_empty())
}

/// With a decimal point or a decimal comma, where no comma separates. NaN if it is missing.
fn number(word: &str) -> Option<f64> {
    if is_missing(word.trim()) { Some(f64::NAN) } else { word.trim().replace(',', ".").parse().ok() }
}

/// The same in JSON.
fn json_number(value: &serde_json::Value) -> Option<f64> {
    if value.is_null() { Some(f64::NAN) } else { value.as_f64() }
}
