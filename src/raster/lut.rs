//! Colour look-up tables: a curve for each channel, a cube, or the one and then the other.
//! A cube is read by tetrahedral interpolation: Kasson et al., "Performing color space conversions with
//! three-dimensional linear interpolation" (1995).

use super::block::{BLOCK, Lanes};
use super::simd::vectorised;
use super::{Bytes, Channels, Colours, math};
use std::fmt;
use wide::f32x4;

/// Colours at even steps through a domain. In a cube red changes fastest.
pub struct Table {
    /// Along each axis, and at least 2.
    pub steps: usize,
    /// The least and the greatest input of each channel.
    pub domain: [[f32; 3]; 2],
    pub entries: Vec<f32x4>,
}

pub struct Lut {
    curves: Option<Table>,
    cube: Option<Table>,
    /// Without a cube, what each level of each channel becomes.
    levels: Option<Box<[[u8; 256]; 3]>>,
}

impl fmt::Debug for Lut {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = |table: &Option<Table>| table.as_ref().map_or(0, |table| table.steps);
        write!(out, "curves of {} and a cube of {}", steps(&self.curves), steps(&self.cube))
    }
}

impl Table {
    /// Curves over 0..1, from the value that each channel takes.
    pub fn of_curves(curve: impl Fn(usize, f32) -> f32) -> Self {
        const STEPS: usize = 256;
        let entry = |step: usize| {
            let at = |channel: usize| curve(channel, step as f32 / (STEPS - 1) as f32);
            f32x4::from([at(0), at(1), at(2), 0.0])
        };
        Self { steps: STEPS, domain: [[0.0; 3], [1.0; 3]], entries: (0..STEPS).map(entry).collect() }
    }

    /// The step at or below each value of a channel, and how far the value lies toward the next.
    #[inline(always)]
    fn locate(&self, channel: usize, values: &Lanes) -> [Lanes; 2] {
        let (low, last) = (self.domain[0][channel], (self.steps - 1) as f32);
        let (scale, [mut steps, mut fractions]) = (last / (self.domain[1][channel] - low), [[0.0; BLOCK]; 2]);
        for lane in 0..BLOCK {
            let place = math::clamp((values[lane] - low) * scale, 0.0, last);
            steps[lane] = math::min(math::floor(place), last - 1.0);
            fractions[lane] = place - steps[lane];
        }
        [steps, fractions]
    }

    fn as_curves(&self, block: &mut Channels) {
        for (channel, values) in block.0[..3].iter_mut().enumerate() {
            let [steps, fractions] = vectorised!(self.locate(channel, values));
            for lane in 0..BLOCK {
                let [from, to] = [0, 1].map(|next| self.entries[steps[lane] as usize + next].as_array()[channel]);
                values[lane] = from + (to - from) * fractions[lane];
            }
        }
    }

    fn as_cube(&self, block: &mut Channels) {
        let strides = [1.0, self.steps as f32, (self.steps * self.steps) as f32];
        let diagonal = strides.iter().sum::<f32>();
        vectorised!({
            let ([r, red], [g, green], [b, blue]) =
                (self.locate(0, &block.0[0]), self.locate(1, &block.0[1]), self.locate(2, &block.0[2]));
            // The way from a cell's first corner to its last takes the axes in the order of their fractions.
            let (mut corners, mut weights) = ([[0u32; BLOCK]; 3], [[0.0; BLOCK]; 3]);
            for lane in 0..BLOCK {
                let (x, y, z) = (red[lane], green[lane], blue[lane]);
                let (most, least) = (math::max(x, math::max(y, z)), math::min(x, math::min(y, z)));
                let first = if x == most {
                    strides[0]
                } else if y == most {
                    strides[1]
                } else {
                    strides[2]
                };
                let last = if z == least {
                    strides[2]
                } else if y == least {
                    strides[1]
                } else {
                    strides[0]
                };
                let origin = r[lane] + g[lane] * strides[1] + b[lane] * strides[2];
                (corners[0][lane], corners[1][lane]) = (whole(origin), whole(origin + first));
                corners[2][lane] = whole(origin + diagonal - last);
                (weights[0][lane], weights[1][lane], weights[2][lane]) = (most, x + y + z - most - least, least);
            }
            let (mut colours, far) = ([f32x4::ZERO; BLOCK], diagonal as usize);
            for (lane, colour) in colours.iter_mut().enumerate() {
                let corner = |which: usize, further: usize| self.entries[corners[which][lane] as usize + further];
                let (first, second, third, fourth) = (corner(0, 0), corner(1, 0), corner(2, 0), corner(0, far));
                *colour = first
                    + (second - first) * weights[0][lane]
                    + (third - second) * weights[1][lane]
                    + (fourth - third) * weights[2][lane];
            }
            for (lane, [red, green, blue, _]) in bytemuck::cast_slice::<_, [f32; 4]>(&colours).iter().enumerate() {
                (block.0[0][lane], block.0[1][lane], block.0[2][lane]) = (*red, *green, *blue);
            }
        });
    }
}

/// For a whole number below 2²², which any cube's index is.
#[inline(always)]
fn whole(number: f32) -> u32 {
    (number + math::ROUNDER).to_bits() & 0x3f_ffff
}

impl Lut {
    pub fn new(curves: Option<Table>, cube: Option<Table>) -> Self {
        let lut = Self { curves, cube, levels: None };
        let levels = lut.cube.is_none().then(|| {
            let mut greys: [Bytes; 256] = std::array::from_fn(|level| [level as u8; 4]);
            lut.apply_to_bytes(&mut greys, 1.0);
            Box::new([0, 1, 2].map(|channel| greys.map(|grey| grey[channel])))
        });
        Self { levels, ..lut }
    }

    /// Moves straight colours `amount` of the way to their entries, and no higher than `brightest`.
    pub(super) fn apply(&self, block: &mut Channels, amount: f32, brightest: f32) {
        let before = *block;
        self.curves.iter().for_each(|curves| curves.as_curves(block));
        self.cube.iter().for_each(|cube| cube.as_cube(block));
        let values = block.0[..3].as_flattened_mut().iter_mut().zip(before.0.as_flattened());
        vectorised!(values.for_each(|(now, then)| *now = math::clamp(then + (*now - then) * amount, 0.0, brightest)));
    }

    pub(super) fn apply_to_bytes(&self, pixels: &mut [Bytes], amount: f32) {
        if let Some([reds, greens, blues]) = self.levels.as_deref().filter(|_| amount == 1.0) {
            for pixel in pixels {
                let [red, green, blue, _] = pixel.map(usize::from);
                *pixel = [reds[red], greens[green], blues[blue], pixel[3]];
            }
            return;
        }
        let (mut block, mut bytes) = (Channels::BLANK, [[0; 4]; BLOCK]);
        for run in pixels.chunks_mut(BLOCK) {
            bytes[..run.len()].copy_from_slice(run);
            vectorised!(block.set(&bytes));
            self.apply(&mut block, amount, 1.0);
            vectorised!(for (lane, pixel) in bytes.iter_mut().enumerate() {
                let level = |channel: usize| math::level(block.0[channel][lane], 255.0) << (8 * channel);
                *pixel = (level(0) | level(1) | level(2) | u32::from_le_bytes(*pixel) & 0xff00_0000).to_le_bytes();
            });
            run.copy_from_slice(&bytes[..run.len()]);
        }
    }
}
