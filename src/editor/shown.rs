//! A valid text and its film. Only the morphs that are in use are prepared, so an edit costs little in a long film.

use crate::prepare::{Cache, Effort, Means, MorphOutcome, Prepared, Progress, Workload, hash_of, unwatched};
use crate::project::{Document, MorphPlan};
use crate::timeline::{Morph, Timeline};
use crate::{Error, Result};
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// How many morphs stay prepared besides those that are wanted just now.
const MORPHS_AT_HAND: usize = 8;
/// So many of the morphs that an edit has changed are prepared at once, which shows whether they need more work.
const MORPHS_TRIED_AT_ONCE: usize = 4;

#[derive(Clone)]
pub struct Shown {
    pub document: Arc<Document>,
    /// A clip has its morph only once that has been asked for.
    pub film: Prepared,
    /// By incoming clip.
    pub morphs: BTreeMap<usize, PlannedMorph>,
    /// The incoming clips of those that are prepared, the latest last.
    at_hand: Vec<usize>,
}

#[derive(Clone)]
pub struct PlannedMorph {
    pub plan: MorphPlan,
    /// A hash of all that preparing it depends on, apart from where it lies in the film.
    inputs: u64,
    /// What came of preparing it in full. The cache has the slow parts of that.
    pub finished: Option<Arc<Finished>>,
}

pub struct Finished {
    pub warnings: Vec<Error>,
    /// Its first frame then, which the times in its warnings go by.
    start: u64,
    pub findings: Findings,
}

/// What matching has found for a morph.
#[derive(Clone, Copy, Default)]
pub struct Findings {
    pub points: usize,
    pub has_face: bool,
}

impl Findings {
    pub fn of(morph: &Morph) -> Self {
        let found = &morph.links.found[0];
        Self { points: found.len(), has_face: found.first().is_some_and(|point| point.origin.face().is_some()) }
    }
}

fn inputs_of(plan: &MorphPlan, document: &Document, timeline: &Timeline) -> u64 {
    let side = |index: usize| {
        let (clip, written) = (&timeline.clips[index], document.list(&["clips"]).get(timeline.original(index)));
        let source = &timeline.sources[clip.source];
        let looked_at = (
            format!("{:?}", (clip.framing.subject, clip.framing.eyes, clip.framing.eye_places)),
            &source.mattes,
            clip.tracking.steadying.is_some(),
        );
        let frames =
            [plan.frames.start, plan.frames.end, clip.frames.end].map(|frame| frame.abs_diff(clip.frames.start));
        hash_of((written, source.fingerprint, looked_at, frames))
    };
    let table = document.at(&["clips", &plan.clips[1].to_string(), "morph"]);
    hash_of((plan.clips.map(side), table, timeline.canvas, timeline.rate, timeline.tempo))
}

impl Shown {
    /// `None` for a project that has no clips yet. Its morphs are left for later, whatever the `effort`.
    pub fn new(document: Arc<Document>, cache: &Cache, effort: Effort, progress: Progress) -> Result<Option<Self>> {
        if document.awaits_clips() {
            return Ok(None);
        }
        let mut plan = document.check()?;
        let plans = std::mem::take(&mut plan.morphs);
        let film = plan.prepare_from_files(cache, effort, progress)?;
        let planned = |plan: MorphPlan| {
            (plan.clips[1], PlannedMorph { inputs: inputs_of(&plan, &document, &film.timeline), plan, finished: None })
        };
        let morphs = plans.into_iter().map(planned).collect();
        Ok(Some(Self { document, film, morphs, at_hand: Vec::new() }))
    }

    /// Takes over what is known of the morphs that are as they were `earlier`, and tries some of the others.
    pub fn succeed(&mut self, earlier: Option<&Self>, cache: &Cache) -> Result<()> {
        let known: HashMap<u64, &PlannedMorph> =
            earlier.iter().flat_map(|earlier| earlier.morphs.values()).map(|morph| (morph.inputs, morph)).collect();
        let mut changed = Vec::new();
        for (clip, morph) in &mut self.morphs {
            let holds = |own: &Arc<Finished>| own.warnings.is_empty() || own.start == morph.plan.frames.start;
            match known.get(&morph.inputs).map(|known| &known.finished) {
                Some(finished) if finished.iter().all(holds) => morph.finished = finished.clone(),
                _ => changed.push(*clip),
            }
        }
        changed.truncate(MORPHS_TRIED_AT_ONCE);
        self.have_at_hand(&changed, cache, Effort::Draft)
    }

    /// Whether more effort would give other frames.
    pub fn is_draft(&self) -> bool {
        self.film.is_draft || self.unfinished().next().is_some()
    }

    pub fn unfinished(&self) -> impl Iterator<Item = &MorphPlan> {
        self.morphs.values().filter(|morph| morph.finished.is_none()).map(|morph| &morph.plan)
    }

    pub fn steps_of(&self, plan: &MorphPlan) -> u64 {
        Workload::of_morph(plan).steps(&self.film.timeline)
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Error> {
        let of_morphs = self.morphs.values().flat_map(|morph| &morph.finished).flat_map(|own| &own.warnings);
        self.film.warnings.iter().chain(of_morphs)
    }

    /// The incoming clips of the morphs that a frame shows.
    pub fn morphs_at(&self, frame: u64) -> impl Iterator<Item = usize> {
        self.morphs.iter().filter(move |(_, morph)| morph.plan.frames.contains(&frame)).map(|(clip, _)| *clip)
    }

    /// The sources of each morph, after its incoming clip.
    pub fn joined_sources(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        self.morphs.iter().map(|(clip, own)| (*clip, own.plan.clips.map(|side| self.film.timeline.clips[side].source)))
    }

    /// Prepares any morphs into these clips that are not prepared yet.
    pub fn have_at_hand(&mut self, clips: &[usize], cache: &Cache, effort: Effort) -> Result<()> {
        self.at_hand.retain(|clip| !clips.contains(clip));
        let spare = self.at_hand.len().saturating_sub(MORPHS_AT_HAND);
        self.at_hand.drain(..spare).for_each(|clip| self.film.timeline.clips[clip].morph = None);
        for &clip in clips {
            if self.morphs.contains_key(&clip) && !self.at_hand.contains(&clip) {
                self.at_hand.push(clip);
                if self.film.timeline.clips[clip].morph.is_none() {
                    self.prepare(clip, cache, effort, &mut unwatched)?;
                }
            }
        }
        Ok(())
    }

    fn prepare(&mut self, clip: usize, cache: &Cache, effort: Effort, progress: Progress) -> Result<()> {
        let Some(planned) = self.morphs.get_mut(&clip) else { return Ok(()) };
        let means = Means { cache, effort, origin: &self.document.origin() };
        let MorphOutcome { warnings, is_draft } = self.film.add_morph(&planned.plan, means, progress)?;
        let findings = self.film.timeline.clips[clip].morph.as_ref().map(Findings::of).unwrap_or_default();
        let finished = Finished { warnings, start: planned.plan.frames.start, findings };
        planned.finished = (!is_draft).then(|| finished.into());
        Ok(())
    }

    /// Does all the work of one morph, on a copy of the film on show.
    pub fn finish(&mut self, clip: usize, cache: &Cache, progress: Progress) -> Result<(Option<Morph>, PlannedMorph)> {
        self.prepare(clip, cache, Effort::Full, progress)?;
        Ok((self.film.timeline.clips[clip].morph.take(), self.morphs[&clip].clone()))
    }

    /// Takes a morph that a copy has finished.
    pub fn adopt(&mut self, (morph, planned): (Option<Morph>, PlannedMorph)) {
        let clip = planned.plan.clips[1];
        self.film.timeline.clips[clip].morph = morph.filter(|_| self.at_hand.contains(&clip));
        self.morphs.insert(clip, planned);
    }

    /// Has all morphs prepared anew when they are next wanted, since the cache may know more by then.
    pub fn let_go(&mut self) {
        self.at_hand.drain(..).for_each(|clip| self.film.timeline.clips[clip].morph = None);
    }
}
