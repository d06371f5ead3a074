//! Brings wide colour and HDR, of stills and of video, to what an sRGB display shows.
//!
//! Diffuse white in HLG and PQ, 203 nits, lands near the top of the range, and highlights up to 1000 nits roll off
//! above it. Colours that sRGB cannot show are clipped.

use crate::raster::simd::vectorised;
use crate::raster::{light, math};
use image::DynamicImage;

const WHITE_NITS: f32 = 203.0;
const PEAK: f32 = 1000.0 / WHITE_NITS;
/// Light below this fraction of diffuse white is left as it is.
const KNEE: f32 = 0.5;
/// The power to which a display raises the signal of ordinary video, by BT.1886.
const VIDEO_GAMMA: f32 = 2.4;
/// Pixels that are converted at a time.
const SPAN: usize = 64;
const LEVELS: usize = 1 << 16;

type Mix = [[f32; 3]; 3];

const UNMIXED: Mix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const FROM_BT2020: Mix = [[1.6605, -0.5876, -0.0729], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1188]];
const FROM_P3: Mix = [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0982]];

/// The code points of ITU-T H.273.
#[derive(Clone, Copy, PartialEq)]
pub struct Signal {
    pub primaries: u8,
    pub transfer: u8,
}

#[derive(Clone, Copy, PartialEq)]
enum Curve {
    Srgb,
    Video,
    Pq,
    Hlg,
}

impl Signal {
    fn curve(self) -> Curve {
        match self.transfer {
            13 => Curve::Srgb,
            16 => Curve::Pq,
            18 => Curve::Hlg,
            _ => Curve::Video,
        }
    }

    pub fn is_hdr(self) -> bool {
        matches!(self.curve(), Curve::Pq | Curve::Hlg)
    }

    /// Primaries that are as near to sRGB's as those of PAL and NTSC are left alone.
    fn mix(self) -> Option<Mix> {
        match self.primaries {
            1 if self.is_hdr() => Some(UNMIXED),
            9 => Some(FROM_BT2020),
            11 | 12 => Some(FROM_P3),
            _ => self.is_hdr().then_some(FROM_BT2020),
        }
    }
}

pub struct ToDisplay {
    pub signal: Signal,
    mix: Mix,
    /// Light for each 16-bit level: of the scene for HLG, of the display otherwise.
    light: Vec<f32>,
}

fn light_of(signal: f64, curve: Curve) -> f64 {
    match curve {
        Curve::Srgb => light::to_linear(signal as f32).into(),
        Curve::Video => signal.powf(VIDEO_GAMMA.into()),
        // The curves of BT.2100.
        Curve::Hlg if signal <= 0.5 => signal * signal / 3.0,
        Curve::Hlg => (((signal - 0.559_910_73) / 0.178_832_77).exp() + 0.284_668_92) / 12.0,
        Curve::Pq => {
            let root = signal.powf(32.0 / 2523.0);
            let ratio = (root - 107.0 / 128.0).max(0.0) / (2413.0 / 128.0 - 2392.0 / 128.0 * root);
            ratio.powf(8192.0 / 1305.0) * 10_000.0 / f64::from(WHITE_NITS)
        }
    }
}

trait Level: Copy {
    fn widened(self) -> u16;
    /// `value` is from 0 to 1. It is rounded by addition, because a cast would not vectorise.
    fn of(value: f32) -> Self;
}

impl Level for u8 {
    #[inline(always)]
    fn widened(self) -> u16 {
        257 * u16::from(self)
    }

    #[inline(always)]
    fn of(value: f32) -> Self {
        (value * 255.0 + math::ROUNDER).to_bits() as u8
    }
}

impl Level for u16 {
    #[inline(always)]
    fn widened(self) -> u16 {
        self
    }

    #[inline(always)]
    fn of(value: f32) -> Self {
        (value * 65535.0 + math::ROUNDER).to_bits() as u16
    }
}

type Planes = [[f32; SPAN]; 3];

impl ToDisplay {
    /// `None` if the signal can be shown as it is.
    pub fn new(signal: Signal) -> Option<Self> {
        let mix = signal.mix()?;
        let light = (0..=u16::MAX).map(|level| light_of(f64::from(level) / 65535.0, signal.curve()) as f32).collect();
        Some(Self { signal, mix, light })
    }

    /// Leaves RGBA, at 16 bits unless it was that at 8 and is not HDR.
    pub fn apply(&self, image: &mut DynamicImage) {
        match image {
            DynamicImage::ImageRgba8(pixels) if !self.signal.is_hdr() => self.convert(pixels.as_chunks_mut().0),
            _ => {
                let mut pixels = std::mem::take(image).into_rgba16();
                self.convert(pixels.as_chunks_mut().0);
                *image = pixels.into();
            }
        }
    }

    fn convert<T: Level>(&self, pixels: &mut [[T; 4]]) {
        let curve = self.signal.curve();
        let Some(light) = self.light.first_chunk::<LEVELS>() else { return };
        let mut planes = [[0.0; SPAN]; 3];
        vectorised!(for pixels in pixels.chunks_mut(SPAN) {
            for (place, pixel) in (0..SPAN).zip(&*pixels) {
                for channel in 0..3 {
                    planes[channel][place] = light[usize::from(pixel[channel].widened())];
                }
            }
            if curve == Curve::Hlg {
                show_hlg(&mut planes);
            }
            mix(&mut planes, self.mix);
            if matches!(curve, Curve::Pq | Curve::Hlg) {
                roll_off(&mut planes);
            }
            encode(&mut planes, curve);
            for (place, pixel) in (0..SPAN).zip(pixels) {
                *pixel = [T::of(planes[0][place]), T::of(planes[1][place]), T::of(planes[2][place]), pixel[3]];
            }
        });
    }
}

/// An HLG display raises the scene's luminance to the power 1.2.
#[inline(always)]
fn show_hlg([reds, greens, blues]: &mut Planes) {
    for ((red, green), blue) in reds.iter_mut().zip(greens).zip(blues) {
        let luminance = 0.2627 * *red + 0.678 * *green + 0.0593 * *blue + 1e-9;
        let gain = PEAK * math::exp(0.2 * math::ln(luminance));
        (*red, *green, *blue) = (gain * *red, gain * *green, gain * *blue);
    }
}

#[inline(always)]
fn mix([reds, greens, blues]: &mut Planes, mix: Mix) {
    for ((red, green), blue) in reds.iter_mut().zip(greens).zip(blues) {
        let mixed = |[r, g, b]: [f32; 3]| math::max(r * *red + g * *green + b * *blue, 0.0);
        (*red, *green, *blue) = (mixed(mix[0]), mixed(mix[1]), mixed(mix[2]));
    }
}

/// One scale for all three channels keeps the hue.
#[inline(always)]
fn roll_off([reds, greens, blues]: &mut Planes) {
    for ((red, green), blue) in reds.iter_mut().zip(greens).zip(blues) {
        let brightest = math::max(math::max(*red, *green), math::max(*blue, KNEE));
        let over = (brightest - KNEE) / (1.0 - KNEE);
        let most = (PEAK - KNEE) / (1.0 - KNEE);
        let shown = KNEE + (1.0 - KNEE) * over * (1.0 + over / (most * most)) / (1.0 + over);
        let scale = math::min(shown, 1.0) / brightest;
        (*red, *green, *blue) = (*red * scale, *green * scale, *blue * scale);
    }
}

/// Ordinary video goes back through its own curve, so that its greys stay as they are.
#[inline(always)]
fn encode(planes: &mut Planes, curve: Curve) {
    let values = planes.as_flattened_mut();
    if curve == Curve::Video {
        for value in values {
            *value = math::exp(math::ln(math::clamp(*value, 1e-20, 1.0)) * VIDEO_GAMMA.recip());
        }
    } else {
        for value in values {
            *value = light::from_linear(math::min(*value, 1.0));
        }
    }
}
