//! The energy's term for fine detail. Edges settle the last few pixels, wherever they already nearly agree.

use super::control_grid::ControlGrid;
use super::equations::Derivatives;
use crate::geometry::{Matrix, Rect, inverse, ramp, transform};
use crate::vision::dense::{self, Features};
use crate::vision::grid::Grid;
use crate::vision::shot::Shot;

/// Pixels of the pictures that are compared.
const AREA: usize = 192 * 192;
/// Detail with much less energy than this gets little confidence.
const FAINT: f32 = 0.05;
/// Over the area.
const WEIGHT: f64 = 2.5;
/// The local correlation of the two sides from which their detail begins to count, and from which it counts in full.
const UNLIKE: f64 = 0.1;
const ALIKE: f64 = 0.7;

pub struct Detail {
    sides: [Features; 2],
    from_plane: [Matrix; 2],
}

impl Detail {
    /// Each side is seen through its `poses`, so that both show their subject at one size.
    pub fn new(shots: &[Shot; 2], window: Rect, poses: &[Matrix; 2]) -> Self {
        let size = window.size_near(AREA, 1);
        let to_plane = poses.map(|pose| pose * window.filled_by(size));
        let sides = [0, 1].map(|side| dense::features(&shots[side].view(&to_plane[side], size).blurred(1)));
        Self { sides, from_plane: to_plane.map(|matrix| inverse(&matrix).unwrap_or_default()) }
    }

    /// The term's derivatives at each node.
    pub fn terms(&self, grid: &ControlGrid, window: Rect) -> Vec<Derivatives> {
        let size = self.sides[0].size;
        let to_middle = window.filled_by(size);
        let inside = Rect::covering(size);
        let pairs = Grid::from_position(size, |at| grid.pair_at(transform(&to_middle, at)));
        let [first, second] = [0, 1].map(|side| {
            pairs.map(|pair| {
                let at = transform(&self.from_plane[side], pair.end(side));
                self.sides[side].at_point(at) * f32::from(inside.depth(at) > 0.0)
            })
        });
        let product = first.zip(&second, |a, b| (a * b).reduce_add()).local_mean(2);
        let energy = first.zip(&second, |a, b| (a * a + b * b).reduce_add() / 2.0).local_mean(2);
        let sum = first.zip(&second, |a, b| a + b);
        let weight = WEIGHT * to_middle.m11 * to_middle.m22;
        let mut terms = vec![Derivatives::default(); grid.shifts.len()];
        for (index, (at, pair)) in pairs.placed().enumerate() {
            let confidence = ramp((product.cells[index] / (energy.cells[index] + FAINT)).into(), UNLIKE, ALIKE);
            if confidence == 0.0 || grid.frame.depth(pair.middle) < 0.0 {
                continue;
            }
            let (x, y) = (at.x as isize, at.y as isize);
            let by_x = (sum.get(x + 1, y) - sum.get(x - 1, y)) * (0.5 / to_middle.m11) as f32;
            let by_y = (sum.get(x, y + 1) - sum.get(x, y - 1)) * (0.5 / to_middle.m22) as f32;
            let residual = second.cells[index] - first.cells[index];
            let products = [by_x * by_x, by_x * by_y, by_y * by_y, residual * by_x, residual * by_y];
            let term = Derivatives::new(products.map(|product| product.reduce_add().into()));
            for (node, part) in grid.around(pair.middle) {
                terms[node].add(&term, part * confidence * weight);
            }
        }
        terms
    }
}
