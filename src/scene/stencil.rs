//! A mask that is made of pixels. It is drawn first, as a small scene of its own, for the frame's maps to look up.

use super::lower::DisplayList;
use super::settings::RenderSettings;
use super::transform::Transform;
use super::tree::{Node, Scene};
use crate::geometry::{Point, Size};
use crate::raster::blur::WIDEST_SIGMA;
use crate::raster::{Bytes, ColorSpace, Floats, Grid, PixelFormat, SourceImage, Texel, luma};
use crate::warp::weights::Coverage;
use std::sync::Arc;

/// A feather is this many standard deviations of its blur.
const FEATHER_SIGMAS: f64 = 4.0;
/// A narrower blur, in the stencil's own pixels, changes nothing.
const LEAST_SIGMA: f64 = 0.2;

#[derive(Clone)]
pub struct Stencil {
    /// As it lies on the canvas.
    pub node: Node,
    /// Whether its brightness counts, and not only its alpha.
    pub is_grey: bool,
    pub feather: f64,
    pub canvas: Size,
    /// The most pixels that are of use, for each of the canvas's.
    pub density: f64,
    pub coverage: Arc<Coverage>,
}

impl std::fmt::Debug for Stencil {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.node.fmt(out)
    }
}

pub(super) struct LoweredStencil {
    pub list: DisplayList,
    stencil: Stencil,
}

impl Stencil {
    /// For sources that are read in `color_space`. It has no more pixels than its feather leaves use for.
    pub(super) fn lower(&self, color_space: ColorSpace) -> LoweredStencil {
        let density = self.density.min(WIDEST_SIGMA * FEATHER_SIGMAS / self.feather);
        let extent = (self.canvas.extent() * density).map(f64::ceil);
        let size = Size::new(extent.x as usize, extent.y as usize);
        let root = self.node.clone().warped([Transform::Matrix(size.stretched_to(self.canvas))]);
        LoweredStencil {
            list: Scene::new(size, RenderSettings { color_space, ..RenderSettings::HOSTED }, root).lower(),
            stencil: self.clone(),
        }
    }
}

impl LoweredStencil {
    /// `images` have one for each of its reads.
    pub fn fill(&self, images: &[SourceImage]) {
        let (Stencil { is_grey, feather, canvas, coverage, .. }, size) = (&self.stencil, self.list.size);
        let density: Point = size.extent().component_div(&canvas.extent());
        // Rounding must not keep white from counting as all of it.
        let level = |pixel: Floats| (if *is_grey { luma(pixel) } else { pixel[3] } * (1.0 + 1e-5)).clamp(0.0, 1.0);
        let sigma = density * *feather / FEATHER_SIGMAS;
        let cells = || match sigma.min() < LEAST_SIGMA {
            true => {
                let frame = self.list.to_frame(images, PixelFormat::RGBA8);
                let premultiplied =
                    |pixel: Floats| std::array::from_fn(|at| pixel[at] * if at < 3 { pixel[3] } else { 1.0 });
                frame
                    .pixels::<Bytes>()
                    .iter()
                    .map(|pixel| level(premultiplied(pixel.map(|own| f32::from(own) / 255.0))))
                    .collect()
            }
            false => {
                let frame = self.list.to_frame(images, Floats::FORMAT).blurred(sigma);
                frame.pixels::<Floats>().iter().copied().map(level).collect()
            }
        };
        if coverage.get().is_none() {
            let _ = coverage.set((Grid { size, cells: cells() }, density));
        }
    }
}
