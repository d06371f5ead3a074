//! Planes of bytes at any positions.
//!
//! A group has 4×2 pixels of a block, which mostly read one window. Pixels that spread further load their own taps.

use super::Kernel;
use super::vector::{KEEP, Vector};
use super::weigh::{Cubic, Linear, Weights};
use super::window::{Picks, Places, WINDOW, can_read};
use crate::geometry::Size;
use crate::raster::Sampler;
use crate::raster::block::{BLOCK, COLUMNS, Lanes, ROWS};
use crate::raster::kernels::plane::Levels;
use crate::raster::simd::prefetch_from;
use bytemuck::cast;

/// By how many rows the pixels of a window may lie apart: in a low one, and in one that takes any turn of the picture.
const LOW: usize = 2;
const TALL: usize = 6;
/// The bytes that a pixel loads from each row when it loads its own.
const OWN: usize = 4;

pub struct Scattered<'a, const C: usize> {
    pub sampler: Sampler,
    pub planes: Levels<'a, u8>,
    pub xs: &'a [Lanes],
    pub ys: &'a [Lanes],
    pub out: &'a mut [[[u8; BLOCK]; C]],
}

impl<const C: usize> Kernel for Scattered<'_, C> {
    #[inline(always)]
    fn run<V: Vector, const VECTORS: usize>(self, like: V) {
        match self.sampler {
            Sampler::Bilinear => self.fill::<V, Linear<V>, 2, VECTORS>(like),
            _ => self.fill::<V, Cubic<V>, 4, VECTORS>(like),
        }
    }
}

impl<const C: usize> Scattered<'_, C> {
    #[inline(always)]
    fn fill<V: Vector, W: Weights<V, N>, const N: usize, const VECTORS: usize>(self, like: V) {
        let reader = Reader::<C>::new(self.planes);
        let (mut all, mut sums) = ([Places { firsts: [like; 2], fractions: [like; 2] }; VECTORS], [[like; C]; VECTORS]);
        for ((xs, ys), out) in self.xs.iter().zip(self.ys).zip(self.out) {
            // All are located before any is filtered, so that loads need not wait for their addresses.
            for (vector, own) in all.iter_mut().enumerate() {
                *own = places::<V, N>(like, [xs, ys], vector);
            }
            reader.read::<V, W, N>(&all, &mut sums);
            for (plane, out) in out.iter_mut().enumerate() {
                store(
                    out,
                    #[inline(always)]
                    |vector| W::levels([sums[vector][plane], sums[vector + 1][plane], like])[0],
                );
            }
        }
    }
}

/// The parts of two rows of a block that a vector stands for.
#[inline(always)]
pub fn rows_of<V: Vector>(lanes: &Lanes, vector: usize) -> [&[f32]; 2] {
    let column = vector * 4 * V::GROUPS;
    let first = column / COLUMNS * 2 * COLUMNS + column % COLUMNS;
    [&lanes[first..], &lanes[first + COLUMNS..]]
}

#[inline(always)]
pub fn places<V: Vector, const N: usize>(like: V, [xs, ys]: [&Lanes; 2], vector: usize) -> Places<V> {
    let ([column, x], [row, y]) = (like.split(rows_of::<V>(xs, vector)), like.split(rows_of::<V>(ys, vector)));
    let before = like.all(N as i16 / 2 - 1);
    Places { firsts: [column.sub_saturating(before), row.sub_saturating(before)], fractions: [x, y] }
}

/// `narrowed` gives the bytes of an even vector and the next.
#[inline(always)]
pub fn store<V: Vector>(out: &mut [u8; BLOCK], narrowed: impl Fn(usize) -> V) {
    let mut bytes = [0; BLOCK];
    for pair in 0..BLOCK / 16 / V::GROUPS {
        narrowed(2 * pair).store(&mut bytes[pair * 16 * V::GROUPS..]);
    }
    let (quads, mut ordered) = (cast::<_, [u32; BLOCK / 4]>(bytes), [0; BLOCK / 4]);
    for (index, quad) in ordered.iter_mut().enumerate() {
        let (row, column) = (index / 4, index % 4);
        let (vector, group) = ((row / 2 * 4 + column) / V::GROUPS, column % V::GROUPS);
        *quad = quads[(vector / 2 * V::GROUPS + group) * 4 + vector % 2 * 2 + row % 2];
    }
    *out = cast(ordered);
}

/// `C` planes that any window fits into.
#[derive(Clone, Copy)]
pub struct Reader<'a, const C: usize>(Levels<'a, u8>);

impl<'a, const C: usize> Reader<'a, C> {
    #[inline(always)]
    pub fn new(planes: Levels<'a, u8>) -> Self {
        assert!(can_read::<C>(planes));
        Self(planes)
    }

    /// Every way gives the same sums. Neighbours spread alike, so a way that has failed is not tried for the rest.
    #[inline(always)]
    pub fn read<V: Vector, W: Weights<V, N>, const N: usize>(self, all: &[Places<V>], sums: &mut [[V; C]]) {
        let mut done = self.windowed::<V, W, N, LOW>(all, sums);
        done += self.windowed::<V, W, N, TALL>(&all[done..], &mut sums[done..]);
        for (places, sums) in all.iter().zip(sums).skip(done) {
            *sums = self.one_by_one::<V, W, N>(*places);
        }
    }

    /// Says how many it has done. It stops where a group's taps do not lie within a window that is inside the plane.
    #[inline(always)]
    fn windowed<V: Vector, W: Weights<V, N>, const N: usize, const SPREAD: usize>(
        self,
        all: &[Places<V>],
        sums: &mut [[V; C]],
    ) -> usize {
        let Levels { all: levels, size: size @ Size { width, height } } = self.0;
        for (vector, (&Places { firsts: [left, top], fractions }, sums)) in all.iter().zip(sums).enumerate() {
            // Read as unsigned, a negative coordinate is too large for any window.
            let corner = [
                least(left).min_unsigned(left.all((width - WINDOW) as i16)),
                least(top).min_unsigned(left.all((height - N - SPREAD) as i16)),
            ];
            let firsts = [left.sub(corner[0]), top.sub(corner[1])];
            if !are_within(firsts, [WINDOW - N, SPREAD]) {
                return vector;
            }
            let starts = corner[0].indices(corner[1], width);
            let corner = |group: usize| levels.as_ptr().wrapping_add(starts.as_ref()[4 * group] as usize);
            for plane in 0..C {
                // The strip after the next will most likely want this.
                prefetch_from(corner(0).wrapping_add((plane * height + 2 * ROWS + N - 2 + vector % 2) * width), 1);
            }
            // SAFETY: each corner was held back so that its window lies in the plane.
            *sums = unsafe { Picks::<V, W, N, SPREAD>::at(Places { firsts, fractions }).sums(size, corner) };
        }
        all.len()
    }

    #[inline(always)]
    pub fn one_by_one<V: Vector, W: Weights<V, N>, const N: usize>(self, places: Places<V>) -> [V; C] {
        let (Size { width, height }, Places { firsts: [left, top], fractions: [x, y] }) = (self.0.size, places);
        if !are_within([left, top], [width - OWN, height - N]) {
            std::hint::cold_path();
            return self.at_edge::<V, W, N>(places);
        }
        // Read back from memory, they take no vector instructions.
        let starts = left.indices(top, width);
        let (starts, weights, mut sums) = (std::hint::black_box(&starts), W::at(x, y), [x.all(0); C]);
        for (plane, sum) in sums.iter_mut().enumerate() {
            for row in 0..N {
                // SAFETY: each pixel's N rows of OWN bytes were found to lie inside the plane.
                let [upper, lower] = unsafe { self.gathered(x, plane * height + row, starts) };
                let taps = W::taps(
                    #[inline(always)]
                    |first, second| {
                        let (a, b) = (first as u8, second as u8);
                        let order = cast([[a, b, a + 4, b + 4, a + 8, b + 8, a + 12, b + 12], [KEEP; 8]]);
                        upper.shuffle(order).low_halves(lower.shuffle(order))
                    },
                );
                *sum = sum.add(weights.row(row, taps));
            }
        }
        sums
    }

    /// The bytes of the upper row's pixels, and of the lower's.
    ///
    /// # Safety
    /// Counted from `row`, `OWN` bytes must lie within the planes at each of `starts`.
    #[inline(always)]
    unsafe fn gathered<V: Vector>(self, like: V, row: usize, starts: &V::Indices) -> [V; 2] {
        let (first, (upper, lower)) =
            (self.0.all.as_ptr().wrapping_add(row * self.0.size.width), starts.as_ref().split_at(4 * V::GROUPS));
        // SAFETY: the caller's promise is the same.
        unsafe { [like.gathered(first, upper), like.gathered(first, lower)] }
    }

    /// Each pixel loads the nearest bytes that are inside, and picks from them the nearest to its taps.
    #[inline(always)]
    fn at_edge<V: Vector, W: Weights<V, N>, const N: usize>(
        self,
        Places { firsts: [left, top], fractions: [x, y] }: Places<V>,
    ) -> [V; C] {
        let Size { width, height } = self.0.size;
        let (inside, weights, mut sums) = (held(left, 0, width - OWN), W::at(x, y), [x.all(0); C]);
        for row in 0..N {
            let starts = inside.indices(held(top, row, height - 1), width);
            for (plane, sum) in sums.iter_mut().enumerate() {
                // SAFETY: each start was held to a row of the plane, and to OWN bytes before its end.
                let [upper, lower] = unsafe { self.gathered(x, plane * height, &starts) };
                let taps = W::taps(
                    #[inline(always)]
                    |first, second| {
                        let bytes =
                            held(left, first, width - 1).sub(inside).pair(held(left, second, width - 1).sub(inside));
                        let order = bytes.add(x.each_group(cast([[0u8, 0, 4, 4, 8, 8, 12, 12]; 2])));
                        x.each_group([0, 0, 0, 0, 1, 1, 1, 1]).where_above(0, lower.pick(order), upper.pick(order))
                    },
                );
                *sum = sum.add(weights.row(row, taps));
            }
        }
        sums
    }
}

/// The coordinates of a tap, held within 0 and `most`.
#[inline(always)]
fn held<V: Vector>(firsts: V, tap: usize, most: usize) -> V {
    firsts.add_saturating(firsts.all(tap as i16)).max(firsts.all(0)).min(firsts.all(most as i16))
}

/// Fills each group with the least of its unsigned words.
#[inline(always)]
pub fn least<V: Vector>(mut words: V) -> V {
    const fn swapping(distance: u8) -> [u8; 16] {
        let (mut order, mut byte) = ([0; 16], 0);
        while byte < 16 {
            order[byte] = byte as u8 ^ distance;
            byte += 1;
        }
        order
    }
    words = words.min_unsigned(words.shuffle(const { swapping(8) }));
    words = words.min_unsigned(words.shuffle(const { swapping(4) }));
    words.min_unsigned(words.shuffle(const { swapping(2) }))
}

/// Whether no word, read as unsigned, is above its vector's limit.
#[inline(always)]
pub fn are_within<V: Vector>([across, down]: [V; 2], limits: [usize; 2]) -> bool {
    across.excess(across.all(limits[0] as i16)).or(down.excess(down.all(limits[1] as i16))).is_zero()
}
