//! What the fuzzers and the differential test call. Each takes any input and must return without a panic.

use crate::Film;
use crate::animation::Rate;
use crate::geometry::Size;
use crate::media::{Media, Quality};
use crate::project::landmarks::{self, Annotated, Reading};
use crate::project::text_file::decode;
use crate::timeline::frame_on_show;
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
    // The length picks among the ways of reading, so that the fuzzer can reach them all.
    let (side, face) = ([None, Some(0), Some(1)][bytes.len() % 3], [None, Some(2)][bytes.len() % 2]);
    let (reading, frame_times) = (Reading { side, face, ..Reading::default() }, &[0.0, 0.04, 0.1]);
    let subject = Annotated { picture: Path::new("a.png"), size: SIZE, rate: Rate::DEFAULT, frame_times, reading };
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

/// The bytes of an opaque video's frames at `times`, which one reader takes in the order given.
pub fn scrub(video: &Path, times: &[f64]) -> crate::Result<Vec<u8>> {
    let media = Media::probe_picture(video)?;
    let frame_at =
        |time| media.timing.as_ref().map_or(0, |timing| frame_on_show(&timing.frame_times, time + timing.lead));
    let mut reader = media.open(Quality::default())?;
    let mut bytes = Vec::new();
    for time in times {
        let picture = reader.picture(frame_at(*time))?;
        bytes.extend(if picture.is_bytes() { picture.frame().pixels() } else { &[0u8; 0][..] });
    }
    Ok(bytes)
}
