//! Brings stills and video into the gamut of a film.
//!
//! Diffuse white is 203 nits in HLG and PQ, as in BT.2408. On the way down to an ordinary display it lands near the top
//! of the range, and highlights up to 1000 nits roll off above it. Colours that the film cannot hold are clipped.

use crate::raster::gamut::BT2020_LUMA;
use crate::raster::simd::vectorised;
use crate::raster::{Floats, Gamut, light, math};
use crate::threads::lock;
use image::DynamicImage;
use nalgebra::{Matrix3, Vector3};
use std::sync::{Arc, Mutex};

const WHITE_NITS: f32 = 203.0;
const PEAK: f32 = 1000.0 / WHITE_NITS;
/// Light below this fraction of diffuse white is left as it is.
const KNEE: f32 = 0.5;
/// The power to which a display raises the signal of ordinary video, by BT.1886.
const VIDEO_GAMMA: f32 = 2.4;
/// The constants of the two curves of BT.2100, under their names there.
const HLG_ABC: [f64; 3] = [0.178_832_77, 0.284_668_92, 0.559_910_73];
const HLG_GAMMA: f32 = 1.2;
const PQ_M: [f64; 2] = [1305.0 / 8192.0, 2523.0 / 32.0];
const PQ_C: [f64; 3] = [107.0 / 128.0, 2413.0 / 128.0, 2392.0 / 128.0];
const PQ_PEAK: f64 = 10_000.0 / WHITE_NITS as f64;
/// Pixels that are converted at a time.
const SPAN: usize = 64;
const LEVELS: usize = 1 << 16;

type Mix = [[f32; 3]; 3];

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

#[derive(Clone, Copy, PartialEq)]
pub enum Primaries {
    Bt709,
    P3,
    Bt2020,
}

impl Primaries {
    /// The white of all three, D65.
    pub const WHITE: [f64; 2] = [0.3127, 0.329];

    /// The x and y of red, green and blue.
    pub fn chromaticities(self) -> [[f64; 2]; 3] {
        match self {
            Self::Bt709 => [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]],
            Self::P3 => [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]],
            Self::Bt2020 => [[0.708, 0.292], [0.17, 0.797], [0.131, 0.046]],
        }
    }

    fn to_xyz(self) -> Matrix3<f64> {
        let xyz = |[x, y]: [f64; 2]| Vector3::new(x, y, 1.0 - x - y) / y;
        let columns = Matrix3::from_columns(&self.chromaticities().map(xyz));
        columns * Matrix3::from_diagonal(&(columns.try_inverse().unwrap_or_default() * xyz(Self::WHITE)))
    }

    fn mix_to(self, other: Self) -> Mix {
        (other.to_xyz().try_inverse().unwrap_or_default() * self.to_xyz()).transpose().cast().into()
    }
}

impl Signal {
    pub const SRGB: Self = Self { primaries: 1, transfer: 13 };
    /// The colours of BT.2020 on the curve of sRGB.
    pub const WIDEST_STILL: Self = Self { primaries: 9, ..Self::SRGB };

    /// As a video is tagged.
    pub fn of(gamut: Gamut) -> Self {
        let (primaries, transfer) = match gamut {
            Gamut::Srgb => (1, 1),
            Gamut::DisplayP3 => (12, 1),
            Gamut::Hlg => (9, 18),
            Gamut::Pq => (9, 16),
        };
        Self { primaries, transfer }
    }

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

    /// Those of PAL and NTSC are near enough to sRGB's.
    fn colours(self) -> Primaries {
        match self.primaries {
            11 | 12 => Primaries::P3,
            9 => Primaries::Bt2020,
            code if code != 1 && self.is_hdr() => Primaries::Bt2020,
            _ => Primaries::Bt709,
        }
    }

    /// The one that keeps most of it.
    pub fn gamut(self) -> Gamut {
        match (self.curve(), self.colours()) {
            (Curve::Hlg, _) => Gamut::Hlg,
            (Curve::Pq, _) => Gamut::Pq,
            (_, Primaries::Bt709) => Gamut::Srgb,
            _ => Gamut::DisplayP3,
        }
    }

    /// Whether its values mean the same there.
    pub fn is_in(self, gamut: Gamut) -> bool {
        self.gamut() == gamut && self.colours() == Self::of(gamut).colours()
    }

    /// Unless it is in that gamut, this leaves RGBA. That has 16 bits, except from 8 between ordinary signals into sRGB.
    pub fn convert(self, image: &mut DynamicImage, gamut: Gamut) {
        match (Conversion::between(self, gamut), image) {
            (None, _) => {}
            (Some(conversion), DynamicImage::ImageRgba8(pixels)) if !self.is_hdr() && !gamut.is_wide() => {
                conversion.apply(pixels.as_chunks_mut().0);
            }
            (Some(conversion), image) => {
                let mut pixels = std::mem::take(image).into_rgba16();
                conversion.apply(pixels.as_chunks_mut().0);
                *image = pixels.into();
            }
        }
    }
}

/// For straight colours in 0..1.
pub fn from_srgb(pixels: &mut [Floats], gamut: Gamut) {
    Conversion::between(Signal::SRGB, gamut).iter().for_each(|conversion| conversion.apply(pixels));
}

struct Conversion {
    from: Signal,
    to: Gamut,
    /// Light for each 16-bit level: of the scene for HLG, of the display otherwise.
    light: Vec<f32>,
}

fn light_of(signal: f64, curve: Curve) -> f64 {
    let ([a, b, c], [m1, m2], [c1, c2, c3]) = (HLG_ABC, PQ_M, PQ_C);
    match curve {
        Curve::Srgb => light::to_linear(signal as f32).into(),
        Curve::Video => signal.powf(VIDEO_GAMMA.into()),
        Curve::Hlg if signal <= 0.5 => signal * signal / 3.0,
        Curve::Hlg => (((signal - c) / a).exp() + b) / 12.0,
        Curve::Pq => {
            let root = signal.powf(m2.recip());
            ((root - c1).max(0.0) / (c2 - c3 * root)).powf(m1.recip()) * PQ_PEAK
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

impl Level for f32 {
    #[inline(always)]
    fn widened(self) -> u16 {
        math::level(self, 65535.0) as u16
    }

    #[inline(always)]
    fn of(value: f32) -> Self {
        value
    }
}

type Planes = [[f32; SPAN]; 3];

impl Conversion {
    /// `None` if nothing changes. Its table takes milliseconds to make, so the latest few are kept.
    fn between(from: Signal, to: Gamut) -> Option<Arc<Self>> {
        const KEPT: usize = 8;
        static LATEST: Mutex<Vec<Arc<Conversion>>> = Mutex::new(Vec::new());
        if from.is_in(to) {
            return None;
        }
        let known = lock(&LATEST).iter().find(|own| (own.from, own.to) == (from, to)).cloned();
        known.or_else(|| {
            let light = (0..=u16::MAX).map(|level| light_of(f64::from(level) / 65535.0, from.curve()) as f32).collect();
            let (made, mut latest) = (Arc::new(Self { from, to, light }), lock(&LATEST));
            latest.insert(0, made.clone());
            latest.truncate(KEPT);
            Some(made)
        })
    }

    fn apply<T: Level>(&self, pixels: &mut [[T; 4]]) {
        let (from, to) = (self.from, Signal::of(self.to));
        let (curve, primaries) = (from.curve(), from.colours().mix_to(to.colours()));
        // Ordinary video goes back through its own curve, so that its greys stay as they are.
        let last_curve = if to.is_hdr() || curve == Curve::Video { to.curve() } else { Curve::Srgb };
        let Some(light) = self.light.first_chunk::<LEVELS>() else { return };
        let mut planes = [[0.0; SPAN]; 3];
        vectorised!(for pixels in pixels.chunks_mut(SPAN) {
            for (place, pixel) in (0..SPAN).zip(&*pixels) {
                for channel in 0..3 {
                    planes[channel][place] = light[usize::from(pixel[channel].widened())];
                }
            }
            if curve == Curve::Hlg {
                raise_luminance(&mut planes, HLG_GAMMA, PEAK);
            }
            mix(&mut planes, primaries);
            if from.is_hdr() && !to.is_hdr() {
                roll_off(&mut planes);
            }
            encode(&mut planes, last_curve);
            for (place, pixel) in (0..SPAN).zip(pixels) {
                *pixel = [T::of(planes[0][place]), T::of(planes[1][place]), T::of(planes[2][place]), pixel[3]];
            }
        });
    }
}

/// Raises the luminance to a power and scales it, as an HLG display does with the scene's.
#[inline(always)]
fn raise_luminance([reds, greens, blues]: &mut Planes, power: f32, scale: f32) {
    let (of_red, of_blue) = (BT2020_LUMA.0 as f32, BT2020_LUMA.1 as f32);
    for ((red, green), blue) in reds.iter_mut().zip(greens).zip(blues) {
        let luminance = of_red * *red + (1.0 - of_red - of_blue) * *green + of_blue * *blue + 1e-9;
        let gain = scale * math::exp((power - 1.0) * math::ln(luminance));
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

#[inline(always)]
fn encode(planes: &mut Planes, curve: Curve) {
    if curve == Curve::Hlg {
        raise_luminance(planes, HLG_GAMMA.recip(), PEAK.powf(-HLG_GAMMA.recip()));
    }
    let values = planes.as_flattened_mut();
    let ([a, b, c], [c1, c2, c3]) = (HLG_ABC.map(|own| own as f32), PQ_C.map(|own| own as f32));
    match curve {
        Curve::Srgb => {
            for value in values {
                *value = light::from_linear(math::min(*value, 1.0));
            }
        }
        Curve::Video => {
            for value in values {
                *value = raised(*value, VIDEO_GAMMA.recip());
            }
        }
        Curve::Hlg => {
            for value in values {
                let (dark, bright) = ((3.0 * *value).sqrt(), a * math::ln(math::max(12.0 * *value - b, 1e-3)) + c);
                *value = if dark <= 0.5 { dark } else { math::min(bright, 1.0) };
            }
        }
        Curve::Pq => {
            for value in values {
                let root = raised(*value / PQ_PEAK as f32, PQ_M[0] as f32);
                *value = raised((c1 + c2 * root) / (1.0 + c3 * root), PQ_M[1] as f32);
            }
        }
    }
}

#[inline(always)]
fn raised(value: f32, power: f32) -> f32 {
    math::exp(math::ln(math::clamp(value, 1e-20, 1.0)) * power)
}
