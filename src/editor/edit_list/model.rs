//! The edit list, and how it is read from a project.

use super::retiming::{Retiming, time_showing};
use crate::animation::{Clock, Rate, Tempo, Track, seconds};
use crate::geometry::Size;
use crate::limits;
use crate::media::Media;
use crate::prepare::Prepared;
use crate::project::Document;
use crate::project::looping::{self, Contender};
use crate::project::node::{Node, Value};
use crate::text::rounded;
use crate::timeline::Timeline;

/// The length of a new morph.
pub const MORPH_SECONDS: f64 = 2.0;

/// Times are seconds, rounded as they are written so that their sums are exact.
#[derive(Clone, Default)]
pub struct Entry {
    /// Its index among the project's clips, unless it is new.
    pub origin: Option<usize>,
    pub source: String,
    /// `None` for sound.
    pub size: Option<Size>,
    /// It is an SVG, a text or a colour.
    pub is_drawn: bool,
    pub layer: i64,
    pub join: Join,
    /// For a still, the time in which it is shown alone. For footage, its whole length.
    pub extent: f64,
    /// Its length follows from the other clips'.
    pub lasts_to_the_end: bool,
    pub footage: Option<SourceTiming>,
    /// It stands for the `[loop]` table, and is the last entry.
    pub closes_loop: bool,
    /// What has happened to its time since it was read.
    pub retiming: Option<Retiming>,
}

/// How a clip follows the one before it.
#[derive(Clone, Default)]
pub struct Join {
    /// From the end of the previous clip. It is 0 where there is a morph.
    pub gap: f64,
    pub morph: Option<Transition>,
}

#[derive(Clone)]
pub struct Transition {
    pub length: f64,
    pub table: Node,
    /// The clip of the project that has that table, unless it is new.
    pub origin: Option<usize>,
    /// The sources that it was made for.
    pub between: [String; 2],
    /// It has only just come between these two, so it is the first to be shortened.
    pub gives_way: bool,
}

#[derive(Clone)]
pub struct SourceTiming {
    /// The whole source's, untrimmed.
    pub length: f64,
    pub trim: f64,
    pub speed: Track,
    pub rate: Rate,
}

/// Where an entry lies in the film.
#[derive(Clone, Copy, Default)]
pub struct ClipSpan {
    pub start: f64,
    pub length: f64,
}

#[derive(Clone)]
pub struct EditList {
    /// In the order of the file.
    pub(super) entries: Vec<Entry>,
    pub(super) rate: Rate,
    tempo: Option<Tempo>,
}

impl SourceTiming {
    pub fn of(media: &Media, trim: f64, speed: Track) -> Option<Self> {
        let timing = media.timing.as_ref()?;
        Some(Self { length: seconds(timing.duration), trim, speed, rate: timing.rate })
    }

    /// How long it can play from its in point.
    pub fn available(&self) -> f64 {
        time_showing(&self.speed, self.length - self.trim).map_or(limits::SECONDS, rounded)
    }
}

impl Transition {
    pub fn new() -> Self {
        let table =
            Node::new_table().with("duration", MORPH_SECONDS).with("ease", "in-out").with("auto", Value::Bool(true));
        Self {
            length: MORPH_SECONDS,
            table: table.with("dissolve", "crisp"),
            origin: None,
            between: Default::default(),
            gives_way: true,
        }
    }

    pub fn drop_regions(&mut self) {
        if let Value::Table(settings) = &mut self.table.value {
            settings.retain(|setting| &*setting.key != "regions");
        }
    }
}

impl ClipSpan {
    pub fn end(&self) -> f64 {
        rounded(self.start + self.length)
    }
}

impl Entry {
    pub fn is_picture(&self) -> bool {
        self.size.is_some()
    }

    pub fn morph_length(&self) -> f64 {
        self.join.morph.as_ref().map_or(0.0, |morph| morph.length)
    }
}

impl EditList {
    pub fn empty() -> Self {
        Self { entries: Vec::new(), rate: Rate::DEFAULT, tempo: None }
    }

    pub fn read(document: &Document, film: &Prepared) -> Self {
        let mut edit_list = Self { entries: Vec::new(), rate: film.timeline.rate, tempo: film.timeline.tempo };
        for index in 0..film.timeline.clips.len() {
            edit_list.entries.push(edit_list.read_entry(index, document, film));
        }
        // So far each extent is a whole length, and each gap counts from the start of the film.
        let whole: Vec<ClipSpan> =
            edit_list.entries.iter().map(|entry| ClipSpan { start: entry.join.gap, length: entry.extent }).collect();
        for index in 0..whole.len() {
            let after = edit_list.previous(index).map_or(0.0, |previous| whole[previous].end());
            let morphs = edit_list.morphs_on(index);
            let is_placed = document.at(&["clips", &index.to_string(), "start"]).is_some();
            let entry = &mut edit_list.entries[index];
            let has_gap = is_placed && entry.join.morph.is_none();
            entry.join.gap = if has_gap { rounded(whole[index].start - after) } else { 0.0 };
            if entry.footage.is_none() {
                entry.extent = rounded(entry.extent - morphs).max(0.0);
            }
        }
        edit_list
    }

    fn read_entry(&self, index: usize, document: &Document, film: &Prepared) -> Entry {
        let Timeline { clips, sources, .. } = &film.timeline;
        let (clip, number) = (&clips[index], index.to_string());
        let (media, closes_loop) = (&film.media[clip.source], clip.repeats.is_some());
        let written = |key: &str| document.at(&["clips", &number, key]);
        let name = |clip: usize| sources[clips[clip].source].name.clone();
        let previous = clips[..index].iter().rposition(|other| other.layer == clip.layer);
        let morph =
            clip.overlap.as_ref().zip(written("morph")).zip(previous).map(|((frames, table), previous)| Transition {
                length: self.time(table.get("duration"), frames.end - frames.start),
                table: table.clone(),
                origin: Some(index).filter(|_| !closes_loop),
                between: [name(previous), name(index)],
                gives_way: false,
            });
        let length = self.time(written("duration"), clip.frames.end - clip.frames.start);
        Entry {
            origin: Some(index),
            source: name(index),
            size: media.has_picture().then_some(media.size),
            is_drawn: media.drawing().is_some(),
            lasts_to_the_end: clip.lasts_to_the_end,
            layer: clip.layer,
            extent: morph.as_ref().filter(|_| closes_loop).map_or(length, |morph| morph.length),
            join: Join { gap: self.time(written("start"), clip.frames.start), morph },
            footage: SourceTiming::of(media, clip.trim, clip.speed.clone()).filter(|_| !closes_loop),
            closes_loop,
            retiming: None,
        }
    }

    pub(super) fn clock(&self) -> Clock {
        Clock::new(self.rate).with_tempo(self.tempo)
    }

    /// The written time, which is exact, unless it is more than a frame from the film's.
    fn time(&self, written: Option<&Node>, frames: u64) -> f64 {
        let shown = self.rate.seconds_of(frames);
        let parsed = written.and_then(|node| self.clock().parse(&node.as_written("").ok()?).ok());
        rounded(parsed.map(seconds).filter(|time| (time - shown).abs() <= self.frame_time()).unwrap_or(shown))
    }

    /// A frame's duration, rounded up so that it never counts as less than a frame.
    pub(super) fn frame_time(&self) -> f64 {
        (self.rate.seconds_of(1) * 1000.0).ceil() / 1000.0
    }

    /// The indices of a layer's clips, in order.
    pub(super) fn lane(&self, layer: i64) -> Vec<usize> {
        (0..self.entries.len()).filter(|index| self.entries[*index].layer == layer).collect()
    }

    pub(super) fn main_layer(&self) -> Option<i64> {
        let pictures = self.entries.iter().filter(|own| own.is_picture() && !own.lasts_to_the_end && !own.closes_loop);
        looping::main_layer(pictures.map(|own| Contender {
            layer: own.layer,
            is_recorded: !own.is_drawn,
            morphs: own.join.morph.is_some(),
        }))
    }

    /// Without the clip that closes a loop.
    pub fn main_lane(&self) -> Vec<usize> {
        self.main_layer().map(|layer| self.own_clips_on(layer)).unwrap_or_default()
    }

    pub(super) fn own_clips_on(&self, layer: i64) -> Vec<usize> {
        self.lane(layer).into_iter().filter(|index| !self.entries[*index].closes_loop).collect()
    }

    /// The sources of an entry's predecessor and of itself.
    pub(super) fn pair_ending_in(&self, index: usize) -> Option<[String; 2]> {
        Some([self.previous(index)?, index].map(|side| self.entries[side].source.clone()))
    }

    /// Where the project's clip of this index now is.
    pub fn place_of(&self, origin: usize) -> Option<usize> {
        self.entries.iter().position(|entry| entry.origin == Some(origin))
    }

    pub(super) fn previous(&self, index: usize) -> Option<usize> {
        (0..index).rfind(|other| self.entries[*other].layer == self.entries[index].layer)
    }

    pub(super) fn next(&self, index: usize) -> Option<usize> {
        (index + 1..self.entries.len()).find(|other| self.entries[*other].layer == self.entries[index].layer)
    }

    /// The time that an entry spends morphing in and out.
    pub(super) fn morphs_on(&self, index: usize) -> f64 {
        self.entries[index].morph_length() + self.next(index).map_or(0.0, |next| self.entries[next].morph_length())
    }

    pub(super) fn length(&self, index: usize) -> f64 {
        let entry = &self.entries[index];
        let morphs = if entry.footage.is_none() { self.morphs_on(index) } else { 0.0 };
        rounded(entry.extent + morphs).max(self.frame_time())
    }

    pub(super) fn spans(&self) -> Vec<ClipSpan> {
        let mut spans: Vec<ClipSpan> = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let after = self.previous(index).map_or(0.0, |previous| spans[previous].end());
            let start = rounded(after + entry.join.gap - entry.morph_length()).max(0.0);
            spans.push(ClipSpan { start, length: self.length(index) });
        }
        spans
    }

    pub(super) fn pictures_end(&self) -> f64 {
        let pictures =
            self.entries.iter().zip(self.spans()).filter(|(entry, _)| entry.is_picture() && !entry.lasts_to_the_end);
        pictures.map(|(_, span)| span.end()).fold(0.0, f64::max)
    }

    /// Whether a new picture would morph out of this source, or in a loop back into it.
    pub fn ends_with(&self, source: &str) -> bool {
        let mut neighbours = self.main_lane().pop().into_iter().chain(self.closing_clip());
        neighbours.any(|index| self.entries[index].source == source)
    }

    pub(super) fn closing_clip(&self) -> Option<usize> {
        self.entries.last().filter(|entry| entry.closes_loop).map(|_| self.entries.len() - 1)
    }

    /// The index at which an entry comes after all of the project's clips.
    pub(super) fn end(&self) -> usize {
        self.closing_clip().unwrap_or(self.entries.len())
    }
}
