//! Files of points. The content decides the format, not the name.

mod beside;
mod choosing;
mod columns;
mod convention;
mod counted;
pub mod export;
mod fiji;
mod formats;
mod found;
mod gather;
mod json;
mod numbers;
mod pairing;
mod rows;
mod sheet;
mod table;
pub mod writing;

pub use beside::{beside, candidates, has_landmark_name};
pub use convention::{Convention, Origin, Units, Vertical, doubt};
pub use found::{Annotated, Landmarks, Listed, Reading, Scope};
pub use pairing::{check_lengths, lone_warnings, pair_by_name, partners};

use super::text_file;
use crate::media::Media;
use crate::{Error, Result};
use std::path::Path;

pub fn read(path: &Path, media: &Media, reading: Reading) -> Result<Landmarks> {
    parse(&text_file::read(path)?, path, Annotated::of(media, reading))
}

/// Gives pixels of the source, and notes that name the file.
pub fn parse(text: &str, path: &Path, source: Annotated) -> Result<Landmarks> {
    let locate = |error: Error| if error.has_span() { error.in_text(path, text) } else { error.about(path.display()) };
    let mut landmarks = formats::read(text, source).map_err(locate)?;
    if landmarks.points.is_empty() {
        return Err(Error::new(format!("{} has no points", path.display())).help("write a row of `x y` for each point"));
    }
    convention::apply(&mut landmarks, source);
    landmarks.notes.extend(convention::off_picture(&landmarks.points, source.size));
    landmarks.notes = landmarks.notes.into_iter().map(locate).collect();
    Ok(landmarks)
}
