//! Which pixels of a block lie on a source, as one bit for each.

use crate::geometry::Size;
use crate::raster::block::{BLOCK, COLUMNS, Lanes};

/// How much of a run of blocks lies on the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    None,
    Part,
    Whole,
}

pub const ALL: u64 = u64::MAX;
const FIRST_ROW: u64 = (1 << COLUMNS) - 1;
const FIRST_COLUMN: u64 = ALL / FIRST_ROW;
const LAST_COLUMN: u64 = FIRST_COLUMN << (COLUMNS - 1);

#[inline(always)]
pub fn is_inside(size: Size, x: f32, y: f32) -> bool {
    (x >= -0.5) & (x < size.width as f32 - 0.5) & (y >= -0.5) & (y < size.height as f32 - 0.5)
}

/// A quick test that may say no where rounding is close.
#[inline(always)]
pub fn all_within(positions: &[f32], length: usize) -> bool {
    // Read as unsigned numbers, the bits of negatives and NaNs are larger than those of any length.
    positions.iter().fold(0, |largest, position| (position + 0.5).to_bits().max(largest)) < (length as f32).to_bits()
}

#[inline(always)]
pub fn inside_bits(size: Size, xs: &Lanes, ys: &Lanes) -> u64 {
    let half = |first: usize| {
        let bit = |lane: usize| if is_inside(size, xs[first + lane], ys[first + lane]) { 1u32 << lane } else { 0 };
        u64::from((0..BLOCK / 2).fold(0, |bits, lane| bits | bit(lane)))
    };
    half(0) | half(BLOCK / 2) << (BLOCK / 2)
}

/// The pixels that differ from one of their four neighbours, given the blocks to the left, right, top and bottom.
pub fn outline(here: u64, [left, right, above, below]: [Option<u64>; 4]) -> u64 {
    let (across, down) = (COLUMNS - 1, BLOCK - COLUMNS);
    let neighbours = [
        here << 1 & !FIRST_COLUMN | left.map_or(here, |left| left >> across) & FIRST_COLUMN,
        here >> 1 & !LAST_COLUMN | right.map_or(here, |right| right << across) & LAST_COLUMN,
        here << COLUMNS | above.map_or(here & FIRST_ROW, |above| above >> down),
        here >> COLUMNS | below.map_or(here & FIRST_ROW << down, |below| below << down),
    ];
    neighbours.iter().fold(0, |differing, neighbour| differing | neighbour ^ here)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn an_outline_is_where_neighbours_differ(here: u64, around: [Option<u64>; 4]) {
            let bit = |bits: u64, x: i32, y: i32| bits >> (16 * y.rem_euclid(4) + x.rem_euclid(16)) & 1;
            for (x, y) in (0..64).map(|lane| (lane % 16, lane / 16)) {
                let differs = [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].into_iter().zip(around).any(|((u, v), next)| {
                    let block = if (0..16).contains(&u) && (0..4).contains(&v) { Some(here) } else { next };
                    block.is_some_and(|block| bit(block, u, v) != bit(here, x, y))
                });
                prop_assert_eq!(bit(outline(here, around), x, y) == 1, differs);
            }
        }
    }
}
