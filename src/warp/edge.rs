//! What a position outside the canvas reads.

use crate::geometry::Size;
use crate::raster::math::floor;
use crate::raster::simd::vectorised;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Clamp,
    Mirror,
    Wrap,
    /// The position is left alone, and whatever lies outside the source is empty.
    Transparent,
}

impl Edge {
    pub const NAMES: &[(&str, Self)] =
        &[("clamp", Self::Clamp), ("mirror", Self::Mirror), ("wrap", Self::Wrap), ("transparent", Self::Transparent)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// Brings positions onto the canvas. NaN, which reads nothing, stays.
    pub fn apply(self, canvas: Size, xs: &mut [f32], ys: &mut [f32]) {
        for (positions, length) in [(xs, canvas.width as f32), (ys, canvas.height as f32)] {
            let clamp = move |position: f32, margin: f32| {
                let (low, high) = (-margin, length - 1.0 + margin);
                let raised = if position < low { low } else { position };
                if raised > high { high } else { raised }
            };
            let wrap = |position: f32, period: f32| position - floor((position + 0.5) / period) * period;
            match self {
                Self::Clamp => each(positions, move |position| clamp(position, 0.0)),
                Self::Wrap => each(positions, move |position| clamp(wrap(position, length), 0.499)),
                Self::Mirror => each(positions, move |position| {
                    clamp(length - 0.5 - (wrap(position, 2.0 * length) - (length - 0.5)).abs(), 0.499)
                }),
                Self::Transparent => {}
            }
        }
    }
}

#[inline(always)]
fn each(positions: &mut [f32], change: impl Fn(f32) -> f32 + Copy) {
    vectorised!({
        // A local copy cannot alias the positions.
        let local = change;
        positions.iter_mut().for_each(|position| *position = local(*position));
    });
}
