//! Where the taps of a block lie.

use crate::geometry::Size;
use crate::raster::block::{BLOCK, COLUMNS, Lanes, ROWS};
use crate::raster::simd::prefetch_from;
use bytemuck::cast;
use wide::{f32x4, i32x4};

/// The windows of N×N taps that a block reads.
pub struct Windows<const N: usize> {
    /// The first column of each, and its first row.
    pub firsts: [[u32; BLOCK]; 2],
    /// Fifteen bits of the way on, across and down.
    pub fractions: [[i32x4; BLOCK / 4]; 2],
    pub are_inside: bool,
}

impl<const N: usize> Windows<N> {
    /// What is too large lands outside any picture. NaN lands there or on 0, and so reads the first pixel either way.
    #[inline(always)]
    pub fn at(positions: [&Lanes; 2], size: Size) -> Self {
        let ([mut firsts, mut fractions], mut outside) = ([[[i32x4::ZERO; BLOCK / 4]; 2]; 2], i32x4::ZERO);
        for (axis, length) in [size.width, size.height].into_iter().enumerate() {
            for (index, positions) in positions[axis].as_chunks::<4>().0.iter().enumerate() {
                let fixed = (f32x4::from(*positions) * 32768.0).fast_round_int();
                let pixels: i32x4 = fixed >> 15;
                let first = pixels - i32x4::splat(N as i32 / 2 - 1);
                outside |= first | (i32x4::splat(length as i32 - N as i32) - first);
                (firsts[axis][index], fractions[axis][index]) = (first, fixed & i32x4::splat(0x7fff));
            }
        }
        Self { firsts: cast(firsts), fractions, are_inside: outside.to_bitmask() == 0 }
    }

    /// The index of one that is inside a picture of this width.
    #[inline(always)]
    pub fn start(&self, lane: usize, width: usize) -> usize {
        self.firsts[1][lane] as usize * width + self.firsts[0][lane] as usize
    }

    /// The strip after the next will most likely want what lies below them.
    #[inline(always)]
    pub fn prefetch<T>(&self, first: *const T, width: usize) {
        for lane in (0..BLOCK).step_by(COLUMNS) {
            prefetch_from(first.wrapping_add(self.start(lane, width) + (2 * ROWS + N) * width), 1);
        }
    }
}
