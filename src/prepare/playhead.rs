//! Prepares a film's frames as they are reached and lets go of what is past, so that the first frame comes soon and
//! memory stays flat however many morphs there are.

use super::prepared::{Deferred, Effort, Prepared};
use super::steps::{Counter, Step, Work};
use super::workload::{Means, Workload};
use crate::threads::{lock, relayed};
use crate::timeline::Timeline;
use crate::{Error, Result};
use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};
use std::sync::Mutex;

/// What a render tells of itself.
pub enum Event {
    Frame {
        done: u64,
        total: u64,
    },
    Step(Step),
    /// A frame is taking long.
    Waiting,
    Warning(Error),
}

/// It cancels by returning `Break` for anything but a warning.
pub type Watcher<'a> = &'a mut dyn FnMut(Event) -> ControlFlow<()>;

pub struct Playhead {
    /// A copy of a film whose work is deferred, with the morphs of the present frame.
    present: Option<Prepared>,
    /// The sources whose subjects have been looked for.
    searched: BTreeSet<usize>,
    steps_done: u64,
    steps_in_all: u64,
}

impl Playhead {
    /// Progress is counted over the `wanted` frames, though it can go to any.
    pub fn new(film: &Prepared, wanted: &[Range<u64>]) -> Self {
        let is_wanted = |frames: &Range<u64>| wanted.iter().any(|run| run.start < frames.end && frames.start < run.end);
        let steps =
            |deferred: &Deferred| Workload::new(&film.timeline, &deferred.morphs, is_wanted).steps(&film.timeline);
        let (steps_in_all, present) = film.deferred.as_deref().map(|deferred| (steps(deferred), film.clone())).unzip();
        let present = present.map(|present| Prepared { warnings: Vec::new(), ..present });
        Self { present, searched: BTreeSet::new(), steps_done: 0, steps_in_all: steps_in_all.unwrap_or(0) }
    }

    /// What is still to be done for the clips and morphs whose frames are wanted.
    fn workload<'a>(&self, deferred: &'a Deferred, is_wanted: impl Fn(&Range<u64>) -> bool) -> Option<Workload<'a>> {
        let timeline = &self.present.as_ref()?.timeline;
        let mut workload = Workload::new(timeline, &deferred.morphs, is_wanted);
        workload.subjects.retain(|source| !self.searched.contains(source));
        workload.morphs.retain(|morph| timeline.clips[morph.clips[1]].morph.is_none());
        Some(workload).filter(|workload| !workload.is_empty())
    }

    /// The first frame from `frame` on that needs more work, if any does.
    pub fn ready_until(&self, film: &Prepared, frame: u64) -> Option<u64> {
        let later = |frames: &Range<u64>| frames.end > frame;
        let Workload { subjects, clips, tracked, morphs } = self.workload(film.deferred.as_deref()?, later)?;
        let cut_out = film.timeline.clips.iter().filter(|clip| later(&clip.frames) && subjects.contains(&clip.source));
        let looked_at = clips.iter().chain(&tracked).map(|clip| film.timeline.clips[*clip].frames_in_use().start);
        let starts =
            cut_out.map(|clip| clip.frames.start).chain(looked_at).chain(morphs.iter().map(|morph| morph.frames.start));
        starts.min().map(|start| start.max(frame))
    }

    /// Does what `frame` needs. `film` is the one that it was made for.
    pub fn seek(&mut self, film: &Prepared, frame: u64, watcher: Watcher) -> Result<()> {
        let Some(deferred) = film.deferred.as_deref() else { return Ok(()) };
        let workload = self.workload(deferred, |frames| frames.contains(&frame));
        let (Some(workload), Some(present)) = (workload, &mut self.present) else { return Ok(()) };
        for clip in &mut present.timeline.clips {
            clip.morph.take_if(|morph| !morph.frames.contains(&frame));
        }
        present.replaced.clear();
        present.matched_stills.clear();

        let (done, total) = (self.steps_done, self.steps_in_all);
        let work = |tell: &mut (dyn FnMut(Step) -> ControlFlow<()> + Send)| {
            let total = total.max(done + workload.steps(&film.timeline));
            let counter = Mutex::new(Counter { work: Work::Cutout, done, total, tell });
            let means = Means { cache: &deferred.cache, effort: Effort::Full, origin: &deferred.origin };
            present.work_through(&workload, None, means, &counter).map(|()| lock(&counter).done)
        };
        let outcome = relayed(work, |step| watcher(Event::Step(step)));
        for warning in present.warnings.drain(..) {
            if !lock(&deferred.told).contains(&warning) {
                lock(&deferred.told).push(warning.clone());
                let _ = watcher(Event::Warning(warning));
            }
        }
        self.steps_done = outcome?;
        self.searched.extend(workload.subjects);
        Ok(())
    }

    /// It has the scenes from the frame that was sought last, as far as `ready_until` says.
    pub fn timeline<'a>(&'a self, film: &'a Prepared) -> &'a Timeline {
        &self.present.as_ref().unwrap_or(film).timeline
    }
}
