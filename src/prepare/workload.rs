//! The slow work that some frames need, and the ways to have a plan's done.

use super::cache::{Cache, hash_of};
use super::cutout::Cutout;
use super::frames::{Files, Frames};
use super::matches::Matcher;
use super::morph;
use super::prepared::{Deferred, Effort, Prepared};
use super::steps::{Counter, Progress, STEPS_IN_A_KEY_FRAME, Step, Work, unwatched};
use super::subjects::SubjectCutter;
use super::task::key_frames;
use super::trails::{Tracing, tracking_steps};
use crate::project::{MorphPlan, Origin, Plan};
use crate::scene::Matte;
use crate::threads::{Stop, lock};
use crate::timeline::{Clip, Fit, Timeline};
use crate::{Error, Result};
use std::collections::BTreeSet;
use std::mem::{replace, take};
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// A film is short if it has no more morphs than this, and no more matches, cut-outs, surveys and tracks together than that.
const MORPHS_IF_SHORT: usize = 32;
const SEARCHES_IF_SHORT: usize = 4;

pub struct Workload<'a> {
    /// The sources whose subjects are to be looked for.
    pub subjects: BTreeSet<usize>,
    /// The clips whose subjects are to be surveyed.
    pub clips: Vec<usize>,
    /// Those in which something is to be tracked.
    pub tracked: Vec<usize>,
    pub morphs: Vec<&'a MorphPlan>,
}

impl<'a> Workload<'a> {
    /// Of the clips and morphs whose frames are wanted.
    pub fn new(timeline: &Timeline, morphs: &'a [MorphPlan], is_wanted: impl Fn(&Range<u64>) -> bool) -> Self {
        let shown = timeline.clips.iter().filter(|clip| is_wanted(&clip.frames)).map(|clip| clip.source);
        let subjects = shown.filter(|source| timeline.sources[*source].mattes.contains(&Matte::Subject)).collect();
        // Where the eyes go depends on all clips that are fitted by them.
        let awaits_eyes = |clip: &Clip| clip.framing.fit == Fit::Face && clip.awaits_survey;
        let needs_all_eyes = !timeline.eye_line.is_given()
            && timeline.clips.iter().any(|clip| awaits_eyes(clip) && is_wanted(&clip.frames_in_use()));
        let is_needed = |clip: &Clip| is_wanted(&clip.frames_in_use()) || (needs_all_eyes && awaits_eyes(clip));
        let those = |awaits: fn(&Clip) -> bool| {
            let all = timeline.clips.iter().enumerate();
            all.filter(|(_, clip)| awaits(clip) && is_needed(clip)).map(|(index, _)| index).collect()
        };
        let (clips, tracked) = (those(|clip| clip.awaits_survey), those(|clip| !clip.tracking.awaited.is_empty()));
        Self { subjects, clips, tracked, morphs: morphs.iter().filter(|morph| is_wanted(&morph.frames)).collect() }
    }

    pub fn of_morph(plan: &'a MorphPlan) -> Self {
        Self { subjects: BTreeSet::new(), clips: Vec::new(), tracked: Vec::new(), morphs: vec![plan] }
    }

    pub fn is_empty(&self) -> bool {
        self.subjects.is_empty() && self.clips.is_empty() && self.tracked.is_empty() && self.morphs.is_empty()
    }

    fn matches(&self) -> impl Iterator<Item = &MorphPlan> {
        self.morphs.iter().copied().filter(|morph| morph.needs_pictures())
    }

    /// How many matches, cut-outs, surveys and tracks it takes.
    fn searches(&self) -> usize {
        self.subjects.len() + self.clips.len() + self.tracked.len() + self.matches().count()
    }

    pub fn steps(&self, timeline: &Timeline) -> u64 {
        let keys: usize = self.matches().map(|morph| key_frames(timeline, morph).len()).sum();
        let tracking: u64 = self.tracked.iter().map(|clip| tracking_steps(timeline, *clip)).sum();
        (keys + self.subjects.len() + self.clips.len()) as u64 * STEPS_IN_A_KEY_FRAME + tracking
    }
}

pub struct MorphOutcome {
    pub warnings: Vec<Error>,
    /// More effort would give other frames.
    pub is_draft: bool,
}

/// How work is done.
pub struct Means<'a> {
    pub cache: &'a Cache,
    pub effort: Effort,
    pub origin: &'a Origin,
}

impl Prepared {
    /// For a film that was prepared without its morphs. The outcome is that of this morph alone.
    pub fn add_morph(&mut self, plan: &MorphPlan, means: Means, progress: Progress) -> Result<MorphOutcome> {
        let (warnings, is_draft) = (take(&mut self.warnings), take(&mut self.is_draft));
        self.lacks_a_model = false;
        let done = self.work_counted(&Workload::of_morph(plan), None, means, progress);
        self.replaced.clear();
        let (warnings, is_draft) = (replace(&mut self.warnings, warnings), replace(&mut self.is_draft, is_draft));
        done.map(|()| MorphOutcome { warnings, is_draft })
    }

    fn work_counted(
        &mut self,
        workload: &Workload,
        frames: Option<&mut dyn Frames>,
        means: Means,
        progress: Progress,
    ) -> Result<()> {
        let tell = &mut |step: Step| progress(step.done, step.total);
        let counter = Counter { work: Work::Cutout, done: 0, total: workload.steps(&self.timeline), tell }.into();
        self.work_through(workload, frames, means, &counter)
    }

    /// From the files, unless a host gives `frames`.
    pub(super) fn work_through(
        &mut self,
        workload: &Workload,
        frames: Option<&mut dyn Frames>,
        means: Means,
        counter: &Mutex<Counter>,
    ) -> Result<()> {
        let (stop, is_polled) = (&Stop::default(), self.has_cutouts() && means.effort == Effort::Full);
        let work = || self.work_until(stop, workload, frames, means, counter);
        if is_polled { stop.polling(|| lock(counter).goes_on(), work) } else { work() }
    }

    fn work_until(
        &mut self,
        stop: &Stop,
        workload: &Workload,
        frames: Option<&mut dyn Frames>,
        Means { cache, effort, origin }: Means,
        counter: &Mutex<Counter>,
    ) -> Result<()> {
        // Matching goes by the cut-outs' outlines.
        workload.subjects.iter().try_for_each(|source| self.find_subject(*source, cache, effort, counter, stop))?;
        if effort == Effort::Full {
            self.scan_portraits(&workload.clips, cache, counter)?;
        }
        workload.clips.iter().try_for_each(|clip| self.survey(*clip, cache, effort, counter))?;
        // A video has its eyes from its track, and a portrait's track starts from its eyes.
        let (portraits, others): (Vec<usize>, _) = workload.tracked.iter().partition(|clip| self.is_a_portrait(**clip));
        let tracing = Tracing { cache, effort, counter, stop };
        others.into_iter().try_for_each(|clip| self.track(clip, tracing))?;
        let mut by_faces = workload.clips.clone();
        by_faces.retain(|clip| self.timeline.clips[*clip].framing.fit == Fit::Face);
        if !by_faces.is_empty() {
            by_faces.into_iter().try_for_each(|clip| self.find_eyes(clip, cache, effort))?;
            self.timeline.place_eyes();
        }
        portraits.into_iter().try_for_each(|clip| self.track(clip, tracing))?;
        let cutout = |source: usize| Cutout {
            stop: stop.clone(),
            media: self.media[source].for_looking_at(),
            ..self.cutout(source)
        };
        let mut files = Files::new((0..self.media.len()).map(cutout).collect());
        let frames: &mut dyn Frames = if let Some(frames) = frames { frames } else { &mut files };
        let mut matcher = Matcher { frames, cache, effort, counter };
        for (index, plan) in workload.morphs.iter().enumerate() {
            // Meshes count no steps, but many of them take long enough to need a way out.
            if index > 0 {
                lock(counter).advance(Work::Matching, 0)?;
            }
            morph::add((*plan).clone(), self, &mut matcher)
                .map_err(|error| origin.locate(error.at(plan.span.clone())))?;
        }
        if self.deferred.is_some() {
            self.matched_stills = files.stills;
        }
        self.warnings = self.warnings.drain(..).map(|warning| origin.locate(warning)).collect();
        Ok(())
    }

    /// Leaves a source whole if its clips show no subject, or if the effort allows no look at it.
    fn find_subject(
        &mut self,
        source: usize,
        cache: &Cache,
        effort: Effort,
        counter: &Mutex<Counter>,
        stop: &Stop,
    ) -> Result<()> {
        let (timeline, media, name) = (&self.timeline, &self.media[source], &self.timeline.sources[source].name);
        let clips = (0..timeline.clips.len()).filter(|clip| timeline.clips[*clip].source == source);
        let shown =
            clips.map(|clip| timeline.source_frames(clip)).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let mut has_subject = Some(false);
        if let Some(shown) = shown.filter(|_| !media.is_stand_in()) {
            let frame = hash_of((media.fingerprint(0), &shown, media.strokes.iter().any(|stroke| stroke.keeps)));
            has_subject = lock(&cache.subjects).get(&frame).copied();
            if has_subject.is_none() && effort == Effort::Full {
                lock(counter).advance(Work::Cutout, 0)?;
                let answer = SubjectCutter::open(media, stop)?.has_subject(shown);
                has_subject = Some(answer.map_err(|error| error.about(format_args!("cutting out `{name}`")))?);
                lock(&cache.subjects).extend(has_subject.map(|answer| (frame, answer)));
                lock(counter).advance(Work::Cutout, STEPS_IN_A_KEY_FRAME)?;
            } else {
                lock(counter).done += STEPS_IN_A_KEY_FRAME;
            }
            self.is_draft |= has_subject.is_none();
            self.warnings.extend((has_subject == Some(false)).then(|| {
                Error::new(format!("`{name}` has no clear subject to cut out, so it is left whole"))
                    .help("paint on the subject, crop it closer, or give it a `matte` or a `key`")
            }));
        }
        self.timeline.sources[source].mattes.retain(|matte| *matte != Matte::Subject || has_subject == Some(true));
        Ok(())
    }
}

impl Plan {
    fn workload(&self) -> Workload<'_> {
        Workload::new(&self.timeline, &self.morphs, |_| true)
    }

    #[cfg(feature = "cli")]
    pub fn uses_models(&self) -> bool {
        self.workload().searches() > 0
    }

    /// Leaves all slow work until a `Playhead` reaches the frames that need it.
    pub fn deferred(self, cache: Arc<Cache>) -> Prepared {
        let has_work = !self.workload().is_empty();
        let (prepared, morphs, origin) = Prepared::begin(self);
        let deferred = has_work.then(|| Deferred { morphs, origin, cache, told: Mutex::default() }.into());
        Prepared { deferred, ..prepared }
    }

    /// For a caller that does not say which frames it wants. A short film is prepared now, so that all its warnings and
    /// errors are known, and a long one as it is drawn.
    pub fn prepare_if_short(self, progress: Progress) -> Result<Prepared> {
        self.prepare_with_if_short(Cache::for_one_film().into(), progress)
    }

    /// The same with a cache that may know something already.
    pub fn prepare_with_if_short(self, cache: Arc<Cache>, progress: Progress) -> Result<Prepared> {
        let workload = self.workload();
        match workload.morphs.len() <= MORPHS_IF_SHORT && workload.searches() <= SEARCHES_IF_SHORT {
            true => self.prepare_from_files(&cache, Effort::Full, progress),
            false => Ok(self.deferred(cache)),
        }
    }

    /// With no matching, so always quick.
    pub fn sketch(self, effort: Effort) -> Result<Prepared> {
        debug_assert!(effort != Effort::Full);
        self.prepare_from_files(&Cache::default(), effort, &mut unwatched)
    }

    pub fn prepare_from_files(self, cache: &Cache, effort: Effort, progress: Progress) -> Result<Prepared> {
        self.prepare_from(None, cache, effort, progress)
    }

    /// All of it, from the files unless a host gives `frames`.
    pub fn prepare_from(
        self,
        frames: Option<&mut dyn Frames>,
        cache: &Cache,
        effort: Effort,
        progress: Progress,
    ) -> Result<Prepared> {
        let (mut prepared, morphs, origin) = Prepared::begin(self);
        let mut workload = Workload::new(&prepared.timeline, &morphs, |_| true);
        // A source that no clip shows is left whole.
        let is_cut_out = |source: &usize| prepared.timeline.sources[*source].mattes.contains(&Matte::Subject);
        workload.subjects.extend((0..prepared.media.len()).filter(is_cut_out));
        prepared.work_counted(&workload, frames, Means { cache, effort, origin: &origin }, progress)?;
        Ok(prepared)
    }
}
