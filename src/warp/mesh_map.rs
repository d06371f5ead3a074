//! A piecewise-affine backward map. Outside its mesh it leaves positions alone.

use super::{Band, Map};
use crate::geometry::triangulation::Triangle;
use crate::geometry::{Matrix, Point, Size, bounds, signed_area, transform};
use crate::raster::block::COLUMNS;
use crate::raster::simd::prefetch;
use nalgebra::{Matrix2, Matrix2x3};
use std::hint::select_unpredictable;
use std::sync::{Arc, OnceLock};

/// Triangles that fill a convex outline, as they lie in the output and in what the output reads.
#[derive(Clone)]
pub struct Mesh {
    pub triangles: Arc<[Triangle]>,
    pub output: Arc<[Point]>,
    pub input: Arc<[Point]>,
}

/// A triangle's corners from top to bottom, and its map.
#[repr(align(64))]
pub(super) struct Patch {
    corners: [Point; 3],
    /// dx/dy of the edges top–bottom, top–middle and middle–bottom.
    slopes: [f64; 3],
    pub map: Matrix2x3<f64>,
}

impl Patch {
    fn new(output: [Point; 3], input: [Point; 3]) -> Self {
        let ordered = |a: Point, b: Point| if b.y < a.y { (b, a) } else { (a, b) };
        let (upper, lower) = ordered(output[0], output[1]);
        let (lower, bottom) = ordered(lower, output[2]);
        let (top, middle) = ordered(upper, lower);
        let slope = |from: Point, to: Point| (to.x - from.x) / (to.y - from.y);
        let edges = |[a, b, c]: [Point; 3]| Matrix2::new(b.x - a.x, c.x - a.x, b.y - a.y, c.y - a.y);
        let (area, from) = (signed_area(output), edges(output));
        // A flat triangle may still own a pixel through rounding, which then reads its first corner.
        let linear = match area.abs() < 1e-9 {
            true => Matrix2::identity(),
            false => edges(input) * (Matrix2::new(from.m22, -from.m12, -from.m21, from.m11) / area),
        };
        let shift = input[0] - linear * output[0];
        Self {
            corners: [top, middle, bottom],
            slopes: [slope(top, bottom), slope(top, middle), slope(middle, bottom)],
            map: Matrix2x3::new(linear.m11, linear.m12, shift.x, linear.m21, linear.m22, shift.y),
        }
    }

    /// Where the line at each height enters it, and where it leaves. Those are the same if it passes by.
    /// Neighbours work out a shared edge from the same numbers, and a position where it leaves is outside,
    /// so each position belongs to exactly one of them.
    #[inline(always)]
    pub fn crossings<const N: usize>(&self, heights: [f64; N]) -> [[f64; N]; 2] {
        let ([top, middle, bottom], slopes) = (self.corners.map(<[f64; 2]>::from), self.slopes);
        let [mut lefts, mut rights] = [[0.0; N]; 2];
        for (row, y) in heights.into_iter().enumerate() {
            let long = top[0] + (y - top[1]) * slopes[0];
            let (upper, lower) = (top[0] + (y - top[1]) * slopes[1], middle[0] + (y - middle[1]) * slopes[2]);
            let short = select_unpredictable(y < middle[1], upper, lower);
            let is_crossed = (top[1] <= y) & (y < bottom[1]);
            lefts[row] = select_unpredictable(is_crossed, if long < short { long } else { short }, 0.0);
            rights[row] = select_unpredictable(is_crossed, if long < short { short } else { long }, 0.0);
        }
        [lefts, rights]
    }

    #[inline(always)]
    fn contains(&self, point: Point) -> bool {
        let [[left], [right]] = self.crossings([point.y]);
        (left..right).contains(&point.x)
    }
}

pub const BAND_ROWS: usize = 8;

pub struct MeshMap {
    patches: Vec<Patch>,
    pub outside: Matrix,
    /// The patches that touch each band of output rows.
    bands: Vec<Vec<u32>>,
    /// Of the scanned frame, in whole blocks.
    width: usize,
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
        let outside = after * before;
        let mut reach = bounds(frame.corners().map(|corner| transform(&outside, corner)));
        let (mut patches, last) = (Vec::with_capacity(mesh.triangles.len()), frame.extent().add_scalar(-1.0));
        let room = 3 * mesh.triangles.len() * BAND_ROWS / frame.height.max(1);
        let mut bands: Vec<_> = (0..frame.height.div_ceil(BAND_ROWS)).map(|_| Vec::with_capacity(room)).collect();
        for (index, &[a, b, c]) in (0..).zip(&*mesh.triangles) {
            let patch = Patch::new([output[a], output[b], output[c]], [input[a], input[b], input[c]]);
            let [top, middle, bottom] = patch.corners;
            let touched = bands.iter_mut().take(bottom.y as u32 as usize / BAND_ROWS + 1);
            touched.skip(top.y as u32 as usize / BAND_ROWS).for_each(|band| band.push(index));
            let xs = [top.x, middle.x, bottom.x];
            if bottom.y >= 0.0 && top.y <= last.y && xs.iter().any(|x| *x >= 0.0) && xs.iter().any(|x| *x <= last.x) {
                for corner in [input[a], input[b], input[c]] {
                    reach = (reach.0.inf(&corner), reach.1.sup(&corner));
                }
            }
            patches.push(patch);
        }
        Self { patches, outside, bands, width: frame.width.next_multiple_of(COLUMNS), grid: OnceLock::new(), reach }
    }

    pub fn has_few_triangles(&self, top: usize) -> bool {
        super::spans::are_few(self.bands[top / BAND_ROWS].len(), self.width)
    }

    /// Scan-converts the band that holds a strip.
    pub fn scan(&self, top: usize, band: &mut Band) {
        let indices = &self.bands[top / BAND_ROWS];
        let patches = indices.iter().enumerate().map(|(place, &index)| {
            // Another thread made them, so they are not in this one's cache.
            if let Some(&soon) = indices.get(place + 8) {
                prefetch(std::slice::from_ref(&self.patches[soon as usize]));
            }
            &self.patches[index as usize]
        });
        band.scan(top, self.width, patches);
    }
}

impl Map for MeshMap {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        let grid = self.grid.get_or_init(|| Grid::new(&self.patches));
        let (outside, mut previous) = (self.outside.fixed_rows::<2>(0).into_owned(), None);
        for (x, y) in xs.iter_mut().zip(ys) {
            let point = Point::new((*x).into(), (*y).into());
            let holds = |patch: &&Patch| patch.contains(point);
            let nearby = || grid.cell(point).iter().rev().map(|&index| &self.patches[index as usize]).find(holds);
            previous = previous.filter(holds).or_else(nearby);
            let moved = previous.map_or(&outside, |patch| &patch.map) * point.push(1.0);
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
