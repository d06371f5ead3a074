//! Keeps a control grid from crushing or folding either side. Where the shift's slope reaches 1, one side is flat.

use super::control_grid::ControlGrid;
use super::equations::{Equations, along};
use super::stiffness::Material;
use crate::geometry::Point;
use nalgebra::Matrix2;

/// Slopes past each limit are resisted with a weight over the area: gently, and then firmly.
const LIMITS: [(f64, f64); 2] = [(0.5, 0.15), (0.85, 100.0)];
/// Across a margin both limits rise to this.
const MARGIN_SLOPE: f64 = 0.9;
/// Where a side is left with less than this fraction of its halfway area, slopes are cut back to `STEEPEST`.
const CRUSHED: f64 = 0.06;
const STEEPEST: f64 = 0.88;
const MOST_SWEEPS: usize = 60;

/// One corner of a cell: its node, and those beside it in x and in y.
struct Corner {
    nodes: [usize; 3],
    /// From the first node to the second in x, and to the third in y.
    step: Point,
}

fn corners(grid: &ControlGrid) -> impl Iterator<Item = Corner> {
    let beside =
        |index: usize, last: usize| [index.wrapping_sub(1), index + 1].into_iter().filter(move |other| *other <= last);
    grid.nodes().flat_map(move |[x, y]| {
        let cells = beside(x, grid.cells.width)
            .flat_map(move |column| beside(y, grid.cells.height).map(move |row| (column, row)));
        cells.map(move |(column, row)| Corner {
            nodes: [grid.node(x, y), grid.node(column, y), grid.node(x, row)],
            step: Point::new(column as f64 - x as f64, row as f64 - y as f64).component_mul(&grid.spacing),
        })
    })
}

impl Corner {
    fn jacobian(&self, grid: &ControlGrid) -> Matrix2<f64> {
        let [here, in_x, in_y] = self.nodes.map(|node| grid.shifts[node]);
        Matrix2::from_columns(&[(in_x - here) / self.step.x, (in_y - here) / self.step.y])
    }

    /// The factors that give the slope along a unit vector.
    fn toward(&self, direction: Point) -> [(usize, f64); 3] {
        let factors = direction.component_div(&self.step);
        [(self.nodes[0], -factors.sum()), (self.nodes[1], factors.x), (self.nodes[2], factors.y)]
    }
}

/// A Jacobian's right singular vectors: the directions of its steepest slope, and of its least.
fn axes(jacobian: &Matrix2<f64>) -> [Point; 2] {
    let squares = jacobian.transpose() * jacobian;
    let (sin, cos) = ((2.0 * squares.m12).atan2(squares.m11 - squares.m22) / 2.0).sin_cos();
    [Point::new(cos, sin), Point::new(-sin, cos)]
}

/// `pose_jacobian`, that of the subjects' common rotation and scale, is never resisted.
pub fn resist(equations: &mut Equations, materials: &[Material], pose_jacobian: &Matrix2<f64>) {
    let usual = (pose_jacobian * axes(pose_jacobian)[0]).norm().min(MARGIN_SLOPE);
    let grid = equations.grid;
    for corner in corners(grid).filter(|corner| corner.jacobian(grid).norm() > LIMITS[0].0) {
        let jacobian = corner.jacobian(grid);
        for direction in axes(&jacobian) {
            let change = jacobian * direction;
            let margin = materials[corner.nodes[0]].margin.dot(&direction.component_mul(&direction));
            for (limit, weight) in LIMITS {
                let limit = (limit + (MARGIN_SLOPE - limit) * margin).max(usual);
                if change.norm() > limit {
                    let weight = along(change.normalize(), weight * grid.cell_area() / 4.0);
                    equations.add_residual(&corner.toward(direction), change.normalize() * limit, weight);
                }
            }
        }
    }
}

/// Undoes what got past `resist`, by the least moves of the nodes concerned.
pub fn unfold(grid: &mut ControlGrid) {
    let corners: Vec<Corner> = corners(grid).collect();
    for _ in 0..MOST_SWEEPS {
        let mut is_sound = true;
        for corner in &corners {
            let jacobian = corner.jacobian(grid);
            if 1.0 + jacobian.determinant() - jacobian.trace().abs() >= CRUSHED {
                continue;
            }
            let [steepest, _] = axes(&jacobian);
            let change = jacobian * steepest;
            let excess = change - change.cap_magnitude(STEEPEST);
            let stencil = corner.toward(steepest);
            let squares: f64 = stencil.iter().map(|(_, factor)| factor * factor).sum();
            for (node, factor) in stencil {
                let allowed = excess.component_mul(&grid.freedom(node));
                grid.shifts[node] -= allowed * (factor / squares);
            }
            is_sound &= excess == Point::zeros();
        }
        if is_sound {
            break;
        }
    }
}
