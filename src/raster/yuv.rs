//! Pictures as planes of luma and chroma, which is how video holds them.

use super::block::{self, BLOCK, CELLS, Lanes};
use super::footprint::Taps;
use super::grade::{Grade, Values};
use super::kernels::plane::fifteen_bits;
use super::pieces::Pass;
use super::simd::{Backend, vectorised};
use super::texel::is_opaque_deep;
use super::{
    Bytes, Colours, Components, Depth, Frame, Gamut, Picture, PixelFormat, Sampler, SourceImage, Texel, Words,
};
use super::{kernels, math};
use crate::geometry::{Matrix, Point, Size, translation};
use std::sync::Arc;

/// Limited range, in levels of 8 bits.
pub const BLACK: f64 = 16.0;
pub const LUMA_RANGE: f64 = 219.0;
pub const NEUTRAL: f64 = 128.0;
pub const CHROMA_RANGE: f64 = 224.0;

/// Luma and chroma.
pub type Planes = [Frame; 2];

/// Where chroma lies among its pixels, across and down: 0 is on the first, 1 between them and 2 on the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Siting(pub [u8; 2]);

impl Siting {
    pub const CENTRE: Self = Self([1, 1]);
    pub const LEFT: Self = Self([0, 1]);

    /// From the pixels of chroma in 4:2:0 to those of luma.
    pub fn to_luma(self) -> Matrix {
        translation(Point::from(self.0.map(f64::from)) / 2.0) * Matrix::new_scaling(2.0)
    }
}

/// The planes that an encoder takes: 4:2:0, in limited range. Words hold deeper levels in their high bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Yuv {
    pub depth: Depth,
    pub gamut: Gamut,
    pub siting: Siting,
}

pub fn chroma_size(luma: Size) -> Size {
    Size::new(luma.width.div_ceil(2), luma.height.div_ceil(2))
}

/// One level of a plane.
pub trait Sample: bytemuck::Pod + Default + Send + Sync + Into<f32> + Into<i32> {
    const DEPTH: Depth;
    /// A level of 8 bits in its own.
    const STEP: f64;
    const ZERO: Self;
    const MOST: f32;
    /// The low bits.
    fn wrapped(level: u32) -> Self;

    /// Of a frame with so many planes.
    fn format(planes: usize) -> PixelFormat {
        PixelFormat { depth: Self::DEPTH, components: if planes == 1 { Components::Grey } else { Components::Chroma } }
    }

    #[inline(always)]
    fn nearest(level: f32) -> Self {
        Self::wrapped((math::clamp(level, 0.0, Self::MOST) + math::ROUNDER).to_bits())
    }
}

impl Sample for u8 {
    const DEPTH: Depth = Depth::Byte;
    const STEP: f64 = 1.0;
    const ZERO: Self = 0;
    const MOST: f32 = 255.0;

    #[inline(always)]
    fn wrapped(level: u32) -> Self {
        level as u8
    }
}

impl Sample for u16 {
    const DEPTH: Depth = Depth::Word;
    const STEP: f64 = 256.0;
    const ZERO: Self = 0;
    const MOST: f32 = 65535.0;

    #[inline(always)]
    fn wrapped(level: u32) -> Self {
        level as u16
    }
}

/// Moves a level toward another by a fraction with fifteen bits.
#[inline(always)]
fn toward<T: Sample>(from: T, to: T, fraction: i16) -> T {
    let (from, to): (i32, i32) = (from.into(), to.into());
    T::wrapped(from.wrapping_add(to.wrapping_sub(from).wrapping_mul(fraction.into()).wrapping_add(1 << 14) >> 15) as u32)
}

pub fn dissolve<T: Sample>(levels: &mut [[T; BLOCK]], others: &[[T; BLOCK]], blend: f32) {
    let (levels, others, fraction) = (levels.as_flattened_mut(), others.as_flattened(), fifteen_bits(blend));
    if T::DEPTH == Depth::Byte {
        let (levels, others) = (bytemuck::cast_slice_mut(levels), bytemuck::cast_slice(others));
        if kernels::plane::dissolve_bytes(Backend::current(), levels, others, fraction) {
            return;
        }
    }
    vectorised!(levels.iter_mut().zip(others).for_each(|(level, other)| *level = toward(*level, *other, fraction)));
}

/// For blocks that are known to hold bytes.
fn as_bytes<T: Sample, const C: usize>(blocks: &mut [[[T; BLOCK]; C]]) -> &mut [[[u8; BLOCK]; C]] {
    bytemuck::cast_slice_mut(blocks.as_flattened_mut().as_flattened_mut()).as_chunks_mut().0.as_chunks_mut().0
}

impl<T: Sample, const C: usize> Colours for [[T; BLOCK]; C] {
    const BLANK: Self = [[T::ZERO; BLOCK]; C];

    fn sample(sampler: Sampler, frame: &Frame, xs: &[Lanes], ys: &[Lanes], out: &mut [Self]) {
        match T::DEPTH {
            Depth::Byte => kernels::plane::bytes::<C>(Backend::current(), sampler, frame, xs, ys, as_bytes(out)),
            _ => kernels::plane::in_floats(sampler, frame, xs, ys, out),
        }
    }

    fn has_shortcuts(frame: &Frame) -> bool {
        T::DEPTH == Depth::Byte && kernels::plane::has_words(Backend::current(), frame)
    }

    fn sample_pieces(passes: &[Pass], out: &mut [Self], left_out: &mut [bool]) {
        kernels::plane::bytes_in_pieces::<C>(Backend::current(), passes, as_bytes(out), left_out);
    }

    fn smear(&mut self, sampler: Sampler, frame: &Frame, taps: &Taps) {
        let out = &mut as_bytes(std::slice::from_mut(self))[0];
        kernels::plane::bytes_smeared::<C>(Backend::current(), sampler, frame, taps, out);
    }

    fn smear_cells(&mut self, sampler: Sampler, frame: &Frame, taps: &Taps<CELLS>) -> bool {
        let out = &mut as_bytes(std::slice::from_mut(self))[0];
        kernels::plane::bytes_smeared_by_cells::<C>(Backend::current(), sampler, frame, taps, out)
    }

    fn copy(frame: &Frame, top: usize, first: usize, out: &mut [Self]) {
        let width = frame.size.width;
        vectorised!(for (plane, levels) in frame.pixels::<T>().chunks(frame.size.area()).enumerate() {
            block::load_parts(levels[top * width..].chunks_exact(width), first, out, |block| &mut block[plane]);
        });
    }

    #[inline(always)]
    fn pixel(&self, lane: usize) -> [f32; 4] {
        [self[0][lane].into(), self[C - 1][lane].into(), 0.0, 0.0]
    }

    #[inline(always)]
    fn set_pixel(&mut self, lane: usize, pixel: [f32; 4]) {
        for (plane, level) in self.iter_mut().zip(pixel) {
            plane[lane] = T::wrapped((level + math::ROUNDER).to_bits());
        }
    }

    #[inline(always)]
    fn dissolve(&mut self, other: &Self, blends: &Lanes) {
        for (own, other) in self.iter_mut().zip(other) {
            for lane in 0..BLOCK {
                own[lane] = toward(own[lane], other[lane], fifteen_bits(blends[lane]));
            }
        }
    }

    fn grade(_: &mut [Self], _: &[Grade], _: Values) {
        unreachable!("a frame with a grade is drawn in RGB");
    }
}

/// Makes the luma of an RGB frame, or its chroma.
pub struct Weighing {
    /// For each plane: those of red, green and blue from 0 to 1, and an offset, in levels of 8 bits.
    weights: Vec<[f64; 4]>,
    depth: Depth,
}

impl Weighing {
    /// The frame is opaque, and has four channels of 8 or 16 bits.
    pub(super) fn of(&self, frame: &Frame) -> Frame {
        match (frame.format.depth, self.depth) {
            (Depth::Byte, Depth::Byte) => self.plane::<Bytes, u8>(frame),
            (Depth::Byte, _) => self.plane::<Bytes, u16>(frame),
            (_, Depth::Byte) => self.plane::<Words, u8>(frame),
            _ => self.plane::<Words, u16>(frame),
        }
    }

    fn plane<P: Texel, T: Sample>(&self, frame: &Frame) -> Frame {
        let mut levels = vec![T::default(); self.weights.len() * frame.size.area()];
        for (plane, weights) in levels.chunks_mut(frame.size.area()).zip(&self.weights) {
            let [red, green, blue, offset] = weights.map(|weight| (weight * T::STEP) as f32);
            vectorised!(for (level, pixel) in plane.iter_mut().zip(frame.pixels::<P>()) {
                let pixel = pixel.normalised();
                *level = T::nearest(red * pixel[0] + green * pixel[1] + (blue * pixel[2] + offset));
            });
        }
        Frame::new(frame.size, T::format(self.weights.len()), levels)
    }
}

impl Yuv {
    fn weighings(self) -> [Weighing; 2] {
        let (red, blue) = self.gamut.luma_weights();
        let luma = [red, 1.0 - red - blue, blue];
        let scaled = |[r, g, b]: [f64; 3], scale: f64, offset: f64| [r * scale, g * scale, b * scale, offset];
        let chroma = |channel: usize| {
            let difference = std::array::from_fn(|own| f64::from(own == channel) - luma[own]);
            scaled(difference, CHROMA_RANGE / (2.0 - 2.0 * luma[channel]), NEUTRAL)
        };
        [vec![scaled(luma, LUMA_RANGE, BLACK)], vec![chroma(2), chroma(0)]]
            .map(|weights| Weighing { weights, depth: self.depth })
    }

    /// Of a finished frame.
    pub fn planes_of(self, frame: &Frame) -> Planes {
        let [luma, chroma] = self.weighings().map(|weighing| weighing.of(frame));
        let halved = if self.depth == Depth::Byte { halved::<u8> } else { halved::<u16> };
        [luma, halved(&chroma, self.siting)]
    }

    pub fn blank(self, size: Size) -> Planes {
        let parts = [(size, Components::Grey), (chroma_size(size), Components::Chroma)];
        parts.map(|(size, components)| Frame::blank(size, PixelFormat { depth: self.depth, components }))
    }
}

/// Chroma that lies between two pixels is their mean. On a pixel, that one counts twice and those beside it once.
fn halved<T: Sample>(plane: &Frame, Siting([across, down]): Siting) -> Frame {
    let taps = |siting: u8| [[0, 1, 1, 2], [1, 1, 2, 2], [1, 2, 2, 3]][usize::from(siting)];
    let (Size { width, height }, size) = (plane.size, chroma_size(plane.size));
    let (mut levels, mut sums) = (vec![T::default(); 2 * size.area()], vec![0; width + 4]);
    let weights: [i32; 4] = std::array::from_fn(|tap| taps(across).iter().filter(|own| **own == tap).count() as i32);
    vectorised!(for (index, out) in levels.chunks_mut(size.width).enumerate() {
        let (own, y) = (&plane.pixels::<T>()[index / size.height * plane.size.area()..], index % size.height);
        let row = |tap: usize| &own[(2 * y + tap).saturating_sub(1).min(height - 1) * width..][..width];
        let [a, b, c, d] = taps(down).map(row);
        for (x, sum) in sums[1..=width].iter_mut().enumerate() {
            let level = |row: &[T]| -> i32 { row[x].into() };
            *sum = level(a) + level(b) + level(c) + level(d);
        }
        (sums[0], sums[width + 1], sums[width + 2]) = (sums[1], sums[width], sums[width]);
        let pairs = sums.as_chunks::<2>().0;
        for (out, ([a, b], [c, d])) in out.iter_mut().zip(pairs.iter().zip(&pairs[1..])) {
            *out = T::wrapped((a * weights[0] + b * weights[1] + c * weights[2] + d * weights[3] + 8) as u32 >> 4);
        }
    });
    Frame::new(size, plane.format, levels)
}

/// A source's planes, ready to be sampled. Its chroma may have any size.
#[derive(Clone)]
pub struct PlanarPicture {
    pub planes: [SourceImage; 2],
    /// From the pixels of luma to those of chroma.
    pub to_chroma: Matrix,
}

impl PlanarPicture {
    /// `None` unless it is opaque. Its chroma keeps the full size, for warps that enlarge it.
    pub fn of_rgb(picture: &Arc<Picture>, yuv: Yuv) -> Option<Self> {
        let frame = picture.frame();
        let is_opaque = picture.is_bytes() || (frame.format == Words::FORMAT && is_opaque_deep(frame.pixels()));
        let plane = |weighing| SourceImage::Frame(Picture::plane_of(picture, weighing));
        is_opaque.then(|| Self { planes: yuv.weighings().map(plane), to_chroma: Matrix::identity() })
    }

    /// For a picture that is mostly read at the size `base`.
    pub fn base_levels(&self, base: Size) -> Planes {
        let bases = [base, chroma_size(base)];
        std::array::from_fn(|plane| self.planes[plane].pictures()[0].level(bases[plane], 0))
    }

    /// From the pixels of the first of those to the others'.
    pub fn to_base_chroma(&self, base: Size) -> Matrix {
        let [luma, chroma] = [0, 1].map(|plane| self.planes[plane].pictures()[0].size());
        chroma.stretched_to(chroma_size(base)) * self.to_chroma * base.stretched_to(luma)
    }
}

/// A frame of a video as it was decoded.
pub trait YuvFrame: Send + Sync {
    /// In one of the kernels' formats.
    fn to_rgb(&self) -> Frame;
    /// `None` if that would take RGB.
    fn to_planes(&self, yuv: Yuv) -> Option<PlanarPicture>;
}
