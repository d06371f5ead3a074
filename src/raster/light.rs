//! The sRGB curve.

use super::simd::vectorised;
use super::{Floats, Pixels, Plane, math};

#[inline(always)]
pub fn to_linear(value: f32) -> f32 {
    if value <= 0.040_45 { value / 12.92 } else { math::exp(2.4 * math::ln((value + 0.055) / 1.055)) }
}

#[inline(always)]
pub fn from_linear(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * math::exp(math::ln(light) / 2.4) - 0.055 }
}

/// Changes the colours of straight-alpha pixels.
#[inline(always)]
pub fn map_colours(pixels: &mut [Floats], curve: impl Fn(f32) -> f32) {
    vectorised!(for (index, value) in pixels.as_flattened_mut().iter_mut().enumerate() {
        let changed = curve(*value);
        *value = if index % 4 == 3 { *value } else { changed };
    });
}

pub fn linearised(pixels: Pixels) -> Pixels {
    match pixels {
        Pixels::Bytes(plane) => {
            let table: [f32; 256] = std::array::from_fn(|level| to_linear(level as f32 / 255.0).min(1.0));
            let light = |level: u8| table[usize::from(level)];
            let pixels = plane.pixels().iter().map(|pixel| [light(pixel[0]), light(pixel[1]), light(pixel[2]), 1.0]);
            Pixels::Floats(Plane::new(plane.size(), pixels.collect()))
        }
        Pixels::Floats(plane) => {
            let mut straight: Vec<Floats> =
                plane.pixels().iter().copied().map(super::composite::unpremultiply).collect();
            map_colours(&mut straight, to_linear);
            Pixels::from_straight(plane.size(), straight)
        }
    }
}
