//! Files of points. The content decides the format, not the name.

mod columns;
mod counted;
mod gather;
mod json;
mod numbers;
mod pairing;
mod rows;
mod table;

pub use pairing::{check_lengths, pair_by_name};

use super::text_file;
use crate::animation::Rate;
use crate::geometry::Size;
use crate::media::Media;
use crate::timeline::Landmark;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// A `.json` beside a picture is too often about something else.
const EXTENSIONS: [&str; 6] = ["tem", "pts", "asf", "txt", "csv", "tsv"];

pub struct Landmarks {
    pub points: Vec<Landmark>,
    /// A `.tem` file's lines, as indices of `points`. A closed one ends with its first index again.
    pub lines: Vec<Vec<usize>>,
}

/// What gives a file's fractions and frame numbers their meaning.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub size: Size,
    pub rate: Rate,
    /// Empty for a still.
    pub frame_times: &'a [f64],
}

/// The landmark file that lies beside a picture, such as `a.tem` or `a.jpg.txt` for `a.jpg`.
pub fn beside(picture: &Path) -> Option<PathBuf> {
    let names = |extension: String| [picture.with_added_extension(&extension), picture.with_extension(&extension)];
    let extensions = EXTENSIONS.into_iter().flat_map(|extension| [extension.to_owned(), extension.to_uppercase()]);
    // A Windows Media video is an `.asf` too.
    extensions.flat_map(names).find(|path| path != picture && path.is_file())
}

pub fn read(path: &Path, media: &Media) -> Result<Landmarks> {
    let timing = media.timing.as_ref();
    let subject = Subject {
        size: media.size,
        rate: timing.map_or(Rate::DEFAULT, |timing| timing.rate),
        frame_times: timing.map_or(&[], |timing| &timing.frame_times),
    };
    parse(&text_file::read(path)?, path, subject)
}

pub fn parse(text: &str, path: &Path, subject: Subject) -> Result<Landmarks> {
    let landmarks = match json::is_json(text) {
        true => json::read(text, subject).map(|points| Landmarks { points, lines: Vec::new() }),
        false => table::read(text, subject),
    };
    let landmarks = landmarks.map_err(|error| error.in_text(path, text))?;
    if landmarks.points.is_empty() {
        return Err(Error::new(format!("{} has no points", path.display())).help("write a row of `x y` for each point"));
    }
    Ok(landmarks)
}
