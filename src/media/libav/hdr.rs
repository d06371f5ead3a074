//! Tone-maps HLG and PQ video to ordinary sRGB. Diffuse white, 203 nits, lands near the top of the range, and
//! highlights up to 1000 nits roll off above it.

use crate::raster::simd::vectorised;
use crate::raster::{light, math};

const WHITE_NITS: f32 = 203.0;
const PEAK: f32 = 1000.0 / WHITE_NITS;
/// Light below this share of diffuse white is left as it is.
const KNEE: f32 = 0.5;
const BT2020_TO_BT709: [[f32; 3]; 3] =
    [[1.6605, -0.5876, -0.0729], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1188]];

#[derive(Clone, Copy, PartialEq)]
pub struct Signal {
    pub hlg: bool,
    /// BT.2020 primaries, as opposed to BT.709.
    pub wide: bool,
}

pub struct ToneMap {
    pub signal: Signal,
    /// Light for each 16-bit level: of the scene for HLG, of the display for PQ.
    light: Vec<f32>,
}

/// The curves of BT.2100.
fn light_of(signal: f64, hlg: bool) -> f64 {
    if hlg {
        return if signal <= 0.5 {
            signal * signal / 3.0
        } else {
            (((signal - 0.559_910_73) / 0.178_832_77).exp() + 0.284_668_92) / 12.0
        };
    }
    let root = signal.powf(32.0 / 2523.0);
    let share = ((root - 107.0 / 128.0).max(0.0) / (2413.0 / 128.0 - 2392.0 / 128.0 * root)).powf(8192.0 / 1305.0);
    share * 10_000.0 / f64::from(WHITE_NITS)
}

impl ToneMap {
    pub fn new(signal: Signal) -> Self {
        Self {
            signal,
            light: (0..=u16::MAX).map(|level| light_of(f64::from(level) / 65535.0, signal.hlg) as f32).collect(),
        }
    }

    pub fn apply(&self, pixels: &mut [[u16; 4]]) {
        const SPAN: usize = 64;
        let Signal { hlg, wide } = self.signal;
        let matrix = if wide { BT2020_TO_BT709 } else { [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };
        let mut planes = [[0.0; SPAN]; 3];
        vectorised!(for pixels in pixels.chunks_mut(SPAN) {
            for (channel, plane) in planes.iter_mut().enumerate() {
                plane
                    .iter_mut()
                    .zip(&*pixels)
                    .for_each(|(light, pixel)| *light = self.light[usize::from(pixel[channel])]);
            }
            let [reds, greens, blues] = &mut planes;
            for ((red, green), blue) in reds.iter_mut().zip(greens).zip(blues) {
                // An HLG display raises the scene's luminance to the power 1.2.
                let luminance = 0.2627 * *red + 0.678 * *green + 0.0593 * *blue + 1e-9;
                let gain = if hlg { PEAK * math::exp(0.2 * math::ln(luminance)) } else { 1.0 };
                let mixed = |[r, g, b]: [f32; 3]| math::max(gain * (r * *red + g * *green + b * *blue), 0.0);
                let (r, g, b) = (mixed(matrix[0]), mixed(matrix[1]), mixed(matrix[2]));
                // One scale for all three keeps the hue.
                let brightest = math::max(math::max(r, g), math::max(b, KNEE));
                let (over, most) = ((brightest - KNEE) / (1.0 - KNEE), (PEAK - KNEE) / (1.0 - KNEE));
                let scale = math::min(KNEE + (1.0 - KNEE) * over * (1.0 + over / (most * most)) / (1.0 + over), 1.0)
                    / brightest;
                (*red, *green, *blue) = (r * scale, g * scale, b * scale);
            }
            for value in planes.as_flattened_mut() {
                *value = light::from_linear(*value) * 65535.0 + 0.5;
            }
            for (channel, plane) in planes.iter().enumerate() {
                pixels.iter_mut().zip(plane).for_each(|(pixel, level)| pixel[channel] = *level as u16);
            }
        });
    }
}
