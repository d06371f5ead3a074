//! Bilinear, bicubic and Lanczos sums in fixed point.
//!
//! Two taps of one channel share a word, so that one instruction weighs and adds them. Each row is then scaled by its
//! own weight, so rows may come in any order. The weights sum to exactly 1, which keeps a flat colour flat, and a sum
//! is out by under 0.8 of a level before it is rounded.

use super::vector::{Vector, every_four};
use crate::raster::kernels::lanczos::{self, Fixed};

/// Of a position's word, this many bits are its fraction.
pub const FRACTION_BITS: i32 = 12;

/// Levels that are still to be mixed keep this many fraction bits.
pub const FINE_BITS: i32 = 4;

/// A sampler with N×N taps, set up for a vector of positions.
pub trait Weights<V: Vector, const N: usize>: Copy {
    /// One channel of one row of taps.
    type Taps: Copy;

    fn at(x: V, y: V) -> Self;
    /// The same with the weight of row `r` in place `r % N`, if there is a quick way. `y` must have its whole rows too.
    #[inline(always)]
    fn dealt(_x: V, _y: V) -> Option<Self> {
        None
    }
    /// The weight of each row.
    fn down(&mut self) -> &mut [V; N];
    /// The taps, from a function that gives two columns as the bytes of words.
    fn taps(pair: impl Fn(usize, usize) -> V) -> Self::Taps;
    /// What a row adds to its channel's sum.
    fn row(&self, row: usize, taps: Self::Taps) -> V;
    /// From the three sums to bytes: red with green, and blue with alpha, as `Vector::narrow` lays them out.
    fn levels(sums: [V; 3]) -> [V; 2];
    /// From a sum to a level with `FINE_BITS` fraction bits.
    fn fine(sum: V) -> V;
}

#[inline(always)]
fn fraction<V: Vector>(position: V) -> V {
    position.and(position.all((1 << FRACTION_BITS) - 1))
}

/// Each word's low byte in both of its own.
#[inline(always)]
pub fn twice<V: Vector>(words: V) -> V {
    words.shuffle(const { every_four([0, 0, 2, 2], 4) })
}

#[inline(always)]
pub fn rounded<V: Vector>(sum: V, fraction_bits: i32) -> V {
    sum.scale(sum.all(1 << (15 - fraction_bits)))
}

#[derive(Clone, Copy)]
pub struct Linear<V> {
    /// Two unsigned bytes that sum to 255.
    across: V,
    down: [V; 2],
}

/// The weights take the unsigned side of the product, so levels are counted from 128.
pub const MIDDLE: i16 = 0x8080_u16 as i16;

impl<V: Vector> Linear<V> {
    /// Scaling by this divides by 255 and leaves four fraction bits.
    const WHOLE: i16 = 2056;

    #[inline(always)]
    fn across(x: V) -> V {
        twice(fraction(x).scale(x.all(8 * 255))).xor(x.all(255))
    }

    /// With weights for the even row and the odd one, which sum to `whole`.
    #[inline(always)]
    pub fn by_parity(x: V, y: V, whole: V) -> Self {
        // The row's lowest bit becomes the sign, so the weight rises through an even row and falls through an odd one.
        let odd = y.mul(y.all(8)).scale(whole).abs();
        Self { across: Self::across(x), down: [whole.sub(odd), odd] }
    }
}

impl<V: Vector> Weights<V, 2> for Linear<V> {
    type Taps = V;

    #[inline(always)]
    fn at(x: V, y: V) -> Self {
        let lower = fraction(y).scale(y.all(8 * Self::WHOLE));
        Self { across: Self::across(x), down: [y.all(Self::WHOLE).sub(lower), lower] }
    }

    #[inline(always)]
    fn dealt(x: V, y: V) -> Option<Self> {
        Some(Self::by_parity(x, y, y.all(Self::WHOLE)))
    }

    #[inline(always)]
    fn down(&mut self) -> &mut [V; 2] {
        &mut self.down
    }

    #[inline(always)]
    fn taps(pair: impl Fn(usize, usize) -> V) -> V {
        pair(0, 1)
    }

    #[inline(always)]
    fn row(&self, row: usize, taps: V) -> V {
        self.across.dot(taps.xor(taps.all(MIDDLE))).scale(self.down[row])
    }

    #[inline(always)]
    fn levels([red, green, blue]: [V; 3]) -> [V; 2] {
        let (first, second) =
            (rounded(red, 4).narrow_signed(rounded(green, 4)), rounded(blue, 4).narrow_signed(red.all(127)));
        [first.xor(red.all(MIDDLE)), second.xor(red.all(MIDDLE))]
    }

    #[inline(always)]
    fn fine(sum: V) -> V {
        sum.add(sum.all(128 << FINE_BITS))
    }
}

/// Catmull-Rom. A byte cannot hold a weight finely enough, so those of the inner two taps come in two parts.
#[derive(Clone, Copy)]
pub struct Cubic<V> {
    /// In 64ths.
    coarse: V,
    /// For the inner taps and the outer ones, in 1024ths.
    fine: [V; 2],
    /// With fourteen fraction bits.
    down: [V; 4],
}

/// The weights of the first tap, of the last, and of the last two together, in parts of `whole`.
#[inline(always)]
fn catmull_rom<V: Vector>(position: V, whole: i16) -> [V; 3] {
    let t = fraction(position).mul(position.all(8));
    let square = t.scale(t).sub(t);
    let twice_last = square.scale(t);
    let (twice_first, last_two) = (square.sub(twice_last), t.add(square.shift_down(1)).sub(twice_last));
    [twice_first.scale(t.all(whole / 2)), twice_last.scale(t.all(whole / 2)), last_two.scale(t.all(whole))]
}

impl<V: Vector> Weights<V, 4> for Cubic<V> {
    /// The inner two, and the outer two.
    type Taps = [V; 2];

    #[inline(always)]
    fn at(x: V, y: V) -> Self {
        let [first, last, last_two] = catmull_rom(x, 1024);
        let (outer, rough) = (first.pair(last), rounded(last_two, 4));
        let sixteens = rough.mul(x.all(16));
        let inner = sixteens.sub(last_two).pair(last_two.sub(sixteens)).sub_bytes(outer);
        let [first, last, last_two] = catmull_rom(y, 1 << 14);
        let down = [first, y.all(1 << 14).sub(last_two).sub(first), last_two.sub(last), last];
        // The product puts `rough` into the high byte, and takes it from the low one.
        Self { coarse: rough.mul(x.all(255)).add(x.all(64)), fine: [inner, outer], down }
    }

    #[inline(always)]
    fn down(&mut self) -> &mut [V; 4] {
        &mut self.down
    }

    #[inline(always)]
    fn taps(pair: impl Fn(usize, usize) -> V) -> [V; 2] {
        [pair(1, 2), pair(0, 3)]
    }

    #[inline(always)]
    fn row(&self, row: usize, [inner, outer]: [V; 2]) -> V {
        let fine = inner.dot(self.fine[0]).add(outer.dot(self.fine[1]));
        inner.dot(self.coarse).add(fine.shift_down(4)).scale(self.down[row])
    }

    #[inline(always)]
    fn levels([red, green, blue]: [V; 3]) -> [V; 2] {
        [rounded(red, 5).narrow(rounded(green, 5)), rounded(blue, 5).narrow(red.all(255))]
    }

    #[inline(always)]
    fn fine(sum: V) -> V {
        rounded(sum, 5 - FINE_BITS).max(sum.all(0)).min(sum.all(255 << FINE_BITS))
    }
}

/// Like `Cubic`, with every weight across in two parts.
#[derive(Clone, Copy)]
pub struct Lanczos<V> {
    /// For each of `PAIRS`, in 64ths.
    coarse: [V; 3],
    /// In 2048ths.
    fine: [V; 3],
    down: [V; 6],
}

/// The taps that share a word: as in `Cubic`, and then the last two.
const PAIRS: [[usize; 2]; 3] = [[1, 2], [0, 3], [4, 5]];

impl<V: Vector> Fixed for V {
    #[inline(always)]
    fn constant(self, word: i16) -> Self {
        self.all(word)
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.add_saturating(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.sub(other)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.scale(other)
    }
}

/// The tails in parts of `whole`.
#[inline(always)]
fn lanczos_tails<V: Vector>(position: V, whole: i16) -> [V; 5] {
    let mut tails = lanczos::fixed_tails(fraction(position).mul(position.all(8)));
    for tail in &mut tails {
        *tail = tail.scale(position.all(whole));
    }
    tails
}

/// The weights that have these tails, and sum to `whole`.
#[inline(always)]
fn between_tails<V: Vector>([first, first_two, last_three, last_two, last]: [V; 5], whole: i16) -> [V; 6] {
    let third = first.all(whole).sub(first_two).sub(last_three);
    [first, first_two.sub(first), third, last_three.sub(last_two), last_two.sub(last), last]
}

#[inline(always)]
fn paired<V: Vector>(weights: [V; 6]) -> [V; 3] {
    let mut pairs = [weights[0]; 3];
    for (pair, [left, right]) in pairs.iter_mut().zip(PAIRS) {
        *pair = weights[left].pair(weights[right]);
    }
    pairs
}

impl<V: Vector> Weights<V, 6> for Lanczos<V> {
    type Taps = [V; 3];

    #[inline(always)]
    fn at(x: V, y: V) -> Self {
        let mut fine = lanczos_tails(x, 2048);
        let mut coarse = fine;
        for (coarse, fine) in coarse.iter_mut().zip(&mut fine) {
            *coarse = rounded(*fine, 5);
            *fine = fine.sub(coarse.mul(x.all(32)));
        }
        let down = between_tails(lanczos_tails(y, 1 << 14), 1 << 14);
        Self { coarse: paired(between_tails(coarse, 64)), fine: paired(between_tails(fine, 0)), down }
    }

    #[inline(always)]
    fn down(&mut self) -> &mut [V; 6] {
        &mut self.down
    }

    #[inline(always)]
    fn taps(pair: impl Fn(usize, usize) -> V) -> [V; 3] {
        [pair(PAIRS[0][0], PAIRS[0][1]), pair(PAIRS[1][0], PAIRS[1][1]), pair(PAIRS[2][0], PAIRS[2][1])]
    }

    #[inline(always)]
    fn row(&self, row: usize, [a, b, c]: [V; 3]) -> V {
        let coarse = a.dot(self.coarse[0]).add(b.dot(self.coarse[1])).add(c.dot(self.coarse[2]));
        let fine = a.dot(self.fine[0]).add(b.dot(self.fine[1])).add(c.dot(self.fine[2]));
        coarse.add(fine.shift_down(5)).scale(self.down[row])
    }

    #[inline(always)]
    fn levels(sums: [V; 3]) -> [V; 2] {
        Cubic::levels(sums)
    }

    #[inline(always)]
    fn fine(sum: V) -> V {
        Cubic::fine(sum)
    }
}
