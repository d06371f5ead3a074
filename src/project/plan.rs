//! A project that has been checked. What is slow to work out is only described.

use super::blocks::Blocks;
use super::edit::Change;
use crate::Error;
use crate::animation::Track;
use crate::media::Media;
use crate::timeline::{Links, Look, Pair, Timeline};
use crate::warp::{Method, Motion};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Where the project's text says something. An `Origin` finds the line.
pub type Span = Option<Range<usize>>;

pub struct Plan {
    /// Without its morphs.
    pub timeline: Timeline,
    pub morphs: Vec<MorphPlan>,
    /// In the order of the timeline's sources.
    pub media: Vec<Media>,
    /// Every file that the project reads.
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<Error>,
    /// The changes that forget points which were found in other pictures. The plan has them made.
    pub outdated: Vec<Change>,
    pub origin: Origin,
}

/// The text that a plan was read from, so that later messages can point into it.
#[derive(Clone)]
pub struct Origin {
    pub(super) file: Option<PathBuf>,
    pub(super) blocks: Arc<Blocks>,
}

impl Origin {
    pub fn locate(&self, error: Error) -> Error {
        self.blocks.locate(error, name_in_messages(self.file.as_deref()))
    }
}

pub(super) fn name_in_messages(file: Option<&Path>) -> &Path {
    file.unwrap_or("project".as_ref())
}

#[derive(Clone)]
pub struct MorphPlan {
    /// Outgoing and incoming.
    pub clips: [usize; 2],
    pub frames: Range<u64>,
    pub shape: Track,
    pub blend: Track,
    pub method: Method,
    pub motion: Motion,
    pub look: Look,
    /// The points and curves that are given.
    pub links: Arc<Links>,
    /// Whether more are to be found.
    pub auto: bool,
    /// Those keep the two pictures' borders together, even where one cuts a subject.
    pub holds_border: bool,
    /// Pairs that an earlier match wrote, and nobody has changed. With `auto` they are not among the links.
    pub found_before: Arc<[Pair]>,
    pub regions: Vec<RegionPlan>,
    pub span: Span,
}

impl MorphPlan {
    pub fn needs_pictures(&self) -> bool {
        self.look.needs_pictures(self.auto)
    }
}

#[derive(Clone)]
pub struct RegionPlan {
    /// By name, since some may be yet to be found.
    pub members: Vec<(String, Span)>,
    pub shape: Track,
    pub blend: Track,
    pub falloff: Option<f64>,
}
