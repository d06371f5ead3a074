//! What a plugin draws, before it is laid on the host's frames.

use crate::geometry::{Matrix, Size};
use crate::raster::Sampler;
use crate::raster::composite::Gaps;
use crate::scene::{Amount, Dissolve, Morphing, Node, Placed, RenderSettings, Scene, SourceFrame, Stages, Transform};
use crate::timeline::Fit;
use crate::warp::effects::Effect;
use std::sync::Arc;

pub const DRAFT_HELP: &str = "Bilinear and without antialiasing, for quicker playback";

#[derive(Clone)]
pub enum Action {
    Filter(Stages),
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
        let action = blend.map_or(Action::Filter(Stages::default()), dissolve);
        Self { canvas, fit: Fit::Stretch, settings: RenderSettings::HOSTED, action }
    }

    pub fn filter(canvas: Size, settings: RenderSettings, effects: &[Arc<Effect>], time: f64) -> Self {
        Self { canvas, fit: Fit::Stretch, settings, action: Action::Filter(Stages::of(effects, time, &[])) }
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
            Placed::whole(frame, base, from_canvas)
        };
        let gaps = if solid { Gaps::Closed } else { Gaps::Covered };
        let morph = |morphing: Morphing| morphing.node(&[0, 1].map(input), &Default::default(), gaps);
        let node = match self.action {
            Action::Filter(effects) => effects.applied_to(input(0).node()),
            Action::Morph(morphing) => morph(*morphing),
            Action::Crossfade(both, fraction) => Node::Mix {
                inputs: both.map(morph).into(),
                amount: Amount::Even(fraction),
                gaps,
                dissolve: Dissolve::Plain,
            },
        };
        Scene::new(frame, self.settings, node.warped([Transform::Matrix(inward)]))
    }
}
