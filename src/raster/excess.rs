//! Sharp filters overshoot. In an unbounded picture a value may leave the valid range, but no further than the pixels
//! that it was filtered from do. So highlights pass, and get no negative halo.

use super::{Floats, Texel, math};

/// How far some pixels lie outside the valid range, in fractions of white.
#[derive(Clone, Copy, Default)]
pub struct Excess {
    /// The least of each channel, or 0.
    pub below: Floats,
    /// The most by which a colour is above its alpha, and an alpha above 1.
    pub above: Floats,
}

impl Excess {
    /// A NaN changes nothing.
    #[inline(always)]
    pub fn with<T: Texel>(mut self, pixel: T) -> Self {
        let pixel = pixel.normalised();
        for (channel, ceiling) in [pixel[3], pixel[3], pixel[3], 1.0].into_iter().enumerate() {
            self.below[channel] = math::min(pixel[channel], self.below[channel]);
            self.above[channel] = math::max(pixel[channel] - ceiling, self.above[channel]);
        }
        self
    }

    /// With no excess, this is the nearest valid pixel. A loop over pixels vectorises across them.
    #[inline(always)]
    pub fn hold(self, [red, green, blue, alpha]: Floats) -> Floats {
        let alpha = math::clamp(alpha, self.below[3], 1.0 + self.above[3]);
        let held = |colour: f32, channel: usize| math::clamp(colour, self.below[channel], alpha + self.above[channel]);
        [held(red, 0), held(green, 1), held(blue, 2), alpha]
    }
}
