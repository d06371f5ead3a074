//! Bilinear and bicubic sums in fixed point.
//!
//! Two taps of one channel share a word, so that one instruction weighs and adds them. Each row is then scaled by its
//! own weight, so rows may come in any order. The weights sum to exactly 1, which keeps a flat colour flat, and a sum
//! is out by under 0.8 of a level before it is rounded.

use super::vector::Vector;

/// Of a position's word, this many bits are its fraction.
pub const FRACTION_BITS: i32 = 12;

/// A sampler with N×N taps, set up for a vector of positions.
pub trait Weights<V: Vector, const N: usize>: Copy {
    /// One channel of one row of taps.
    type Taps: Copy;

    fn at(x: V, y: V) -> Self;
    /// The weight of each row.
    fn down(&mut self) -> &mut [V; N];
    /// The taps, from a function that gives two columns as the bytes of words.
    fn taps(pair: impl Fn(usize, usize) -> V) -> Self::Taps;
    /// What a row adds to its channel's sum.
    fn row(&self, row: usize, taps: Self::Taps) -> V;
    /// From the three sums to bytes: red with green, and blue with alpha, as `Vector::narrow` lays them out.
    fn levels(sums: [V; 3]) -> [V; 2];
}

#[inline(always)]
fn fraction<V: Vector>(position: V) -> V {
    position.and(position.all((1 << FRACTION_BITS) - 1))
}

#[inline(always)]
fn rounded<V: Vector>(sum: V, fraction_bits: i32) -> V {
    sum.scale(sum.all(1 << (15 - fraction_bits)))
}

#[derive(Clone, Copy)]
pub struct Linear<V> {
    /// Two unsigned bytes that sum to 255.
    across: V,
    down: [V; 2],
}

/// The weights take the unsigned side of the product, so levels are counted from 128.
const MIDDLE: i16 = 0x8080_u16 as i16;

impl<V: Vector> Weights<V, 2> for Linear<V> {
    type Taps = V;

    #[inline(always)]
    fn at(x: V, y: V) -> Self {
        // Scaling by this divides by 255 and leaves four fraction bits.
        const WHOLE: i16 = 2056;
        let (right, lower) = (fraction(x).scale(x.all(8 * 255)), fraction(y).scale(y.all(8 * WHOLE)));
        Self { across: right.xor(x.all(255)).pair(right), down: [y.all(WHOLE).sub(lower), lower] }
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
    let twice_first = square.sub(twice_last);
    let last_two = t.add(twice_first.sub(twice_last).shift_down(1));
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
        Self { coarse: x.all(64).sub(rough).pair(rough), fine: [inner, outer], down }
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
}
