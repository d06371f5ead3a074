//! Where a picture lies on a canvas.

use super::matrix::{Matrix, transform};
use super::point::Point;
use super::rect::Rect;
use super::size::Size;

/// A rectangle that may be turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    /// What it is once `to_upright` has turned it.
    pub upright: Rect,
    /// A rotation about the origin.
    pub to_upright: Matrix,
}

impl Area {
    /// A part of a picture, which `to_canvas` scales, turns and shifts.
    pub fn of(part: Rect, to_canvas: &Matrix) -> Self {
        let to_upright = Matrix::new_rotation(-to_canvas.m21.atan2(to_canvas.m11));
        Self { upright: part.moved(&(to_upright * to_canvas)), to_upright }
    }

    /// How far inside the nearest edge a point lies. It is negative outside.
    pub fn depth(self, at: Point) -> f64 {
        self.upright.depth(transform(&self.to_upright, at))
    }

    pub fn fills(self, canvas: Size) -> bool {
        /// In pixels.
        const UNSEEN: f64 = 0.25;
        canvas.corners().iter().all(|corner| self.depth(*corner) > -UNSEEN)
    }
}
