//! Reads the plane of luma, or the two of chroma together. There is a kernel in floats for any depth, and one in fixed point for bytes.

use super::words::affine::Stepped;
use super::words::cells::SmearedCells;
use super::words::dissolve::Dissolve;
use super::words::scattered::Scattered;
use super::words::shrink::{self, Shrink};
use super::words::smear::Smeared;
use super::words::{Kernel, window};
#[cfg(target_arch = "x86_64")]
use super::x86;
use super::{MARGIN, Sampler, portable};
use crate::geometry::Size;
use crate::raster::block::{BLOCK, CELLS, Lanes};
use crate::raster::footprint::Taps;
use crate::raster::pieces::Pass;
use crate::raster::plane::inside;
use crate::raster::simd::{Backend, vectorised};
use crate::raster::yuv::Sample;
use crate::raster::{Frame, math};
use std::slice::{from_mut, from_ref};

/// Whether there are kernels for a sampler.
pub fn takes(sampler: Sampler) -> bool {
    matches!(sampler, Sampler::Bilinear | Sampler::Bicubic)
}

/// Planes of one size, one after the other, whose rows have no gaps.
#[derive(Clone, Copy)]
pub struct Levels<'a, T> {
    pub all: &'a [T],
    pub size: Size,
}

impl<'a, T: Sample> Levels<'a, T> {
    #[inline(always)]
    pub fn of(plane: &'a Frame) -> Self {
        Self { all: plane.pixels(), size: plane.size }
    }

    /// Each row of the first plane's N×N taps from these on. The edge is repeated.
    #[inline(always)]
    fn taps<const N: usize>(self, [lefts, tops]: [&[i32; BLOCK]; 2], out: &mut [[[T; N]; BLOCK]; N]) {
        let Size { width, height } = self.size;
        let (across, down) = ((width + 1).saturating_sub(N), (height + 1).saturating_sub(N));
        for (lane, (&left, &top)) in lefts.iter().zip(tops).enumerate() {
            if (left as usize) < across && (top as usize) < down {
                let window = &self.all[top as usize * width + left as usize..][..(N - 1) * width + N];
                for (row, out) in out.iter_mut().enumerate() {
                    out[lane].copy_from_slice(&window[row * width..][..N]);
                }
                continue;
            }
            for (y, out) in (top..).zip(&mut *out) {
                let row = &self.all[inside(y, height) * width..];
                (left..).zip(&mut out[lane]).for_each(|(x, tap)| *tap = row[inside(x, width)]);
            }
        }
    }
}

pub fn bytes<const C: usize>(
    backend: Backend,
    sampler: Sampler,
    plane: &Frame,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [[[u8; BLOCK]; C]],
) {
    match (backend, Levels::of(plane)) {
        (Backend::Portable, planes) => {
            for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
                if !portable::planes::sample(sampler, planes, [xs, ys], out) {
                    in_floats(sampler, plane, from_ref(xs), from_ref(ys), from_mut(out));
                }
            }
        }
        _ if !has_words(backend, plane) => in_floats(sampler, plane, xs, ys, out),
        #[cfg(target_arch = "x86_64")]
        (Backend::Avx512(proof), planes) => x86::plane_wide::sample(proof, sampler, planes, xs, ys, out),
        (_, planes) => in_words(backend, Scattered { sampler, planes, xs, ys, out }),
    }
}

/// Whether a plane of bytes is read in fixed point. Only then can it be read in pieces, or smeared.
pub fn has_words(backend: Backend, plane: &Frame) -> bool {
    backend.has_words() && window::fits(plane.size)
}

fn in_words(backend: Backend, kernel: impl Kernel) {
    match backend {
        Backend::Scalar | Backend::Portable => unreachable!("these have no vectors of words"),
        #[cfg(target_arch = "aarch64")]
        Backend::Neon => super::neon::vector::with_neon(kernel),
        #[cfg(target_arch = "x86_64")]
        Backend::Avx2(proof) => x86::vector::with_avx2(proof, kernel),
        #[cfg(target_arch = "x86_64")]
        Backend::Avx512(proof) => x86::vector::with_avx512(proof, kernel),
    }
}

/// Draws a strip through its pieces, and notes the blocks that it has `left_out`.
pub fn bytes_in_pieces<const C: usize>(
    backend: Backend,
    passes: &[Pass],
    out: &mut [[[u8; BLOCK]; C]],
    left_out: &mut [bool],
) {
    in_words(backend, Stepped { passes, out, left_out });
}

/// `None` unless there is a kernel for it.
pub fn shrunk_bytes(backend: Backend, plane: &Frame, size: Size) -> Option<Frame> {
    (backend.has_words() && shrink::takes(plane.size, size)).then(|| {
        let mut levels = Vec::with_capacity(size.area() * plane.format.bytes());
        in_words(backend, Shrink { planes: Levels::of(plane), size, out: &mut levels });
        Frame::new(size, plane.format, levels)
    })
}

#[inline(always)]
pub fn fifteen_bits(fraction: f32) -> i16 {
    math::level(fraction, 32767.0) as i16
}

/// Says whether it could. `fraction` has fifteen bits.
pub fn dissolve_bytes(backend: Backend, levels: &mut [[u8; BLOCK]], others: &[[u8; BLOCK]], fraction: i16) -> bool {
    match backend {
        Backend::Scalar => return false,
        Backend::Portable => portable::planes::dissolve(levels, others, fraction),
        _ => in_words(backend, Dissolve { levels, others, fraction }),
    }
    true
}

pub fn bytes_smeared<const C: usize>(
    backend: Backend,
    sampler: Sampler,
    plane: &Frame,
    taps: &Taps,
    out: &mut [[u8; BLOCK]; C],
) {
    in_words(backend, Smeared { sampler, planes: Levels::of(plane), taps, out });
}

/// Says whether it could.
pub fn bytes_smeared_by_cells<const C: usize>(
    backend: Backend,
    sampler: Sampler,
    plane: &Frame,
    taps: &Taps<CELLS>,
    out: &mut [[u8; BLOCK]; C],
) -> bool {
    let mut is_done = false;
    in_words(backend, SmearedCells { sampler, planes: Levels::of(plane), taps, out, is_done: &mut is_done });
    is_done
}

pub fn in_floats<T: Sample, const C: usize>(
    sampler: Sampler,
    plane: &Frame,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [[[T; BLOCK]; C]],
) {
    let plane = Levels::of(plane);
    match sampler {
        Sampler::Bilinear => vectorised!(blocks(plane, xs, ys, out, linear)),
        _ => vectorised!(blocks(plane, xs, ys, out, catmull_rom)),
    }
}

#[inline(always)]
fn linear(fraction: f32) -> [f32; 2] {
    [1.0 - fraction, fraction]
}

#[inline(always)]
fn catmull_rom(t: f32) -> [f32; 4] {
    let (first, last) = (-0.5 * t * (1.0 - t) * (1.0 - t), -0.5 * t * t * (1.0 - t));
    let third = t + first - 2.0 * last;
    [first, 1.0 - first - third - last, third, last]
}

#[inline(always)]
fn blocks<T: Sample, const N: usize, const C: usize>(
    plane: Levels<T>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [[[T; BLOCK]; C]],
    weights: impl Fn(f32) -> [f32; N],
) {
    let (mut firsts, mut fractions) = ([[0; BLOCK]; 2], [[0.0; BLOCK]; 2]);
    let mut taps = [[[T::default(); N]; BLOCK]; N];
    for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
        for (axis, (positions, length)) in [(xs, plane.size.width), (ys, plane.size.height)].into_iter().enumerate() {
            let before = math::ROUNDER.to_bits() + N as u32 / 2 - 1;
            for lane in 0..BLOCK {
                let position = math::clamp(positions[lane], -MARGIN, length as f32 + MARGIN);
                let whole = math::floor(position);
                firsts[axis][lane] = (whole + math::ROUNDER).to_bits().wrapping_sub(before) as i32;
                fractions[axis][lane] = position - whole;
            }
        }
        for (all, out) in plane.all.chunks(plane.size.area()).zip(out) {
            Levels { all, ..plane }.taps(firsts.each_ref(), &mut taps);
            for lane in 0..BLOCK {
                let (across, down, mut sum) = (weights(fractions[0][lane]), weights(fractions[1][lane]), 0.0);
                for row in 0..N {
                    let mut along = 0.0;
                    for (weight, tap) in across.iter().zip(taps[row][lane]) {
                        along += weight * Into::<f32>::into(tap);
                    }
                    sum += down[row] * along;
                }
                out[lane] = T::nearest(sum);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::Words;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn planes_are_read_as_the_reference_reads_grey(
            (width, height) in (1..60usize, 1..40usize),
            seed: u32,
            [x, y] in [-8.0..60f32, -8.0..40f32],
            steps in prop::array::uniform4(-1.0..1f32),
            reach in prop::sample::select(vec![0.1, 1.0, 3.0]),
            wild in prop::sample::select(vec![f32::NAN, f32::INFINITY, -1e9, 4e4]),
        ) {
            let size = Size::new(width, height);
            let words: Vec<u16> = (0..size.area() as u32).map(|index| ((index ^ seed).wrapping_mul(0x9e37_79b1) >> 24) as u16 * 257).collect();
            let at = |start: f32, [across, down]: [f32; 2]| -> Lanes {
                std::array::from_fn(|lane| start + across * (lane % 16) as f32 + down * (lane / 16) as f32)
            };
            let [a, b, c, d] = steps.map(|step| step * reach);
            let (xs, ys) = ([at(x, [1.0 + a, b]), [wild; BLOCK]], [at(y, [c, 1.0 + d]); 2]);
            let grey = Frame::of::<Words>(size, words.iter().map(|level| [*level; 4]).collect());
            // The second plane is the first one's negative.
            let words = [words.clone(), words.iter().map(|level| !level).collect()].concat();
            let narrow = Frame::new(size, u8::format(2), words.iter().map(|level| *level as u8).collect());
            let deep = Frame::new(size, u16::format(2), words);
            for sampler in [Sampler::Bilinear, Sampler::Bicubic] {
                let (mut expected, mut found) = ([0.0; BLOCK], [[[0u16; BLOCK]; 2]; 2]);
                let put = &mut |lane: usize, value: wide::f32x4| expected[lane] = value.to_array()[0].clamp(0.0, 65535.0);
                super::super::scalar::sample(sampler, &grey.plane::<Words>(), &xs[0], &ys[0], put);
                let expected = [expected, expected.map(|level| 65535.0 - level)];
                let worst = |found: [Lanes; 2]| {
                    let errors = found.as_flattened().iter().zip(expected.as_flattened()).map(|(a, b)| (a - b).abs());
                    errors.fold(0.0, f32::max)
                };
                in_floats(sampler, &deep, &xs, &ys, &mut found);
                prop_assert!(worst(found[0].map(|plane| plane.map(f32::from))) < 1.0);
                for backend in Backend::available() {
                    let mut found = [[[0; BLOCK]; 2]; 2];
                    bytes(backend, sampler, &narrow, &xs, &ys, &mut found);
                    prop_assert!(worst(found[0].map(|plane| plane.map(|level| 257.0 * f32::from(level)))) < 1.5 * 257.0);
                }
            }
        }
    }
}
