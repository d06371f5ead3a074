//! A source as it lies on the canvas.

use super::source::{Matte, SourceFrame};
use super::transform::Transform;
use super::tree::{Node, Warp};
use crate::geometry::{Area, Matrix, Rect, Size, inverse, stretches, translation};
use crate::raster::Grade;
use crate::warp::Edge;
use crate::warp::effects::Filter;
use crate::warp::weights::{Figure, Weights};

#[derive(Clone)]
pub struct Placed {
    pub frame: SourceFrame,
    pub base: Size,
    pub mattes: Vec<Matte>,
    pub grade: Option<Grade>,
    /// To the pixels of `base`. It only scales, turns and shifts.
    pub from_canvas: Matrix,
    /// For motion blur, the same at each knot of the shutter. Empty if it stands still.
    pub sweep: Vec<Matrix>,
    /// Comes last, within `base`: from the picture as it is shown to its frame as the camera took it.
    pub shake: Option<Matrix>,
    /// The part of `base` that shows, if the rest has to be hidden.
    pub crop: Option<Rect>,
    /// Where all of it would lie without framing. That is how its layers know their place in it.
    pub unframed: Rect,
    /// What shows where it leaves the canvas bare. A morph does not warp that.
    pub fill: Option<Node>,
    /// With this it shows no edge. It goes on as its mirror image, and fades into any fill over so many pixels of the canvas, of
    /// which half lie within it.
    pub melting: Option<f64>,
}

impl Placed {
    /// All of it, as it is.
    pub fn whole(frame: SourceFrame, base: Size, from_canvas: Matrix) -> Self {
        let unframed = Rect::of(base, &inverse(&from_canvas).unwrap_or_default());
        let (mattes, grade, sweep, shake, crop, fill, melting) = Default::default();
        Self { frame, base, mattes, grade, from_canvas, sweep, shake, crop, unframed, fill, melting }
    }

    /// With its edges and its crop where the camera had them, so that they move as it is steadied.
    pub fn with_its_shake_framed(mut self) -> Self {
        if let Some(shake) = self.shake.take() {
            self.sweep.iter_mut().chain([&mut self.from_canvas]).for_each(|matrix| *matrix = shake * *matrix);
        }
        self
    }

    /// Another picture, stretched over this one.
    pub fn in_place_of_it(&self, frame: SourceFrame, size: Size) -> Self {
        let (onto, back) = (self.base.stretched_to(size), size.stretched_to(self.base));
        Self {
            shake: self.shake.map(|shake| onto * shake * back),
            crop: self.crop.map(|crop| crop.moved(&onto)),
            ..Self::whole(frame, size, onto * self.from_canvas)
        }
    }

    pub fn over_its_fill(&self, picture: Node) -> Node {
        match self.fill.clone() {
            Some(fill) => Node::stack([fill, picture]),
            None => picture,
        }
    }

    pub fn node(&self) -> Node {
        self.continued(false)
    }

    pub(super) fn uncropped(&self) -> Node {
        self.through(Vec::new())
    }

    pub fn with_edges_repeated(&self) -> Node {
        self.through(repeated_edges(self.window()))
    }

    /// The same, for no more than `margin` of the canvas's pixels.
    pub fn with_a_margin(&self, margin: f64) -> Node {
        let outer = self.window().grown(margin * stretches(&self.from_canvas).max());
        self.through([at_the_edges_of(outer, Transform::Crop), repeated_edges(self.window())].concat())
    }

    /// If it `mirrors`, it goes on past its edges as its mirror image.
    pub(super) fn continued(&self, mirrors: bool) -> Node {
        if let Some(width) = self.melting {
            return self.melted(width);
        }
        self.through(match self.crop {
            Some(crop) => at_the_edges_of(crop, Transform::Crop),
            None => Vec::from_iter(mirrors.then_some(Transform::Edge(Edge::Mirror, self.base))),
        })
    }

    fn melted(&self, width: f64) -> Node {
        let endless = self.through(at_the_edges_of(self.window(), |size| Transform::Edge(Edge::Mirror, size)));
        if self.fill.is_none() {
            return endless;
        }
        let Area { upright, to_upright } = self.area();
        let radii = upright.grown(width / 2.0).extent() / 2.0;
        let weights = Weights::new(Figure::Rectangle(translation(-upright.center()) * to_upright, radii), width, false);
        Node::Cut(endless.into(), Transform::Weights(weights.into()))
    }

    fn window(&self) -> Rect {
        self.crop.unwrap_or(Rect::covering(self.base))
    }

    /// `edge` works in the pixels of `base`.
    fn through(&self, edge: Vec<Transform>) -> Node {
        let shake = Vec::from_iter(self.shake.map(Transform::Matrix));
        let placing = |matrix: &Matrix| [&[Transform::Matrix(*matrix)], &edge[..], &shake].concat();
        let warp = Warp { transforms: placing(&self.from_canvas), sweep: self.sweep.iter().map(placing).collect() };
        let node = Node::Source(self.frame, self.base).masked(&self.mattes).warped(warp);
        self.grade.iter().fold(node, |node, grade| node.filtered(Filter::Grade(grade.clone())))
    }

    pub fn area(&self) -> Area {
        Area::of(self.window(), &inverse(&self.from_canvas).unwrap_or_default())
    }
}

/// Has `edge`, which works on a whole picture, work on a part of one.
fn at_the_edges_of(part: Rect, edge: impl Fn(Size) -> Transform) -> Vec<Transform> {
    let size = Size::new(part.extent().x.ceil() as usize, part.extent().y.ceil() as usize);
    let to_base = part.filled_by(size);
    vec![Transform::Matrix(inverse(&to_base).unwrap_or_default()), edge(size), Transform::Matrix(to_base)]
}

fn repeated_edges(part: Rect) -> Vec<Transform> {
    at_the_edges_of(part, |size| Transform::Edge(Edge::Clamp, size))
}
