//! The scene tree. Every front end describes its frames with these nodes, and none of them holds pixels.

use super::border::BorderFade;
use super::layers::SourceLayer;
use super::levels::Levels;
use super::retreat::Across;
use super::settings::RenderSettings;
use super::source::{Matte, SourceFrame};
use super::stencil::Stencil;
use super::transform::Transform;
use crate::geometry::{Matrix, Size};
use crate::raster::Grade;
use crate::raster::composite::{Gaps, Mode};
use crate::raster::marks::Mark;
use crate::warp::Chain;
use crate::warp::effects::Filter;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Scene {
    pub size: Size,
    pub settings: RenderSettings,
    pub root: Node,
    /// Made on the whole frame, with its background.
    pub grades: Vec<Grade>,
    /// Drawn over the finished frame.
    pub marks: Vec<Mark>,
    /// The pixels of its masks. Each may need those before it.
    pub stencils: Vec<Stencil>,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// One of a source's frames or a moment between two, shrunk to this size if it is larger.
    Source(SourceFrame, Size),
    /// Cuts out the sources under it, each in its own pixels, so that the cut goes along with any warp or slow motion.
    Mask(Box<Node>, Matte),
    /// One layer of the source under it, once that is cut out.
    Layer(Box<Node>, SourceLayer),
    Warp(Box<Node>, Warp),
    /// A change of colour, or a blur, as far as any mask's weights say.
    Filter(Box<Node>, Filter, Option<Transform>),
    /// Its alpha is multiplied by a mask's weights.
    Cut(Box<Node>, Transform),
    /// All that it shows in the frame is given this luminance and contrast.
    Equalize(Box<Node>, Levels),
    /// A dissolve.
    Mix {
        inputs: Box<[Node; 2]>,
        amount: Amount,
        gaps: Gaps,
        dissolve: Dissolve,
    },
    /// A dissolve of the colours of two sources' subjects, within one outline that their alphas give.
    Subjects {
        inputs: Box<[Node; 2]>,
        amount: Amount,
        dissolve: Dissolve,
        outline: Arc<Outline>,
    },
    /// From the bottom up. With full opacity and the normal mode they are laid straight on what lies below the group.
    Group {
        nodes: Vec<Node>,
        opacity: f32,
        mode: Mode,
    },
}

#[derive(Clone, Debug, Default)]
pub struct Warp {
    pub transforms: Vec<Transform>,
    /// For motion blur, the same at each of the shutter's `KNOTS`. Empty if they do not change meanwhile.
    pub sweep: Vec<Vec<Transform>>,
}

impl Warp {
    /// What `at` gives at `time`, and at the knots of the `shutter` unless it `is_steady` over those.
    pub fn swept(
        time: f64,
        shutter: &[f64],
        is_steady: impl Fn(&[f64]) -> bool,
        at: impl Fn(f64) -> Vec<Transform>,
    ) -> Self {
        let knots = if is_steady(shutter) { &[] } else { shutter };
        Self { transforms: at(time), sweep: knots.iter().copied().map(at).collect() }
    }
}

impl<T: IntoIterator<Item = Transform>> From<T> for Warp {
    fn from(transforms: T) -> Self {
        Self { transforms: transforms.into_iter().collect(), sweep: Vec::new() }
    }
}

/// The fraction of a mix that is its second input.
#[derive(Clone, Debug)]
pub enum Amount {
    Even(f32),
    /// A map whose x is the fraction.
    Field(Vec<Transform>),
}

impl Amount {
    /// The input that shows alone, if one does.
    pub fn lone_input(&self) -> Option<usize> {
        (0..2).find(|input| matches!(self, Self::Even(amount) if *amount == *input as f32))
    }

    /// As seen through `transforms`.
    pub fn warped(self, transforms: &[Transform]) -> Self {
        if let Self::Field(field) = self { Self::Field([transforms, &field].concat()) } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dissolve {
    Plain,
    /// It keeps the two sides' local contrast.
    Crisp,
}

impl Dissolve {
    pub const NAMES: &[(&str, Self)] = &[("plain", Self::Plain), ("crisp", Self::Crisp)];
}

/// How two subjects' alphas become one.
#[derive(Debug)]
pub struct Outline {
    /// How far it has gone from the first to the second, unless the dissolve is behind that.
    pub shape: f32,
    /// To each source's base level.
    pub from_canvas: [Matrix; 2],
    pub borders: [BorderFade; 2],
    /// Whether a fill stands in for each one past its border.
    pub are_filled: [bool; 2],
    /// With this it is solid, and otherwise the alphas dissolve.
    pub across: Option<Across>,
}

impl Node {
    /// For a picture that the caller has at hand, as the one with this number.
    pub fn input(number: usize, size: Size) -> Self {
        Self::Source(SourceFrame { source: number, ..SourceFrame::default() }, size)
    }

    /// From the bottom up.
    pub fn stack(nodes: impl IntoIterator<Item = Self>) -> Self {
        Self::Group { nodes: nodes.into_iter().collect(), opacity: 1.0, mode: Mode::Normal }
    }

    pub fn faded(self, opacity: f32) -> Self {
        if opacity == 1.0 { self } else { Self::Group { nodes: vec![self], opacity, mode: Mode::Normal } }
    }

    pub fn filtered(self, filter: Filter) -> Self {
        Self::Filter(self.into(), filter, None)
    }

    pub fn masked(self, mattes: &[Matte]) -> Self {
        mattes.iter().fold(self, |node, matte| Self::Mask(node.into(), *matte))
    }

    pub fn warped(self, warp: impl Into<Warp>) -> Self {
        let warp = warp.into();
        if warp.transforms.is_empty() { self } else { Self::Warp(self.into(), warp) }
    }
}

impl Scene {
    pub fn new(size: Size, settings: RenderSettings, root: Node) -> Self {
        Self { size, settings, root, grades: Vec::new(), marks: Vec::new(), stencils: Vec::new() }
    }

    /// The source that the frame is an exact copy of, if there is one.
    pub fn untouched_source(&self) -> Option<SourceFrame> {
        let (mut node, mut steps) = (&self.root, Vec::new());
        loop {
            node = match node {
                Node::Source(frame, size) => {
                    let is_plain = self.marks.is_empty() && self.grades.is_empty() && self.stencils.is_empty();
                    let is_bare = self.settings.background == [0.0; 4] && is_plain && *size == self.size;
                    return (is_bare && Chain::new(steps, self.size).moves_nothing(self.size)).then_some(*frame);
                }
                Node::Warp(input, warp) if warp.sweep.is_empty() => {
                    steps.extend(Transform::steps(&warp.transforms));
                    input
                }
                Node::Mix { inputs, amount, .. } => &inputs[amount.lone_input()?],
                Node::Group { nodes, opacity: 1.0, mode: Mode::Normal } if nodes.len() == 1 => &nodes[0],
                _ => return None,
            }
        }
    }
}
