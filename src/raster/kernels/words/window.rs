//! Filters pixels whose taps lie close together in a plane of bytes.
//!
//! Each group of eight pixels reads one window. Its rows are loaded whole, and shuffles pick out the taps. The rows are
//! dealt into N slots. A pixel then needs one row of each slot, and its weights are turned to match.

use super::unrolled;
use super::vector::Vector;
use super::weigh::{FRACTION_BITS, Linear, Weights, twice};
use crate::geometry::Size;
use crate::raster::kernels::plane::Levels;

pub const WINDOW: usize = 16;

/// Any window lies within a plane of this size, and its coordinates are signed words.
pub fn fits(size: Size) -> bool {
    [size.width, size.height].iter().all(|length| (WINDOW..i16::MAX as usize).contains(length))
}

/// Whether these are `C` whole planes that any window `fits` into, which every unchecked load relies on.
#[inline(always)]
pub fn can_read<const C: usize>(planes: Levels<u8>) -> bool {
    fits(planes.size) && planes.all.len() == C * planes.size.area()
}

/// Of a vector's pixels, across and down.
#[derive(Clone, Copy)]
pub struct Places<V> {
    /// Each one's first tap.
    pub firsts: [V; 2],
    /// Bits above the fraction's do not count.
    pub fractions: [V; 2],
}

impl<V: Vector> Places<V> {
    /// From positions with `FRACTION_BITS`.
    #[inline(always)]
    fn of([x, y]: [V; 2]) -> Self {
        Self { firsts: [x.shift_down_unsigned(FRACTION_BITS), y.shift_down_unsigned(FRACTION_BITS)], fractions: [x, y] }
    }
}

/// What a vector's pixels take from their windows, in which they lie up to `SPREAD` rows down.
#[derive(Clone, Copy)]
pub struct Picks<V, W, const N: usize, const SPREAD: usize> {
    weights: W,
    /// Each one's first column, in both bytes.
    columns: V,
    down: V,
}

impl<V: Vector, const SPREAD: usize> Picks<V, Linear<V>, 2, SPREAD> {
    /// The positions count from their windows' corners, and each pixel's two rows weigh `whole` together.
    #[inline(always)]
    pub fn weighing([x, y]: [V; 2], whole: V) -> Self {
        Self::with(Linear::by_parity(x, y, whole), Places::of([x, y]))
    }
}

impl<V: Vector, W: Weights<V, N>, const N: usize, const SPREAD: usize> Picks<V, W, N, SPREAD> {
    #[inline(always)]
    fn with(weights: W, Places { firsts: [across, down], .. }: Places<V>) -> Self {
        Self { weights, columns: twice(across), down }
    }

    /// The positions count from their windows' corners.
    #[inline(always)]
    pub fn within([x, y]: [V; 2]) -> Self {
        match W::dealt(x, y) {
            Some(weights) => Self::with(weights, Places::of([x, y])),
            None => Self::at(Places::of([x, y])),
        }
    }

    /// The places count from their windows' corners.
    #[inline(always)]
    pub fn at(places @ Places { firsts: [_, down], fractions: [x, y] }: Places<V>) -> Self {
        let mut weights = W::at(x, y);
        for bit in 0..N.ilog2() {
            let (step, before) = (1 << bit, *weights.down());
            let turns = if SPREAD < 2 * step { down } else { down.and(x.all(step as i16)) };
            for (slot, weight) in weights.down().iter_mut().enumerate().filter(|_| step <= SPREAD) {
                *weight = turns.where_above(step as i16 - 1, before[(slot + N - step) % N], *weight);
            }
        }
        Self::with(weights, places)
    }

    /// For each of `C` planes of this size.
    ///
    /// # Safety
    /// For each group and plane, `WINDOW` bytes must be readable at `corner`, and in each of the next N + `SPREAD` − 1 rows.
    #[inline(always)]
    pub unsafe fn sums<const C: usize>(&self, size: Size, corner: impl Fn(usize) -> *const u8) -> [V; C] {
        let (Self { weights, columns, down }, mut sums) = (self, [self.down.all(0); C]);
        unrolled!(plane in C, unrolled!(slot in N, {
            let taps = W::taps(#[inline(always)] |first, second| {
                let (order, mut taps) = (columns.add(columns.all((second << 8 | first) as i16)), *columns);
                unrolled!(turn in (N + SPREAD - slot).div_ceil(N), {
                    let (row, offset) = (slot + turn * N, (plane * size.height + slot + turn * N) * size.width);
                    // SAFETY: the row is under N + SPREAD.
                    let picked = unsafe { order.groups(#[inline(always)] |group| corner(group).add(offset)) }.pick(order);
                    taps = if turn == 0 { picked } else { down.where_above((row - N) as i16, picked, taps) };
                });
                taps
            });
            sums[plane] = sums[plane].add(weights.row(slot, taps));
        }));
        sums
    }
}
