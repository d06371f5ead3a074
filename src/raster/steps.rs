//! How far a map moves in the source from each output pixel to its neighbours.

use super::block::{self, BLOCK, CELLS, COLUMNS, Coordinates, ROWS, Row, each};
use super::math;
use crate::geometry::Size;

/// The x and y of the steps from each pixel of a block to the next column and to the next row. Where `N` is less than a
/// block, each stands for a whole cell or piece.
pub struct Steps<const N: usize = BLOCK> {
    pub across: [[f32; N]; 2],
    pub down: [[f32; N]; 2],
}

impl<const N: usize> Steps<N> {
    #[inline(always)]
    pub fn even([[a, b], [c, d]]: [[f32; 2]; 2]) -> Self {
        Self { across: [[a; N], [b; N]], down: [[c; N], [d; N]] }
    }

    /// Those of a map that moves nothing.
    #[inline(always)]
    pub fn plain() -> Self {
        Self::even([[1.0, 0.0], [0.0, 1.0]])
    }

    /// Where these are the cells of several blocks.
    #[inline(always)]
    pub fn set_block(&mut self, block: usize, cells: &Steps<CELLS>) {
        for axis in 0..2 {
            self.across[axis].as_chunks_mut().0[block] = cells.across[axis];
            self.down[axis].as_chunks_mut().0[block] = cells.down[axis];
        }
    }
}

/// The pixels of a cell need the same filter, as far as can be seen, if no step differs from the cell's by more than this
/// part of the four numbers' sum.
const LIKE_STEP: f32 = 0.03;
/// In pixels. However long the steps are, they may not differ by more.
const MOST_DIFFERENCE: f32 = 1.0;
/// The row and the column of a cell whose steps stand for the others.
const MIDDLE: usize = 1;

/// How far apart two numbers are. The bits of positive numbers are in the same order as the numbers, and NaN's are above them all.
#[inline(always)]
fn distance(a: f32, b: f32) -> u32 {
    (a - b).abs().to_bits()
}

/// The steps to the right, or else to the left, of `N` pixels of a block from the start of `row` on.
#[inline(always)]
fn across<const FORWARD: bool, const N: usize>(strip: &Coordinates, block: usize, row: usize) -> [f32; N] {
    let ((sign, last_column), mut steps) = (if FORWARD { (1, COLUMNS - 1) } else { (-1, 0) }, [0.0; N]);
    let beside = |offset: usize| &strip.beside(block, sign * offset as isize)[row * COLUMNS..];
    let (here, inner, outer) = (beside(0), beside(1), beside(BLOCK + 1 - COLUMNS));
    for (lane, step) in (0u32..).zip(&mut steps) {
        let [here, inner, outer] = [here[lane as usize], inner[lane as usize], outer[lane as usize]];
        *step = if lane % COLUMNS as u32 == last_column as u32 { outer - here } else { inner - here };
    }
    steps
}

/// The positions that a strip reads, between those of the strips above and below.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub strips: [&'a [Coordinates; 2]; 3],
    pub frame: Size,
    /// The middle strip's first row.
    pub top: usize,
}

impl Surroundings<'_> {
    /// Each cell's steps to the right and down, if the map has no seam or sharp bend in the block.
    #[inline(always)]
    pub fn smooth_steps(&self, block: usize) -> Option<Steps<CELLS>> {
        if self.is_last(block) {
            return None;
        }
        let (mut steps, mut differences, mut sums) = (Steps::plain(), [0; COLUMNS], [0.0; COLUMNS]);
        for axis in 0..2 {
            let (strip, below) = (&self.strips[1][axis], &self.strips[2][axis][block]);
            let (rows, across) = (strip[block].as_chunks::<COLUMNS>().0, across::<true, COLUMNS>(strip, block, MIDDLE));
            let down = each(|i| rows[MIDDLE + 1][i] - rows[MIDDLE][i]);
            let of_cells = |all: &Row| each(|i| all[i / ROWS * ROWS + MIDDLE]);
            let (own_across, own_down) = (of_cells(&across), of_cells(&down));
            for i in 0..COLUMNS {
                let from_down = |step: f32| distance(step, own_down[i]);
                let upper = from_down(rows[1][i] - rows[0][i]).max(from_down(down[i]));
                let lower = from_down(rows[3][i] - rows[2][i]).max(from_down(below[i] - rows[3][i]));
                differences[i] = differences[i].max(distance(across[i], own_across[i])).max(upper.max(lower));
                sums[i] += own_across[i].abs() + own_down[i].abs();
            }
            for cell in 0..CELLS {
                let (column, middle) = (cell * ROWS + MIDDLE, &rows[MIDDLE]);
                steps.across[axis][cell] = middle[column + 1] - middle[column];
                steps.down[axis][cell] = rows[MIDDLE + 1][column] - middle[column];
            }
        }
        let mut is_rough = 0;
        for i in 0..COLUMNS {
            is_rough |= u32::from(differences[i] > math::min(LIKE_STEP * sums[i], MOST_DIFFERENCE).to_bits());
        }
        (is_rough == 0).then_some(steps)
    }

    /// Whether it has no neighbour to the right, or none below.
    #[inline(always)]
    fn is_last(&self, block: usize) -> bool {
        (block + 1) * COLUMNS >= self.frame.width || self.top + ROWS >= self.frame.height
    }

    /// To the right and down, or else to the left and up. At the frame's edge the one neighbour stands in for both.
    #[inline(always)]
    pub fn steps<const FORWARD: bool>(&self, block: usize) -> Steps {
        let mut steps = self.unchecked::<FORWARD>(block);
        if self.is_last(block) || (!FORWARD && (block == 0 || self.top == 0)) {
            let other = if FORWARD { self.unchecked::<false>(block) } else { self.unchecked::<true>(block) };
            self.mend(block, FORWARD, &mut steps, &other);
        }
        steps
    }

    #[inline(always)]
    fn unchecked<const FORWARD: bool>(&self, block: usize) -> Steps {
        let mut steps = Steps { across: [[0.0; BLOCK]; 2], down: [[0.0; BLOCK]; 2] };
        for (axis, down) in steps.down.iter_mut().enumerate() {
            let (strip, next) = (&self.strips[1][axis], &self.strips[if FORWARD { 2 } else { 0 }][axis][block]);
            let here = &strip[block];
            steps.across[axis] = across::<FORWARD, BLOCK>(strip, block, 0);
            let rest = BLOCK - COLUMNS;
            let (upper, lower) =
                if FORWARD { (&here[COLUMNS..], &next[..COLUMNS]) } else { (&next[rest..], &here[..rest]) };
            down[..upper.len()].copy_from_slice(upper);
            down[upper.len()..].copy_from_slice(lower);
            down.iter_mut().zip(here).for_each(|(down, here)| *down -= here);
        }
        steps
    }

    /// Replaces the steps that leave the frame, and those of pixels outside it.
    #[inline(never)]
    fn mend(&self, block: usize, forward: bool, steps: &mut Steps, other: &Steps) {
        let Size { width, height } = self.frame;
        let (edge_x, edge_y) = if forward { (width - 1, height - 1) } else { (0, 0) };
        let (column, row) = (edge_x.wrapping_sub(block * COLUMNS), edge_y.wrapping_sub(self.top));
        for axis in 0..2 {
            for lane in (column..BLOCK).step_by(COLUMNS).filter(|_| column < COLUMNS) {
                steps.across[axis][lane] = if width > 1 { other.across[axis][lane] } else { 0.0 };
            }
            for lane in (0..COLUMNS).filter(|_| row < ROWS).map(|column| row * COLUMNS + column) {
                steps.down[axis][lane] = if height > 1 { other.down[axis][lane] } else { 0.0 };
            }
        }
        for steps in steps.across.iter_mut().chain(&mut steps.down) {
            block::repeat_edges(steps, block::extent(self.frame, self.top, block));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strip(width: usize, top: usize, map: impl Fn(usize, usize, usize) -> f32) -> [Coordinates; 2] {
        [0, 1].map(|axis| {
            let mut strip = Coordinates::new(width);
            for (index, value) in strip.as_flattened_mut().iter_mut().enumerate() {
                *value = map(axis, index / BLOCK * COLUMNS + index % COLUMNS, top + index % BLOCK / COLUMNS);
            }
            strip
        })
    }

    fn of_cells(map: impl Fn(usize, usize, usize) -> f32) -> Option<Steps<CELLS>> {
        let strips = [0, ROWS, 2 * ROWS].map(|top| strip(3 * COLUMNS, top, &map));
        Surroundings { strips: strips.each_ref(), frame: Size::new(3 * COLUMNS, 3 * ROWS), top: ROWS }.smooth_steps(1)
    }

    #[test]
    fn a_cell_takes_the_slopes_at_its_middle() {
        let steps = of_cells(|axis, x, y| [(x * x) as f32 / 64.0, 2.0 * y as f32][axis]).unwrap();
        assert_eq!(steps.across, [[17.5, 21.5, 25.5, 29.5].map(|x| 2.0 * x / 64.0), [0.0; CELLS]]);
        assert_eq!(steps.down, [[0.0; CELLS], [2.0; CELLS]]);
    }

    #[test]
    fn a_seam_anywhere_in_a_block_is_seen() {
        let columns = (COLUMNS..2 * COLUMNS).map(|column| (0, column));
        for (axis, last) in columns.chain((ROWS..2 * ROWS).map(|row| (1, row))) {
            for jump in [0.5, -300.0, f32::NAN] {
                let map =
                    |own: usize, x: usize, y: usize| [x, y][own] as f32 + if [x, y][axis] > last { jump } else { 0.0 };
                assert!(of_cells(map).is_none(), "{jump} after {last} on axis {axis}");
            }
        }
    }

    #[test]
    fn steps_reach_the_neighbours_and_turn_back_at_the_frame_s_edge() {
        let map = |axis: usize, x: usize, y: usize| (x * x + 3 * axis * x * y + 5 * y * y) as f32;
        let next = |at: usize, length: usize, forward: bool| match forward {
            true if at + 1 < length => at + 1,
            true => at.saturating_sub(1),
            false => at.abs_diff(1).min(length - 1),
        };
        for (width, height) in [(1, 1), (2, 5), (16, 4), (17, 9), (47, 14)] {
            let strip = |top: usize| {
                strip(width, top, |axis, x, y| if x < width && y < height { map(axis, x, y) } else { f32::NAN })
            };
            for (top, block) in
                (0..height).step_by(ROWS).flat_map(|top| (0..width.div_ceil(COLUMNS)).map(move |block| (top, block)))
            {
                let strips = [top.checked_sub(ROWS).unwrap_or(height), top, top + ROWS].map(strip);
                let around = Surroundings { strips: strips.each_ref(), frame: Size::new(width, height), top };
                for (forward, steps) in [(true, around.steps::<true>(block)), (false, around.steps::<false>(block))] {
                    for (axis, lane) in (0..2 * BLOCK).map(|index| (index / BLOCK, index % BLOCK)) {
                        let x = (block * COLUMNS + lane % COLUMNS).min(width - 1);
                        let y = (top + lane / COLUMNS).min(height - 1);
                        let expected = [map(axis, next(x, width, forward), y), map(axis, x, next(y, height, forward))];
                        let found = [steps.across[axis][lane], steps.down[axis][lane]];
                        let expected = expected.map(|there| there - map(axis, x, y));
                        assert_eq!(found, expected, "{width}x{height} at {x}, {y}");
                    }
                }
            }
        }
    }
}
