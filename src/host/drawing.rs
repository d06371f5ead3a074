//! What a plugin draws, before it is laid on the host's frames.

use crate::geometry::{Matrix, Size};
use crate::raster::Sampler;
use crate::scene::{Amount, Dissolve, Morphing, Node, Placed, RenderSettings, Scene, SourceFrame, Transform};
use crate::timeline::Fit;

pub const DRAFT_HELP: &str = "Bilinear and without antialiasing, for quicker playback";

#[derive(Clone)]
pub enum Action {
    Filter(Vec<Transform>),
    Morph(Box<Morphing>),
    /// From one way to morph to another, with the fraction of the second.
    Crossfade(Box<[Morphing; 2]>, f32),
}

#[derive(Clone)]
pub struct Drawing {
    pub canvas: Size,
    /// How the canvas lies on the host's frame.
    pub fit: Fit,
    pub settings: RenderSettings,
    pub action: Action,
}

/// An input's size, and the way from the canvas to its pixels.
pub type Outlet = (Size, Matrix);

impl Drawing {
    /// No warp at all. With a `blend`, a dissolve.
    pub fn plain(canvas: Size, blend: Option<f32>) -> Self {
        let dissolve = |blend| Action::Morph(Morphing::dissolve(blend).into());
        let action = blend.map_or(Action::Filter(Vec::new()), dissolve);
        Self { canvas, fit: Fit::Stretch, settings: RenderSettings::HOSTED, action }
    }

    pub fn filter(canvas: Size, settings: RenderSettings, transforms: Vec<Transform>) -> Self {
        Self { canvas, fit: Fit::Stretch, settings, action: Action::Filter(transforms) }
    }

    /// An editor letterboxes clips of another shape, and a morph's points must stay on them.
    pub fn morph(canvas: Size, settings: RenderSettings, morphing: Morphing) -> Self {
        Self { canvas, fit: Fit::Contain, settings, action: Action::Morph(morphing.into()) }
    }

    pub fn make_draft(&mut self) {
        (self.settings.sampler, self.settings.antialias) = (Sampler::Bilinear, false);
    }

    /// The input that it shows just as it is, if there is one.
    pub fn untouched_input(&self) -> Option<usize> {
        let outlets = [(self.canvas, Matrix::identity()); 2];
        Some(self.clone().scene(self.canvas, Matrix::identity(), &outlets, false).untouched_source()?.source)
    }

    /// `inward` leads from the frame to the canvas. A morph is `solid` if both inputs fill the frame.
    pub fn scene(self, frame: Size, inward: Matrix, outlets: &[Outlet], solid: bool) -> Scene {
        let input = |source: usize| {
            let (frame, (base, from_canvas)) = (SourceFrame { source, ..SourceFrame::default() }, outlets[source]);
            Placed { frame, base, mattes: Vec::new(), from_canvas }
        };
        let morph = |morphing: Morphing| morphing.node(&[0, 1].map(input), Default::default(), solid);
        let node = match self.action {
            Action::Filter(transforms) => input(0).node().warped(transforms),
            Action::Morph(morphing) => morph(*morphing),
            Action::Crossfade(both, fraction) => Node::Mix {
                inputs: both.map(morph).into(),
                amount: Amount::Even(fraction),
                solid,
                dissolve: Dissolve::Plain,
            },
        };
        Scene::new(frame, self.settings, node.warped([Transform::Matrix(inward)]))
    }
}
