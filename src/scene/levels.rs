//! The mean luminance and the contrast of a picture, where it is opaque: measured, or brought to given values.
//! After `lumMatch` in Willenbockel et al. (2010), "Controlling low-level image properties: the SHINE toolbox".

use crate::raster::composite::unpremultiply;
use crate::raster::{ColorSpace, Floats, Frame, light, luma, premultiplied};
use rayon::prelude::*;

/// The level of white.
const WHITE: f64 = 255.0;
/// Black and white cut off some of each change, so it is repeated until the result is within this many levels.
const CLOSE: f64 = 0.005;
const MOST_ROUNDS: usize = 24;
/// A picture with less contrast is flat, and has only rounding to amplify.
const FLAT: f64 = 0.05;
/// Sums are made in runs of this many pixels, so that they do not depend on the number of threads.
const RUN: usize = 1 << 14;

/// In 8-bit levels of BT.709 luma. What is `None` is left as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Levels {
    pub luminance: Option<f64>,
    /// The standard deviation, or RMS contrast.
    pub contrast: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Measurement {
    pub luminance: f64,
    pub contrast: f64,
    /// In pixels.
    pub area: f64,
}

impl Measurement {
    /// Each pixel counts as far as it is opaque. `straight` gives its sRGB values and its alpha.
    pub fn of<P: Copy + Sync>(pixels: &[P], straight: impl Fn(P) -> Floats + Sync) -> Self {
        let sums_of = |run: &[P]| {
            let add = |[area, sum, squares]: [f64; 3], pixel: Floats| {
                let (weight, level) = (f64::from(pixel[3]), f64::from(luma(pixel)) * WHITE);
                [area + weight, sum + weight * level, squares + weight * level * level]
            };
            run.iter().map(|pixel| straight(*pixel)).filter(|pixel| pixel[3] > 0.0).fold([0.0; 3], add)
        };
        let runs: Vec<[f64; 3]> = pixels.par_chunks(RUN).map(sums_of).collect();
        let [area, sum, squares] = [0, 1, 2].map(|index| runs.iter().map(|sums| sums[index]).sum::<f64>());
        let [luminance, mean_square] = [sum, squares].map(|sum| sum / area.max(f64::MIN_POSITIVE));
        Self { luminance, contrast: (mean_square - luminance * luminance).max(0.0).sqrt(), area }
    }
}

/// Colours go with the `exposure` and not with the contrast, so they are as strong as they were for their brightness.
fn relevelled(pixel: Floats, gain: f64, offset: f64, exposure: f32) -> Floats {
    let (level, new) = (luma(pixel), luma(pixel) * gain as f32 + (offset / WHITE) as f32);
    let [red, green, blue] = [0, 1, 2].map(|channel| (new + (pixel[channel] - level) * exposure).clamp(0.0, 1.0));
    [red, green, blue, pixel[3]]
}

impl Levels {
    pub fn are_free(self) -> bool {
        self == Self::default()
    }

    /// For premultiplied floats in a colour space.
    pub(super) fn imposed_on(self, frame: &Frame, space: ColorSpace) -> Frame {
        let convert = |[red, green, blue, alpha]: Floats, curve: fn(f32) -> f32| match space {
            ColorSpace::Linear => [curve(red), curve(green), curve(blue), alpha],
            ColorSpace::Srgb => [red, green, blue, alpha],
        };
        let mut pixels: Vec<Floats> =
            frame.pixels().par_iter().map(|pixel| convert(unpremultiply(*pixel), light::from_linear)).collect();
        let mut now = Measurement::of(&pixels, |pixel| pixel);
        let luminance = self.luminance.unwrap_or(now.luminance);
        let contrast = self.contrast.filter(|_| now.contrast > FLAT).unwrap_or(now.contrast);
        let (mut gain, mut offset, exposure) = (1.0, 0.0, (luminance / now.luminance.max(1.0)) as f32);
        for _ in 0..MOST_ROUNDS {
            if now.area == 0.0 || (now.luminance - luminance).abs().max((now.contrast - contrast).abs()) < CLOSE {
                break;
            }
            let more = if now.contrast > FLAT { contrast / now.contrast } else { 1.0 };
            (gain, offset) = (gain * more, (offset - now.luminance) * more + luminance);
            now = Measurement::of(&pixels, |pixel| relevelled(pixel, gain, offset, exposure));
        }
        let finished =
            |pixel: Floats| premultiplied(convert(relevelled(pixel, gain, offset, exposure), light::to_linear));
        pixels.par_iter_mut().for_each(|pixel| *pixel = finished(*pixel));
        Frame::of(frame.size, pixels)
    }
}
