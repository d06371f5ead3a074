//! What every format's reader is given, and what it gives.

use super::convention::Convention;
use crate::Error;
use crate::animation::Rate;
use crate::geometry::Size;
use crate::media::Media;
use crate::timeline::Landmark;
use std::path::Path;

#[derive(Default)]
pub struct Landmarks {
    pub points: Vec<Landmark>,
    /// Contours, as indices of `points`. A closed one ends with its first index again.
    pub lines: Vec<Vec<usize>>,
    /// Points that the file lists, but as missing.
    pub absent: usize,
    pub scope: Scope,
    /// How the format counts, until that has been applied.
    pub(super) convention: Convention,
    /// What was assumed or left out.
    pub notes: Vec<Error>,
}

impl Landmarks {
    pub fn of(points: Vec<Landmark>) -> Self {
        Self { points, ..Self::default() }
    }

    /// As one picture's entry among many. `note` is that of `own_name`.
    pub(super) fn of_named_picture(mut self, note: Option<Error>) -> Self {
        self.notes.extend(note);
        Self { scope: Scope::NamedPictures, ..self }
    }

    pub fn listed(&self) -> usize {
        self.points.len() + self.absent
    }
}

/// Which pictures a file speaks of.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Scope {
    #[default]
    OnePicture,
    /// Each entry names its picture.
    NamedPictures,
    BothSides,
}

/// What a source says of its landmark file.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Which of several faces, from 1 at the left.
    pub face: Option<usize>,
    /// Which half of a file that holds both sides.
    pub side: Option<usize>,
    pub convention: Convention,
}

impl Reading {
    pub const SIDES: &[(&str, usize)] = &[("a", 0), ("b", 1)];
}

/// What gives a file's fractions, frame numbers and names of pictures their meaning.
#[derive(Clone, Copy)]
pub struct Annotated<'a> {
    pub picture: &'a Path,
    pub size: Size,
    pub rate: Rate,
    /// Empty for a still.
    pub frame_times: &'a [f64],
    pub reading: Reading,
}

impl<'a> Annotated<'a> {
    pub fn of(media: &'a Media, reading: Reading) -> Self {
        let timing = media.timing.as_ref();
        let (rate, frame_times) = timing.map_or((Rate::DEFAULT, &[][..]), |timing| (timing.rate, &timing.frame_times));
        Self { picture: &media.path, size: media.size, rate, frame_times, reading }
    }

    pub fn is_video(&self) -> bool {
        self.frame_times.len() > 1
    }
}
