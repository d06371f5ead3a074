//! Lowers a scene's tree to the flat list of layers that the painter runs.
//!
//! Warps and masks sink to the sources, so that each source is read once, through one chain. What one layer cannot
//! hold, such as a blur or a group that fades as a whole, is drawn into a buffer first.

use super::layers::{Part, SourceLayer};
use super::levels::Levels;
use super::settings::{KNOTS, RenderSettings};
use super::source::{Matte, SourceFrame};
use super::stencil::LoweredStencil;
use super::transform::Transform;
use super::tree::{Amount, Dissolve, Node, Outline, Scene, Warp};
use crate::geometry::{Matrix, Point, Size, stretches};
use crate::raster::blur::WIDEST_SIGMA;
use crate::raster::composite::{Gaps, Mode};
use crate::raster::marks::Mark;
use crate::raster::{ColorSpace, Grade};
use crate::warp::effects::Filter;
use crate::warp::{Chain, Step};
use std::slice::from_ref;
use std::sync::Arc;

pub struct DisplayList {
    pub size: Size,
    pub settings: RenderSettings,
    /// From the bottom up.
    pub(super) layers: Vec<Layer>,
    pub(super) grades: Vec<Grade>,
    pub(super) marks: Vec<Mark>,
    pub(super) stencils: Vec<LoweredStencil>,
    /// What a buffer is brought to once it is drawn, and the colour space of its values.
    pub(super) levels: Option<(Levels, ColorSpace)>,
}

pub(super) struct Layer {
    /// One, or the two of a mix.
    pub inputs: Vec<Input>,
    /// The fraction of the second input.
    pub blend: f32,
    /// Takes the place of `blend` where that differs from pixel to pixel: its x is the fraction.
    pub local_blend: Option<Chain>,
    pub gaps: Gaps,
    pub dissolve: Dissolve,
    /// What cuts the inputs out in place of their own borders, and the alpha that goes with each.
    pub outline: Option<(Arc<Outline>, [Content; 2])>,
    pub opacity: f32,
    pub mode: Mode,
}

pub(super) struct Input {
    pub content: Content,
    /// Ends in the pixels of the content as shrunk to `base`.
    pub chain: Chain,
    /// What that was made of.
    pub steps: Vec<Step>,
    pub base: Size,
    /// The chain at each knot of the shutter. Empty unless it changes.
    pub sweep: Vec<Chain>,
    /// Made on what is read, in the working colour space. Each may have a mask, whose x is its weight.
    pub grades: Vec<(Grade, Option<Chain>)>,
    /// Masks that its alpha is multiplied by.
    pub cuts: Vec<Chain>,
    pub color_space: ColorSpace,
}

pub(super) enum Content {
    Source(Read),
    Buffer(DisplayList, Option<Blur>),
}

/// In a buffer's own pixels.
pub(super) struct Blur {
    pub sigma: Point,
    pub mask: Option<Vec<Transform>>,
}

/// A picture that drawing needs.
#[derive(Clone)]
pub struct Read {
    pub frame: SourceFrame,
    /// In the order in which they cut.
    pub mattes: Vec<Matte>,
    /// `DisplayList::split` takes this from the whole picture.
    pub(super) layer: Option<SourceLayer>,
    /// The size at which it is mostly read.
    pub base: Size,
}

/// What the nodes above a node do to it.
#[derive(Clone, Default)]
struct Above {
    steps: Vec<Step>,
    sweep: Vec<Vec<Step>>,
    mattes: Vec<Matte>,
    layer: Option<SourceLayer>,
}

impl Above {
    /// The frame's pixels for each of the canvas's. The first step is the way from the one to the other.
    fn density(&self) -> Point {
        let Some(Step::Matrix(view)) = self.steps.first() else { return Point::repeat(1.0) };
        stretches(view).map(f64::recip)
    }

    /// A field's values at the frame's pixels.
    fn field(&self, transforms: &[Transform], frame: Size) -> Chain {
        Chain::new([self.steps.clone(), Transform::steps(transforms)].concat(), frame)
    }

    fn with(&self, warp: &Warp) -> Self {
        let steps = Transform::steps(&warp.transforms);
        let at_knot = |knot: usize| {
            let own = warp.sweep.get(knot).map_or_else(|| steps.clone(), |transforms| Transform::steps(transforms));
            [&self.sweep.get(knot).unwrap_or(&self.steps)[..], &own].concat()
        };
        let knots = if self.sweep.is_empty() && warp.sweep.is_empty() { 0 } else { KNOTS };
        let sweep = (0..knots).map(at_knot).collect();
        Self {
            steps: [&self.steps[..], &steps].concat(),
            sweep,
            mattes: self.mattes.clone(),
            layer: self.layer.clone(),
        }
    }
}

impl Layer {
    fn of(inputs: Vec<Input>) -> Self {
        let (gaps, dissolve, mode) = (Gaps::Covered, Dissolve::Plain, Mode::Normal);
        Self { inputs, blend: 0.0, local_blend: None, gaps, dissolve, outline: None, opacity: 1.0, mode }
    }

    /// One for each image that it is drawn with: its inputs', and then its outline's.
    pub fn contents(&self) -> impl Iterator<Item = &Content> {
        self.inputs.iter().map(|input| &input.content).chain(self.outline.iter().flat_map(|(_, alphas)| alphas))
    }

    pub fn is_plain(&self) -> bool {
        self.opacity == 1.0 && self.mode == Mode::Normal
    }
}

impl Scene {
    pub fn lower(&self) -> DisplayList {
        let layers = self.layers(&self.root, &Above::default());
        let (grades, marks) = (self.grades.clone(), self.marks.clone());
        let stencils = self.stencils.iter().map(|stencil| stencil.lower(self.settings.color_space)).collect();
        DisplayList { size: self.size, settings: self.settings, layers, grades, marks, stencils, levels: None }
    }

    fn layers(&self, node: &Node, above: &Above) -> Vec<Layer> {
        match node {
            &Node::Source(frame, base) => {
                let content =
                    Content::Source(Read { frame, mattes: above.mattes.clone(), layer: above.layer.clone(), base });
                vec![Layer::of(vec![self.input(content, base, above)])]
            }
            Node::Filter(input, Filter::Grade(grade), mask) => {
                let mut input = self.as_one_input(self.layers(input, above));
                input.grades.push((grade.clone(), mask.as_ref().map(|mask| above.field(from_ref(mask), self.size))));
                vec![Layer::of(vec![input])]
            }
            Node::Cut(input, mask) => {
                let mut input = self.as_one_input(self.layers(input, above));
                input.cuts.push(above.field(from_ref(mask), self.size));
                vec![Layer::of(vec![input])]
            }
            &Node::Filter(ref input, Filter::Blur { sigma, canvas, is_coarse }, ref mask) => {
                let density = if is_coarse { Point::repeat(WIDEST_SIGMA / sigma) } else { above.density() };
                vec![Layer::of(vec![self.blurred(input, (sigma, mask), canvas, density, above)])]
            }
            Node::Equalize(input, levels) => {
                let levels = Some((*levels, self.settings.color_space));
                let buffer = DisplayList { levels, ..self.buffer(self.layers(input, above)) };
                vec![Layer::of(vec![self.input(Content::Buffer(buffer, None), self.size, &Above::default())])]
            }
            Node::Mask(input, matte) => {
                self.layers(input, &Above { mattes: [&[*matte], &above.mattes[..]].concat(), ..above.clone() })
            }
            Node::Warp(input, warp) => self.layers(input, &above.with(warp)),
            Node::Layer(input, layer) => self.layers(input, &Above { layer: Some(layer.clone()), ..above.clone() }),
            Node::Mix { inputs, amount, gaps, dissolve } => {
                vec![Layer { gaps: *gaps, dissolve: *dissolve, ..self.mix(inputs, amount, above) }]
            }
            Node::Subjects { inputs, amount, dissolve, outline } => {
                let layer = self.mix(inputs, amount, above);
                let alpha = |side: usize| {
                    let Content::Source(colours) = &layer.inputs[side].content else {
                        unreachable!("subjects are layers of sources")
                    };
                    let mut read = colours.clone();
                    read.layer.iter_mut().for_each(|layer| layer.part = Part::Alpha);
                    Content::Source(read)
                };
                vec![Layer { outline: Some((outline.clone(), [0, 1].map(alpha))), dissolve: *dissolve, ..layer }]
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

    fn mix(&self, inputs: &[Node; 2], amount: &Amount, above: &Above) -> Layer {
        let layer = Layer::of(inputs.iter().map(|input| self.as_one_input(self.layers(input, above))).collect());
        match amount {
            Amount::Even(blend) => Layer { blend: *blend, ..layer },
            Amount::Field(field) => Layer { local_blend: Some(above.field(field, self.size)), ..layer },
        }
    }

    /// A buffer has the frame's size and the warps above it drawn in, so it is copied and not resampled.
    fn as_one_input(&self, mut layers: Vec<Layer>) -> Input {
        if matches!(&layers[..], [only] if only.is_plain() && only.inputs.len() == 1) {
            return layers.remove(0).inputs.remove(0);
        }
        self.input(Content::Buffer(self.buffer(layers), None), self.size, &Above::default())
    }

    /// The canvas is drawn with `density` pixels for each of its own, and the warps above read that.
    fn blurred(
        &self,
        input: &Node,
        (sigma, mask): (f64, &Option<Transform>),
        canvas: Size,
        density: Point,
        above: &Above,
    ) -> Input {
        let extent = canvas.extent().component_mul(&density).map(|side| side.round().max(1.0));
        let size = Size::new(extent.x as usize, extent.y as usize);
        let alone = Self::new(size, self.settings, Node::stack([]));
        let from = |matrix: Matrix| Warp::from([Transform::Matrix(matrix)]);
        let layers = alone.layers(input, &Above::default().with(&from(size.stretched_to(canvas))));
        let mask = mask.clone().map(|mask| vec![Transform::Matrix(size.stretched_to(canvas)), mask]);
        let blur = Blur { sigma: extent.component_div(&canvas.extent()) * sigma, mask };
        let content = Content::Buffer(alone.buffer(layers), Some(blur));
        self.input(content, size, &above.with(&from(canvas.stretched_to(size))))
    }

    fn buffer(&self, layers: Vec<Layer>) -> DisplayList {
        // Its values stay in the working colour space, so none is converted on the way out.
        let settings = RenderSettings { background: [0.0; 4], color_space: ColorSpace::Srgb, ..self.settings };
        let (grades, marks, stencils, levels) = Default::default();
        DisplayList { size: self.size, settings, layers, grades, marks, stencils, levels }
    }

    fn input(&self, content: Content, base: Size, above: &Above) -> Input {
        let chain = |steps: &Vec<Step>| Chain::new(steps.clone(), self.size);
        let (sweep, color_space) = (above.sweep.iter().map(chain).collect(), self.settings.color_space);
        let (steps, (grades, cuts)) = (above.steps.clone(), Default::default());
        Input { content, chain: chain(&steps), steps, base, sweep, grades, cuts, color_space }
    }
}

impl DisplayList {
    pub(super) fn contents(&self) -> impl Iterator<Item = &Content> {
        self.layers.iter().flat_map(Layer::contents)
    }

    /// In the order in which drawing takes their pictures.
    pub fn reads(&self) -> Vec<&Read> {
        let reads = self.contents().flat_map(|content| match content {
            Content::Source(read) => vec![read],
            Content::Buffer(buffer, _) => buffer.reads(),
        });
        self.stencils.iter().flat_map(|stencil| stencil.list.reads()).chain(reads).collect()
    }

    /// How many of the first reads are for masks.
    pub fn stencil_reads(&self) -> usize {
        self.stencils.iter().map(|stencil| stencil.list.reads().len()).sum()
    }

    pub fn has_stencils(&self) -> bool {
        !self.stencils.is_empty()
    }

    /// The chain of the top layer's first input, and the size of what it reads.
    pub fn top_chain(&self) -> Option<(&Chain, Size)> {
        self.layers.last().map(|layer| (&layer.inputs[0].chain, layer.inputs[0].base))
    }

    /// The chain of its one source, if it shows nothing else and copies whatever the chain leaves alone.
    pub(super) fn lone_chain(&self) -> Option<&Chain> {
        let [layer] = &self.layers[..] else { return None };
        let [Input { content: Content::Source(_), chain, base, sweep, grades, cuts, .. }] = &layer.inputs[..] else {
            return None;
        };
        let keeps_colours = grades.is_empty() && cuts.is_empty() && self.grades.is_empty() && self.marks.is_empty();
        let is_sharp = sweep.is_empty() && self.settings.sampler.interpolates();
        (layer.is_plain() && is_sharp && keeps_colours && *base == self.size).then_some(chain)
    }
}
