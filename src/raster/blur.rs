//! Gaussian blur of a frame in one of the kernels' formats. Alpha is blurred with the colours, edges are repeated, and
//! the size stays. A wide blur is made on a smaller copy, so its time does not grow with its width.

use super::simd::vectorised;
use super::{Frame, Plane, Texel, with_plane};
use crate::geometry::{Point, Size};
use rayon::prelude::*;
use wide::f32x4;

/// A blur of this many pixels leaves nothing that a copy at that size could not hold.
pub const WIDEST_SIGMA: f64 = 2.5;
/// In standard deviations.
const REACH: f64 = 3.5;

impl Frame {
    /// `sigma` is the standard deviation across and down, in pixels.
    pub fn blurred(&self, sigma: Point) -> Self {
        let extent = self.size.extent().zip_map(&sigma, |side, sigma| (side * (WIDEST_SIGMA / sigma).min(1.0)).ceil());
        let small = self.resized(Size::new(extent.x as usize, extent.y as usize));
        let sigma = sigma.component_mul(&extent).component_div(&self.size.extent());
        let weights = [sigma.x, sigma.y].map(|sigma| gaussian(sigma.min(WIDEST_SIGMA * 2.0)));
        with_plane!(&small, plane => small.with_pixels(small.size, convolved(&plane, &weights))).resized(self.size)
    }
}

fn gaussian(sigma: f64) -> Vec<f32> {
    let reach = (REACH * sigma).ceil() as i32;
    let weights: Vec<f64> = (-reach..=reach).map(|tap| (-0.5 * (f64::from(tap) / sigma).powi(2)).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| (weight / total) as f32).collect()
}

/// Each row is summed from those around it, and then along itself.
fn convolved<T: Texel>(plane: &Plane<T>, [across, down]: &[Vec<f32>; 2]) -> Vec<T> {
    let (Size { width, height }, margin) = (plane.size(), across.len() / 2);
    let (source, mut pixels) = (plane.pixels(), vec![T::default(); width * height]);
    let buffers = || (vec![[0f32; 4]; width + 2 * margin], vec![[0f32; 4]; width]);
    pixels.par_chunks_mut(width).enumerate().for_each_init(buffers, |(padded, sums), (y, out)| {
        padded.fill([0.0; 4]);
        for (tap, weight) in down.iter().enumerate() {
            let row = (y + tap).saturating_sub(down.len() / 2).min(height - 1);
            vectorised!(for (sum, pixel) in padded[margin..].iter_mut().zip(&source[row * width..][..width]) {
                *sum = (f32x4::from(*sum) + pixel.load() * *weight).to_array();
            });
        }
        let (first, last) = (padded[margin], padded[margin + width - 1]);
        padded[..margin].fill(first);
        padded[margin + width..].fill(last);
        sums.fill([0.0; 4]);
        for (tap, weight) in across.iter().enumerate() {
            let values = sums.as_flattened_mut().iter_mut().zip(padded[tap..].as_flattened());
            vectorised!(values.for_each(|(sum, value)| *sum += value * weight));
        }
        out.iter_mut().zip(&*sums).for_each(|(pixel, sum)| *pixel = T::store_unbounded((*sum).into()));
    });
    pixels
}
