//! Named points, and where each came from.

use crate::animation::{Ease, Key, Track};
use crate::geometry::Point;

/// Landmarks 0 to 467 are numbered as in MediaPipe's face mesh; 468 and 469 are the pupils.
pub const FACE_POINTS: usize = 470;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointOrigin {
    User,
    /// This landmark of a face.
    Face(usize),
    /// Any other point that matching found, for the morph into this clip.
    Match(usize),
}

impl PointOrigin {
    /// Files tell it by these very names, which are read here and nowhere else.
    pub fn of_name(name: &str) -> Self {
        let face = || name.strip_prefix("face_")?.parse().ok().filter(|index| *index < FACE_POINTS);
        let clip = || {
            let (clip, number) = name.strip_prefix("auto")?.split_once('_')?;
            number.parse::<usize>().ok().and(clip.parse().ok())
        };
        face().map(Self::Face).or_else(|| clip().map(Self::Match)).unwrap_or(Self::User)
    }

    pub fn face_name(index: usize) -> String {
        format!("face_{index}")
    }

    pub fn match_name(clip: usize, number: usize) -> String {
        format!("auto{clip}_{number}")
    }

    pub fn face(self) -> Option<usize> {
        if let Self::Face(index) = self { Some(index) } else { None }
    }

    pub fn matched_clip(self) -> Option<usize> {
        if let Self::Match(clip) = self { Some(clip) } else { None }
    }
}

/// A named point, in its source's pixels and time.
#[derive(Clone, Debug, PartialEq)]
pub struct Landmark {
    pub name: String,
    pub origin: PointOrigin,
    pub tracks: [Track; 2],
    /// Matching wrote it, and nobody has changed it since.
    pub is_as_matched: bool,
    /// The times of those of its keys that lie in the file of found points, in order.
    pub keys_beside: Vec<f64>,
}

impl Landmark {
    pub fn new(name: impl Into<String>, tracks: [Track; 2]) -> Self {
        let name = name.into();
        Self { origin: PointOrigin::of_name(&name), name, tracks, is_as_matched: false, keys_beside: Vec::new() }
    }

    pub fn fixed(name: impl Into<String>, at: Point) -> Self {
        Self::new(name, [at.x, at.y].map(Track::constant))
    }

    /// On straight paths through one or more positions, in order of time.
    pub fn through(name: impl Into<String>, keys: &[(f64, Point)]) -> Self {
        let key = |axis: usize, (at, value): &(f64, Point)| Key { at: *at, value: value[axis], ease: Ease::Linear };
        Self::new(name, [0, 1].map(|axis| Track::new(keys.iter().map(|each| key(axis, each)).collect())))
    }

    pub fn key_times(&self) -> Vec<f64> {
        let mut times: Vec<f64> = self.tracks.iter().flat_map(Track::keys).map(|key| key.at).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    pub fn keys(&self) -> Vec<(f64, Point)> {
        self.key_times().into_iter().map(|time| (time, self.at(time))).collect()
    }

    /// Whether the project itself, or its landmark file, has any of its keys.
    pub fn is_in_project(&self) -> bool {
        self.tracks[0].keys().len() > self.keys_beside.len()
    }

    pub fn is_key_beside(&self, time: f64) -> bool {
        self.keys_beside.binary_search_by(|other| other.total_cmp(&time)).is_ok()
    }

    /// With `change` applied to its times and coordinates.
    pub fn with_numbers(&self, change: fn(f64) -> f64) -> Self {
        let key = |key: &Key| Key { at: change(key.at), value: change(key.value), ..*key };
        Self::new(&self.name, self.tracks.each_ref().map(|track| Track::new(track.keys().iter().map(key).collect())))
    }

    pub fn at(&self, time: f64) -> Point {
        Point::new(self.tracks[0].at(time), self.tracks[1].at(time))
    }
}
