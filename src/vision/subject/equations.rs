//! One Gauss-Newton step for a net: every wish is a squared miss with a weight, and the step lessens their sum.

use super::banded::Banded;
use super::net::Net;
use crate::geometry::Point;
use crate::vision::shot::Correspondence;
use nalgebra::Matrix2;

/// What the pictures ask of one node: how its cost curves, and its slope, as the shift changes.
#[derive(Clone, Copy, Default)]
pub struct Pull {
    pub curvature: Matrix2<f64>,
    pub slope: Point,
}

impl Pull {
    /// From a residual r and its Jacobian J: the three distinct entries of JᵀJ, then Jᵀr.
    pub fn new([xx, xy, yy, x, y]: [f64; 5]) -> Self {
        Self { curvature: Matrix2::new(xx, xy, xy, yy), slope: Point::new(x, y) }
    }

    pub fn add(&mut self, other: &Self, weight: f64) {
        self.curvature += other.curvature * weight;
        self.slope += other.slope * weight;
    }
}

pub struct Equations<'a> {
    pub net: &'a Net,
    matrix: Banded,
    slopes: Vec<Point>,
}

impl<'a> Equations<'a> {
    pub fn new(net: &'a Net) -> Self {
        // A wish joins nodes that are up to two rows and two columns apart.
        let reach = 2 * (2 * net.across() + 2) + 1;
        Self { net, matrix: Banded::new(2 * net.shifts.len(), reach), slopes: vec![Point::zeros(); net.shifts.len()] }
    }

    #[inline(always)]
    fn join(&mut self, node: usize, other: usize, block: Matrix2<f64>) {
        for (row, column) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            self.matrix.add(2 * node + row, 2 * other + column, block[(row, column)]);
        }
    }

    pub fn pull(&mut self, node: usize, pull: &Pull) {
        self.join(node, node, pull.curvature);
        self.slopes[node] += pull.slope;
    }

    /// Wishes that the sum of some nodes' shifts, each times its factor, be `target`. The miss m costs mᵀ·weight·m.
    #[inline]
    pub fn wish(&mut self, terms: &[(usize, f64)], target: Point, weight: Matrix2<f64>) {
        let sum: Point = terms.iter().map(|(node, factor)| self.net.shifts[*node] * *factor).sum();
        let slope = weight * (sum - target);
        for &(node, factor) in terms {
            self.slopes[node] += slope * factor;
            for &(other, other_factor) in terms.iter().filter(|(other, _)| *other <= node) {
                self.join(node, other, weight * (factor * other_factor));
            }
        }
    }

    /// Wishes that the net pass through a tie.
    pub fn pin(&mut self, tie: &Correspondence, weight: Matrix2<f64>) {
        if self.net.frame.depth(tie.middle) >= 0.0 {
            self.wish(&self.net.around(tie.middle), tie.shift, weight);
        }
    }

    /// The change of each node's shift.
    pub fn solve(mut self) -> Vec<Point> {
        for node in 0..self.slopes.len() {
            for axis in (0..2).filter(|axis| self.net.freedom(node)[*axis] == 0.0) {
                self.matrix.isolate(2 * node + axis);
                self.slopes[node][axis] = 0.0;
            }
        }
        let mut steps: Vec<f32> = self.slopes.iter().flat_map(|slope| [-slope.x as f32, -slope.y as f32]).collect();
        self.matrix.solve(&mut steps);
        steps.as_chunks().0.iter().map(|[x, y]| Point::new((*x).into(), (*y).into())).collect()
    }
}

/// A weight that is the same in all directions.
pub fn evenly(weight: f64) -> Matrix2<f64> {
    Matrix2::identity() * weight
}

/// A weight on the miss along a unit vector alone.
pub fn along(direction: Point, weight: f64) -> Matrix2<f64> {
    direction * direction.transpose() * weight
}
