//! What a morph makes of its two warped sides.

use crate::scene::{Dissolve, LatestRetreats, Splitter};
use std::sync::Arc;

/// Whether the subjects morph apart from their backgrounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layering {
    Auto,
    Always,
    Never,
}

impl Layering {
    pub const NAMES: &[(&str, Self)] = &[("auto", Self::Auto), ("true", Self::Always), ("false", Self::Never)];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OutlineRule {
    Solid,
    Dissolve,
}

impl OutlineRule {
    pub const NAMES: &[(&str, Self)] = &[("solid", Self::Solid), ("dissolve", Self::Dissolve)];
}

/// As it is asked for. What is `None` is left to its default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Look {
    pub layers: Option<Layering>,
    pub outline: Option<OutlineRule>,
    pub dissolve: Option<Dissolve>,
}

impl Look {
    /// With `other`'s choices where it makes none.
    pub fn or(self, other: Self) -> Self {
        Self {
            layers: self.layers.or(other.layers),
            outline: self.outline.or(other.outline),
            dissolve: self.dissolve.or(other.dissolve),
        }
    }

    pub fn layering(self, finds_points: bool) -> Layering {
        self.layers.unwrap_or(if finds_points { Layering::Auto } else { Layering::Never })
    }

    /// Whether preparing needs the morph's pictures.
    pub fn needs_pictures(self, finds_points: bool) -> bool {
        finds_points || self.layering(finds_points) != Layering::Never
    }
}

/// The two subjects of a morph that draws them within one outline.
#[derive(Clone)]
pub struct SubjectPair {
    pub splitters: [Arc<dyn Splitter>; 2],
    /// If that outline is solid.
    pub retreats: Option<Arc<LatestRetreats>>,
}
