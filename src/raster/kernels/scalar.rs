//! The reference: each sampler written as its formula.

use super::{Sampler, split};
use crate::raster::excess::Excess;
use crate::raster::{Plane, Texel};
use wide::f32x4;

/// Gives `put` the index of each position, and the value there.
pub fn sample<T: Texel>(sampler: Sampler, plane: &Plane<T>, xs: &[f32], ys: &[f32], put: &mut dyn FnMut(usize, f32x4)) {
    let reach = sampler.reach();
    for (index, (x, y)) in xs.iter().zip(ys).enumerate() {
        let ((column, tx), (row, ty)) = (split(*x, plane.size().width), split(*y, plane.size().height));
        let (mut sum, mut total) = ([0.0; 4], 0.0);
        for down in 1 - reach..=reach {
            for across in 1 - reach..=reach {
                let weight = weight(sampler, across as f32 - tx, down as f32 - ty);
                let pixel = plane.clamped(column + across, row + down).load().to_array();
                sum = std::array::from_fn(|channel| sum[channel] + weight * pixel[channel]);
                total += weight;
            }
        }
        put(index, sum.map(|value| value / total).into());
    }
}

/// That of the pixels that a sampler reads at a position.
pub fn excess<T: Texel>(sampler: Sampler, plane: &Plane<T>, x: f32, y: f32) -> Excess {
    let ((column, _), (row, _)) = (split(x, plane.size().width), split(y, plane.size().height));
    let offsets = || 1 - sampler.reach()..=sampler.reach();
    let taps = offsets().flat_map(|down| offsets().map(move |across| plane.clamped(column + across, row + down)));
    taps.fold(Excess::default(), Excess::with)
}

/// The weight of a pixel that lies (dx, dy) from the position.
fn weight(sampler: Sampler, dx: f32, dy: f32) -> f32 {
    match sampler {
        Sampler::Nearest => f32::from([dx, dy].iter().all(|d| -0.5 < *d && *d <= 0.5)),
        Sampler::Bilinear => (1.0 - dx.abs()) * (1.0 - dy.abs()),
        Sampler::Bicubic => catmull_rom(dx.abs()) * catmull_rom(dy.abs()),
        Sampler::Lanczos => lanczos(dx) * lanczos(dy),
        Sampler::Gaussian(sigma) => (-(dx * dx + dy * dy) / (2.0 * sigma * sigma)).exp(),
        Sampler::Tanimoto(s) => 1.0 / (s * (dx * dx + dy * dy) + 1.0),
    }
}

/// For a distance from 0 to 2.
pub fn catmull_rom(d: f32) -> f32 {
    if d < 1.0 { (1.5 * d - 2.5) * d * d + 1.0 } else { ((-0.5 * d + 2.5) * d - 4.0) * d + 2.0 }
}

fn lanczos(d: f32) -> f32 {
    let angle = std::f64::consts::PI * f64::from(d);
    if d == 0.0 { 1.0 } else { (3.0 * angle.sin() * (angle / 3.0).sin() / (angle * angle)) as f32 }
}
