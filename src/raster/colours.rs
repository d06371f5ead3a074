//! The colours of a block once it is sampled, in the two forms in which frames are put together.

use super::block::{self, BLOCK, CELLS, Lanes};
use super::footprint::Taps;
use super::grade::{self, Grade, Values};
use super::pieces::Pass;
use super::simd::{Backend, vectorised};
use super::{Bytes, Depth, Floats, Frame, Plane, Sampler, Texel, Words, composite, kernels, math};
use std::slice::{from_mut, from_ref};

/// Red, green, blue and alpha in 0..1, premultiplied. Kept apart, so that plain loops over the pixels vectorise.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Channels(pub [Lanes; 4]);

/// A block of a picture that is held as bytes.
pub type ByteBlock = [Bytes; BLOCK];

/// Each form reads only its own pictures: `ByteBlock` those held as bytes, and `Channels` all others.
pub trait Colours: Copy {
    const BLANK: Self;

    fn sample(sampler: Sampler, frame: &Frame, xs: &[Lanes], ys: &[Lanes], out: &mut [Self]);
    /// Whether it has the next three for this picture. They are only quicker ways to what `sample` can do.
    fn has_shortcuts(_: &Frame) -> bool {
        false
    }
    /// A whole strip, but for the blocks that it marks as left out.
    fn sample_pieces(_: &[Pass], _: &mut [Self], _left_out: &mut [bool]) {
        unreachable!("it has no shortcuts");
    }
    fn smear(&mut self, _: Sampler, _: &Frame, _: &Taps) {
        unreachable!("it has no shortcuts");
    }
    /// Says whether it could.
    fn smear_cells(&mut self, _: Sampler, _: &Frame, _: &Taps<CELLS>) -> bool {
        unreachable!("it has no shortcuts");
    }
    /// The picture's own blocks from `first` on, in the strip that starts at row `top`.
    fn copy(frame: &Frame, top: usize, first: usize, out: &mut [Self]);
    /// In the form's own scale.
    fn pixel(&self, lane: usize) -> [f32; 4];
    /// The reverse, for a mean of valid pixels.
    fn set_pixel(&mut self, lane: usize, pixel: [f32; 4]);
    /// Moves each pixel toward the other's by its blend.
    fn dissolve(&mut self, other: &Self, blends: &Lanes);
    fn grade(blocks: &mut [Self], grades: &[Grade], values: Values);
}

impl Colours for ByteBlock {
    const BLANK: Self = [[0; 4]; BLOCK];

    fn sample(sampler: Sampler, frame: &Frame, xs: &[Lanes], ys: &[Lanes], out: &mut [Self]) {
        let (xs, ys) = (xs.as_flattened(), ys.as_flattened());
        kernels::bytes(Backend::current(), sampler, &frame.plane(), xs, ys, out.as_flattened_mut());
    }

    fn copy(frame: &Frame, top: usize, first: usize, out: &mut [Self]) {
        let (pixels, width) = (frame.pixels::<Bytes>(), frame.size.width);
        vectorised!(block::load(pixels[top * width..].chunks_exact(width), first, out));
    }

    #[inline(always)]
    fn pixel(&self, lane: usize) -> [f32; 4] {
        let level = |shift: u32| (u32::from_le_bytes(self[lane]) >> shift & 255) as i32 as f32;
        [level(0), level(8), level(16), 255.0]
    }

    #[inline(always)]
    fn set_pixel(&mut self, lane: usize, [red, green, blue, _]: [f32; 4]) {
        let level = |value: f32| (value + math::ROUNDER).to_bits() & 255;
        self[lane] = (level(red) | level(green) << 8 | level(blue) << 16 | 0xff00_0000).to_le_bytes();
    }

    fn dissolve(&mut self, other: &Self, blends: &Lanes) {
        composite::dissolve_bytes_locally(from_mut(self), from_ref(other), from_ref(blends));
    }

    fn grade(blocks: &mut [Self], grades: &[Grade], _: Values) {
        grades.iter().for_each(|grade| grade.apply_to_bytes(blocks.as_flattened_mut()));
    }
}

impl Colours for Channels {
    const BLANK: Self = Self([[0.0; BLOCK]; 4]);

    fn sample(sampler: Sampler, frame: &Frame, xs: &[Lanes], ys: &[Lanes], out: &mut [Self]) {
        match frame.format.depth {
            Depth::Word => kernels::deep(Backend::current(), sampler, &frame.plane::<Words>(), xs, ys, out),
            _ => kernels::deep(Backend::current(), sampler, &frame.plane::<Floats>(), xs, ys, out),
        }
    }

    fn copy(frame: &Frame, top: usize, first: usize, out: &mut [Self]) {
        match frame.format.depth {
            Depth::Word => copy_deep(&frame.plane::<Words>(), top, first, out),
            _ => copy_deep(&frame.plane::<Floats>(), top, first, out),
        }
    }

    #[inline(always)]
    fn pixel(&self, lane: usize) -> Floats {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane], self.0[3][lane]]
    }

    #[inline(always)]
    fn set_pixel(&mut self, lane: usize, pixel: Floats) {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane], self.0[3][lane]] = pixel;
    }

    fn dissolve(&mut self, other: &Self, blends: &Lanes) {
        composite::dissolve(from_mut(self), from_ref(other), from_ref(blends));
    }

    fn grade(blocks: &mut [Self], grades: &[Grade], values: Values) {
        grade::apply(grades, blocks, values);
    }
}

impl Channels {
    #[inline(always)]
    pub fn fill(&mut self, pixel: Floats) {
        for (lanes, value) in self.0.iter_mut().zip(pixel) {
            *lanes = [value; BLOCK];
        }
    }

    #[inline(always)]
    pub fn set<T: Texel>(&mut self, pixels: &[T; BLOCK]) {
        for (lane, pixel) in pixels.iter().enumerate() {
            self.set_pixel(lane, pixel.normalised());
        }
    }

    /// From pixels as they lie in `plane`.
    #[inline(always)]
    pub fn set_from<T: Texel>(&mut self, plane: &Plane<T>, pixels: &[T; BLOCK]) {
        self.set(pixels);
        if plane.is_straight() {
            (0..BLOCK).for_each(|lane| self.set_pixel(lane, super::texel::premultiplied(self.pixel(lane))));
        }
    }
}

fn copy_deep<T: Texel>(plane: &Plane<T>, top: usize, first: usize, out: &mut [Channels]) {
    let mut pixels = [[T::default(); BLOCK]];
    vectorised!(for (index, out) in (first..).zip(out) {
        block::load((top..plane.size().height).map(|y| plane.row(y)), index, &mut pixels);
        out.set_from(plane, &pixels[0]);
    });
}
