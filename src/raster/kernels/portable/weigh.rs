//! Sums of taps in 16-bit lanes. Levels have six fraction bits there, and weights fifteen.

use crate::raster::kernels::lanczos::Fixed;
use wide::i16x8;

#[inline(always)]
pub fn linear(t: i16x8, [a, b]: [i16x8; 2]) -> i16x8 {
    a + scale(b - a, t)
}

/// The weights of all taps but the second, whose own of up to 1 does not fit a lane.
#[inline(always)]
pub fn catmull_rom(t: i16x8) -> [i16x8; 3] {
    let square = scale(t, t) - t;
    let cube = scale(square, t);
    let (first, last): (i16x8, i16x8) = ((square - cube) >> 1, cube >> 1);
    [first, t.saturating_add(first - cube), last]
}

#[inline(always)]
pub fn cubic([first, next, last]: [i16x8; 3], [before, a, b, after]: [i16x8; 4]) -> i16x8 {
    a + scale(before - a, first) + scale(b - a, next) + scale(after - a, last)
}

/// From the third tap, each tail adds its fraction of the step out to it.
#[inline(always)]
pub fn along_tails(tails: [i16x8; 5], taps: [i16x8; 6]) -> i16x8 {
    let before = scale(taps[0] - taps[1], tails[0]) + scale(taps[1] - taps[2], tails[1]);
    let after = scale(taps[4] - taps[3], tails[3]) + scale(taps[5] - taps[4], tails[4]);
    taps[2] + scale(taps[3] - taps[2], tails[2]) + before + after
}

impl Fixed for i16x8 {
    #[inline(always)]
    fn constant(self, word: i16) -> Self {
        Self::splat(word)
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self - other
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        scale(self, other)
    }
}

/// SSE2 has no rounded product, and making one takes seven instructions.
const ROUNDS_DOWN: bool = cfg!(all(target_feature = "sse2", not(target_feature = "ssse3")));

/// The product over 2¹⁵. With `ROUNDS_DOWN` it is one too small on average.
#[inline(always)]
fn scale(a: i16x8, b: i16x8) -> i16x8 {
    if !ROUNDS_DOWN {
        return a.mul_scale_round(b);
    }
    // The compiler would see through a shift or a plain sum, and make it nine instructions.
    let half = i16x8::mul_keep_high(a, b);
    half.saturating_add(half)
}

/// The low byte of each lane, or the high one, with its fraction bits.
#[inline(always)]
pub fn widened(bytes: i16x8, byte: usize) -> i16x8 {
    (if byte == 1 { bytes >> 2 } else { bytes << 6 }) & i16x8::splat(0x3fc0)
}

/// The levels of sums of N×N taps.
#[inline(always)]
pub fn nearest<const N: usize>(sums: i16x8) -> i16x8 {
    // Each of the two passes has N − 1 products.
    let half_level = 32 + if ROUNDS_DOWN { 2 * (N as i16 - 1) } else { 0 };
    let levels: i16x8 = (sums + i16x8::splat(half_level)) >> 6;
    if N == 2 { levels } else { levels.max(i16x8::ZERO).min(i16x8::splat(255)) }
}
