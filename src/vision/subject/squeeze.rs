//! Keeps a net from crushing or folding either side. At a slope of 1 one side is squeezed flat.

use super::equations::{Equations, along};
use super::net::Net;
use super::stiffness::Material;
use crate::geometry::Point;
use nalgebra::Matrix2;

/// Slopes past each limit are resisted with a weight over the area: gently, and then firmly.
const LIMITS: [(f64, f64); 2] = [(0.5, 3.0), (0.75, 100.0)];
/// Across a margin both limits rise to this.
const MARGIN_SLOPE: f64 = 0.9;
/// Where a side is left with less than this share of its halfway area, slopes are cut back to `STEEPEST`.
const CRUSHED: f64 = 0.06;
const STEEPEST: f64 = 0.88;
const MOST_SWEEPS: usize = 60;

/// One corner of a cell: its node, and those beside it in x and in y.
struct Corner {
    nodes: [usize; 3],
    /// From the first node to the second in x, and to the third in y.
    step: Point,
}

fn corners(net: &Net) -> impl Iterator<Item = Corner> {
    let beside =
        |index: usize, last: usize| [index.wrapping_sub(1), index + 1].into_iter().filter(move |other| *other <= last);
    net.nodes().flat_map(move |[x, y]| {
        let cells = beside(x, net.cells.width)
            .flat_map(move |column| beside(y, net.cells.height).map(move |row| (column, row)));
        cells.map(move |(column, row)| Corner {
            nodes: [net.node(x, y), net.node(column, y), net.node(x, row)],
            step: Point::new(column as f64 - x as f64, row as f64 - y as f64).component_mul(&net.spacing),
        })
    })
}

impl Corner {
    fn slope(&self, net: &Net) -> Matrix2<f64> {
        let [here, in_x, in_y] = self.nodes.map(|node| net.shifts[node]);
        Matrix2::from_columns(&[(in_x - here) / self.step.x, (in_y - here) / self.step.y])
    }

    /// The factors that give the slope along a unit vector.
    fn toward(&self, direction: Point) -> [(usize, f64); 3] {
        let factors = direction.component_div(&self.step);
        [(self.nodes[0], -factors.sum()), (self.nodes[1], factors.x), (self.nodes[2], factors.y)]
    }
}

/// The directions in which a slope is steepest, and least steep.
fn axes(slope: &Matrix2<f64>) -> [Point; 2] {
    let squares = slope.transpose() * slope;
    let (sin, cos) = ((2.0 * squares.m12).atan2(squares.m11 - squares.m22) / 2.0).sin_cos();
    [Point::new(cos, sin), Point::new(-sin, cos)]
}

/// `usual_slope`, that of the subjects' common turn and scale, is never resisted.
pub fn resist(equations: &mut Equations, materials: &[Material], usual_slope: &Matrix2<f64>) {
    let usual = (usual_slope * axes(usual_slope)[0]).norm().min(MARGIN_SLOPE);
    let net = equations.net;
    for corner in corners(net).filter(|corner| corner.slope(net).norm() > LIMITS[0].0) {
        let slope = corner.slope(net);
        for direction in axes(&slope) {
            let change = slope * direction;
            let margin = materials[corner.nodes[0]].margin.dot(&direction.component_mul(&direction));
            for (limit, weight) in LIMITS {
                let limit = (limit + (MARGIN_SLOPE - limit) * margin).max(usual);
                if change.norm() > limit {
                    let weight = along(change.normalize(), weight * net.cell_area() / 4.0);
                    equations.wish(&corner.toward(direction), change.normalize() * limit, weight);
                }
            }
        }
    }
}

/// Undoes what got past `resist`, by the least moves of the nodes concerned.
pub fn unfold(net: &mut Net) {
    let corners: Vec<Corner> = corners(net).collect();
    for _ in 0..MOST_SWEEPS {
        let mut is_sound = true;
        for corner in &corners {
            let slope = corner.slope(net);
            if 1.0 + slope.determinant() - slope.trace().abs() >= CRUSHED {
                continue;
            }
            let [steepest, _] = axes(&slope);
            let change = slope * steepest;
            let excess = change - change.cap_magnitude(STEEPEST);
            let terms = corner.toward(steepest);
            let squares: f64 = terms.iter().map(|(_, factor)| factor * factor).sum();
            for (node, factor) in terms {
                let allowed = excess.component_mul(&net.freedom(node));
                net.shifts[node] -= allowed * (factor / squares);
            }
            is_sound &= excess == Point::zeros();
        }
        if is_sound {
            break;
        }
    }
}
