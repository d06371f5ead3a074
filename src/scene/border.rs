//! What becomes of a picture at an edge that a morph brings into view, where it would show as a seam.

use super::transform::Transform;
use crate::geometry::{Area, Matrix, Point, Rect, Size};
use crate::raster::math;

/// Lengths are fractions of the canvas's shorter side. An edge that comes in by less is left as it is, which draws faster.
const UNNOTICED: f64 = 0.01;
/// A fade within the picture is this many times as wide as its edge has come in, up to a limit.
const WIDTH: f64 = 3.0;
const WIDEST: f64 = 0.15;
/// A picture that is continued past its edge fades out over this.
const CONTINUED: f64 = 0.08;
/// The warp is looked at in a grid of this many places.
const SAMPLES: Size = Size::new(49, 49);

/// Lengths are the canvas's. Edges go left, top, right, bottom.
#[derive(Clone, Copy, Debug)]
pub struct BorderFade {
    /// The cosine and sine of the turn that sets the picture upright.
    turn: [f32; 2],
    /// The picture before it is warped, once it is upright.
    low: [f32; 2],
    high: [f32; 2],
    /// How far past each edge its fade ends, and one over that fade's width.
    reach: [f32; 4],
    steepness: [f32; 4],
    /// The edges that lay within the canvas from the start, where the picture simply ends.
    ends: [bool; 4],
}

/// How far `outer` reaches past each edge of `picture`.
fn beyond(picture: Rect, outer: Rect) -> [f64; 4] {
    let (before, after) = (picture.low - outer.low, outer.high - picture.high);
    [before.x, before.y, after.x, after.y]
}

/// How far a warp brings each edge of a picture into view, beyond what goes unnoticed.
pub fn inroads(warp: &Transform, picture: Area, canvas: Size) -> [f64; 4] {
    let last = canvas.extent().add_scalar(-1.0).sup(&Point::repeat(1.0));
    let to_canvas = Matrix::new_nonuniform_scaling(&last.component_div(&SAMPLES.extent().add_scalar(-1.0)));
    let transforms = [Transform::Matrix(to_canvas), warp.clone(), Transform::Matrix(picture.to_upright)];
    let positions = Transform::positions(&transforms, SAMPLES);
    let read = Rect::around(positions.iter().map(|[x, y]| Point::new((*x).into(), (*y).into())));
    beyond(picture.upright, read).map(|inroad| (inroad - UNNOTICED * canvas.extent().min()).max(0.0))
}

impl BorderFade {
    fn new(Area { upright: picture, to_upright }: Area, canvas: Size, reach: [f64; 4], widths: [f64; 4]) -> Self {
        Self {
            turn: [to_upright.m11 as f32, to_upright.m21 as f32],
            low: picture.low.cast().into(),
            high: picture.high.cast().into(),
            reach: reach.map(|reach| reach as f32),
            steepness: widths.map(|width| width.max(1e-3).recip() as f32),
            ends: beyond(picture, Rect::of(canvas, &to_upright)).map(|gap| gap > 0.5),
        }
    }

    /// It fades out toward its edges. That suits two views of one scene, where the other side shows what lies there.
    pub fn within(picture: Area, canvas: Size, inroads: [f64; 4]) -> Self {
        let side = canvas.extent().min();
        let widths = inroads.map(|inroad| (WIDTH * inroad).min(WIDEST * side));
        Self::new(picture, canvas, widths.map(|width| (UNNOTICED * side - width).max(0.0)), widths)
    }

    /// It goes on as its mirror image, and fades out there. The further an edge comes in, the more that fade moves inside, since
    /// a wide mirror image would be seen for what it is.
    pub fn continued(picture: Area, canvas: Size, inroads: [f64; 4]) -> Self {
        let side = canvas.extent().min();
        let reach = inroads.map(|inroad| (CONTINUED * side - WIDTH * inroad).max(0.0));
        let width = |edge: usize| reach[edge] + (WIDTH * inroads[edge]).min(WIDEST * side);
        Self::new(picture, canvas, reach, [0, 1, 2, 3].map(width))
    }

    #[inline(always)]
    fn depths(&self, x: f32, y: f32) -> [f32; 4] {
        let [cos, sin] = self.turn;
        let (x, y) = (x * cos - y * sin, x * sin + y * cos);
        [x - self.low[0], y - self.low[1], self.high[0] - x, self.high[1] - y]
    }

    /// How much the picture counts at a place of its own, from 0 to 1.
    #[inline(always)]
    pub fn presence(&self, x: f32, y: f32) -> f32 {
        let (depths, mut presence) = (self.depths(x, y), 1.0);
        for (edge, depth) in depths.into_iter().enumerate() {
            let part = math::clamp((depth + self.reach[edge]) * self.steepness[edge], 0.0, 1.0);
            presence *= if self.ends[edge] { 1.0 } else { part * part * (3.0 - 2.0 * part) };
        }
        presence
    }

    /// How much of its outline shows where it has this presence. One that is only continued would look like a streak.
    #[inline(always)]
    pub fn of_outline(presence: f32) -> f32 {
        const GONE: f32 = 0.97;
        math::max(presence - GONE, 0.0) * (1.0 - GONE).recip()
    }

    /// 0 past an edge at which it ends, or where nothing is read, and else 1. Past the other edges it is taken to go on.
    #[inline(always)]
    pub fn extent(&self, x: f32, y: f32) -> f32 {
        let mut extent = if (x + y).is_nan() { 0.0 } else { 1.0 };
        for (depth, ends) in self.depths(x, y).into_iter().zip(self.ends) {
            extent *= if ends { math::clamp(depth + 0.5, 0.0, 1.0) } else { 1.0 };
        }
        extent
    }

    /// The part of the picture in which neither of those is under 1. `from_canvas` leads to its pixels.
    pub fn inner(&self, from_canvas: &Matrix) -> Rect {
        let depth = |edge: usize| if self.ends[edge] { 0.5 } else { self.steepness[edge].recip() - self.reach[edge] };
        let corner = |at: [f32; 2]| Point::new(at[0].into(), at[1].into());
        let (low, high) =
            (corner(self.low) + corner([depth(0), depth(1)]), corner(self.high) - corner([depth(2), depth(3)]));
        let from_upright = Matrix::new_rotation(-f64::from(self.turn[1]).atan2(self.turn[0].into()));
        Rect { low, high }.moved(&(from_canvas * from_upright))
    }
}
