//! Carries a match along with two clips, from the frames that it was made on to others.

use crate::geometry::{Point, Rect, Size, ramp, transform};
use crate::raster::Picture;
use crate::timeline::Warp;
use crate::vision::Grid;
use crate::vision::motion::{LumaPyramid, Motion};

/// The longer side at which the clips are followed.
const SIDE: f64 = 240.0;
/// Within this share of the frame from its border, points are held more and more still.
const BORDER: f64 = 0.06;

pub fn glimpse(picture: &Picture) -> LumaPyramid {
    LumaPyramid::within(picture, SIDE, false)
}

/// How a clip has moved between two frames.
#[derive(Default)]
pub struct Drift {
    /// In shares of the frame. `None` if it has not changed.
    field: Option<Grid<nalgebra::Vector2<f32>>>,
    /// The share of the two frames that is unlike the other.
    pub unlike: f32,
}

impl Drift {
    pub fn between(then: &LumaPyramid, now: &LumaPyramid) -> Self {
        if then.change_to(now).is_none() {
            return Self::default();
        }
        let motion = Motion::between([then, now]);
        Self { field: Some(motion.drift()), unlike: motion.unexplained() }
    }

    /// How far points of the earlier frame have moved.
    pub fn moves(&self, frame: Size, points: &[Point]) -> Vec<Point> {
        let Some(field) = &self.field else { return vec![Point::zeros(); points.len()] };
        let (to_grid, outline) = (frame.stretched_to(field.size), Rect::around(frame.corners()));
        let freedom = |at: Point| ramp(outline.depth(at), 0.0, BORDER * frame.extent().max());
        let shift = |at: Point| field.at_point(transform(&to_grid, at)).cast().component_mul(&frame.extent());
        points.iter().map(|at| shift(*at) * freedom(*at)).collect()
    }
}

/// Moves each side's vertices, and those in between to suit.
pub fn carry(warp: &mut Warp, moves: &[Vec<Point>; 2]) {
    let between: Vec<Point> = moves[0].iter().zip(&moves[1]).map(|(from, to)| from.lerp(to, warp.shape)).collect();
    let moved = |points: &[Point], moves: &[Point]| points.iter().zip(moves).map(|(at, by)| at + by).collect();
    for (mesh, moves) in warp.meshes.iter_mut().zip(moves) {
        (mesh.input, mesh.output) = (moved(&mesh.input, moves), moved(&mesh.output, &between));
    }
}
