//! A project that can be rendered.

use super::cache::Cache;
use super::cutout::Cutout;
use crate::Error;
use crate::media::Media;
use crate::project::edit::Change;
use crate::project::{MorphPlan, Origin, Plan};
use crate::raster::Picture;
use crate::timeline::{Clip, Pair, Sought, Timeline};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Quick enough to follow a drag: meshes are hardly refined, and a morph's last matches are bent to its points.
    Draft,
    /// Meshes in full, but no new matches.
    Meshes,
    Full,
}

#[derive(Clone)]
pub struct Prepared {
    /// If work is deferred it has no morphs, and its scenes come from a `Playhead`.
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
    pub(super) lacks_a_model: bool,
    /// For each morph that was matched, its incoming clip and the pairs that its matches replace.
    pub(super) replaced: Vec<(usize, Vec<Pair>)>,
    /// Those of the morph that a `Playhead` has just matched, which are about to be drawn.
    pub(super) matched_stills: Vec<Arc<Picture>>,
    pub(super) deferred: Option<Arc<Deferred>>,
}

/// What it takes to prepare frames when they are reached.
pub struct Deferred {
    pub morphs: Vec<MorphPlan>,
    pub origin: Origin,
    pub cache: Arc<Cache>,
    /// The warnings that have been given, since a morph may be prepared many times.
    pub told: Mutex<Vec<Error>>,
}

impl Prepared {
    /// With nothing done yet, and the plan's morphs and origin.
    pub(super) fn begin(plan: Plan) -> (Self, Vec<MorphPlan>, Origin) {
        let Plan { timeline, morphs, media, inputs, warnings, outdated, origin } = plan;
        let (is_draft, lacks_a_model, replaced, matched_stills, deferred) = Default::default();
        (
            Self {
                timeline,
                media,
                inputs,
                warnings,
                outdated,
                is_draft,
                lacks_a_model,
                replaced,
                matched_stills,
                deferred,
            },
            morphs,
            origin,
        )
    }

    pub(super) fn warn_once(&mut self, warning: Error) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn cutout(&self, source: usize) -> Cutout {
        Cutout::new(self.media[source].clone(), self.timeline.sources[source].mattes.clone())
    }

    pub fn has_cutouts(&self) -> bool {
        let has_outline =
            |Clip { tracking, .. }: &Clip| tracking.outline.is_some() || tracking.awaited.contains(&Sought::Outline);
        self.timeline.sources.iter().any(|source| !source.mattes.is_empty())
            || self.timeline.clips.iter().any(has_outline)
    }

    /// Whether any of the work that is deferred is matching.
    pub fn awaits_matching(&self) -> bool {
        self.deferred.iter().flat_map(|deferred| &deferred.morphs).any(MorphPlan::needs_pictures)
    }
}
