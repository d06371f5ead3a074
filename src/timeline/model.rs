//! A film with its names resolved and its units converted. Nothing here fails because of a typing mistake.

use super::spots::Surface;
use super::{EyeLine, Fades, Framing, Inspection, Landmark, Morph, Tracking, Transition};
use crate::animation::{Rate, Tempo, Track};
use crate::geometry::{Matrix, Size};
use crate::raster::GamutChoice;
use crate::raster::Grade;
use crate::raster::composite::Mode;
use crate::scene::{Between, CustomMap, Levels, Matte, RenderSettings};
use crate::warp::effects::{Effect, Mask};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub struct Timeline {
    /// The space that effects and morphs work in.
    pub canvas: Size,
    /// The size of the finished frames, and the map from them to the canvas.
    pub size: Size,
    pub view: Matrix,
    pub rate: Rate,
    pub tempo: Option<Tempo>,
    pub frame_count: u64,
    pub fades: Fades,
    pub eye_line: EyeLine,
    pub levels: Levels,
    /// For a video that is written. Frames are otherwise drawn in sRGB.
    pub gamut: Option<GamutChoice>,
    pub settings: RenderSettings,
    /// The project's own, and then those of its masks and captions.
    pub sources: Vec<Source>,
    pub clips: Vec<Clip>,
    pub effects: Vec<Arc<Effect>>,
    pub custom_maps: Vec<CustomMap>,
    pub inspection: Inspection,
}

impl Timeline {
    pub fn empty(canvas: Size, rate: Rate, frame_count: u64, settings: RenderSettings) -> Self {
        let (tempo, fades, sources, clips, effects, custom_maps, inspection) = Default::default();
        let (size, view) = (canvas, Matrix::identity());
        Self {
            canvas,
            size,
            view,
            rate,
            tempo,
            frame_count,
            fades,
            eye_line: EyeLine::default(),
            levels: Levels::default(),
            gamut: None,
            settings,
            sources,
            clips,
            effects,
            custom_maps,
            inspection,
        }
    }

    /// Whether grey sources may come out in colour.
    pub fn adds_colour(&self) -> bool {
        let mut effects = self.owners().flat_map(|owner| self.effects_of(owner));
        effects.any(|effect| ["color", "lut"].contains(&effect.declaration.name))
            || self.clips.iter().any(|clip| clip.caption.is_some() || clip.color_match.is_some())
    }

    /// The clip itself, or if it closes a loop the one that it repeats.
    pub fn original(&self, clip: usize) -> usize {
        self.clips[clip].repeats.unwrap_or(clip)
    }

    pub fn closing_clip(&self) -> Option<usize> {
        self.clips.last()?.repeats.map(|_| self.clips.len() - 1)
    }

    /// Scales the whole picture, effects and all.
    pub fn resize(&mut self, size: Size) {
        self.view *= size.stretched_to(self.size);
        self.size = size;
    }
}

/// What the timeline knows of a source. Its pixels come from elsewhere, a frame at a time.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    pub kind: SourceKind,
    pub size: Size,
    pub has_alpha: bool,
    /// Which of its faces to use, from 1 at the left.
    pub face: Option<usize>,
    /// When each frame of a video starts, in seconds. Empty for a still.
    pub frame_times: Arc<[f64]>,
    /// Seconds by which a frame may be shown early.
    pub lead: f64,
    /// In the order in which they cut. Preparing takes out a subject that cannot be found.
    pub mattes: Vec<Matte>,
    /// A hash of all that it was read from.
    pub fingerprint: u64,
    pub points: Arc<[Landmark]>,
    /// Points that its landmark file lists as missing.
    pub absent: usize,
    /// Whether that file names or numbers its points.
    pub is_labelled: bool,
    /// For each tracked point, the stretches of seconds in which it was lost.
    pub lost: Arc<HashMap<String, Vec<Range<f64>>>>,
    /// Named contours, each through at least two of the points.
    pub curves: Arc<[(String, Vec<usize>)]>,
    pub surfaces: Vec<Surface>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    /// A file of pixels or of sound.
    Recorded,
    /// The picture or video of a mask.
    Mask,
    /// This and those below are drawn at the size at which they are shown.
    Svg,
    /// Text or a colour. It has the canvas's size.
    Generated,
    Caption,
}

/// Containers round timestamps, commonly to a millisecond.
pub const TIMESTAMP_SLACK: f64 = 0.000_9;

pub fn frame_on_show(frame_times: &[f64], time: f64) -> usize {
    frame_times.partition_point(|start| *start <= time + TIMESTAMP_SLACK).saturating_sub(1)
}

/// All the frames, or where looking at each would take too long, some from all over them and the last.
pub fn spread(frames: Range<u64>) -> impl Iterator<Item = u64> {
    /// An hour at 30 frames a second.
    const MOST: u64 = 108_000;
    let stride = (frames.end - frames.start).div_ceil(MOST).max(1);
    let last = (stride > 1).then(|| frames.end - 1);
    frames.step_by(stride as usize).chain(last)
}

impl Source {
    /// A still without points.
    pub fn still(name: String, kind: SourceKind, size: Size) -> Self {
        let (frame_times, lead, mattes, points, absent, is_labelled, lost, curves) = Default::default();
        Self {
            name,
            kind,
            size,
            has_alpha: true,
            face: None,
            frame_times,
            lead,
            mattes,
            fingerprint: 0,
            points,
            absent,
            is_labelled,
            lost,
            curves,
            surfaces: Vec::new(),
        }
    }

    /// Those that the user gave, which need no model.
    pub fn given_mattes(&self) -> Vec<Matte> {
        self.mattes.iter().copied().filter(|matte| *matte != Matte::Subject).collect()
    }

    pub fn is_opaque(&self) -> bool {
        !self.has_alpha && self.mattes.is_empty()
    }

    pub fn is_video(&self) -> bool {
        self.frame_times.len() > 1
    }

    pub fn has_picture(&self) -> bool {
        self.size.area() > 0
    }

    /// Says that tracking lost something in these `stretches` of seconds.
    pub fn loss_of(&self, what: &str, stretches: &[Range<f64>]) -> String {
        format!(
            "{what} is lost in `{}` {}, and holds its place meanwhile",
            self.name,
            crate::text::stretches(stretches)
        )
    }

    pub fn point(&self, name: &str) -> Option<&Landmark> {
        self.points.iter().find(|point| point.name == name)
    }

    /// The frame on show at `time`, and the time at which its points are taken: they belong to the picture, so they
    /// wait whenever it does.
    pub fn frame_at(&self, time: f64) -> (usize, f64) {
        let index = frame_on_show(&self.frame_times, time + self.lead);
        match self.frame_times.get(index) {
            Some(&start) if (start - time).abs() > TIMESTAMP_SLACK => (index, start),
            _ => (index, time),
        }
    }
}

#[derive(Clone)]
pub struct Clip {
    pub source: usize,
    pub layer: i64,
    pub frames: Range<u64>,
    /// It was given no length, and ends with the other clips.
    pub lasts_to_the_end: bool,
    /// If it closes a loop, the clip whose first frame it holds.
    pub repeats: Option<usize>,
    pub trim: f64,
    pub speed: Track,
    pub between: Between,
    /// The source's length, if it starts again after that.
    pub period: Option<f64>,
    pub pitch: Pitch,
    pub tracks: Tracks,
    pub framing: Framing,
    pub color_match: Option<ColorMatch>,
    /// What that takes, once preparing has worked it out.
    pub grade: Option<Grade>,
    /// Preparing has yet to look at its subject, for its framing or its colours.
    pub awaits_survey: bool,
    /// The most that its effects and the film's enlarge it, if its source is drawn.
    pub magnification: f64,
    /// A source.
    pub caption: Option<usize>,
    pub fades: Fades,
    pub opacity: Track,
    pub volume: Track,
    pub mode: Mode,
    /// First any `ATTACHMENT`, and then those that are written.
    pub effects: Vec<Arc<Effect>>,
    pub mask: Option<Mask>,
    pub transition: Option<Transition>,
    pub tracking: Tracking,
    /// The frames of its morph, which are known before that is prepared.
    pub overlap: Option<Range<u64>>,
    pub morph: Option<Morph>,
}

impl Clip {
    /// Its own frames, and those at which something follows it.
    pub fn frames_in_use(&self) -> Range<u64> {
        let followed = if self.tracking.frames.is_empty() { &self.frames } else { &self.tracking.frames };
        self.frames.start.min(followed.start)..self.frames.end.max(followed.end)
    }

    pub fn middle_frame(&self) -> u64 {
        self.frames.start.midpoint(self.frames.end - 1)
    }

    /// Seconds since the clip began, at a frame of the film.
    pub fn time_at(&self, frame: u64, rate: Rate) -> f64 {
        self.time_after(frame, 0.0, rate)
    }

    /// The same for `later` seconds after that frame. In a clip that closes a loop, time stands still.
    pub fn time_after(&self, frame: u64, later: f64, rate: Rate) -> f64 {
        if self.repeats.is_some() { 0.0 } else { rate.seconds_of(frame.saturating_sub(self.frames.start)) + later }
    }

    /// The source's time at a frame of the film, which is held before the clip and after it.
    pub fn source_time_at(&self, frame: u64, rate: Rate) -> f64 {
        self.source_time(self.time_at(frame.min(self.frames.end - 1), rate))
    }

    pub fn source_time(&self, time: f64) -> f64 {
        let time = self.unwrapped_time(time);
        self.period.map_or(time, |period| time - ((time + TIMESTAMP_SLACK) / period).floor().max(0.0) * period)
    }

    /// The same, but counting on where a loop starts again.
    pub fn unwrapped_time(&self, time: f64) -> f64 {
        self.trim + self.speed.integral(0.0, time)
    }
}

/// What a change of speed does to a clip's sound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pitch {
    Follow,
    Keep,
}

impl Pitch {
    pub const NAMES: &[(&str, Self)] = &[("follow", Self::Follow), ("keep", Self::Keep)];
}

/// Which of its source's tracks a clip brings into the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tracks {
    Main,
    All,
}

impl Tracks {
    pub const NAMES: &[(&str, Self)] = &[("main", Self::Main), ("all", Self::All)];
}

/// Whose colours a clip's subject is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorMatch {
    Neighbours,
    Source(usize),
}
