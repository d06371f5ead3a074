//! The normal equations of a Gauss-Newton step for a control grid. The energy is a sum of weighted, squared residuals.

use super::banded::Banded;
use super::control_grid::ControlGrid;
use crate::geometry::Point;
use crate::vision::shot::Correspondence;
use nalgebra::Matrix2;

/// The gradient and Hessian of the energy with respect to one node's shift.
#[derive(Clone, Copy, Default)]
pub struct Derivatives {
    pub hessian: Matrix2<f64>,
    pub gradient: Point,
}

impl Derivatives {
    /// From a residual r and its Jacobian J: the three distinct entries of JᵀJ, then Jᵀr.
    pub fn new([xx, xy, yy, x, y]: [f64; 5]) -> Self {
        Self { hessian: Matrix2::new(xx, xy, xy, yy), gradient: Point::new(x, y) }
    }

    pub fn add(&mut self, other: &Self, weight: f64) {
        self.hessian += other.hessian * weight;
        self.gradient += other.gradient * weight;
    }
}

pub struct Equations<'a> {
    pub grid: &'a ControlGrid,
    matrix: Banded,
    gradients: Vec<Point>,
}

impl<'a> Equations<'a> {
    pub fn new(grid: &'a ControlGrid) -> Self {
        // A residual joins nodes that are up to two rows and two columns apart.
        let reach = 2 * (2 * grid.across() + 2) + 1;
        let count = grid.shifts.len();
        Self { grid, matrix: Banded::new(2 * count, reach), gradients: vec![Point::zeros(); count] }
    }

    #[inline(always)]
    fn join(&mut self, node: usize, other: usize, block: Matrix2<f64>) {
        for (row, column) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            self.matrix.add(2 * node + row, 2 * other + column, block[(row, column)]);
        }
    }

    pub fn add_term(&mut self, node: usize, term: &Derivatives) {
        self.join(node, node, term.hessian);
        self.gradients[node] += term.gradient;
    }

    /// The residual r is the sum of some nodes' shifts, each times its factor, less `target`. It costs rᵀ·weight·r.
    #[inline]
    pub fn add_residual(&mut self, stencil: &[(usize, f64)], target: Point, weight: Matrix2<f64>) {
        let sum: Point = stencil.iter().map(|(node, factor)| self.grid.shifts[*node] * *factor).sum();
        let gradient = weight * (sum - target);
        for &(node, factor) in stencil {
            self.gradients[node] += gradient * factor;
            for &(other, other_factor) in stencil.iter().filter(|(other, _)| *other <= node) {
                self.join(node, other, weight * (factor * other_factor));
            }
        }
    }

    /// A soft constraint that the grid pass through a correspondence.
    pub fn pin(&mut self, pair: &Correspondence, weight: Matrix2<f64>) {
        if self.grid.frame.depth(pair.middle) >= 0.0 {
            self.add_residual(&self.grid.around(pair.middle), pair.shift, weight);
        }
    }

    /// The change of each node's shift.
    pub fn solve(mut self) -> Vec<Point> {
        for node in 0..self.gradients.len() {
            for axis in (0..2).filter(|axis| self.grid.freedom(node)[*axis] == 0.0) {
                self.matrix.isolate(2 * node + axis);
                self.gradients[node][axis] = 0.0;
            }
        }
        let mut steps: Vec<f32> = self.gradients.iter().flat_map(|g| [-g.x as f32, -g.y as f32]).collect();
        self.matrix.solve(&mut steps);
        steps.as_chunks().0.iter().map(|[x, y]| Point::new((*x).into(), (*y).into())).collect()
    }
}

/// A weight that is the same in all directions.
pub fn evenly(weight: f64) -> Matrix2<f64> {
    Matrix2::identity() * weight
}

/// A weight on the residual along a unit vector alone.
pub fn along(direction: Point, weight: f64) -> Matrix2<f64> {
    direction * direction.transpose() * weight
}
