//! The energy's smoothness terms: the grid resists bending and stretching, and the background resists moving.

use super::control_grid::ControlGrid;
use super::equations::{Equations, evenly};
use crate::geometry::Point;
use nalgebra::Matrix2;

/// Each is a weight over the area. Lengths are in fractions of the picture's side.
const BENDING: f64 = 0.0006;
/// Against any slope but that of the subjects' common rotation and scale.
const STRETCHING: f64 = 0.2;
/// The background has this fraction of a subject's stiffness, so that it takes up the strain.
const BACKGROUND_SOFTNESS: f64 = 0.4;
/// A face has this many times a subject's stiffness on top, which keeps it level and even.
const FACE_STIFFNESS: f64 = 3.0;
/// Against the background moving at all.
const BACKGROUND_REST: f64 = 2.0;
/// The fraction of its stiffness that a margin has across the border.
const MARGIN_SOFTNESS: f64 = 0.1;

/// What lies at a node, each from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct Material {
    pub subject: f64,
    /// That it goes along with the subjects, and is no background that would rather rest.
    pub carried: f64,
    pub face: f64,
    /// In x and in y: that a picture ends here, and its last pixels must stretch to fill the frame.
    pub margin: Point,
}

impl Material {
    fn stiffness(self) -> f64 {
        BACKGROUND_SOFTNESS + (1.0 - BACKGROUND_SOFTNESS) * self.subject + FACE_STIFFNESS * self.face
    }
}

/// The second derivatives at a node, from the nine around it. A node on the border takes those of the next one in.
pub struct Curvature {
    /// By row and column.
    nodes: [[usize; 3]; 3],
    spacing: Point,
}

impl Curvature {
    pub fn at(grid: &ControlGrid, node: usize) -> Self {
        let [x, y] = grid.column_and_row(node);
        let left = x.clamp(1, grid.cells.width - 1) - 1;
        let top = y.clamp(1, grid.cells.height - 1) - 1;
        let nodes = [0, 1, 2].map(|row| [0, 1, 2].map(|column| grid.node(left + column, top + row)));
        Self { nodes, spacing: grid.spacing }
    }

    /// The factors that give the second derivative along a unit vector.
    pub fn toward(&self, direction: Point) -> [(usize, f64); 9] {
        let step = direction.component_div(&self.spacing);
        let (xx, xy, yy) = (step.x * step.x, step.x * step.y / 2.0, step.y * step.y);
        let factors = [[xy, yy, -xy], [xx, -2.0 * (xx + yy), xx], [-xy, yy, xy]];
        std::array::from_fn(|at| (self.nodes[at / 3][at % 3], factors[at / 3][at % 3]))
    }
}

/// `pose_jacobian` is that of the subjects' common rotation and scale.
pub fn stiffen(equations: &mut Equations, materials: &[Material], pose_jacobian: Matrix2<f64>, strength: f64) {
    let grid = equations.grid;
    let last = [grid.cells.width, grid.cells.height];
    for (node, place) in grid.nodes().enumerate() {
        let Material { carried, margin, .. } = materials[node];
        let weight = strength * materials[node].stiffness() * grid.cell_area();
        let [x, y] = place;
        let beside = |axis: usize, index: usize| if axis == 0 { grid.node(index, y) } else { grid.node(x, index) };
        for axis in (0..2).filter(|axis| place[*axis] < last[*axis]) {
            let (next, per_step) = (beside(axis, place[axis] + 1), 1.0 / grid.spacing[axis]);
            let mut weight = evenly(weight);
            weight[(axis, axis)] *= 1.0 - (1.0 - MARGIN_SOFTNESS) * margin[axis];
            let slope = [(node, -per_step), (next, per_step)];
            equations.add_residual(&slope, pose_jacobian.column(axis) * carried, weight * STRETCHING);
            if let Some(before) = place[axis].checked_sub(1) {
                let bend = [(beside(axis, before), 1.0), (node, -2.0), (next, 1.0)];
                equations.add_residual(&bend, Point::zeros(), weight * (BENDING * per_step.powi(4)));
            }
        }
        if x < last[0] && y < last[1] {
            let twist =
                [(node, 1.0), (grid.node(x + 1, y), -1.0), (grid.node(x, y + 1), -1.0), (grid.node(x + 1, y + 1), 1.0)];
            equations.add_residual(&twist, Point::zeros(), evenly(2.0 * BENDING * weight / grid.cell_area().powi(2)));
        }
        let rest = evenly(BACKGROUND_REST * (1.0 - carried) * grid.cell_area());
        equations.add_residual(&[(node, 1.0)], Point::zeros(), rest);
    }
    super::folds::resist(equations, materials, &pose_jacobian);
}
