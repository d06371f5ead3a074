//! A piecewise-affine backward map. Outside its mesh it leaves positions alone.

use super::{Band, Map};
use crate::geometry::triangulation::Triangle;
use crate::geometry::{Matrix, Point, Size, bounds, signed_area, transform};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Triangles that fill a convex outline, as they lie in the output and in what the output reads.
#[derive(Clone)]
pub struct Mesh {
    pub triangles: Arc<[Triangle]>,
    pub output: Arc<[Point]>,
    pub input: Arc<[Point]>,
}

/// A triangle's corners from top to bottom, and its map.
pub(super) struct Patch {
    corners: [Point; 3],
    /// dx/dy of the edges top–bottom, top–middle and middle–bottom.
    slopes: [f64; 3],
    pub map: Matrix,
}

impl Patch {
    fn new(output: [Point; 3], input: [Point; 3]) -> Option<Self> {
        let mut corners = output;
        corners.sort_by(|a, b| a.y.total_cmp(&b.y));
        let slope = |from: usize, to: usize| (corners[to].x - corners[from].x) / (corners[to].y - corners[from].y);
        let edges = |[a, b, c]: [Point; 3]| nalgebra::Matrix2::from_columns(&[b - a, c - a]);
        // A flat triangle may still own a pixel through rounding, which then reads its first corner.
        let flat = signed_area(output).abs() < 1e-9;
        let linear = if flat { nalgebra::Matrix2::identity() } else { edges(input) * edges(output).try_inverse()? };
        let map = linear.to_homogeneous().append_translation(&(input[0] - linear * output[0]));
        Some(Self { corners, slopes: [slope(0, 2), slope(0, 1), slope(1, 2)], map })
    }

    /// Whether the line at height `y` crosses it, and where it enters and leaves.
    /// Neighbours work out a shared edge from the same numbers, and
    /// the range leaves out its end, so each position belongs to exactly one of them.
    #[inline(always)]
    pub fn crossing_if_any(&self, y: f64) -> (bool, Range<f64>) {
        let ([top, middle, bottom], slopes) = (self.corners.map(<[f64; 2]>::from), self.slopes);
        let long = top[0] + (y - top[1]) * slopes[0];
        let (upper, lower) = (top[0] + (y - top[1]) * slopes[1], middle[0] + (y - middle[1]) * slopes[2]);
        let short = if y < middle[1] { upper } else { lower };
        (
            (top[1] <= y) & (y < bottom[1]),
            (if long < short { long } else { short })..if long < short { short } else { long },
        )
    }

    #[inline(always)]
    fn crossing(&self, y: f64) -> Option<Range<f64>> {
        let (is_crossed, crossing) = self.crossing_if_any(y);
        is_crossed.then_some(crossing)
    }
}

pub const BAND_ROWS: usize = 8;

pub struct MeshMap {
    patches: Vec<Patch>,
    outside: Matrix,
    /// The patches that touch each band of output rows.
    bands: Vec<Vec<u32>>,
    grid: OnceLock<Grid>,
    /// Bounds on the positions that the scanned frame reads.
    pub reach: (Point, Point),
}

impl MeshMap {
    /// The mesh between two affine maps, ready to be scanned over `frame`.
    pub fn new(mesh: &Mesh, before: &Matrix, after: &Matrix, frame: Size) -> Self {
        let undo = before.try_inverse().unwrap_or_else(Matrix::zeros);
        let output: Vec<Point> = mesh.output.iter().map(|point| transform(&undo, *point)).collect();
        let input: Vec<Point> = mesh.input.iter().map(|point| transform(after, *point)).collect();
        let patch = |triangle: &Triangle| Patch::new(triangle.map(|i| output[i]), triangle.map(|i| input[i]));
        let patches: Vec<Patch> = mesh.triangles.iter().filter_map(patch).collect();
        let mut bands = vec![Vec::new(); frame.height.div_ceil(BAND_ROWS)];
        for (index, Patch { corners: [top, _, bottom], .. }) in patches.iter().enumerate() {
            let touched = bands.iter_mut().take(bottom.y as usize / BAND_ROWS + 1).skip(top.y as usize / BAND_ROWS);
            touched.for_each(|band| band.push(index as u32));
        }
        let is_scanned = |patch: &&Patch| {
            let (low, high) = bounds(patch.corners);
            high.min() >= 0.0 && low <= frame.extent().add_scalar(-1.0)
        };
        let outside = after * before;
        let corners = patches
            .iter()
            .filter(is_scanned)
            .flat_map(|patch| patch.corners.map(|corner| transform(&patch.map, corner)));
        let reach = bounds(corners.chain(frame.corners().map(|corner| transform(&outside, corner))));
        Self { patches, outside, bands, grid: OnceLock::new(), reach }
    }

    /// Like `Chain::columns_where`, for the whole band of rows that holds `y`.
    pub fn columns_where(&self, y: usize, width: usize, test: impl Fn(&Matrix) -> bool, found: &mut Vec<Range<usize>>) {
        if test(&self.outside) {
            return found.push(0..width);
        }
        let top = (y / BAND_ROWS * BAND_ROWS) as f64 - 1.0;
        let rows = top..top + BAND_ROWS as f64 + 1.0;
        for patch in self.bands[y / BAND_ROWS]
            .iter()
            .map(|&index| &self.patches[index as usize])
            .filter(|patch| test(&patch.map))
        {
            let corners = patch.corners.iter().filter(|corner| rows.contains(&corner.y)).map(|corner| corner.x);
            let crossings = [rows.start, rows.end]
                .into_iter()
                .filter_map(|y| patch.crossing(y))
                .flat_map(|range| [range.start, range.end]);
            let (left, right) =
                corners.chain(crossings).fold((f64::MAX, 0f64), |(left, right), x| (left.min(x), right.max(x)));
            found.push((left as usize).min(width)..(right as usize).saturating_add(1).min(width));
        }
    }

    /// Scan-converts one row.
    pub fn row(&self, y: usize, width: usize, xs: &mut [f32], ys: &mut [f32], band: &mut Band) {
        band.scan(y, width, self.bands[y / BAND_ROWS].iter().map(|&index| &self.patches[index as usize]));
        band.row(y, &self.outside, xs, ys);
    }
}

impl Map for MeshMap {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        let grid = self.grid.get_or_init(|| Grid::new(&self.patches));
        let mut previous = None;
        for (x, y) in xs.iter_mut().zip(ys) {
            let point = Point::new((*x).into(), (*y).into());
            let holds = |patch: &&Patch| patch.crossing(point.y).is_some_and(|range| range.contains(&point.x));
            let nearby = || grid.cell(point).iter().rev().map(|&index| &self.patches[index as usize]).find(holds);
            previous = previous.filter(holds).or_else(nearby);
            let moved = previous.map_or(&self.outside, |patch| &patch.map) * point.push(1.0);
            (*x, *y) = (moved.x as f32, moved.y as f32);
        }
    }
}

/// Finds the patches near any position. Its outer cells reach to infinity.
struct Grid {
    origin: Point,
    cells_per_pixel: Point,
    side: usize,
    cells: Vec<Vec<u32>>,
}

impl Grid {
    fn new(patches: &[Patch]) -> Self {
        // The middle nine tenths of the corners set the scale, because a few lie far outside the picture.
        let dense_range = |axis: usize| {
            let mut values: Vec<f64> = patches.iter().map(|patch| patch.corners[1][axis]).chain([0.0]).collect();
            values.sort_by(f64::total_cmp);
            (values[values.len() / 20], values[values.len() - 1 - values.len() / 20])
        };
        let ((left, right), (top, bottom)) = (dense_range(0), dense_range(1));
        let side = (patches.len().isqrt() * 2).clamp(1, 256);
        let cells_per_pixel = Point::new(right - left, bottom - top).map(|length| side as f64 / length.max(1.0));
        let origin = Point::new(left, top);
        let mut grid = Self { origin, cells_per_pixel, side, cells: vec![Vec::new(); side * side] };
        for (index, patch) in patches.iter().enumerate() {
            let (low, high) = bounds(patch.corners);
            let ((left, top), (right, bottom)) = (grid.place(low), grid.place(high));
            for row in top..=bottom {
                (left..=right).for_each(|column| grid.cells[row * side + column].push(index as u32));
            }
        }
        grid
    }

    fn place(&self, point: Point) -> (usize, usize) {
        let place = (point - self.origin).component_mul(&self.cells_per_pixel);
        ((place.x as usize).min(self.side - 1), (place.y as usize).min(self.side - 1))
    }

    fn cell(&self, point: Point) -> &[u32] {
        let (column, row) = self.place(point);
        &self.cells[row * self.side + column]
    }
}
