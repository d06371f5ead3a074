//! How far a map moves in the source from each output pixel to its neighbours.

use super::block::{self, BLOCK, COLUMNS, Coordinates, ROWS, Row, each};
use crate::geometry::Size;

/// The x and y of the steps from each pixel of a block to the next column and to the next row. Where `N` is less than a
/// block, those of one row stand for all rows, or those of one pixel for all.
pub struct Steps<const N: usize = BLOCK> {
    pub across: [[f32; N]; 2],
    pub down: [[f32; N]; 2],
}

/// Steps that differ by less than this many pixels are the same, but for the rounding of positions.
const SAME_STEP: f32 = 0.002;
/// If neighbours differ by less than this, all rows of a block need the same filter, as far as can be seen.
const LIKE_STEP: f32 = 0.03;
/// The row of a block that stands for the others.
const MIDDLE_ROW: usize = 1;

/// How far apart two numbers are. The bits of positive numbers are in the same order as the numbers, and NaN's are above them all.
#[inline(always)]
fn distance(a: f32, b: f32) -> u32 {
    (a - b).abs().to_bits()
}

#[allow(clippy::large_enum_variant, reason = "it is taken apart as soon as it is made")]
pub enum SmoothSteps {
    /// The map is affine.
    Even(Steps<1>),
    ByColumn(Steps<COLUMNS>),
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
    /// The steps to the right and down, if the map has no seam or sharp bend in the block.
    #[inline(always)]
    pub fn smooth_steps(&self, block: usize) -> Option<SmoothSteps> {
        if self.is_last(block) {
            return None;
        }
        let mut steps = Steps { across: [[0.0; COLUMNS]; 2], down: [[0.0; COLUMNS]; 2] };
        let [mut bends, mut changes] = [[0; COLUMNS]; 2];
        for axis in 0..2 {
            let (strip, below) = (&self.strips[1][axis], &self.strips[2][axis][block]);
            let [here, next] = strip[block..].first_chunk().expect("it is not the last");
            let (rows, first) = (here.as_chunks::<COLUMNS>().0, MIDDLE_ROW * COLUMNS);
            let across = each(|i| if i == COLUMNS - 1 { next[first] } else { here[first + i + 1] } - here[first + i]);
            let down = each(|i| rows[MIDDLE_ROW + 1][i] - rows[MIDDLE_ROW][i]);
            for i in 0..COLUMNS {
                let under = distance(rows[3][i] - rows[2][i], down[i]).max(distance(below[i] - rows[3][i], down[i]));
                bends[i] = bends[i].max(distance(rows[1][i] - rows[0][i], down[i])).max(under);
                changes[i] = changes[i].max(distance(across[i], across[0])).max(distance(down[i], down[0]));
            }
            (steps.across[axis], steps.down[axis]) = (across, down);
        }
        let (mut bend, mut change) = (0, 0);
        for i in 0..COLUMNS {
            (bend, change) = (bend.max(bends[i]), change.max(changes[i]));
        }
        let first = |[xs, ys]: &[Row; 2]| [[xs[0]], [ys[0]]];
        match bend.max(change) < SAME_STEP.to_bits() {
            true => Some(SmoothSteps::Even(Steps { across: first(&steps.across), down: first(&steps.down) })),
            false if bend < LIKE_STEP.to_bits() && change < (LIKE_STEP * COLUMNS as f32).to_bits() => {
                Some(SmoothSteps::ByColumn(steps))
            }
            false => None,
        }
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
        let (sign, last_column) = if FORWARD { (1, COLUMNS - 1) } else { (-1, 0) };
        for (axis, (across, down)) in steps.across.iter_mut().zip(&mut steps.down).enumerate() {
            let (strip, next) = (&self.strips[1][axis], &self.strips[if FORWARD { 2 } else { 0 }][axis][block]);
            let (here, inner) = (&strip[block], strip.beside(block, sign));
            let outer = strip.beside(block, sign * (BLOCK + 1 - COLUMNS) as isize);
            for (lane, across) in (0u32..).zip(across) {
                let [here, inner, outer] = [here[lane as usize], inner[lane as usize], outer[lane as usize]];
                *across = if lane % COLUMNS as u32 == last_column as u32 { outer - here } else { inner - here };
            }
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
                [0, 1].map(|axis| {
                    let mut strip = Coordinates::new(width);
                    for (index, value) in strip.as_flattened_mut().iter_mut().enumerate() {
                        let (x, y) = (index / BLOCK * COLUMNS + index % COLUMNS, top + index % BLOCK / COLUMNS);
                        *value = if x < width && y < height { map(axis, x, y) } else { f32::NAN };
                    }
                    strip
                })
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
