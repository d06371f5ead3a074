//! Looks at the subjects of clips that are framed by them, or whose colours are matched.

use super::cache::{Cache, hash_of};
use super::cutout::Cutout;
use super::disk::{self, Disk};
use super::prepared::{Effort, Prepared};
use super::steps::{Counter, STEPS_IN_A_KEY_FRAME, Work};
use crate::geometry::{Point, Rect};
use crate::media::Quality;
use crate::raster::lut::{Lut, Table};
use crate::raster::{Grade, luma};
use crate::threads::lock;
use crate::timeline::{Clip, ColorMatch, Fit, SourceKind, Timeline};
use crate::vision::{Survey, Tools};
use crate::{Error, Result};
use std::sync::{Arc, Mutex};

/// How many clips before and after one count as its neighbours.
const NEIGHBOURS: usize = 5;
/// The most by which a channel's values are scaled, either way.
const MOST_GAIN: f32 = 3.0;
/// Values that a gain would take past white are eased in from here.
const KNEE: f32 = 0.75;
/// The channels of a black-and-white photo differ by less, even after lossy compression.
const NEUTRAL: f32 = 0.008;

/// Some frames of a source, by their indices.
#[derive(Clone)]
struct Sample {
    source: usize,
    frames: Vec<usize>,
    /// The clip that shows them, if one does.
    clip: Option<usize>,
}

/// A clip's first, middle and last frames.
fn sample_of(timeline: &Timeline, clip: usize) -> Sample {
    let Clip { source, frames, .. } = &timeline.clips[clip];
    let moments = [frames.start, timeline.clips[clip].middle_frame(), frames.end - 1];
    let mut frames = moments.map(|frame| timeline.source_frame(clip, frame).index).to_vec();
    frames.dedup();
    Sample { source: *source, frames, clip: Some(clip) }
}

/// Those whose mean colour a clip is given. Of its neighbours, that is the nearest on each side that keep their own
/// colours. If none does, it is all of them and the clip itself.
fn references(timeline: &Timeline, index: usize) -> Vec<Sample> {
    let clips = &timeline.clips;
    let is_photo = |other: &usize| {
        let source = &timeline.sources[clips[*other].source];
        let is_beside = clips[*other].layer == clips[index].layer && clips[*other].repeats.is_none();
        is_beside && source.has_picture() && source.kind == SourceKind::Recorded
    };
    let sides: [Vec<usize>; 2] = [
        (0..index).rev().filter(is_photo).take(NEIGHBOURS).collect(),
        (index + 1..clips.len()).filter(is_photo).take(NEIGHBOURS).collect(),
    ];
    let keeps_its_own = |other: &usize| clips[*other].color_match.is_none();
    let kept: Vec<usize> = sides.iter().filter_map(|side| side.iter().copied().find(keeps_its_own)).collect();
    let chosen = match clips[index].color_match {
        None => Vec::new(),
        Some(ColorMatch::Source(source)) => match clips.iter().position(|clip| clip.source == source) {
            Some(clip) => vec![clip],
            None => return vec![Sample { source, frames: vec![0], clip: None }],
        },
        Some(ColorMatch::Neighbours) if kept.is_empty() => [sides.concat(), vec![index]].concat(),
        Some(ColorMatch::Neighbours) => kept,
    };
    chosen.into_iter().map(|clip| sample_of(timeline, clip)).collect()
}

fn mean_of<T>(items: &[T], colour: impl Fn(&T) -> [f32; 3]) -> [f32; 3] {
    [0, 1, 2].map(|channel| items.iter().map(|item| colour(item)[channel]).sum::<f32>() / items.len() as f32)
}

fn mean_colour(surveys: &[Survey]) -> [f32; 3] {
    mean_of(surveys, |survey| survey.colour)
}

fn is_black_and_white(surveys: &[Survey]) -> bool {
    let is_neutral = |[red, green, blue]: [f32; 3]| (red - green).abs().max((blue - green).abs()) < NEUTRAL;
    surveys.iter().all(|survey| is_neutral(survey.colour) && is_neutral(survey.peaks))
}

/// The mean colour of a clip's neighbours. A black-and-white photo takes and gives only brightness.
fn colour_among(own: &[Survey], others: &[Vec<Survey>]) -> [f32; 3] {
    let brightness = |colour: [f32; 3]| luma([colour[0], colour[1], colour[2], 1.0]);
    let mean = mean_of(others, |surveys| mean_colour(surveys));
    let coloured: Vec<&Vec<Survey>> = others.iter().filter(|surveys| !is_black_and_white(surveys)).collect();
    let keeps_hue = coloured.is_empty() || is_black_and_white(own);
    let hue = if keeps_hue { mean_colour(own) } else { mean_of(&coloured, |surveys| mean_colour(surveys)) };
    hue.map(|value| value * (brightness(mean) / brightness(hue).max(1e-3)))
}

/// A gain for each channel, as a change of exposure and white balance is. Highlights are eased in and not clipped.
fn grade(own: &[Survey], target: [f32; 3]) -> Grade {
    let colour = mean_colour(own);
    let gains =
        [0, 1, 2].map(|channel| (target[channel] / colour[channel].max(1e-3)).clamp(MOST_GAIN.recip(), MOST_GAIN));
    let peaks = [0, 1, 2].map(|channel| own.iter().map(|survey| survey.peaks[channel]).fold(0.0, f32::max));
    let curve = |channel: usize, value: f32| {
        let knee = KNEE.max(target[channel]).min(0.95);
        let (over, most, room) = (value * gains[channel] - knee, peaks[channel] * gains[channel] - knee, 1.0 - knee);
        // A hyperbola that leaves the knee at slope 1, and brings the peak to white.
        if over > 0.0 && most > room { knee + over / (1.0 + over * (room.recip() - most.recip())) } else { knee + over }
    };
    Grade::Lut(Arc::new(Lut::new(Some(Table::of_curves(curve)), None)), 1.0)
}

impl Prepared {
    /// `None` if one is not at hand, and the effort allows no look.
    fn surveys(
        &self,
        sample: &Sample,
        cache: &Cache,
        effort: Effort,
        counter: &Mutex<Counter>,
    ) -> Result<Option<Vec<Survey>>> {
        let source = &self.timeline.sources[sample.source];
        let about = |error: Error| error.about(format_args!("finding the subject of `{}`", source.name));
        if sample.clip.is_some_and(|clip| self.is_a_portrait(clip)) {
            let scan = self.scan_of(sample.source, cache, effort).map_err(about)?;
            return scan.map(|scan| Ok(vec![Survey::of_scan(&scan, source.face).map_err(about)?])).transpose();
        }
        let mattes = source.given_mattes();
        let (cutout, mut surveys) = (Cutout::new(self.media[sample.source].for_looking_at(), mattes), Vec::new());
        for &frame in &sample.frames {
            let key = hash_of((cutout.fingerprint(frame), source.face));
            let known = lock(&cache.surveys).get(&key).cloned();
            if known.is_none() && effort != Effort::Full {
                return Ok(None);
            }
            let look = || {
                let (disk, step_done) = (Disk::new(disk::SUBJECTS), &|| lock(counter).advance(Work::Survey, 0));
                step_done()?;
                let tools = Tools { memory: disk.as_ref().map(|disk| disk as _), step_done };
                Survey::of(&cutout.open(Quality::default())?.picture(frame)?, source.face, &tools)
            };
            let survey = known.map_or_else(look, Ok).map_err(about)?;
            lock(&cache.surveys).insert(key, survey.clone());
            surveys.push(survey);
        }
        Ok(Some(surveys))
    }

    /// Gives a clip its subject and its grade.
    pub(super) fn survey(
        &mut self,
        index: usize,
        cache: &Cache,
        effort: Effort,
        counter: &Mutex<Counter>,
    ) -> Result<()> {
        let look = |sample: &Sample| self.surveys(sample, cache, effort, counter);
        let original = self.timeline.original(index);
        let clip = &self.timeline.clips[index];
        // Portraits have been counted as they were scanned.
        let steps = if self.is_a_portrait(index) && effort == Effort::Full { 0 } else { STEPS_IN_A_KEY_FRAME };
        if clip.framing.fit == Fit::Face && clip.color_match.is_none() {
            lock(counter).done += steps;
            self.timeline.clips[index].awaits_survey = false;
            return Ok(());
        }
        let own = look(&sample_of(&self.timeline, original))?;
        let others = references(&self.timeline, original).iter().map(look).collect::<Result<Option<Vec<_>>>>()?;
        lock(counter).done += steps;
        self.is_draft |= own.is_none() || others.is_none();
        let (clip, Some(own)) = (&mut self.timeline.clips[index], own) else { return Ok(()) };
        clip.awaits_survey = false;
        let source = &self.timeline.sources[clip.source];
        let subjects: Vec<Rect> = own.iter().filter_map(|survey| survey.subject).collect();
        let mean = |corner: fn(&Rect) -> Point| {
            (subjects.iter().map(corner).sum::<Point>() / subjects.len() as f64)
                .component_mul(&source.size.extent())
                .add_scalar(-0.5)
        };
        clip.framing.subject =
            (!subjects.is_empty()).then(|| Rect { low: mean(|rect| rect.low), high: mean(|rect| rect.high) });
        clip.framing.is_a_head = own.iter().any(|survey| survey.is_a_head);
        if let Some(others) = others.filter(|others| !others.is_empty()) {
            let target = match clip.color_match {
                Some(ColorMatch::Neighbours) => colour_among(&own, &others),
                _ => mean_colour(&others[0]),
            };
            clip.grade = Some(grade(&own, target));
        }
        let lack = own.into_iter().find_map(|survey| survey.lack).map(|lack| lack.about("subjects may not be found"));
        let unfound = (subjects.is_empty() && clip.framing.fit == Fit::Subject).then(|| {
            Error::new(format!("`{}` has no clear subject to fit, so it covers the canvas", source.name))
                .help("place it with `framing`")
        });
        let lies_apart =
            |a: &Rect| subjects.iter().any(|b| (a.center() - b.center()).abs().component_div(&a.extent()).max() > 1.0);
        let moves = (clip.framing.needs_subject() && subjects.iter().any(lies_apart)).then(|| {
            Error::new(format!("the subject of `{}` moves, and may leave the canvas", source.name))
                .help("follow it with keys of `framing.move`, or show it all with `fit = \"contain\"`")
        });
        if let Some(warning) = lack.filter(|_| subjects.is_empty()).or(unfound).or(moves) {
            self.warn_once(warning);
        }
        Ok(())
    }
}
