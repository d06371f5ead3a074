//! A small picture of any kind of cell, with the filters that finding and shaping need.

use super::math;
use crate::geometry::{Point, Size};
use std::ops::{Add, Mul};

pub trait Cell: Copy + Add<Output = Self> + Mul<f32, Output = Self> {}
impl<T: Copy + Add<Output = T> + Mul<f32, Output = T>> Cell for T {}

#[derive(Clone)]
pub struct Grid<T> {
    pub size: Size,
    pub cells: Vec<T>,
}

impl<T: Copy> Grid<T> {
    pub fn from_fn(size: Size, mut cell: impl FnMut(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(size.area());
        (0..size.height).for_each(|y| cells.extend((0..size.width).map(|x| cell(x, y))));
        Self { size, cells }
    }

    /// Whether a cell is in the first or last row or column.
    pub fn is_on_border(&self, cell: usize) -> bool {
        let Size { width, height } = self.size;
        [0, width - 1].contains(&(cell % width)) || [0, height - 1].contains(&(cell / width))
    }

    pub fn from_index(size: Size, cell: impl FnMut(usize) -> T) -> Self {
        Self { size, cells: (0..size.area()).map(cell).collect() }
    }

    pub fn from_position(size: Size, mut cell: impl FnMut(Point) -> T) -> Self {
        Self::from_fn(size, |x, y| cell(Point::new(x as f64, y as f64)))
    }

    pub fn map<U>(&self, change: impl FnMut(T) -> U) -> Grid<U> {
        Grid { size: self.size, cells: self.cells.iter().copied().map(change).collect() }
    }

    pub fn zip<U: Copy, V>(&self, other: &Grid<U>, mut join: impl FnMut(T, U) -> V) -> Grid<V> {
        Grid { size: self.size, cells: self.cells.iter().zip(&other.cells).map(|(a, b)| join(*a, *b)).collect() }
    }

    /// Each cell with its position.
    pub fn placed(&self) -> impl Iterator<Item = (Point, T)> + Clone {
        self.cells.iter().enumerate().map(|(index, cell)| (self.size.position(index), *cell))
    }

    /// The nearest cell that is inside.
    #[inline(always)]
    pub fn get(&self, x: isize, y: isize) -> T {
        self.cells[(y.max(0) as usize).min(self.size.height - 1) * self.size.width
            + (x.max(0) as usize).min(self.size.width - 1)]
    }
}

impl<T: Cell> Grid<T> {
    /// Bilinear.
    #[inline(always)]
    pub fn at(&self, x: f32, y: f32) -> T {
        let Size { width, height } = self.size;
        let (x, y) = (math::clamp(x, 0.0, (width - 1) as f32), math::clamp(y, 0.0, (height - 1) as f32));
        let (column, row) = (x as i32, y as i32);
        let (tx, ty, first) = (x - column as f32, y - row as f32, row as usize * width + column as usize);
        let (right, down) = (usize::from(tx > 0.0), if ty > 0.0 { width } else { 0 });
        let across = |first: usize| self.cells[first] * (1.0 - tx) + self.cells[first + right] * tx;
        across(first) * (1.0 - ty) + across(first + down) * ty
    }

    pub fn at_point(&self, at: Point) -> T {
        self.at(at.x as f32, at.y as f32)
    }

    /// With 1 2 1 weights on cells `step` apart, in both directions.
    pub fn blurred(&self, step: isize) -> Self {
        let (Size { width, height }, step) = (self.size, step.unsigned_abs());
        let mean = |before: T, own: T, after: T| (before + after) * 0.25 + own * 0.5;
        let inner = step.min(width)..width.saturating_sub(step).max(step.min(width));
        let mut across = Vec::with_capacity(self.cells.len());
        for row in self.cells.chunks(width.max(1)) {
            let at_the_edge = |x: usize| mean(row[x.saturating_sub(step)], row[x], row[(x + step).min(width - 1)]);
            let threes = row.iter().zip(&row[inner.clone()]).zip(&row[(2 * step).min(width)..]);
            across.extend((0..inner.start).map(at_the_edge));
            across.extend(threes.map(|((before, own), after)| mean(*before, *own, *after)));
            across.extend((inner.end..width).map(at_the_edge));
        }
        let (row, mut cells) = (|y: usize| &across[y * width..][..width], Vec::with_capacity(across.len()));
        for y in 0..height {
            let threes = row(y.saturating_sub(step)).iter().zip(row(y)).zip(row((y + step).min(height - 1)));
            cells.extend(threes.map(|((above, own), below)| mean(*above, *own, *below)));
        }
        Self { size: self.size, cells }
    }

    /// Stretched between the outer edges, with no filtering beyond bilinear.
    pub fn resized(&self, size: Size) -> Self {
        let scale = self.size.extent().component_div(&size.extent()).cast::<f32>();
        // The two cells that each lies between, and how far from the first to the second.
        let taps = |index: usize, scale: f32, length: usize| {
            let place = math::clamp((index as f32 + 0.5) * scale - 0.5, 0.0, (length - 1) as f32);
            let (first, part) = (place as usize, place - place.trunc());
            (first, first + usize::from(part > 0.0), part)
        };
        let columns: Vec<_> = (0..size.width).map(|x| taps(x, scale.x, self.size.width)).collect();
        let mut cells = Vec::with_capacity(size.area());
        for (top, bottom, down) in (0..size.height).map(|y| taps(y, scale.y, self.size.height)) {
            let [above, below] = [top, bottom].map(|y| &self.cells[y * self.size.width..][..self.size.width]);
            cells.extend(columns.iter().map(|&(left, right, across)| {
                let between = |row: &[T]| row[left] * (1.0 - across) + row[right] * across;
                between(above) * (1.0 - down) + between(below) * down
            }));
        }
        Self { size, cells }
    }

    pub fn halved(&self) -> Self {
        self.blurred(1).resized(Size::new(self.size.width.div_ceil(2), self.size.height.div_ceil(2)))
    }

    /// At a size that is no larger, without aliasing.
    pub fn shrunk(&self, size: Size) -> Self {
        match self.size.width / size.width {
            _ if self.size == size => self.clone(),
            0 | 1 => self.resized(size),
            _ => self.halved().shrunk(size),
        }
    }

    /// The mean of each square of four by four cells.
    pub fn pooled(&self) -> Self {
        const SIDE: usize = 4;
        Self::from_fn(Size::new(self.size.width.div_ceil(SIDE), self.size.height.div_ceil(SIDE)), |x, y| {
            let cell = |index: usize| self.get((SIDE * x + index % SIDE) as isize, (SIDE * y + index / SIDE) as isize);
            (1..SIDE * SIDE).fold(cell(0), |sum, index| sum + cell(index)) * (1.0 / (SIDE * SIDE) as f32)
        })
    }

    /// The mean over about `2^(halvings + 1)` cells around each.
    pub fn local_mean(&self, halvings: usize) -> Self {
        (1..halvings).fold(self.halved(), |grid, _| grid.halved()).blurred(1).resized(self.size)
    }

    /// Weighted means, from weighted sums and their weights. Where there is little weight, a wider mean shows.
    pub fn filled(sums: &Self, weights: &Grid<f32>) -> Self {
        /// What the wider mean counts for beside a cell's own weight.
        const WIDER: f32 = 0.01;
        if sums.size.area() == 1 {
            return sums.zip(weights, |sum, weight| sum * (1.0 / (weight + f32::MIN_POSITIVE)));
        }
        let wider = Self::filled(&sums.halved(), &weights.halved()).resized(sums.size);
        Self::from_index(sums.size, |i| (sums.cells[i] + wider.cells[i] * WIDER) * (1.0 / (weights.cells[i] + WIDER)))
    }

    /// The picture and its halves, down to a shorter side of at least `smallest`.
    pub fn pyramid(self, smallest: usize) -> Vec<Self> {
        let next = |grid: &Self| (grid.size.width.min(grid.size.height) >= 2 * smallest).then(|| grid.halved());
        std::iter::successors(Some(self), next).collect()
    }
}

impl Grid<f32> {
    /// The most within `reach` both across and down.
    pub fn widest(&self, reach: isize) -> Self {
        let pass = |grid: &Self, (dx, dy): (isize, isize)| {
            let around = |x: isize, y: isize| (-reach..=reach).map(move |step| grid.get(x + step * dx, y + step * dy));
            Self::from_fn(grid.size, |x, y| around(x as isize, y as isize).fold(f32::MIN, f32::max))
        };
        pass(&pass(self, (1, 0)), (0, 1))
    }

    /// The least within it.
    pub fn narrowest(&self, reach: isize) -> Self {
        self.map(|value| -value).widest(reach).map(|value| -value)
    }

    /// By central differences.
    pub fn gradient(&self, x: usize, y: usize) -> Point {
        let (x, y) = (x as isize, y as isize);
        Point::new((self.get(x + 1, y) - self.get(x - 1, y)).into(), (self.get(x, y + 1) - self.get(x, y - 1)).into())
            / 2.0
    }
}

impl Grid<bool> {
    /// Sets every cell that has a set one within `reach` both across and down.
    pub fn dilated(&self, reach: usize) -> Self {
        let Size { width, height } = self.size;
        let pass = |cells: &[bool], spread: &dyn Fn(usize, &mut [bool])| {
            let mut grown = vec![false; cells.len()];
            (0..cells.len()).filter(|index| cells[*index]).for_each(|index| spread(index, &mut grown));
            grown
        };
        let span = |at: usize, length: usize| at.saturating_sub(reach)..(at + reach + 1).min(length);
        let across =
            pass(&self.cells, &|index, cells| cells[index - index % width..][span(index % width, width)].fill(true));
        let down = |index: usize, cells: &mut [bool]| {
            span(index / width, height).for_each(|y| cells[y * width + index % width] = true)
        };
        Self { size: self.size, cells: pass(&across, &down) }
    }

    /// Clears and returns the set cells that can be reached from `start` over those that `joins` takes in.
    pub fn flood(&mut self, start: usize, mut joins: impl FnMut(usize) -> bool) -> Vec<usize> {
        if !std::mem::take(&mut self.cells[start]) {
            return Vec::new();
        }
        let Size { width, height } = self.size;
        let mut reached = vec![start];
        let mut next = 0;
        while let Some(&cell) = reached.get(next) {
            let (x, y) = (cell % width, cell / width);
            for row in y.saturating_sub(1)..(y + 2).min(height) {
                for other in (x.saturating_sub(1)..(x + 2).min(width)).map(|column| row * width + column) {
                    if self.cells[other] && joins(other) {
                        self.cells[other] = false;
                        reached.push(other);
                    }
                }
            }
            next += 1;
        }
        reached
    }
}
