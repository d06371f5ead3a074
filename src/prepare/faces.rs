//! The faces of photos, which are looked for once and then kept, and the clips that are fitted by them.

use super::cache::Cache;
use super::cutout::Cutout;
use super::disk::{self, Disk};
use super::prepared::{Effort, Prepared};
use super::steps::{Counter, Progress, STEPS_IN_A_KEY_FRAME, Work};
use super::trailing::Stretch;
use crate::geometry::{Point, fit, transform};
use crate::media::{Media, Quality};
use crate::scene::Matte;
use crate::threads::{cores, lock};
use crate::timeline::spots::EYE_NAMES;
use crate::timeline::{Fill, Fit, Sought, Steadying, Trail};
use crate::vision::faces::{Eyes, FaceFinder, FaceScan};
use crate::vision::trails::FaceTracker;
use crate::vision::{Memory, models};
use crate::{Error, Result};
use rayon::prelude::*;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

/// A photo takes over 100 MB while it is looked at, so no more than this many are at once.
const MOST_AT_ONCE: usize = 4;
/// Eyes that are nearer, in pixels, say nothing of a face's size.
const LEAST_APART: f64 = 1.0;

impl Cutout {
    /// What its faces are looked for in. Making a face symmetric leaves its eyes where they are.
    pub fn for_finding_faces(media: &Media, mattes: Vec<Matte>) -> Self {
        let mut media = media.for_looking_at();
        media.symmetry = None;
        Self::new(media, mattes)
    }

    /// What `work` makes of it, which is kept on disk under the name `what`.
    pub(super) fn remembered(&self, what: &str, work: impl FnOnce() -> Result<Vec<Vec<f32>>>) -> Result<Vec<Vec<f32>>> {
        let on_disk = Disk::new(disk::FACES).and_then(|disk| {
            let description = format!("{what} {:?} {:?}", models::inventory(), self.mattes);
            Some((disk, super::stored::key(&description, self.media.content_hash()?)))
        });
        if let Some(known) = on_disk.as_ref().and_then(|(disk, key)| disk.recall(key)) {
            return Ok(known);
        }
        let lists = work()?;
        on_disk.iter().filter(|_| self.media.changed_file().is_none()).for_each(|(disk, key)| disk.keep(key, &lists));
        Ok(lists)
    }

    /// Of its first frame.
    pub(super) fn scan(&self) -> Result<FaceScan> {
        let look = || Ok(FaceScan::of(&self.open(Quality::default())?.picture(0)?)?.to_lists());
        FaceScan::from_lists(&self.remembered("faces", look)?).ok_or_else(|| Error::new("the cache is damaged"))
    }
}

impl Cache {
    /// Each photo has its own outcome, so that a damaged one stops nothing. `progress` is told of photos.
    pub fn scans(&self, photos: &[Cutout], progress: Progress) -> Result<Vec<Result<Arc<FaceScan>>>> {
        let mut scans = Vec::new();
        for some in photos.chunks(cores().min(MOST_AT_ONCE)) {
            progress(scans.len() as u64, photos.len() as u64).continue_value().ok_or_else(Error::cancelled)?;
            let scan = |photo: &Cutout| self.scans.try_get_or_insert(photo.fingerprint(0), || photo.scan());
            scans.par_extend(some.par_iter().map(scan));
        }
        Ok(scans)
    }
}

/// The landmarks of a still's face, or those in each frame of a video: `None` where it is not seen. They are in the
/// source's pixels. `progress` is told of frames.
pub fn landmarks(media: &Media, choice: Option<usize>, progress: Progress) -> Result<Vec<Option<Vec<Point>>>> {
    let cutout = Cutout::new(media.for_looking_at(), Vec::new());
    let Some(timing) = media.timing.as_ref().filter(|timing| timing.frame_times.len() > 1) else {
        let face = FaceFinder::new()?.one_in_photo(&cutout.open(Quality::default())?.picture(0)?, choice)?;
        let to_source = cutout.media.size.stretched_to(media.size);
        return Ok(vec![face.map(|face| face.iter().map(|at| transform(&to_source, *at)).collect())]);
    };
    let (mut tracker, mut done, count) = (FaceTracker::new(choice)?, 0, timing.frame_times.len());
    tracker.keeps_landmarks = true;
    let frame_done = &mut || {
        done += 1;
        progress(done, count as u64).continue_value().ok_or_else(Error::cancelled)
    };
    let rate = timing.rate.per_second();
    let trail = Stretch { cutout, frames: 0..count, rate, size: media.size, frame_done }.face(tracker)?;
    let in_frame = |frame: usize| {
        let trail = trail.as_ref().filter(|trail| !trail.breaks_at(frame))?;
        Some((0..trail.width).map(|point| trail.on_frame(frame, point)).collect())
    };
    Ok((0..count).map(in_frame).collect())
}

/// Holds the eyes of a face's trail where they are on average. Returns that place too.
fn steadied_by_eyes(trail: &Trail, center: Point) -> Option<(Steadying, Eyes)> {
    let eyes_on = |frame: usize| EYE_NAMES.map(|(_, point)| trail.on_frame(frame, point) - center);
    let sum = |eye: usize| trail.frames().map(|frame| eyes_on(frame)[eye]).sum::<Point>();
    let usual = [0, 1].map(|eye| sum(eye) / trail.frames().len() as f64);
    let shake = |frame: usize| {
        fit::similarity(&usual, &eyes_on(frame)).map(|to| vec![Point::new(to.m11, to.m21), Point::new(to.m13, to.m23)])
    };
    Some((Steadying::new(Trail::holding(trail.first, trail.frames().map(shake))?), usual.map(|eye| eye + center)))
}

impl Prepared {
    /// Whether it is a still that is fitted by its face.
    pub(super) fn is_a_portrait(&self, clip: usize) -> bool {
        let clip = &self.timeline.clips[clip];
        clip.framing.fit == Fit::Face && !self.timeline.sources[clip.source].is_video()
    }

    fn portrait(&self, source: usize) -> Cutout {
        Cutout::for_finding_faces(&self.media[source], self.timeline.sources[source].given_mattes())
    }

    /// Looks at several at once, which is quicker than one after another. What goes wrong is met again in its turn.
    pub(super) fn scan_portraits(&self, clips: &[usize], cache: &Cache, counter: &Mutex<Counter>) -> Result<()> {
        let portraits = clips.iter().filter(|clip| self.is_a_portrait(**clip));
        let photos: Vec<Cutout> = portraits.map(|clip| self.portrait(self.timeline.clips[*clip].source)).collect();
        let start = lock(counter).done;
        let progress = &mut |done: u64, _| {
            let mut counter = lock(counter);
            counter.done = start + done * STEPS_IN_A_KEY_FRAME;
            if counter.advance(Work::Survey, 0).is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        cache.scans(&photos, progress)?;
        lock(counter).done = start + photos.len() as u64 * STEPS_IN_A_KEY_FRAME;
        Ok(())
    }

    /// `None` if it is not at hand, and the effort allows no look.
    pub(super) fn scan_of(&self, source: usize, cache: &Cache, effort: Effort) -> Result<Option<Arc<FaceScan>>> {
        let photo = self.portrait(source);
        match effort {
            Effort::Full => cache.scans.try_get_or_insert(photo.fingerprint(0), || photo.scan()).map(Some),
            _ => Ok(cache.scans.get(photo.fingerprint(0))),
        }
    }

    /// Gives a clip that is fitted by its face its eyes, once it has been surveyed and tracked.
    pub(super) fn find_eyes(&mut self, index: usize, cache: &Cache, effort: Effort) -> Result<()> {
        let clip = &self.timeline.clips[index];
        let (source, media) = (&self.timeline.sources[clip.source], &self.media[clip.source]);
        if source.is_video() {
            let trail = clip.tracking.trails.get(&Sought::Face);
            let (steadying, eyes) = trail.and_then(|trail| steadied_by_eyes(trail, source.size.center())).unzip();
            let (is_whole, clip) = (source.is_opaque(), &mut self.timeline.clips[index]);
            clip.tracking.steadying = steadying.or(clip.tracking.steadying.take());
            self.fit_eyes(index, eyes, is_whole);
            return Ok(());
        }
        let about = |error: Error| error.about(format_args!("finding the face in `{}`", source.name));
        let given = EYE_NAMES.map(|(name, _)| source.point(name).map(|point| point.at(0.0)));
        let given = given[0].zip(given[1]).map(Eyes::from);
        let scan = match self.scan_of(clip.source, cache, effort) {
            Err(error) if given.is_none() => return Err(about(error)),
            scan => scan.inspect(|scan| self.is_draft |= scan.is_none()).ok().flatten(),
        };
        let to_source = media.for_looking_at().size.stretched_to(source.size);
        let found = |scan: &Arc<FaceScan>| {
            Ok(scan.chosen(source.face)?.map(|face| scan.faces[face].eyes.map(|eye| transform(&to_source, eye))))
        };
        let eyes = match (given, &scan) {
            (None, Some(scan)) => found(scan).map_err(about)?,
            _ => given,
        };
        let eyes = eyes.filter(|[left, right]| (right - left).norm() >= LEAST_APART);
        let is_whole = source.mattes.is_empty() && !scan.as_ref().is_some_and(|scan| scan.has_outline);
        if eyes.is_none() && scan.is_some() {
            let warning = Error::new(format!("`{}` shows no face to fit, so it covers the canvas", source.name));
            self.warn_once(warning.help("give it points named left_eye and right_eye"));
        }
        self.fit_eyes(index, eyes, is_whole);
        Ok(())
    }

    fn fit_eyes(&mut self, clip: usize, eyes: Option<Eyes>, is_whole: bool) {
        let framing = &mut self.timeline.clips[clip].framing;
        (framing.eyes, framing.is_whole) = (eyes, is_whole);
        if framing.has_usual_fill && !is_whole {
            framing.fill = Fill::None;
        }
    }
}
