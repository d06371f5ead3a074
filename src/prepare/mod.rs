//! The slow work between a checked project and its frames: matches and meshes.

mod cache;
mod disk;
mod frames;
mod matches;
mod morph;
#[cfg(feature = "editor")]
pub mod retracking;
mod saving;
mod subjects;
mod tracks;

pub use cache::{Cache, SharedLru, hash_of};
pub use frames::{Files, Frames};
pub use matches::STEPS_IN_A_MOMENT;

use crate::media::Media;
use crate::project::Plan;
use crate::timeline::{Pair, Timeline};
use crate::{Error, Result};
use matches::Matcher;
use std::ops::ControlFlow;
use std::path::PathBuf;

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
    /// More effort would give other frames.
    pub is_draft: bool,
    /// A model was missing, so its matches are poorer than they could be.
    lacks_a_model: bool,
    /// For each morph that was matched, its incoming clip and the pairs that its matches replace.
    replaced: Vec<(usize, Vec<Pair>)>,
}

impl Plan {
    /// In full, from the project's own files, for one use.
    pub fn prepare(self, progress: Progress) -> Result<Prepared> {
        self.prepare_from_files(&Cache::for_one_use(), Effort::Full, progress)
    }

    /// With no matching, so always quick.
    pub fn sketch(self, effort: Effort) -> Result<Prepared> {
        debug_assert!(effort != Effort::Full);
        self.prepare_from_files(&Cache::in_memory(), effort, &mut unwatched)
    }

    pub fn prepare_from_files(self, cache: &Cache, effort: Effort, progress: Progress) -> Result<Prepared> {
        self.prepare_with(None, cache, effort, progress)
    }

    pub fn prepare_from(
        self,
        frames: &mut dyn Frames,
        cache: &Cache,
        effort: Effort,
        progress: Progress,
    ) -> Result<Prepared> {
        self.prepare_with(Some(frames), cache, effort, progress)
    }

    fn prepare_with(
        self,
        frames: Option<&mut dyn Frames>,
        cache: &Cache,
        effort: Effort,
        progress: Progress,
    ) -> Result<Prepared> {
        let Self { timeline, morphs, media, inputs, warnings, origin } = self;
        let steps = matches::steps(&timeline, &morphs);
        let mut prepared =
            Prepared { timeline, media, inputs, warnings, is_draft: false, lacks_a_model: false, replaced: Vec::new() };
        // Matching goes by the cut-outs' outlines.
        subjects::add(&mut prepared, cache, effort)?;
        let mut files = Files::new(prepared.media.clone());
        let frames: &mut dyn Frames = if let Some(frames) = frames { frames } else { &mut files };
        let mut matcher = Matcher::new(frames, cache, effort, steps, progress);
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
