//! The clips as a timeline shows them: on each layer one follows another, so that changing one moves the rest along.
//!
//! A story is read from a project, rearranged, and written back as changes to that project's text.

mod adding;
mod arranging;
mod settling;
mod writing;

pub use arranging::Arrangement;

use crate::animation::{Clock, Rate, seconds};
use crate::geometry::Size;
use crate::media::Media;
use crate::prepare::Prepared;
use crate::project::Document;
use crate::project::node::Node;
use crate::text::rounded;

/// Times are seconds, rounded as they are written so that their sums are exact.
#[derive(Clone)]
struct Entry {
    /// Its place among the project's clips, unless it is new.
    origin: Option<usize>,
    source: String,
    /// `None` for sound.
    size: Option<Size>,
    layer: i64,
    join: Join,
    /// For a still, the time in which it is shown alone. For footage, its whole length.
    extent: f64,
    footage: Option<Footage>,
    /// It only takes a loop back to its first picture.
    closes_loop: bool,
    /// It shows a video's first frame as a still.
    frozen_at: Option<f64>,
}

/// How a clip follows the one before it.
#[derive(Clone, Default)]
struct Join {
    /// From the end of that one, where there is no morph.
    gap: f64,
    morph: Option<Transition>,
}

#[derive(Clone)]
struct Transition {
    length: f64,
    table: Node,
    /// The clip of the project that has that table, unless it is new.
    origin: Option<usize>,
    /// The sources that it was made for.
    between: [String; 2],
}

#[derive(Clone, Copy)]
struct Footage {
    /// Of the whole source.
    length: f64,
    trim: f64,
    /// 1 where it has keys.
    speed: f64,
    rate: Rate,
}

/// Where an entry lies in the film.
#[derive(Clone, Copy, Default)]
struct Place {
    start: f64,
    length: f64,
}

#[derive(Clone)]
pub struct EditList {
    /// In the order of the file.
    entries: Vec<Entry>,
    rate: Rate,
}

impl Footage {
    fn of(media: &Media, trim: f64, speed: f64) -> Option<Self> {
        media.timing.as_ref().filter(|_| speed > 0.0).map(|timing| Self {
            length: seconds(timing.duration),
            trim,
            speed,
            rate: timing.rate,
        })
    }

    /// How long it can play.
    fn left(&self) -> f64 {
        rounded((self.length - self.trim) / self.speed)
    }
}

impl Place {
    fn end(&self) -> f64 {
        rounded(self.start + self.length)
    }
}

impl Entry {
    fn morph_length(&self) -> f64 {
        self.join.morph.as_ref().map_or(0.0, |morph| morph.length)
    }
}

impl EditList {
    pub fn empty() -> Self {
        Self { entries: Vec::new(), rate: Rate::DEFAULT }
    }

    pub fn read(document: &Document, film: &Prepared) -> Self {
        let mut edit_list = Self { entries: Vec::new(), rate: film.timeline.rate };
        for (index, written) in document.list(&["clips"]).iter().enumerate() {
            edit_list.entries.push(edit_list.read_entry(index, written, film));
        }
        // So far each extent is a whole length, and each gap counts from the start of the film.
        let whole: Vec<Place> =
            edit_list.entries.iter().map(|entry| Place { start: entry.join.gap, length: entry.extent }).collect();
        for index in 0..whole.len() {
            let after = edit_list.previous(index).map_or(0.0, |previous| whole[previous].end());
            let morphs = edit_list.morphs_on(index);
            let is_placed = document.list(&["clips"])[index].get("start").is_some();
            let entry = &mut edit_list.entries[index];
            let has_gap = is_placed && entry.join.morph.is_none();
            entry.join.gap = if has_gap { rounded(whole[index].start - after) } else { 0.0 };
            if entry.footage.is_none() {
                entry.extent = rounded(entry.extent - morphs).max(0.0);
            }
        }
        if let Some(last) = edit_list.loop_end() {
            edit_list.entries[last].closes_loop = true;
        }
        edit_list
    }

    fn read_entry(&self, index: usize, written: &Node, film: &Prepared) -> Entry {
        let timeline = &film.timeline;
        let clip = &timeline.clips[index];
        let name = |clip: usize| timeline.sources[timeline.clips[clip].source].name.clone();
        let media = &film.media[clip.source];
        let morph = clip.morph.as_ref().zip(written.get("morph")).map(|(morph, table)| Transition {
            length: self.time(table.get("duration"), morph.frames.end - morph.frames.start),
            table: table.clone(),
            origin: Some(index),
            between: [name(morph.from), name(index)],
        });
        let speed = if clip.speed.is_constant() { clip.speed.at(0.0) } else { 1.0 };
        Entry {
            origin: Some(index),
            source: name(index),
            size: media.has_picture().then_some(media.size),
            layer: clip.layer,
            join: Join { gap: self.time(written.get("start"), clip.frames.start), morph },
            extent: self.time(written.get("duration"), clip.frames.end - clip.frames.start),
            footage: Footage::of(media, clip.trim, speed),
            closes_loop: false,
            frozen_at: None,
        }
    }

    /// A time as it is written, unless the film has it otherwise.
    fn time(&self, written: Option<&Node>, frames: u64) -> f64 {
        let shown = self.rate.seconds_of(frames);
        let parsed =
            written.and_then(|node| Clock { rate: self.rate, span: None }.parse(&node.as_written("").ok()?).ok());
        rounded(parsed.map(seconds).filter(|time| (time - shown).abs() <= self.frame()).unwrap_or(shown))
    }

    /// Rounded up, so that it never counts as less than a frame.
    fn frame(&self) -> f64 {
        (self.rate.seconds_of(1) * 1000.0).ceil() / 1000.0
    }

    fn lane(&self, layer: i64) -> Vec<usize> {
        (0..self.entries.len()).filter(|index| self.entries[*index].layer == layer).collect()
    }

    /// The layer that new pictures go on.
    fn main_layer(&self) -> Option<i64> {
        self.entries.iter().filter(|entry| entry.size.is_some()).map(|entry| entry.layer).min()
    }

    fn previous(&self, index: usize) -> Option<usize> {
        (0..index).rfind(|other| self.entries[*other].layer == self.entries[index].layer)
    }

    fn next(&self, index: usize) -> Option<usize> {
        (index + 1..self.entries.len()).find(|other| self.entries[*other].layer == self.entries[index].layer)
    }

    /// The time that an entry spends morphing in and out.
    fn morphs_on(&self, index: usize) -> f64 {
        self.entries[index].morph_length() + self.next(index).map_or(0.0, |next| self.entries[next].morph_length())
    }

    fn length(&self, index: usize) -> f64 {
        let entry = &self.entries[index];
        let morphs = if entry.footage.is_none() { self.morphs_on(index) } else { 0.0 };
        rounded(entry.extent + morphs).max(self.frame())
    }

    fn places(&self) -> Vec<Place> {
        let mut places: Vec<Place> = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let after = self.previous(index).map_or(0.0, |previous| places[previous].end());
            let start = rounded(after + entry.join.gap - entry.morph_length()).max(0.0);
            places.push(Place { start, length: self.length(index) });
        }
        places
    }

    fn pictures_end(&self) -> f64 {
        let pictures = self.entries.iter().zip(self.places()).filter(|(entry, _)| entry.size.is_some());
        pictures.map(|(_, place)| place.end()).fold(0.0, f64::max)
    }

    /// The last clip of the main layer, if it does nothing but morph back into the first.
    fn loop_end(&self) -> Option<usize> {
        let &[first, _, .., last] = &self.lane(self.main_layer()?)[..] else { return None };
        let closing = &self.entries[last];
        let only_morphs = closing.footage.is_none() && closing.join.morph.is_some() && closing.extent <= self.frame();
        (only_morphs && closing.source == self.entries[first].source).then_some(last)
    }

    /// Whether a new picture would morph out of this source, or in a loop back into it.
    pub fn ends_with(&self, source: &str) -> bool {
        let lane = self.main_layer().map(|layer| self.lane(layer)).unwrap_or_default();
        let neighbours = if self.closing_clip().is_some() { 2 } else { 1 };
        lane.iter().rev().take(neighbours).any(|index| self.entries[*index].source == source)
    }

    /// The clip that takes the film back to its start.
    pub fn closing_clip(&self) -> Option<usize> {
        self.entries.iter().position(|entry| entry.closes_loop)
    }
}
