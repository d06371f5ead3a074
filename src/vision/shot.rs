//! The pictures that matching is given, and the correspondences that it works with.

use super::dense::Field;
use super::faces::Eyes;
use super::grid::{Colours, Grid, view};
use crate::Result;
use crate::geometry::{Matrix, Point, Rect, Size, inverse, ramp, stretches, transform, translation};
use crate::raster::{Frame, Picture, PixelFormat};
use crate::scene::{RenderSettings, Scene, Transform};
use crate::warp::{Edge, PointPairs};
use std::sync::Arc;

/// From the halfway picture toward the first side, and toward the second.
pub const SIGNS: [f64; 2] = [-1.0, 1.0];

/// A picture whose longer side is above the first is matched at the second.
const LARGEST_SIDE: f64 = 2048.0;
const REDUCED_SIDE: f64 = 1600.0;

/// Does `work` for both sides at once.
pub fn both<T: Send>(work: impl Fn(usize) -> T + Sync) -> [T; 2] {
    rayon::join(|| work(0), || work(1)).into()
}

pub fn try_both<T: Send>(work: impl Fn(usize) -> Result<T> + Sync) -> Result<[T; 2]> {
    let [first, second] = both(work);
    Ok([first?, second?])
}

#[derive(Clone)]
pub struct Shot {
    pub picture: Arc<Picture>,
    pub to_canvas: Matrix,
    /// Which face to use, counted from the left and from 1. By default the largest.
    pub face: Option<usize>,
    /// Where that face has its eyes in the picture, if it has been found already.
    pub eyes: Option<Eyes>,
    /// Where its subject is, if the user has painted on it.
    pub painted: Option<Painted>,
}

#[derive(Clone)]
pub struct Painted {
    pub cover: Arc<Grid<f32>>,
    /// From the picture's pixels to the cover's cells.
    pub from_picture: Matrix,
}

impl Painted {
    /// On a grid of `size`, whose cells `to_picture` places.
    pub fn view(&self, to_picture: &Matrix, size: Size) -> Grid<f32> {
        let to_cover = self.from_picture * to_picture;
        Grid::from_position(size, |at| self.cover.at_point(transform(&to_cover, at)))
    }

    /// For a picture whose pixels `to_old` places in the present one.
    pub fn moved(&self, to_old: &Matrix) -> Self {
        Self { cover: self.cover.clone(), from_picture: self.from_picture * to_old }
    }
}

impl Shot {
    /// On a canvas of its own.
    pub fn of(picture: &Arc<Picture>) -> Self {
        Self { picture: picture.clone(), to_canvas: Matrix::identity(), face: None, eyes: None, painted: None }
    }

    /// The same picture on another canvas.
    pub fn moved(&self, matrix: &Matrix) -> Self {
        Self { to_canvas: matrix * self.to_canvas, ..self.clone() }
    }

    /// With a very large picture shrunk once, which is quicker than shrinking it for each view.
    pub fn reduced(&self) -> Self {
        let full = self.picture.size();
        if full.extent().max() <= LARGEST_SIDE {
            return self.clone();
        }
        let size = full.shrunk_to(Point::repeat(REDUCED_SIDE));
        let picture = Picture::new(self.picture.level(size, 0));
        self.with_picture(picture, &size.stretched_to(full))
    }

    /// With only a `part` of its picture, which is shrunk by `scale` if that is below 1.
    pub fn closeup(&self, part: Rect, scale: f64) -> Self {
        let last = self.picture.size().extent().add_scalar(-1.0);
        let [low, high] = [part.low, part.high].map(|corner| corner.map(f64::round).sup(&Point::zeros()).inf(&last));
        let [size, shrunk] = [1.0, scale.min(1.0)].map(|scale| {
            let extent = ((high - low).add_scalar(1.0) * scale).map(f64::ceil);
            Size::new((extent.x as usize).max(1), (extent.y as usize).max(1))
        });
        let frame = self.picture.frame().cropped([low.x as usize, low.y as usize], size).resized(shrunk);
        self.with_picture(Picture::new(frame), &(translation(low) * shrunk.stretched_to(size)))
    }

    /// With what a canvas of `size` shows of it as its picture. Where it ends before that does, its edge is repeated.
    pub fn filling(&self, size: Size) -> Self {
        /// In pixels of the canvas, for the filters to read.
        const MARGIN: f64 = 4.0;
        let part = Rect::covering(size).grown(MARGIN).moved(&self.to_source());
        let near = self.closeup(part, stretches(&self.to_canvas).max());
        let (own, to_near) = (near.picture.size(), near.to_source());
        let mut frame = Frame::blank(size, PixelFormat::RGBA8);
        let warp = [Transform::Matrix(to_near), Transform::Edge(Edge::Clamp, own)].into();
        Scene::resample(&near.picture, own, warp, RenderSettings::HOSTED, &mut frame.view_mut());
        Self { to_canvas: Matrix::identity(), ..near.with_picture(Picture::new(frame.to_texels()), &to_near) }
    }

    /// With a picture whose pixels `to_old` places in the present one.
    pub fn with_picture(&self, picture: Arc<Picture>, to_old: &Matrix) -> Self {
        let painted = self.painted.as_ref().map(|painted| painted.moved(to_old));
        let eyes = self.eyes.zip(inverse(to_old)).map(|(eyes, to_new)| eyes.map(|eye| transform(&to_new, eye)));
        // In a mirror the other one is on the left.
        let eyes = eyes.map(|[left, right]| if to_old.determinant() < 0.0 { [right, left] } else { [left, right] });
        Self { picture, to_canvas: self.to_canvas * to_old, face: self.face, eyes, painted }
    }

    pub fn bounds(&self) -> Rect {
        Rect::of(self.picture.size(), &self.to_canvas)
    }

    pub fn to_source(&self) -> Matrix {
        inverse(&self.to_canvas).unwrap_or_default()
    }

    /// A picture of `size`, whose pixels `to_canvas` places.
    pub fn view(&self, to_canvas: &Matrix, size: Size) -> Colours {
        view(&self.picture, &(self.to_source() * to_canvas), size)
    }
}

/// Two places that belong together: `middle - shift` on the first side, and `middle + shift` on the second.
#[derive(Clone, Copy, Debug)]
pub struct Correspondence {
    pub middle: Point,
    pub shift: Point,
}

impl Correspondence {
    pub fn new(middle: Point, shift: Point) -> Self {
        Self { middle, shift }
    }

    /// What a field has at `middle`.
    pub fn on(field: &Field, middle: Point) -> Self {
        Self { middle, shift: field.at_point(middle).cast() }
    }

    pub fn between(first: Point, second: Point) -> Self {
        Self { middle: (first + second) / 2.0, shift: (second - first) / 2.0 }
    }

    /// From a place on `side` to one on the other.
    pub fn from_side(side: usize, own: Point, other: Point) -> Self {
        if side == 0 { Self::between(own, other) } else { Self::between(other, own) }
    }

    pub fn all([first, second]: &PointPairs) -> Vec<Self> {
        first.iter().zip(second).map(|(first, second)| Self::between(*first, *second)).collect()
    }

    pub fn end(&self, side: usize) -> Point {
        self.middle + self.shift * SIGNS[side]
    }

    /// Whether each end lies inside its side's frame.
    pub fn is_within(&self, frames: [Rect; 2]) -> bool {
        (0..2).all(|side| frames[side].depth(self.end(side)) > 0.0)
    }

    /// With each end moved by its side's map.
    pub fn moved(&self, [first, second]: &[Matrix; 2]) -> Self {
        Self::between(transform(first, self.end(0)), transform(second, self.end(1)))
    }
}

/// Where they end on each side.
pub fn ends(pairs: &[Correspondence]) -> PointPairs {
    [0, 1].map(|side| pairs.iter().map(|pair| pair.end(side)).collect())
}

pub fn middles(pairs: &[Correspondence]) -> Vec<Point> {
    pairs.iter().map(|pair| pair.middle).collect()
}

pub fn moved(pairs: &[Correspondence], matrix: &Matrix) -> Vec<Correspondence> {
    pairs.iter().map(|pair| pair.moved(&[*matrix; 2])).collect()
}

/// The shifts at `places` of a smooth field through `pairs`.
pub fn shifts_among(pairs: &[Correspondence], places: &[Point]) -> Vec<Point> {
    crate::warp::smooth_values(&pairs.iter().map(|pair| (pair.middle, pair.shift)).collect::<Vec<_>>(), places)
}

/// The residuals: how far each of `given` differs from what `pairs` have at its place.
pub fn residuals(pairs: &[Correspondence], given: &[Correspondence]) -> Vec<Correspondence> {
    let expected = shifts_among(pairs, &middles(given));
    given.iter().zip(expected).map(|(pair, shift)| Correspondence { shift: pair.shift - shift, ..*pair }).collect()
}

/// `pairs` bent to cancel `residuals`, each of which is felt over `reach` or more. Around `anchors` they stay.
pub fn pulled(
    pairs: &[Correspondence],
    residuals: &[Correspondence],
    anchors: &[Point],
    reach: f64,
) -> Vec<Correspondence> {
    /// An anchor holds all within this fraction of `reach`.
    const HELD: f64 = 0.35;
    /// A residual has its full effect from this fraction of the way from an anchor to it.
    const FULL_EFFECT: f64 = 0.6;
    let correct = |pair: &Correspondence| {
        let weight = |residual: &Correspondence| {
            // A large correction needs a longer way to die out.
            let reach = reach.max(3.0 * residual.shift.norm());
            // The correspondence itself has a weight of 1. A residual's weight is infinite at its own position.
            1.0 / ((residual.middle - pair.middle).norm_squared() / (reach * reach) + 1e-9).exp_m1()
        };
        let correction: Point = residuals.iter().map(|residual| residual.shift * weight(residual)).sum();
        let distance = |at: &Point| (at - pair.middle).norm();
        let to_residual = residuals.iter().map(|residual| distance(&residual.middle)).fold(reach, f64::min);
        let to_held = (anchors.iter().map(distance).fold(f64::MAX, f64::min) - HELD * reach).max(0.0);
        // From nothing at what is held to all near a residual, or where both are far.
        let near_residual = (to_held / (FULL_EFFECT * (to_held + to_residual) + 1e-9)).min(1.0);
        let freedom = near_residual.max(ramp(to_held, 0.0, reach));
        let total = 1.0 + residuals.iter().map(weight).sum::<f64>();
        Correspondence::new(pair.middle, pair.shift + correction * freedom / total)
    };
    pairs.iter().map(correct).collect()
}

/// What was found at one moment, in the pixels of its field.
pub struct Solved {
    pub field: Field,
    pub to_canvas: Matrix,
    pub given: Vec<Correspondence>,
    /// Empty unless both pictures show a face.
    pub face: Vec<Correspondence>,
}
