//! The nodes of a morph at one moment, for every front end.

use super::border::BorderFade;
use super::layers::{Part, SourceLayer, Splitter};
use super::retreat::Across;
use super::source::{Matte, SourceFrame};
use super::transform::Transform;
use super::tree::{Amount, Dissolve, Node, Outline, Warp};
use crate::geometry::{Matrix, Rect, Size, inverse};
use crate::raster::composite::Mode;
use crate::warp::Edge;
use std::sync::Arc;

/// A source as it lies on the canvas.
#[derive(Clone)]
pub struct Placed {
    pub frame: SourceFrame,
    pub base: Size,
    pub mattes: Vec<Matte>,
    /// To the pixels of `base`. It only scales and shifts.
    pub from_canvas: Matrix,
}

impl Placed {
    pub fn node(&self) -> Node {
        self.continued(false)
    }

    fn continued(&self, mirrors: bool) -> Node {
        let mirror = mirrors.then_some(Transform::Edge(Edge::Mirror, self.base));
        let placing = [Transform::Matrix(self.from_canvas)].into_iter().chain(mirror);
        Node::Source(self.frame, self.base).masked(&self.mattes).warped(placing)
    }

    fn area(&self) -> Rect {
        Rect::of(self.base, &inverse(&self.from_canvas).unwrap_or_default())
    }

    fn layer(&self, part: Part, splitter: &Arc<dyn Splitter>) -> Node {
        Node::Layer(self.node().into(), SourceLayer { part, splitter: splitter.clone(), area: self.area() })
    }
}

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

    /// Each input then takes its `effects`, and the dissolve follows the second's. `solid` is as for a mix.
    pub fn node(self, inputs: &[Placed; 2], effects: [Warp; 2], solid: bool) -> Node {
        let Self { warps, amount, dissolve, mirrors, subjects } = self;
        let amount = amount.warped(&effects[1].transforms);
        let morphed = |side: usize, node: Node| node.warped(warps[side].clone()).warped(effects[side].clone());
        let Some(Subjects { splitters, canvas, shape, blend, across }) = subjects else {
            let inputs = [0, 1].map(|side| morphed(side, inputs[side].continued(mirrors[side]))).into();
            return Node::Mix { inputs, amount, solid, dissolve };
        };
        let background = |side: usize| {
            let layer = || inputs[side].layer(Part::Background, &splitters[side]).warped(effects[side].clone());
            splitters[side].has_background().then(layer)
        };
        let faded = |node: Node, opacity: f32| Node::Group { nodes: vec![node], opacity, mode: Mode::Normal };
        let behind = match [0, 1].map(background) {
            [Some(first), Some(second)] => {
                Some(Node::Mix { inputs: [first, second].into(), amount: Amount::Even(blend), solid, dissolve })
            }
            [first, second] => first.map(|node| faded(node, 1.0 - blend)).or(second.map(|node| faded(node, blend))),
        };
        let outline = Outline {
            shape: shape.clamp(0.0, 1.0),
            from_canvas: inputs.each_ref().map(|input| input.from_canvas),
            borders: [0, 1].map(|side| BorderFade::continued(inputs[side].area(), canvas, [0.0; 4])),
            across,
        };
        let inputs = [0, 1].map(|side| morphed(side, inputs[side].layer(Part::Colours, &splitters[side]))).into();
        let subjects = Node::Subjects { inputs, amount, dissolve, outline: outline.into() };
        Node::Group { nodes: behind.into_iter().chain([subjects]).collect(), opacity: 1.0, mode: Mode::Normal }
    }
}
