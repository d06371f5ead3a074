//! The halfway field as a control grid of square cells: a shift at each node, bilinear between them.
//!
//! The grid's border leads to the borders of both pictures. It may slide along them but never leaves them, so no
//! picture's edge comes into view.

use crate::geometry::{Point, Rect, Size};
use crate::vision::shot::{Correspondence, SIGNS};
use nalgebra::Matrix2;

/// Cells of the coarsest grid.
const FEWEST_CELLS: usize = 64;

#[derive(Clone)]
pub struct ControlGrid {
    pub frame: Rect,
    pub cells: Size,
    pub spacing: Point,
    /// By `node`.
    pub shifts: Vec<Point>,
}

impl ControlGrid {
    /// The coarsest grid, which stretches one frame onto the other.
    pub fn between(frames: [Rect; 2]) -> Self {
        let frame = frames[0].halfway_to(frames[1]);
        Self::new(frame, frame.size_near(FEWEST_CELLS, 1), |at| {
            let fraction = (at - frame.low).component_div(&frame.extent());
            let [first, second] = frames.map(|frame| frame.low + frame.extent().component_mul(&fraction));
            Correspondence::between(first, second).shift
        })
    }

    fn new(frame: Rect, cells: Size, shift: impl Fn(Point) -> Point) -> Self {
        let spacing = frame.extent().component_div(&cells.extent());
        let mut grid = Self { frame, cells, spacing, shifts: Vec::new() };
        grid.shifts = grid.places().map(shift).collect();
        grid
    }

    /// The same field with twice as many cells each way.
    pub fn refined(&self) -> Self {
        let mut finer =
            Self::new(self.frame, Size::new(2 * self.cells.width, 2 * self.cells.height), |at| self.shift_at(at));
        finer.shifts = finer.nodes().map(|[x, y]| finer.rounded_off(x, y)).collect();
        finer
    }

    /// Takes the kinks out of a field that has just been refined.
    fn rounded_off(&self, x: usize, y: usize) -> Point {
        let taps = |index: usize, last: usize| match index == 0 || index == last {
            true => [index; 4],
            false => [index - 1, index, index, index + 1],
        };
        let row = |y: usize| taps(x, self.cells.width).map(|x| self.shifts[self.node(x, y)]).iter().sum::<Point>();
        taps(y, self.cells.height).map(row).iter().sum::<Point>() / 16.0
    }

    /// Nodes are counted along the shorter side first, which keeps the band of their equations narrow.
    pub fn node(&self, x: usize, y: usize) -> usize {
        if self.cells.width <= self.cells.height { y * self.across() + x } else { x * self.across() + y }
    }

    /// Nodes along the shorter side.
    pub fn across(&self) -> usize {
        self.cells.width.min(self.cells.height) + 1
    }

    pub fn column_and_row(&self, node: usize) -> [usize; 2] {
        let (along, across) = (node / self.across(), node % self.across());
        if self.cells.width <= self.cells.height { [across, along] } else { [along, across] }
    }

    /// The column and row of each node, in order.
    pub fn nodes(&self) -> impl Iterator<Item = [usize; 2]> {
        (0..(self.cells.width + 1) * (self.cells.height + 1)).map(|node| self.column_and_row(node))
    }

    pub fn places(&self) -> impl Iterator<Item = Point> {
        self.nodes().map(|[x, y]| self.frame.low + Point::new(x as f64, y as f64).component_mul(&self.spacing))
    }

    pub fn pairs(&self) -> Vec<Correspondence> {
        self.places().zip(&self.shifts).map(|(middle, shift)| Correspondence { middle, shift: *shift }).collect()
    }

    /// 1 along each axis on which a node may move, and 0 across the border.
    pub fn freedom(&self, node: usize) -> Point {
        let [x, y] = self.column_and_row(node);
        Point::new((0 < x && x < self.cells.width).into(), (0 < y && y < self.cells.height).into())
    }

    pub fn cell_area(&self) -> f64 {
        self.spacing.x * self.spacing.y
    }

    /// The nodes around a place, each with its bilinear weight: top left, top right, bottom left, bottom right.
    #[inline]
    pub fn around(&self, at: Point) -> [(usize, f64); 4] {
        let inside = (at - self.frame.low).component_div(&self.spacing).sup(&Point::zeros()).inf(&self.cells.extent());
        let x = (inside.x as usize).min(self.cells.width - 1);
        let y = (inside.y as usize).min(self.cells.height - 1);
        let (right, down) = (inside.x - x as f64, inside.y - y as f64);
        [
            (self.node(x, y), (1.0 - right) * (1.0 - down)),
            (self.node(x + 1, y), right * (1.0 - down)),
            (self.node(x, y + 1), (1.0 - right) * down),
            (self.node(x + 1, y + 1), right * down),
        ]
    }

    #[inline]
    pub fn shift_at(&self, at: Point) -> Point {
        self.around(at).iter().map(|(node, fraction)| self.shifts[*node] * *fraction).sum()
    }

    pub fn pair_at(&self, middle: Point) -> Correspondence {
        Correspondence { middle, shift: self.shift_at(middle) }
    }

    /// How the shift changes with x, and with y, over about a cell.
    fn jacobian_at(&self, at: Point) -> Matrix2<f64> {
        let along = |step: Point| (self.shift_at(at + step / 2.0) - self.shift_at(at - step / 2.0)) / step.norm();
        Matrix2::from_columns(&[along(Point::x() * self.spacing.x), along(Point::y() * self.spacing.y)])
    }

    /// Where a direction on one side points in the halfway picture, at `middle`.
    pub fn direction_from(&self, side: usize, middle: Point, direction: Point) -> Point {
        let to_middle = (Matrix2::identity() + self.jacobian_at(middle) * SIGNS[side]).try_inverse();
        to_middle.and_then(|map| (map * direction).try_normalize(0.0)).unwrap_or(direction)
    }

    /// Where a place on one side lies in the halfway picture.
    pub fn middle_of(&self, side: usize, at: Point) -> Point {
        let close = 1e-3 * self.spacing.min();
        crate::vision::thinning::middle_of(at, close, |middle| self.shift_at(middle) * SIGNS[side])
    }
}
