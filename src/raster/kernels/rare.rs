//! The samplers that have one kernel for all back ends.

use super::{Sampler, split};
use crate::raster::block::{BLOCK, Lanes};
use crate::raster::simd::vectorised;
use crate::raster::{Channels, Plane, Texel, math};
use wide::f32x4;

/// Gaussian or Tanimoto, one pixel at a time. Gives `store` the index of each position, and the value there.
pub fn sample<T: Texel>(
    sampler: Sampler,
    plane: &Plane<T>,
    xs: &[f32],
    ys: &[f32],
    store: &mut impl FnMut(usize, f32x4),
) {
    let (columns, rows) = (f32x4::from([0.0, 1.0, 0.0, 1.0]), f32x4::from([0.0, 0.0, 1.0, 1.0]));
    for (index, (x, y)) in xs.iter().zip(ys).enumerate() {
        let ((left, tx), (top, ty)) = (split(*x, plane.size().width), split(*y, plane.size().height));
        let weights = match sampler {
            Sampler::Gaussian(sigma) => {
                let [right, lower] = [tx, ty].map(|t| 1.0 / (1.0 + math::exp((0.5 - t) / (sigma * sigma))));
                ((1.0 - columns - right) * (1.0 - rows - lower)).abs()
            }
            Sampler::Tanimoto(s) => {
                let (dx, dy) = (columns - tx, rows - ty);
                let weights = 1.0 / ((dx * dx + dy * dy) * s + 1.0);
                weights / weights.reduce_add()
            }
            _ => unreachable!("the others have their own kernels"),
        };
        let taps = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(across, down)| plane.clamped(left + across, top + down));
        let weighted = taps.into_iter().zip(weights.to_array());
        store(index, weighted.fold(f32x4::ZERO, |sum, (tap, weight)| sum + tap.load() * weight));
    }
}

pub fn nearest_deep<T: Texel>(plane: &Plane<T>, xs: &[Lanes], ys: &[Lanes], out: &mut [Channels]) {
    let mut pixels = [T::default(); BLOCK];
    for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
        nearest(plane, xs, ys, &mut pixels);
        vectorised!(out.set_from(plane, &pixels));
    }
}

pub fn nearest<T: Texel>(plane: &Plane<T>, xs: &[f32], ys: &[f32], out: &mut [T]) {
    let (width, height) = (plane.size().width as u32, plane.size().height as u32);
    let (memory, top, stride) = plane.parts();
    vectorised!(for ((xs, ys), out) in xs.chunks(BLOCK).zip(ys.chunks(BLOCK)).zip(out.chunks_mut(BLOCK)) {
        let mut indices = [0; BLOCK];
        for (index, (x, y)) in indices.iter_mut().zip(xs.iter().zip(ys)) {
            let row = nearest_pixel(*y, height).wrapping_mul(stride as u32).wrapping_add(top as u32);
            *index = row.wrapping_add(nearest_pixel(*x, width));
        }
        out.iter_mut().zip(indices).for_each(|(out, index)| *out = memory[index as usize]);
    });
}

/// Half way between two goes to the later one.
#[inline(always)]
fn nearest_pixel(position: f32, length: u32) -> u32 {
    let inside = math::clamp(position, 0.0, (length - 1) as f32);
    let before = math::floor(inside);
    math::nearest(before + f32::from(inside - before >= 0.5)) as u32
}
