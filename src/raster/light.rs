//! The sRGB curve.

use super::composite::unpremultiply;
use super::simd::vectorised;
use super::texel::{converted, premultiplied};
use super::{Bytes, ColorSpace, Depth, Floats, Frame, Plane, Texel, Words, math};

#[inline(always)]
pub fn to_linear(value: f32) -> f32 {
    if value <= 0.040_45 { value / 12.92 } else { math::exp(2.4 * math::ln((value + 0.055) / 1.055)) }
}

#[inline(always)]
pub fn from_linear(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * math::exp(math::ln(light) / 2.4) - 0.055 }
}

/// The same for light in 0..1, in half the time.
#[inline(always)]
pub fn from_linear_up_to_white(light: f32) -> f32 {
    /// 1.055 (1 + m)^(1/2.4) for m in 0..1, fitted by least squares.
    const MANTISSA: [f32; 6] = [1.055_001_6, 0.439_458_4, -0.126_625_8, 0.059_952_2, -0.025_054_6, 0.005_525_5];
    /// What 1, 2, 4 and 8 halvings of the light do to that power.
    const HALVINGS: [f32; 4] = [0.749_153_55, 0.561_231, 0.314_980_27, 0.099_212_565];
    let (bits, one) = (light.to_bits(), 1f32.to_bits());
    let mut power = math::polynomial(f32::from_bits(bits & 0x007f_ffff | one) - 1.0, MANTISSA);
    // Below 2, the bits of the exponent that are clear count the halvings.
    for (bit, factor) in (23..).zip(HALVINGS) {
        power = if bits & 1 << bit == 0 { power * factor } else { power };
    }
    if light <= 0.003_130_8 { light * 12.92 } else { power - 0.055 }
}

/// Changes the colours of straight-alpha pixels.
#[inline(always)]
pub fn map_colours(pixels: &mut [Floats], curve: impl Fn(f32) -> f32) {
    vectorised!(for (index, value) in pixels.as_flattened_mut().iter_mut().enumerate() {
        let changed = curve(*value);
        *value = if index % 4 == 3 { *value } else { changed };
    });
}

impl Frame {
    /// From sRGB, in one of the kernels' formats.
    pub fn in_space(self, color_space: ColorSpace) -> Self {
        let linear = match self.format.depth {
            _ if self.color_space == color_space => return self,
            Depth::Byte => {
                let table: [u16; 256] =
                    std::array::from_fn(|level| (to_linear(level as f32 / 255.0) * Words::WHITE).round() as u16);
                let light = |level: u8| table[usize::from(level)];
                let pixel = |pixel: &Bytes| [light(pixel[0]), light(pixel[1]), light(pixel[2]), u16::MAX];
                self.with_pixels(self.size, self.pixels().iter().map(pixel).collect())
            }
            Depth::Word => self.with_pixels(self.size, in_floats::<Words>(&self.plane())),
            _ => self.with_pixels(self.size, in_floats::<Floats>(&self.plane())),
        };
        Self { color_space, ..linear }
    }
}

fn in_floats<T: Texel>(plane: &Plane<T>) -> Vec<Floats> {
    let most = if plane.is_bounded() { 1.0 } else { f32::MAX };
    converted(
        plane.pixels(),
        #[inline(always)]
        |pixel| {
            let [red, green, blue, alpha] = unpremultiply(pixel.normalised());
            premultiplied([held_to_linear(red, most), held_to_linear(green, most), held_to_linear(blue, most), alpha])
        },
    )
}

#[inline(always)]
fn held_to_linear(value: f32, most: f32) -> f32 {
    math::min(to_linear(value), most)
}

/// A premultiplied pixel of linear light, of any size, on the curve again.
#[inline(always)]
pub fn encoded(pixel: Floats) -> Floats {
    let [red, green, blue, alpha] = unpremultiply(pixel);
    premultiplied([from_linear(red), from_linear(green), from_linear(blue), alpha])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_curve_is_within_a_fifth_of_a_16_bit_level() {
        for step in 0..=100_000 {
            let value = f64::from(step) / 100_000.0;
            let light = if value <= 0.040_45 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
            assert!((f64::from(from_linear_up_to_white(light as f32)) - value).abs() < 0.2 / 65535.0, "{value}");
        }
    }
}
