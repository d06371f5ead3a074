//! The six weights of Lanczos, scaled to sum to 1, without a sine or a table.
//! The filter is that of Duchon, "Lanczos filtering in one and two dimensions" (1979).
//!
//! They are worked out as five *tails*: the sums of the first one and two weights, and of the last three, two and one.
//! So the weights sum to 1 however the tails are rounded. With s = t(1 − t) and u = 2t − 1 for a fraction t, each tail is
//! s·(even ± u·odd), where even and odd are polynomials in s that were fitted by least squares.

use crate::raster::math::polynomial;

struct Fit<const TERMS: usize> {
    /// The even and the odd part of the outermost weights.
    one: [[f32; TERMS]; 2],
    /// The same for the outermost two together.
    two: [[f32; TERMS]; 2],
    /// The odd part of the last three together, less t. It has no even one.
    three: [f32; TERMS],
}

/// Good to 10⁻⁷.
const FINE: Fit<4> = Fit {
    one: [
        [0.103_377_3, -0.007_060_4, -0.054_767_9, -0.023_231_7],
        [0.103_371_5, 0.088_808_8, 0.030_208_2, 0.024_726_7],
    ],
    two: [
        [-0.413_487_8, -0.113_028_5, -0.047_918_5, -0.058_369_6],
        [-0.206_744_7, -0.098_965, -0.038_565_5, -0.036_643_1],
    ],
    three: [0.379_747, 0.206_267_3, 0.100_118_4, 0.083_175_5],
};

/// Good to 10⁻⁴.
const ROUGH: Fit<2> = Fit {
    one: [[0.105_113_1, -0.028_516], [0.102_676, 0.099_358_1]],
    two: [[-0.411_579, -0.135_545_7], [-0.205_827, -0.112_789_7]],
    three: [0.377_434_5, 0.241_316_7],
};

#[inline(always)]
pub fn weights(t: f32) -> [f32; 6] {
    let s = t * (1.0 - t);
    let su = s * (t + t - 1.0);
    let (one_even, one_odd) = (s * polynomial(s, FINE.one[0]), su * polynomial(s, FINE.one[1]));
    let (two_even, two_odd) = (s * polynomial(s, FINE.two[0]), su * polynomial(s, FINE.two[1]));
    let (first, first_two) = (one_even - one_odd, two_even - two_odd);
    let (last, last_two, last_three) = (one_even + one_odd, two_even + two_odd, t + su * polynomial(s, FINE.three));
    [first, first_two - first, 1.0 - first_two - last_three, last_three - last_two, last_two - last, last]
}

/// A vector of numbers with fifteen fraction bits.
pub trait Fixed: Copy {
    fn constant(self, word: i16) -> Self;
    /// Held within the range.
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

#[inline(always)]
pub fn fixed_tails<F: Fixed>(t: F) -> [F; 5] {
    #[inline(always)]
    fn line<F: Fixed>(s: F, [start, slope]: [f32; 2]) -> F {
        s.times(s.constant((slope * 32768.0) as i16)).plus(s.constant((start * 32768.0) as i16))
    }
    let s = t.minus(t.times(t));
    let from_middle = t.minus(t.constant(1 << 14));
    let su = s.times(from_middle.plus(from_middle));
    let (one_even, one_odd) = (s.times(line(s, ROUGH.one[0])), su.times(line(s, ROUGH.one[1])));
    let (two_even, two_odd) = (s.times(line(s, ROUGH.two[0])), su.times(line(s, ROUGH.two[1])));
    let last_three = t.plus(su.times(line(s, ROUGH.three)));
    [one_even.minus(one_odd), two_even.minus(two_odd), last_three, two_even.plus(two_odd), one_even.plus(one_odd)]
}
