//! How scenes are drawn.

use crate::geometry::{Matrix, Size, inverse, stretches};
use crate::raster::{ColorSpace, Floats, Sampler};

/// The moments, evenly through the time that the shutter is open, at which a warp that moves is worked out.
pub const KNOTS: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RenderSettings {
    pub background: Floats,
    pub sampler: Sampler,
    pub antialias: bool,
    /// The one in which sources are resampled and mixed. Finished frames are always sRGB.
    pub color_space: ColorSpace,
    /// For how much of a frame motion is blurred, in degrees of 360.
    pub shutter: f64,
}

impl RenderSettings {
    /// A project's defaults, over nothing.
    pub const HOSTED: Self = Self {
        background: [0.0; 4],
        sampler: Sampler::Bicubic,
        antialias: true,
        color_space: ColorSpace::Srgb,
        shutter: 0.0,
    };

    /// The size to which a source is shrunk beforehand, given the map from the frame to it.
    pub fn base_size(&self, source: Size, fit: &Matrix) -> Size {
        let side = |length: usize, shrink: f64| match self.antialias && shrink > 1.1 {
            true => (length as f64 / shrink).round().max(1.0) as usize,
            false => length,
        };
        let shrinks =
            if fit.m21 == 0.0 { stretches(fit) } else { stretches(&inverse(fit).unwrap_or_default()).map(f64::recip) };
        Size::new(side(source.width, shrinks.x), side(source.height, shrinks.y))
    }
}
