//! Changes of colour, pixel by pixel. They work on straight sRGB values and leave alpha alone.

use super::block::BLOCK;
use super::composite::unpremultiply;
use super::lut::Lut;
use super::simd::vectorised;
use super::{Bytes, Channels, Colours, Floats, light, math, premultiplied};
use std::sync::Arc;

/// For red, green and blue: the weights of the three, and an offset.
pub type ColorMatrix = [[f32; 4]; 3];

#[derive(Clone, Debug)]
pub enum Grade {
    Matrix(ColorMatrix),
    /// With the fraction of its change that is made.
    Lut(Arc<Lut>, f32),
}

/// What the values of a block mean.
#[derive(Clone, Copy, Debug, Default)]
pub struct Values {
    pub is_linear: bool,
    /// They may be brighter than white, and stay so.
    pub is_unbounded: bool,
}

impl Grade {
    /// Keeps `amount` of a picture, and fills up with a colour.
    pub fn fade(amount: f32, toward: Floats) -> Self {
        Self::Matrix(std::array::from_fn(|row| {
            let weight = |column: usize| if column == row { amount } else { 0.0 };
            [weight(0), weight(1), weight(2), toward[row] * (1.0 - amount)]
        }))
    }

    /// For pixels with straight alpha.
    pub fn apply_to_bytes(&self, pixels: &mut [Bytes]) {
        match self {
            Self::Matrix(matrix) => super::kernels::color_matrix(matrix, pixels),
            Self::Lut(lut, amount) => lut.apply_to_bytes(pixels, *amount),
        }
    }

    fn apply_to_straight(&self, block: &mut Channels, brightest: f32) {
        match self {
            Self::Matrix(matrix) => vectorised!({
                let rows = *matrix;
                for lane in 0..BLOCK {
                    let [red, green, blue, _] = block.pixel(lane);
                    for (channel, [r, g, b, offset]) in rows.into_iter().enumerate() {
                        block.0[channel][lane] = math::clamp(r * red + g * green + b * blue + offset, 0.0, brightest);
                    }
                }
            }),
            Self::Lut(lut, amount) => lut.apply(block, *amount, brightest),
        }
    }
}

/// Applies `grades` in order to premultiplied pixels.
pub fn apply(grades: &[Grade], blocks: &mut [Channels], Values { is_linear, is_unbounded }: Values) {
    for block in blocks.iter_mut().filter(|_| !grades.is_empty()) {
        vectorised!((0..BLOCK).for_each(|lane| block.set_pixel(lane, unpremultiply(block.pixel(lane)))));
        if is_linear {
            vectorised!(
                block.0[..3].as_flattened_mut().iter_mut().for_each(|value| *value = light::from_linear(*value))
            );
        }
        grades.iter().for_each(|grade| grade.apply_to_straight(block, if is_unbounded { f32::MAX } else { 1.0 }));
        if is_linear {
            vectorised!(block.0[..3].as_flattened_mut().iter_mut().for_each(|value| *value = light::to_linear(*value)));
        }
        vectorised!((0..BLOCK).for_each(|lane| block.set_pixel(lane, premultiplied(block.pixel(lane)))));
    }
}

/// The same for a row of pixels, which `read` and `write` convert to and from premultiplied floats.
pub fn apply_to_row<P: Copy>(
    grades: &[Grade],
    row: &mut [P],
    values: Values,
    (read, write): (impl Fn(P) -> Floats, impl Fn(Floats) -> P),
) {
    let mut block = [Channels::BLANK];
    for run in row.chunks_mut(BLOCK) {
        run.iter().enumerate().for_each(|(lane, pixel)| block[0].set_pixel(lane, read(*pixel)));
        apply(grades, &mut block, values);
        run.iter_mut().enumerate().for_each(|(lane, pixel)| *pixel = write(block[0].pixel(lane)));
    }
}
