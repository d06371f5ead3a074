//! The slow work between a checked project and its frames: matches and meshes.

mod cache;
mod cutout;
mod disk;
mod frames;
mod matches;
mod morph;
mod saving;
mod subjects;
mod task;
pub mod tracks;

pub use cache::{Cache, SharedLru, hash_of};
pub use cutout::{Cutout, CutoutReader};
pub use frames::{Files, Frames};
pub use matches::STEPS_IN_A_KEY_FRAME;

use crate::media::Media;
use crate::project::Plan;
use crate::project::edit::Change;
use crate::scene::Matte;
use crate::timeline::{Pair, Timeline};
use crate::{Error, Result};
use matches::{Counter, Matcher};
use std::ops::ControlFlow;
use std::path::PathBuf;
use subjects::SubjectCutter;

/// Told of the steps done and the steps in all. It cancels by returning `Break`.
pub type Progress<'a> = &'a mut (dyn FnMut(u64, u64) -> ControlFlow<()> + Send);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Quick enough to follow a drag: meshes are hardly refined, and a morph's last matches are bent to its points.
    Draft,
    /// Meshes in full, but no new matches.
    Meshes,
    Full,
}

/// A project that can be rendered.
#[derive(Clone)]
pub struct Prepared {
    pub timeline: Timeline,
    /// In the order of the timeline's sources.
    pub media: Vec<Media>,
    /// Every file that the project reads.
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<Error>,
    /// As in its plan.
    pub outdated: Vec<Change>,
    /// More effort would give other frames.
    pub is_draft: bool,
    /// A model was missing, so its matches are poorer than they could be.
    lacks_a_model: bool,
    /// For each morph that was matched, its incoming clip and the pairs that its matches replace.
    replaced: Vec<(usize, Vec<Pair>)>,
}

impl Prepared {
    pub fn cutout(&self, source: usize) -> Cutout {
        Cutout { media: self.media[source].clone(), mattes: self.timeline.sources[source].mattes.clone() }
    }

    /// Leaves a source whole if its first frame shows no subject, or if the effort allows no look at it.
    fn find_subjects(&mut self, cache: &Cache, effort: Effort) -> Result<()> {
        for (index, media) in self.media.iter().enumerate() {
            let (timeline, source) = (&self.timeline, &self.timeline.sources[index]);
            let clip = timeline.clips.iter().position(|clip| clip.source == index);
            let mut has_subject = Some(false);
            if let Some(clip) = clip.filter(|_| source.mattes.contains(&Matte::Subject) && !media.is_stand_in()) {
                let (first, name) =
                    (timeline.source_frame(clip, timeline.clips[clip].frames.start).index, &source.name);
                let find = || {
                    SubjectCutter::open(media)?
                        .has_subject(first)
                        .map_err(|error| error.about(format_args!("cutting out `{name}`")))
                };
                has_subject = cache.has_subject(media.fingerprint(first), (effort == Effort::Full).then_some(find))?;
                self.is_draft |= has_subject.is_none();
                self.warnings.extend((has_subject == Some(false)).then(|| {
                    Error::new(format!("`{name}` has no clear subject to cut out, so it is left whole"))
                        .help("crop it closer to the subject, or give it a `matte` or a `key`")
                }));
            }
            self.timeline.sources[index].mattes.retain(|matte| *matte != Matte::Subject || has_subject == Some(true));
        }
        Ok(())
    }
}

impl Plan {
    /// In full, from the project's own files, for one use.
    pub fn prepare(self, progress: Progress) -> Result<Prepared> {
        self.prepare_from_files(&Cache::for_one_use(), Effort::Full, progress)
    }

    /// With no matching, so always quick.
    pub fn sketch(self, effort: Effort) -> Result<Prepared> {
        debug_assert!(effort != Effort::Full);
        self.prepare_from_files(&Cache::default(), effort, &mut unwatched)
    }

    pub fn prepare_from_files(self, cache: &Cache, effort: Effort, progress: Progress) -> Result<Prepared> {
        self.prepare_from(None, cache, effort, progress)
    }

    /// From the files, unless a host gives `frames`.
    pub fn prepare_from(
        self,
        frames: Option<&mut dyn Frames>,
        cache: &Cache,
        effort: Effort,
        progress: Progress,
    ) -> Result<Prepared> {
        let Self { timeline, morphs, media, inputs, warnings, outdated, origin } = self;
        let counter = Counter::new(&timeline, &morphs, progress).into();
        let (is_draft, lacks_a_model, replaced) = Default::default();
        let mut prepared = Prepared { timeline, media, inputs, warnings, outdated, is_draft, lacks_a_model, replaced };
        // Matching goes by the cut-outs' outlines.
        prepared.find_subjects(cache, effort)?;
        let mut files = Files::new((0..prepared.media.len()).map(|source| prepared.cutout(source)).collect());
        let frames: &mut dyn Frames = if let Some(frames) = frames { frames } else { &mut files };
        let mut matcher = Matcher { frames, cache, effort, counter };
        for plan in morphs {
            let span = plan.span.clone();
            morph::add(plan, &mut prepared, &mut matcher).map_err(|error| origin.locate(error.at(span)))?;
        }
        prepared.warnings = prepared.warnings.into_iter().map(|warning| origin.locate(warning)).collect();
        Ok(prepared)
    }
}

/// For a caller that shows no progress and never cancels.
pub fn unwatched(_done: u64, _total: u64) -> ControlFlow<()> {
    ControlFlow::Continue(())
}
