//! What every format's reader is given, and what it gives.

use super::convention::Convention;
use crate::Error;
use crate::animation::Rate;
use crate::geometry::{Point, Size};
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
    /// The file names or numbers its points, so one that is left out shifts no other.
    pub is_labelled: bool,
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

    /// Points that are named by their places in a list, with the `lines` through those places.
    pub(super) fn numbered(places: Vec<Option<Point>>, lines: &[Vec<usize>]) -> Self {
        let given: Vec<usize> = (0..places.len()).filter(|number| places[*number].is_some()).collect();
        let points =
            (0..).zip(&places).filter_map(|(number, at): (usize, _)| Some(Landmark::fixed(number.to_string(), (*at)?)));
        let lines =
            lines.iter().map(|line| line.iter().filter_map(|number| given.binary_search(number).ok()).collect());
        Self { lines: lines.collect(), absent: places.len() - given.len(), ..Self::of(points.collect()) }
    }

    pub(super) fn labelled(self) -> Self {
        Self { is_labelled: true, ..self }
    }

    pub fn listed(&self) -> Listed {
        Listed { count: self.points.len() + self.absent, is_labelled: self.is_labelled }
    }
}

/// How many points a file has, with those that it lists as missing.
#[derive(Clone, Copy)]
pub struct Listed {
    pub count: usize,
    pub is_labelled: bool,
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
