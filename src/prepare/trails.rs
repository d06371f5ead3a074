//! Gives a clip what is tracked in it: its face, subject and surfaces, and the camera's shake.

use super::cache::{Cache, hash_of};
use super::cutout::Cutout;
use super::disk::{self, Disk};
use super::prepared::{Effort, Prepared};
use super::steps::{Counter, STEPS_IN_A_KEY_FRAME, Work};
use super::subjects::SubjectCutter;
use super::trailing::Stretch;
use crate::error::phrase;
use crate::geometry::transform;
use crate::media::Quality;
use crate::scene::Matte;
use crate::text::stretches;
use crate::threads::{Stop, lock};
use crate::timeline::{Sought, Source, Steadying, Timeline, Trail};
use crate::vision::faces::Eyes;
use crate::vision::trails::{FaceTracker, SteadyingRequest, steadying};
use crate::{Error, Result};
use std::ops::Range;
use std::sync::{Arc, Mutex};

const FRAMES_IN_A_STEP: usize = 4;
/// A face is tracked for this many seconds past a clip's ends, so that trimming the clip does not change its track.
const FACE_MARGIN: f64 = 3.0 * FaceTracker::STEADYING;

fn frames_per_second(source: &Source) -> f64 {
    let span = source.frame_times.last().filter(|last| **last > 0.0);
    span.map_or(1.0, |last| (source.frame_times.len() - 1) as f64 / last)
}

/// The source's frames that have to be looked at.
fn frames_for(timeline: &Timeline, clip: usize, sought: Sought) -> Range<usize> {
    let (shown, source) = (timeline.source_frames(clip), &timeline.sources[timeline.clips[clip].source]);
    match sought {
        Sought::Camera | Sought::Subject | Sought::Outline => shown,
        Sought::Face => {
            let margin = (FACE_MARGIN * frames_per_second(source)).ceil() as usize;
            shown.start.saturating_sub(margin)..(shown.end + margin).min(source.frame_times.len().max(1))
        }
        Sought::Surface(surface) => {
            let (marked, _) = source.frame_at(source.surfaces[surface].time);
            shown.start.min(marked)..shown.end.max(marked + 1)
        }
    }
}

/// Whole key frames' worth, since the editor gives way only between those.
fn steps_for(frames: &Range<usize>) -> u64 {
    (frames.len().div_ceil(FRAMES_IN_A_STEP) as u64).next_multiple_of(STEPS_IN_A_KEY_FRAME)
}

pub(super) fn tracking_steps(timeline: &Timeline, clip: usize) -> u64 {
    timeline.clips[clip].tracking.awaited.iter().map(|sought| steps_for(&frames_for(timeline, clip, *sought))).sum()
}

fn seconds_of(source: &Source, frames: &Range<usize>) -> Range<f64> {
    let time = |frame: usize| source.frame_times[frame.min(source.frame_times.len() - 1)];
    time(frames.start)..time(frames.end)
}

/// As messages call it.
fn name_of(sought: Sought, source: &Source) -> String {
    match sought {
        Sought::Camera => "the camera".to_owned(),
        Sought::Face => "the face".to_owned(),
        Sought::Subject | Sought::Outline => "the subject".to_owned(),
        Sought::Surface(surface) => format!("the surface `{}`", source.surfaces[surface].name),
    }
}

/// What to say if it is never found, and a hint.
fn unfound(sought: Sought, source: &Source, frames: &Range<usize>) -> (String, &'static str) {
    let (name, is_video) = (&source.name, source.is_video());
    let when = if is_video { format!(" {}", stretches(&[seconds_of(source, frames)])) } else { String::new() };
    match (sought, source.face) {
        (Sought::Face, Some(number @ 2..)) => {
            (format!("`{name}` never shows {number} faces{when}"), "faces count from the left, from 1")
        }
        (Sought::Face, _) => (
            format!("no face was found in `{name}`{when}"),
            "follow `subject` or a point of your own, or another source's face, as in \"talk.nose\"",
        ),
        (Sought::Surface(_), _) => (
            format!("{} of `{name}` has too little texture to track", name_of(sought, source)),
            "mark a larger part of the same plane that takes in print or edges, or a frame in which it is sharp",
        ),
        _ => (
            format!("`{name}` has no clear subject{when}"),
            "crop it closer to the subject, or give it a `matte` or a `key`",
        ),
    }
}

/// Words of four bytes: the first frame, the width, the number of breaks, their ends, and the points.
fn encode(trail: &Trail) -> Vec<u8> {
    let ends = trail.breaks.iter().flat_map(|run| [run.start, run.end]);
    let counts = [trail.first, trail.width, trail.breaks.len()].into_iter().chain(ends).map(|count| count as u32);
    counts.chain(trail.points.as_flattened().iter().map(|number| number.to_bits())).flat_map(u32::to_le_bytes).collect()
}

fn decode(body: &[u8]) -> Option<Trail> {
    let words: Vec<u32> = body.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    let ([first, width, breaks], rest) = words.split_first_chunk()?;
    let (ends, points) = rest.split_at_checked(2 * *breaks as usize)?;
    Some(Trail {
        first: *first as usize,
        width: *width as usize,
        points: points.as_chunks().0.iter().map(|bits| bits.map(f32::from_bits)).collect(),
        breaks: ends.as_chunks().0.iter().map(|[start, end]| *start as usize..*end as usize).collect(),
    })
}

/// What the work on one clip goes by.
#[derive(Clone, Copy)]
pub(super) struct Tracing<'a, 'b> {
    pub cache: &'a Cache,
    pub effort: Effort,
    pub counter: &'a Mutex<Counter<'b>>,
    pub stop: &'a Stop,
}

impl Prepared {
    pub(super) fn track(&mut self, clip: usize, how: Tracing) -> Result<()> {
        for sought in self.timeline.clips[clip].tracking.awaited.clone() {
            let frames = frames_for(&self.timeline, clip, sought);
            let done = lock(how.counter).done + steps_for(&frames);
            let was_draft = std::mem::take(&mut self.is_draft);
            let is_found = match sought {
                Sought::Outline => self.outline(clip, &frames, how)?.map(|mattes| {
                    self.timeline.clips[clip].tracking.outline = (*mattes).clone();
                    mattes.is_some()
                }),
                _ => self
                    .trail(clip, sought, frames.clone(), how)?
                    .map(|trail| (trail.width > 0).then(|| self.take_trail(clip, sought, trail, how.cache)).is_some()),
            };
            if is_found == Some(false) && !self.is_draft {
                self.note_absence(clip, sought, &frames, how.effort)?;
            }
            lock(how.counter).done = done;
            if !self.is_draft {
                self.timeline.clips[clip].tracking.awaited.remove(&sought);
            }
            self.is_draft |= was_draft;
        }
        Ok(())
    }

    /// It is an error if an effect has nothing else to go by. A draft leaves that for the finished film to say.
    fn note_absence(&mut self, clip: usize, sought: Sought, frames: &Range<usize>, effort: Effort) -> Result<()> {
        let clip = &mut self.timeline.clips[clip];
        let (absence, hint) = unfound(sought, &self.timeline.sources[clip.source], frames);
        match (clip.tracking.needed.contains(&sought), effort) {
            (true, Effort::Full) => return Err(Error::new(absence).help(hint)),
            (true, _) => self.is_draft = true,
            (false, _) => {
                clip.tracking.absent.insert(sought);
                self.warn_once(Error::new(format!("{absence}, so what goes by that is left out there")).help(hint));
            }
        }
        Ok(())
    }

    fn without_its_subject_cut(&self, source: usize) -> Cutout {
        Cutout::new(self.media[source].for_looking_at(), self.timeline.sources[source].given_mattes())
    }

    /// The mattes that leave its subject, if it has one. `None` if that is not known, and the effort allows no look.
    fn outline(&mut self, clip: usize, frames: &Range<usize>, how: Tracing) -> Result<Option<Arc<Option<Vec<Matte>>>>> {
        let index = self.timeline.clips[clip].source;
        let (name, cutout) = (&self.timeline.sources[index].name, self.without_its_subject_cut(index));
        let key = hash_of((cutout.fingerprint(0), frames));
        let look = || {
            lock(how.counter).advance(Work::Cutout, 0)?;
            if crate::vision::has_own_outline(&cutout.open(Quality::default())?.picture(frames.start)?) {
                return Ok(Some(cutout.mattes.clone()));
            }
            let has_subject = SubjectCutter::open(&cutout.media, how.stop)?.has_subject(frames.clone())?;
            Ok(has_subject.then(|| vec![Matte::Subject]))
        };
        let about = |error: Error| error.about(format_args!("finding the subject of `{name}`"));
        let mattes = match how.effort {
            Effort::Full => Some(how.cache.outlines.try_get_or_insert(key, look).map_err(about)?),
            _ => how.cache.outlines.get(key),
        };
        self.is_draft |= mattes.is_none();
        Ok(mattes)
    }

    /// If the effort allows no tracking, it is the latest of the same thing over other frames, or `None`.
    fn trail(&mut self, clip: usize, sought: Sought, frames: Range<usize>, how: Tracing) -> Result<Option<Arc<Trail>>> {
        let index = self.timeline.clips[clip].source;
        let (source, cutout) = (&self.timeline.sources[index], self.without_its_subject_cut(index));
        let to_picture = source.size.stretched_to(cutout.media.size);
        let eyes = self.timeline.clips[clip].framing.eyes.filter(|_| sought == Sought::Face && !source.is_video());
        let eyes = eyes.map(|eyes| eyes.map(|eye| transform(&to_picture, eye)));
        let what = match sought {
            Sought::Surface(surface) => {
                format!("{:?}", (source.surfaces[surface].time, source.surfaces[surface].corners))
            }
            _ => format!("{sought:?} {eyes:?} {:?}", source.face.filter(|_| sought == Sought::Face)),
        };
        let [any_frames, these_frames] =
            [None, Some(&frames)].map(|frames| hash_of((cutout.fingerprint(0), &what, frames)));
        if let Some(known) = how.cache.trails.get(these_frames) {
            return Ok(Some(known));
        }
        let on_disk = cutout.media.content_hash().zip(Disk::new(disk::TRAILS)).map(|(contents, disk)| {
            (disk, super::stored::key(&format!("{what} {frames:?} {:?}", cutout.mattes), contents))
        });
        let trail = match on_disk.as_ref().and_then(|(disk, key)| decode(&disk.get(key)?)) {
            Some(trail) => trail,
            None if how.effort != Effort::Full => {
                self.is_draft = true;
                return Ok(how.cache.trails.get(any_frames));
            }
            None => {
                let trail = tracked(sought, (source, eyes), cutout, frames, how.counter)?;
                on_disk.iter().for_each(|(disk, key)| disk.put(key, &encode(&trail)));
                trail
            }
        };
        let trail = Arc::new(trail);
        [any_frames, these_frames].into_iter().for_each(|key| how.cache.trails.put(key, trail.clone()));
        Ok(Some(trail))
    }

    fn take_trail(&mut self, clip: usize, sought: Sought, trail: Arc<Trail>, cache: &Cache) {
        let warning =
            if sought == Sought::Camera { self.steady(clip, &trail, cache) } else { self.follow(clip, sought, trail) };
        warning.into_iter().for_each(|warning| self.warn_once(warning));
    }

    /// Steadies a clip against its camera's trail, and warns of shots that cannot be held.
    fn steady(&mut self, clip: usize, trail: &Trail, cache: &Cache) -> Option<Error> {
        let clip = &mut self.timeline.clips[clip];
        let source = &self.timeline.sources[clip.source];
        let values = clip.effects.iter().find(|effect| effect.declaration.is_of_the_source())?.values(0.0);
        let smoothing =
            (values.choice("mode") == "smooth").then(|| values.number("smoothing") * frames_per_second(source));
        let request = SteadyingRequest { smoothing, max_zoom: values.number("max_zoom"), size: source.size };
        let points: &[u8] = bytemuck::cast_slice(&trail.points);
        let key = hash_of((format!("{request:?}"), trail.first, &trail.breaks, points));
        let (steadying, limited) = &*cache.steadyings.get_or_insert(key, || {
            let (shakes, limited) = steadying(trail, &request);
            (Steadying::new(shakes), limited)
        });
        clip.tracking.steadying = Some(steadying.clone());
        let limited: Vec<_> =
            limited.iter().filter(|_| smoothing.is_none()).map(|shot| seconds_of(source, shot)).collect();
        (!limited.is_empty()).then(|| {
            let (name, when) = (&source.name, stretches(&limited));
            Error::new(format!("the camera of `{name}` moves too far to be locked {when}, so the picture gives way"))
                .help(phrase!["raise ", Setting("max_zoom".into()), ", or smooth it"])
        })
    }

    /// Gives a clip the trail of something that is followed, and warns of where that is lost.
    fn follow(&mut self, clip: usize, sought: Sought, trail: Arc<Trail>) -> Option<Error> {
        let shown = self.timeline.source_frames(clip);
        let clip = &mut self.timeline.clips[clip];
        let source = &self.timeline.sources[clip.source];
        let within =
            |run: &Range<usize>| Some(run.start.max(shown.start)..run.end.min(shown.end)).filter(|run| !run.is_empty());
        let lost: Vec<_> = trail.breaks.iter().filter_map(within).map(|run| seconds_of(source, &run)).collect();
        clip.tracking.trails.insert(sought, trail);
        let help = "trim that part off, or key the effect away there";
        (!lost.is_empty()).then(|| Error::new(source.loss_of(&name_of(sought, source), &lost)).help(help))
    }
}

/// It has no points if the thing is never found. A still's face may be known by its eyes.
fn tracked(
    sought: Sought,
    (source, eyes): (&Source, Option<Eyes>),
    cutout: Cutout,
    frames: Range<usize>,
    counter: &Mutex<Counter>,
) -> Result<Trail> {
    let mut count = 0;
    let frame_done = &mut || {
        count += 1;
        lock(counter).advance(Work::Tracking, u64::from(count % FRAMES_IN_A_STEP == 0))
    };
    let mut stretch = Stretch { cutout, frames, rate: frames_per_second(source), size: source.size, frame_done };
    let trail = match sought {
        Sought::Camera => stretch.camera().map(Some),
        Sought::Face => FaceTracker::new(source.face).and_then(|mut tracker| {
            tracker.eyes = eyes;
            stretch.face(tracker)
        }),
        Sought::Subject | Sought::Outline => stretch.subject(),
        Sought::Surface(surface) => {
            let surface = &source.surfaces[surface];
            stretch.surface(source.frame_at(surface.time).0, surface.corners)
        }
    };
    let about = |error: Error| error.about(format_args!("tracking {} in `{}`", name_of(sought, source), source.name));
    trail.map_err(about).map(Option::unwrap_or_default)
}
