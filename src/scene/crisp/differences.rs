//! What the painter notes for a crisp dissolve.

use super::plane::quantised;
use crate::raster::block::{self, BLOCK, Lanes};
use crate::raster::simd::vectorised;
use crate::raster::{ByteBlock, Channels, Floats, math};

/// Brightness is held in 16 bits, with white at this level.
pub const WHITE: f32 = 4080.0;
const LUMA: [f32; 3] = [0.3, 0.59, 0.11];

/// What painting one strip has left out: the second side's brightness less the first's.
#[derive(Default)]
pub struct Differences {
    pub blocks: Vec<[i16; BLOCK]>,
    /// For each block, the second side's fraction.
    pub blends: Vec<f32>,
}

#[inline(always)]
pub fn byte_luma(pixel: [u8; 4]) -> i16 {
    let level = |shift: u32| u32::from_le_bytes(pixel) >> shift & 255;
    ((77 * level(0) + 151 * level(8) + 28 * level(16)) >> 4) as i16
}

#[inline(always)]
pub fn float_luma([red, green, blue, _]: Floats) -> f32 {
    LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue
}

impl Differences {
    pub fn new(width: usize) -> Self {
        Self { blocks: vec![[0; BLOCK]; block::count(width)], blends: vec![0.0; block::count(width)] }
    }

    /// Of an opaque layer's blocks from `first` on.
    pub fn set(&mut self, first: usize, [from, to]: [&[ByteBlock]; 2], blends: &[Lanes]) {
        vectorised!(for (out, (from, to)) in self.blocks[first..].iter_mut().zip(from.iter().zip(to)) {
            for lane in 0..BLOCK {
                out[lane] = byte_luma(to[lane]) - byte_luma(from[lane]);
            }
        });
        self.set_blends(first, blends);
    }

    pub fn set_blends(&mut self, first: usize, blends: &[Lanes]) {
        self.blends[first..].iter_mut().zip(blends).for_each(|(blend, blends)| *blend = blends[BLOCK / 2]);
    }

    /// The same from any pixels, for a layer that is yet to be laid over the others.
    pub fn of(from: &Channels, to: &Channels, is_linear: bool, out: &mut Lanes) {
        vectorised!(for (lane, out) in out.iter_mut().enumerate() {
            let [from, to] =
                [from, to].map(|side| float_luma([side.0[0][lane], side.0[1][lane], side.0[2][lane], 0.0]));
            // A square root is near enough to sRGB.
            *out = if is_linear { math::max(to, 0.0).sqrt() - math::max(from, 0.0).sqrt() } else { to - from };
        });
    }

    /// Lays a layer over one block. `own` is its differences, already multiplied by its alpha.
    pub fn lay_over(&mut self, block: usize, own: &Lanes, alphas: &Lanes, opacity: f32) {
        let out = &mut self.blocks[block];
        vectorised!(for lane in 0..BLOCK {
            out[lane] =
                quantised(f32::from(out[lane]) * (1.0 - alphas[lane] * opacity) + own[lane] * (WHITE * opacity));
        });
    }
}
