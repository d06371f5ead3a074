//! Fades a side out toward an edge of its picture that a morph brings into view, where it would show as a seam.

use crate::geometry::{Matrix, Point, Rect, Size};
use crate::warp::{Chain, Mesh, Step};

/// An edge that comes in by less than this fraction of the canvas is left as it is, which draws faster.
const UNNOTICED: f64 = 0.01;
/// The fade is this many times as wide as the edge has come in, up to a fraction of the canvas.
const WIDTH: f64 = 3.0;
const WIDEST: f64 = 0.15;
/// A point this near an edge, in pixels, lies on it.
const ON_EDGE: f64 = 0.01;

/// How far inside the left, top, right and bottom edges a place lies.
fn depths(rect: Rect, at: Point) -> [f64; 4] {
    [at.x - rect.low.x, at.y - rect.low.y, rect.high.x - at.x, rect.high.y - at.y]
}

pub struct Seams<'a> {
    meshes: &'a [Mesh; 2],
    pictures: [Rect; 2],
    /// For each side and edge.
    widths: [[f64; 4]; 2],
}

impl<'a> Seams<'a> {
    /// `None` if no edge comes in. `pictures` lie on the canvas, and the meshes' first `points` vertices move them.
    pub fn new(meshes: &'a [Mesh; 2], points: usize, pictures: [Rect; 2], canvas: Size) -> Option<Self> {
        let (frame, side_length) = (Rect::around(canvas.corners()), canvas.extent().min());
        let width = |side: usize, edge: usize| {
            let paths = meshes[side].input.iter().zip(&*meshes[side].output).take(points);
            let ends = paths.map(|(from, to)| (depths(pictures[side], *from)[edge], depths(frame, *to)[edge]));
            let inroad = ends.filter(|(from, _)| *from < ON_EDGE).map(|(from, to)| to - from).fold(0.0, f64::max);
            (WIDTH * (inroad - UNNOTICED * side_length)).min(WIDEST * side_length)
        };
        let widths = [0, 1].map(|side| [0, 1, 2, 3].map(|edge| width(side, edge)));
        widths.as_flattened().iter().any(|width| *width > 0.0).then_some(Self { meshes, pictures, widths })
    }

    /// How much a side counts, from 0 to 1, at each place of a grid of this size whose cells are `cell` pixels wide.
    fn presences(&self, side: usize, grid: Size, cell: f64) -> Vec<f64> {
        let chain = Chain::new([Step::Matrix(Matrix::new_scaling(cell)), self.meshes[side].clone().into()], grid);
        let presence = |[x, y]: [f32; 2]| {
            let edges = depths(self.pictures[side], Point::new(x.into(), y.into())).into_iter().zip(self.widths[side]);
            let faded = edges.filter(|(_, width)| *width > 0.0);
            faded.map(|(depth, width)| crate::geometry::ramp(depth, 0.0, width)).product::<f64>()
        };
        chain.positions(grid).into_iter().map(presence).collect()
    }

    /// Shifts the blend at each place of such a grid toward whichever side is further from its edge.
    pub fn soften(&self, grid: Size, cell: f64, blends: &mut [f64]) {
        let [first, second] = [0, 1].map(|side| self.presences(side, grid, cell));
        for (blend, (first, second)) in blends.iter_mut().zip(first.into_iter().zip(second)) {
            let total = (1.0 - *blend) * first + *blend * second;
            if total > 0.0 {
                *blend *= second / total;
            }
        }
    }
}
