//! Dissolves one run of bytes into another.

use super::Kernel;
use super::vector::Vector;
use crate::raster::block::BLOCK;

pub struct Dissolve<'a> {
    pub levels: &'a mut [[u8; BLOCK]],
    pub others: &'a [[u8; BLOCK]],
    /// Of the way to the others, with fifteen bits.
    pub fraction: i16,
}

impl Kernel for Dissolve<'_> {
    #[inline(always)]
    fn run<V: Vector, const VECTORS: usize>(self, like: V) {
        let (fraction, length) = (like.all(self.fraction), 16 * V::GROUPS);
        let others = self.others.as_flattened().chunks_exact(length);
        for (levels, others) in self.levels.as_flattened_mut().chunks_exact_mut(length).zip(others) {
            toward(like.load(levels), like.load(others), fraction).store(levels);
        }
    }
}

/// Moves each byte toward the other's.
#[inline(always)]
pub fn toward<V: Vector>(from: V, to: V, fraction: V) -> V {
    let low = from.all(0xff);
    let even = to.and(low).sub(from.and(low)).scale(fraction);
    let odd = to.shift_down_unsigned(8).sub(from.shift_down_unsigned(8)).scale(fraction);
    from.add(even).add(odd.mul(from.all(0x100)))
}
