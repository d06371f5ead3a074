//! How a scene names the pictures that it reads.

use crate::geometry::Matrix;
use crate::raster::ColorKey;
use std::hash::{Hash, Hasher};

/// A source at one moment. In slow motion that lies between two of its frames.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SourceFrame {
    pub clip: usize,
    pub source: usize,
    /// The frame on show at `time`, which is the source's.
    pub index: usize,
    pub time: f64,
    pub between: Between,
    /// Whether the source's first frame follows its last.
    pub loops: bool,
    /// The source's seconds before and after `time` over which its own motion is blurred.
    pub exposure: [f64; 2],
    /// In a steadied clip, the camera's way from this moment to the frame before and to the one after.
    pub camera: Option<[Matrix; 2]>,
}

/// What a clip shows between two frames of its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Between {
    #[default]
    Nearest,
    Blend,
    Morph,
}

impl Between {
    pub const NAMES: &[(&str, Self)] = &[("nearest", Self::Nearest), ("blend", Self::Blend), ("morph", Self::Morph)];
}

/// What makes a part of a source transparent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Matte {
    /// Keeps only the subject, which a network finds.
    Subject,
    Key(ColorKey),
    /// The source's own grey picture or video.
    Picture,
}

impl Hash for Matte {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::mem::discriminant(self).hash(hasher);
        if let Self::Key(ColorKey { color, tolerance, softness }) = self {
            color.iter().chain([tolerance, softness]).for_each(|number| number.to_bits().hash(hasher));
        }
    }
}
