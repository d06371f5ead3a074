//! The nodes of a morph at one moment, for every front end.

use super::border::BorderFade;
use super::layers::{Part, SourceLayer, Splitter};
use super::placed::Placed;
use super::retreat::Across;
use super::stages::Stages;
use super::tree::{Amount, Dissolve, Node, Outline, Warp};
use crate::geometry::Size;
use crate::raster::composite::Gaps;
use std::sync::Arc;

/// Each input's way to the in-between shape, and their dissolve.
#[derive(Clone)]
pub struct Morphing {
    pub warps: [Warp; 2],
    pub amount: Amount,
    pub dissolve: Dissolve,
    /// Whether each input goes on past its edges as its mirror image. Subjects always do.
    pub mirrors: [bool; 2],
    /// With these, only the subjects are warped.
    pub subjects: Option<Subjects>,
}

#[derive(Clone)]
pub struct Subjects {
    pub splitters: [Arc<dyn Splitter>; 2],
    pub canvas: Size,
    /// The morph's own, outside any region.
    pub shape: f32,
    pub blend: f32,
    /// For a solid outline.
    pub across: Option<Across>,
}

impl Morphing {
    pub fn dissolve(blend: f32) -> Self {
        Self {
            warps: Default::default(),
            amount: Amount::Even(blend),
            dissolve: Dissolve::Plain,
            mirrors: [false; 2],
            subjects: None,
        }
    }

    /// The morph of one side into itself, which shows how that side is warped.
    pub fn of_side(&self, side: usize) -> Self {
        let subjects = self.subjects.as_ref().map(|subjects| Subjects {
            splitters: [side; 2].map(|side| subjects.splitters[side].clone()),
            across: None,
            blend: 0.0,
            ..subjects.clone()
        });
        Self {
            warps: [side; 2].map(|side| self.warps[side].clone()),
            mirrors: [self.mirrors[side]; 2],
            subjects,
            ..Self::dissolve(0.0)
        }
    }

    /// Each input then takes its `effects`, and the dissolve follows the second's.
    pub fn node(self, inputs: &[Placed; 2], effects: &[Stages; 2], gaps: Gaps) -> Node {
        if let Some(subjects) = self.subjects.as_ref().filter(|_| effects.iter().any(Stages::have_a_blur)) {
            // An outline is sharp, so a blur has to come after it.
            let (amount, whole) = (Amount::Even(subjects.blend), self.node(inputs, &Default::default(), gaps));
            let inputs = effects.each_ref().map(|effects| effects.applied_to(whole.clone())).into();
            return Node::Mix { inputs, amount, gaps, dissolve: Dissolve::Plain };
        }
        let Self { warps, amount, dissolve, mirrors, subjects } = self;
        let amount = amount.warped(&effects[1].transforms());
        let Some(Subjects { splitters, canvas, shape, blend, across }) = subjects else {
            let whole = |side: usize| {
                let warped = inputs[side].continued(mirrors[side]).warped(warps[side].clone());
                effects[side].applied_to(inputs[side].over_its_fill(warped))
            };
            return Node::Mix { inputs: [0, 1].map(whole).into(), amount, gaps, dissolve };
        };
        let layer = |side: usize, part: Part| {
            let (input, splitter) = (&inputs[side], splitters[side].clone());
            // The outline ends a subject at a crop, and needs its colours to go on.
            let node = if part == Part::Colours { input.uncropped() } else { input.node() };
            Node::Layer(node.into(), SourceLayer { part, splitter, area: input.unframed })
        };
        let background = |side: usize| {
            let own = splitters[side].has_background().then(|| layer(side, Part::Background));
            let whole = own.map(|node| inputs[side].over_its_fill(node)).or_else(|| inputs[side].fill.clone());
            whole.map(|node| effects[side].applied_to(node))
        };
        let behind = match [0, 1].map(background) {
            [Some(first), Some(second)] => {
                Some(Node::Mix { inputs: [first, second].into(), amount: Amount::Even(blend), gaps, dissolve })
            }
            [first, second] => first.map(|node| node.faded(1.0 - blend)).or(second.map(|node| node.faded(blend))),
        };
        let outline = Outline {
            shape: shape.clamp(0.0, 1.0),
            from_canvas: inputs
                .each_ref()
                .map(|input| input.shake.map_or(input.from_canvas, |shake| shake * input.from_canvas)),
            borders: [0, 1].map(|side| BorderFade::continued(inputs[side].area(), canvas, [0.0; 4])),
            are_filled: inputs.each_ref().map(|input| input.fill.is_some()),
            across,
        };
        let subject = |side: usize| effects[side].applied_to(layer(side, Part::Colours).warped(warps[side].clone()));
        let inputs = [0, 1].map(subject).into();
        Node::stack(behind.into_iter().chain([Node::Subjects { inputs, amount, dissolve, outline: outline.into() }]))
    }
}
