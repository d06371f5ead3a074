//! Lowers a scene's tree to the flat list of layers that the painter runs.
//!
//! Warps and masks sink to the sources, so that each source is read once, through one chain. What one layer cannot
//! hold, such as a group that fades as a whole, is drawn into a buffer first.

use super::settings::{KNOTS, RenderSettings};
use super::source::{Matte, SourceFrame};
use super::transform::Transform;
use super::tree::{Amount, Node, Scene, Warp};
use crate::geometry::Size;
use crate::raster::ColorSpace;
use crate::raster::composite::Mode;
use crate::raster::marks::Mark;
use crate::warp::{Chain, Step};

pub struct DisplayList {
    pub size: Size,
    pub settings: RenderSettings,
    /// From the bottom up.
    pub(super) layers: Vec<Layer>,
    pub(super) marks: Vec<Mark>,
}

pub(super) struct Layer {
    /// One, or the two of a mix.
    pub inputs: Vec<Input>,
    /// The fraction of the second input.
    pub blend: f32,
    /// Takes the place of `blend` where that differs from pixel to pixel: its x is the fraction.
    pub local_blend: Option<Chain>,
    pub solid: bool,
    pub opacity: f32,
    pub mode: Mode,
}

pub(super) struct Input {
    pub content: Content,
    /// Ends in the pixels of the content as shrunk to `base`.
    pub chain: Chain,
    pub base: Size,
    /// The chain at each knot of the shutter. Empty unless it changes.
    pub sweep: Vec<Chain>,
}

pub(super) enum Content {
    Source(Read),
    Buffer(DisplayList),
}

/// A picture that drawing needs.
pub struct Read {
    pub frame: SourceFrame,
    /// In the order in which they cut.
    pub mattes: Vec<Matte>,
    /// The size at which it is mostly read.
    pub base: Size,
}

/// What the nodes above a node do to it.
#[derive(Clone, Default)]
struct Above {
    steps: Vec<Step>,
    sweep: Vec<Vec<Step>>,
    mattes: Vec<Matte>,
}

impl Above {
    fn with(&self, warp: &Warp) -> Self {
        let steps = Transform::steps(&warp.transforms);
        let at_knot = |knot: usize| {
            let own = warp.sweep.get(knot).map_or_else(|| steps.clone(), |transforms| Transform::steps(transforms));
            [&self.sweep.get(knot).unwrap_or(&self.steps)[..], &own].concat()
        };
        let knots = if self.sweep.is_empty() && warp.sweep.is_empty() { 0 } else { KNOTS };
        let sweep = (0..knots).map(at_knot).collect();
        Self { steps: [&self.steps[..], &steps].concat(), sweep, mattes: self.mattes.clone() }
    }
}

impl Layer {
    fn of(inputs: Vec<Input>) -> Self {
        Self { inputs, blend: 0.0, local_blend: None, solid: false, opacity: 1.0, mode: Mode::Normal }
    }

    pub fn is_plain(&self) -> bool {
        self.opacity == 1.0 && self.mode == Mode::Normal
    }
}

impl Scene {
    pub fn lower(&self) -> DisplayList {
        let layers = self.layers(&self.root, &Above::default());
        DisplayList { size: self.size, settings: self.settings, layers, marks: self.marks.clone() }
    }

    fn layers(&self, node: &Node, above: &Above) -> Vec<Layer> {
        let chain = |steps: &Vec<Step>| Chain::new(steps.clone(), self.size);
        match node {
            &Node::Source(frame, base) => {
                let content = Content::Source(Read { frame, mattes: above.mattes.clone(), base });
                let sweep = above.sweep.iter().map(chain).collect();
                vec![Layer::of(vec![Input { content, chain: chain(&above.steps), base, sweep }])]
            }
            Node::Mask(input, matte) => {
                self.layers(input, &Above { mattes: [&[*matte], &above.mattes[..]].concat(), ..above.clone() })
            }
            Node::Warp(input, warp) => self.layers(input, &above.with(warp)),
            Node::Mix { inputs, amount, solid } => {
                let inputs = inputs.iter().map(|input| self.as_one_input(self.layers(input, above))).collect();
                let (blend, local_blend) = match amount {
                    Amount::Even(blend) => (*blend, None),
                    Amount::Field(field) => {
                        (0.0, Some(chain(&[above.steps.clone(), Transform::steps(field)].concat())))
                    }
                };
                vec![Layer { blend, local_blend, solid: *solid, ..Layer::of(inputs) }]
            }
            Node::Group { opacity: ..=0.0, .. } => Vec::new(),
            &Node::Group { ref nodes, opacity, mode } => {
                let mut layers: Vec<Layer> = nodes.iter().flat_map(|node| self.layers(node, above)).collect();
                let layer = match &layers[..] {
                    _ if opacity == 1.0 && mode == Mode::Normal => return layers,
                    [only] if only.is_plain() => layers.remove(0),
                    _ => Layer::of(vec![self.as_one_input(layers)]),
                };
                vec![Layer { opacity, mode, ..layer }]
            }
        }
    }

    /// A buffer has the frame's size and the warps above it drawn in, so it is copied and not resampled.
    fn as_one_input(&self, mut layers: Vec<Layer>) -> Input {
        if matches!(&layers[..], [only] if only.is_plain() && only.inputs.len() == 1) {
            return layers.remove(0).inputs.remove(0);
        }
        // Its values stay in the working colour space, so none is converted on the way out.
        let settings = RenderSettings { background: [0.0; 4], color_space: ColorSpace::Srgb, ..self.settings };
        let content = Content::Buffer(DisplayList { size: self.size, settings, layers, marks: Vec::new() });
        Input { content, chain: Chain::new([], self.size), base: self.size, sweep: Vec::new() }
    }
}

impl DisplayList {
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.layers.iter().flat_map(|layer| &layer.inputs)
    }

    /// In the order in which drawing takes their pictures.
    pub fn reads(&self) -> Vec<&Read> {
        let reads = self.inputs().flat_map(|input| match &input.content {
            Content::Source(read) => vec![read],
            Content::Buffer(buffer) => buffer.reads(),
        });
        reads.collect()
    }

    /// The chain of the top layer's first input, and the size of what it reads.
    pub fn top_chain(&self) -> Option<(&Chain, Size)> {
        self.layers.last().map(|layer| (&layer.inputs[0].chain, layer.inputs[0].base))
    }

    /// The chain of its one source, if it shows nothing else and copies whatever the chain leaves alone.
    pub(super) fn lone_chain(&self) -> Option<&Chain> {
        let [layer] = &self.layers[..] else { return None };
        let [Input { content: Content::Source(_), chain, base, sweep }] = &layer.inputs[..] else { return None };
        let is_sharp = sweep.is_empty() && self.settings.sampler.interpolates();
        (layer.is_plain() && is_sharp && self.marks.is_empty() && *base == self.size).then_some(chain)
    }
}
