//! What a plugin draws, before it is laid on the host's frames.

use crate::geometry::{Matrix, Size};
use crate::raster::Sampler;
use crate::raster::composite::Mode;
use crate::timeline::{Fit, Layer, RenderSettings, Scene, Side, Warp};
use crate::warp::{Chain, Step};

pub const DRAFT_HELP: &str = "Bilinear and without antialiasing, for quicker playback";

/// Each input's steps on a canvas.
pub struct Drawing {
    pub canvas: Size,
    /// How the canvas lies on the host's frame.
    pub fit: Fit,
    pub settings: RenderSettings,
    pub sides: Vec<Vec<Step>>,
    pub blend: f32,
    pub local_blend: Option<Step>,
}

/// An input's size, and the way from the canvas to its pixels.
pub type Outlet = (Size, Matrix);

impl Drawing {
    /// No warp at all. With a `blend`, a dissolve.
    pub fn plain(canvas: Size, blend: Option<f32>) -> Self {
        let sides = vec![Vec::new(); 1 + usize::from(blend.is_some())];
        Self {
            canvas,
            fit: Fit::Stretch,
            settings: RenderSettings::HOSTED,
            sides,
            blend: blend.unwrap_or(0.0),
            local_blend: None,
        }
    }

    pub fn of_steps(canvas: Size, settings: RenderSettings, steps: impl Iterator<Item = Step>) -> Self {
        Self { settings, sides: vec![steps.collect()], ..Self::plain(canvas, None) }
    }

    /// An editor letterboxes clips of another shape, and a morph's points must stay on them.
    pub fn of_warp(canvas: Size, settings: RenderSettings, Warp { meshes, blend, local_blend, .. }: Warp) -> Self {
        let sides = meshes.map(|mesh| vec![mesh.into()]).to_vec();
        Self { canvas, fit: Fit::Contain, settings, sides, blend, local_blend }
    }

    pub fn make_draft(&mut self) {
        (self.settings.sampler, self.settings.antialias) = (Sampler::Bilinear, false);
    }

    /// The input that it shows just as it is, if there is one.
    pub fn unchanged_input(&self) -> Option<usize> {
        let is_alone = |side: &usize| self.blend == *side as f32 && self.local_blend.is_none();
        let is_bare = self.settings.background == [0.0; 4];
        (0..self.sides.len())
            .find(is_alone)
            .filter(|side| is_bare && Chain::new(self.sides[*side].clone(), self.canvas).moves_nothing(self.canvas))
    }

    /// `inward` leads from the frame to the canvas. A morph is `solid` if both inputs fill the frame.
    pub fn scene(self, frame: Size, inward: Matrix, outlets: &[Outlet], solid: bool) -> Scene {
        let side = |(steps, (size, outward)): (Vec<Step>, &Outlet)| {
            let steps = [Step::Matrix(inward)].into_iter().chain(steps).chain([Step::Matrix(*outward)]);
            Side::unblurred(Chain::new(steps, frame), *size)
        };
        let sides = self.sides.into_iter().zip(outlets).map(side).collect();
        let local_blend = self.local_blend.map(|map| Chain::new([Step::Matrix(inward), map], frame));
        let layer = Layer { sides, blend: self.blend, local_blend, solid, opacity: 1.0, mode: Mode::Normal };
        Scene { size: frame, settings: self.settings, layers: vec![layer], marks: Vec::new() }
    }
}
