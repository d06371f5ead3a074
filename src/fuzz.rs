//! What the fuzzers call. Each takes any bytes and must return without a panic.

use crate::Film;
use crate::animation::Rate;
use crate::geometry::Size;
use crate::project::landmarks::{self, Subject};
use crate::project::text_file::decode;
use crate::warp::formula::Formula;
use std::hint::black_box;
use std::path::Path;

const SIZE: Size = Size::new(640, 480);

/// A project whose paths count from `folder`.
pub fn project(bytes: &[u8], folder: &Path) {
    let Some(text) = decode(bytes) else { return };
    black_box(Film::parse(&text, folder).err().map(|error| error.to_string()));
}

pub fn landmarks(bytes: &[u8]) {
    let Some(text) = decode(bytes) else { return };
    let subject = Subject { size: SIZE, rate: Rate::DEFAULT, frame_times: &[0.0, 0.04, 0.1] };
    match landmarks::parse(&text, Path::new("points"), subject) {
        Ok(found) => {
            assert!(found.points.iter().all(|point| point.at(0.0).iter().all(|value| value.is_finite())));
            assert!(found.lines.iter().flatten().all(|index| *index < found.points.len()));
        }
        Err(error) => drop(black_box(error.to_string())),
    }
}

pub fn formula(bytes: &[u8]) {
    let Ok(formula) = Formula::parse(&String::from_utf8_lossy(bytes)) else { return };
    let mut stack = Vec::new();
    formula.at(SIZE, 1.5).push_values(&[0.0, -3.5, 1e7], &[0.0, 2.0, -1e7], &mut stack);
    assert_eq!(stack.len(), 3);
}
