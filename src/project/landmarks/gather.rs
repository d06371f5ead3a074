//! Gathers positions into named points and tracks.

use super::found::{Annotated, Landmarks};
use crate::animation::{Ease, Key, Track};
use crate::geometry::Point;
use crate::timeline::Landmark;
use crate::{Error, Result, limits, text};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum TimeUnit {
    Frames,
    FramesFromOne,
    Seconds,
    Milliseconds,
}

impl TimeUnit {
    /// Frames come first, because a time beside them has been rounded.
    const HEADINGS: [(Self, &[&str]); 3] = [
        (Self::Frames, &["frame", "frames", "frame#", "frameno", "frameid", "frameidx", "frameindex", "framenumber"]),
        (Self::Seconds, &["time", "times", "timesec", "timeseconds", "timestamp", "seconds", "at", "t", "ts"]),
        (Self::Milliseconds, &["timems", "timestampms", "tms"]),
    ];

    /// What `find` gives for the best heading of a time that it knows, and that time's unit.
    pub fn find<T>(find: impl Fn(&str) -> Option<T>) -> Option<(T, Self)> {
        Self::HEADINGS.iter().find_map(|(unit, names)| Some((names.iter().find_map(|name| find(name))?, *unit)))
    }

    /// `value` in the source's own seconds.
    pub fn seconds(self, value: f64, source: Annotated) -> Result<f64> {
        let seconds = match self {
            Self::FramesFromOne => return Self::Frames.seconds(value - 1.0, source),
            Self::Seconds => value,
            Self::Milliseconds => value / 1000.0,
            Self::Frames if value < 0.0 || value.fract() != 0.0 => {
                return Err(Error::new(format!("there is no frame {value}"))
                    .help("count frames in whole numbers from 0, or head the column `time` and give seconds"));
            }
            // Past the last frame, the count goes on at the source's rate.
            Self::Frames => {
                let (frame, times) = (value as usize, source.frame_times);
                let known = frame.min(times.len().saturating_sub(1));
                times.get(known).unwrap_or(&0.0) + source.rate.seconds_of((frame - known) as u64)
            }
        };
        if seconds.abs() <= limits::SECONDS {
            return Ok(seconds);
        }
        Err(Error::new(format!("the time {seconds} s is past the limit of {} seconds", limits::SECONDS))
            .help("count time from the start of the source"))
    }
}

/// More unnamed points than this at one time are too many to tell apart by their places.
const MOST_RENUMBERED: usize = 500;

#[derive(Clone)]
struct Sample {
    time: Option<f64>,
    at: Point,
    span: Range<usize>,
}

impl Sample {
    fn seconds(&self) -> f64 {
        self.time.unwrap_or(0.0)
    }
}

#[derive(Default)]
pub struct Gathered {
    points: Vec<(String, Vec<Sample>)>,
    indices: HashMap<String, usize>,
    /// For the bits of each time, how many unnamed points it has and where the last is written.
    unnamed: HashMap<Option<u64>, (usize, Range<usize>)>,
}

impl Gathered {
    /// Unnamed points are numbered in their order at each time. One that is nowhere has a gap there.
    pub fn add(&mut self, name: Option<&str>, time: Option<f64>, at: Option<Point>, span: Range<usize>) -> Result<()> {
        let error = |message: String| Error::new(message).at(Some(span.clone()));
        let name = name.map(str::to_owned).unwrap_or_else(|| {
            let entry = self.unnamed.entry(time.map(f64::to_bits)).or_default();
            *entry = (entry.0 + 1, span.clone());
            (entry.0 - 1).to_string()
        });
        if name.is_empty() {
            return Err(error("this point has no name".into()).help("name every point or none"));
        }
        let index = *self.indices.entry(name.clone()).or_insert(self.points.len());
        if index == limits::POINTS {
            return Err(error(format!("this point is past the limit of {}", limits::POINTS)).help("use fewer points"));
        }
        if index == self.points.len() {
            self.points.push((name, Vec::new()));
        }
        let ((name, samples), Some(at)) = (&mut self.points[index], at) else { return Ok(()) };
        if samples.first().is_some_and(|first| first.time.is_none() || time.is_none()) {
            return Err(error(format!("the point `{name}` is given twice"))
                .help("rename one, or for a track add a `frame` or `time` column"));
        }
        if samples.len() == limits::KEYS {
            return Err(error(format!("`{name}` is past the limit of {} keys", limits::KEYS)).help("use fewer keys"));
        }
        samples.push(Sample { time, at, span });
        Ok(())
    }

    pub fn finish(mut self) -> Result<Landmarks> {
        let mut notes = Vec::from_iter(self.renumber()?);
        let listed = self.points.len();
        self.points.retain(|(_, samples)| !samples.is_empty());
        let absent = listed - self.points.len();
        let tracks = join_spellings(self.points, &mut notes);
        let points = tracks.into_iter().map(|(name, samples)| landmark(name, samples)).collect::<Result<_>>()?;
        Ok(Landmarks { notes, absent, ..Landmarks::of(points) })
    }

    /// At a time that lacks some unnamed points, their order says nothing. Each then goes to the nearest track.
    fn renumber(&mut self) -> Result<Option<Error>> {
        let most = self.unnamed.values().map(|(count, _)| *count).max().unwrap_or(0);
        self.unnamed.retain(|_, (count, _)| *count < most);
        let Some((count, span)) = self.unnamed.values().min_by_key(|(_, span)| span.start) else { return Ok(None) };
        let doubt = |what: &str| {
            Error::new(format!("this time has {count} points, but another has {most}{what}"))
                .at(Some(span.clone()))
                .help("give every point at every time, or add a `name` column")
        };
        if most > MOST_RENUMBERED {
            return Err(doubt(""));
        }
        let tracks: Vec<usize> =
            (0..most).filter_map(|number| self.indices.get(&number.to_string()).copied()).collect();
        let mut loose = Vec::new();
        for &track in &tracks {
            let samples = &mut self.points[track].1;
            loose.extend(samples.extract_if(.., |sample| self.unnamed.contains_key(&sample.time.map(f64::to_bits))));
            samples.sort_by(|a, b| a.seconds().total_cmp(&b.seconds()));
        }
        loose.sort_by(|a, b| a.seconds().total_cmp(&b.seconds()));
        for together in loose.chunk_by(|a, b| a.time == b.time) {
            let later = |samples: &[Sample]| samples.partition_point(|other| other.seconds() < together[0].seconds());
            let last_seen = |track: &usize| {
                let samples = &self.points[*track].1;
                Some((*track, samples.get(later(samples).saturating_sub(1))?.at))
            };
            let (tracks, places): (Vec<usize>, Vec<Point>) = tracks.iter().filter_map(last_seen).unzip();
            for [own, nearest] in nearest_pairs(&together.iter().map(|sample| sample.at).collect::<Vec<_>>(), &places) {
                let samples = &mut self.points[tracks[nearest]].1;
                samples.insert(later(samples), together[own].clone());
            }
        }
        Ok(Some(doubt(", so they were told apart by their places")))
    }
}

/// Indices of one of each, the nearest first, until one list runs out.
pub fn nearest_pairs(first: &[Point], second: &[Point]) -> Vec<[usize; 2]> {
    let mut pairs: Vec<[usize; 2]> = (0..first.len()).flat_map(|a| (0..second.len()).map(move |b| [a, b])).collect();
    let distance = |[a, b]: &[usize; 2]| (first[*a] - second[*b]).norm_squared();
    pairs.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let mut taken = [first, second].map(|points| vec![false; points.len()]);
    pairs.retain(|&[a, b]| {
        let is_free = !taken[0][a] && !taken[1][b];
        (taken[0][a], taken[1][b]) = (taken[0][a] || is_free, taken[1][b] || is_free);
        is_free
    });
    pairs
}

/// Tracks whose names differ only in letter case or Unicode form are one, unless both have a key at one time.
fn join_spellings(points: Vec<(String, Vec<Sample>)>, notes: &mut Vec<Error>) -> Vec<(String, Vec<Sample>)> {
    let mut joined: Vec<(String, Vec<Sample>)> = Vec::new();
    let mut indices = HashMap::new();
    for (name, samples) in points {
        let index = *indices.entry(text::folded(&name)).or_insert(joined.len());
        let is_apart = |(_, earlier): &&mut (String, Vec<Sample>)| {
            let times: HashSet<_> = earlier.iter().map(|sample| sample.time.map(f64::to_bits)).collect();
            let is_free = |time: f64| !times.contains(&Some(time.to_bits()));
            !times.contains(&None) && samples.iter().all(|sample| sample.time.is_some_and(is_free))
        };
        match joined.get_mut(index).filter(is_apart) {
            Some((first, earlier)) => {
                let note =
                    Error::new(format!("`{name}` is `{first}` in other letters, and was taken for the same track"));
                notes.push(note.at(Some(samples[0].span.clone())).help("spell them alike, or give them unlike names"));
                earlier.extend(samples);
            }
            None => joined.push((name, samples)),
        }
    }
    joined
}

fn landmark(name: String, mut samples: Vec<Sample>) -> Result<Landmark> {
    let time = Sample::seconds;
    samples.sort_by(|a, b| time(a).total_cmp(&time(b)));
    if let Some(pair) = samples.windows(2).find(|pair| pair[0].time == pair[1].time) {
        return Err(Error::new(format!("the point `{name}` is given twice at {:.3} s", time(&pair[1])))
            .at(Some(pair[1].span.clone()))
            .help("rename or remove one"));
    }
    let track = |axis: usize| {
        let key = |sample: &Sample| Key { at: time(sample), value: sample.at[axis], ease: Ease::Linear };
        Track::new(samples.iter().map(key).collect())
    };
    Ok(Landmark::new(name, [0, 1].map(track)))
}
