//! Reads a picture at a run of positions. Taps outside the picture repeat its edge, and any position is safe,
//! NaN and infinity included.

mod color_matrix;
mod deep;
mod lanczos;
#[cfg(target_arch = "aarch64")]
mod neon;
pub mod plane;
mod portable;
mod rare;
mod scalar;
#[cfg(test)]
mod tests;
mod words;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use color_matrix::color_matrix;

use super::block::{BLOCK, Lanes};
use super::excess::Excess;
use super::simd::Backend;
use super::{Bytes, Channels, Colours, Plane, Texel};
pub use deep::Deep;
pub use scalar::catmull_rom;
use wide::f32x4;
#[cfg(target_arch = "x86_64")]
use x86::{avx2, avx512, floats};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampler {
    Nearest,
    Bilinear,
    /// Catmull-Rom.
    Bicubic,
    /// With three lobes.
    Lanczos,
    /// The four neighbours, weighted by exp(−d²/2σ²) for this σ.
    Gaussian(f32),
    /// The four neighbours, weighted by 1/(s·d² + 1) for this s.
    Tanimoto(f32),
}

impl Sampler {
    pub const NAMES: &[(&str, Self)] = &[
        ("bicubic", Self::Bicubic),
        ("nearest", Self::Nearest),
        ("bilinear", Self::Bilinear),
        ("lanczos", Self::Lanczos),
        ("gaussian", Self::Gaussian(0.6)),
        ("tanimoto", Self::Tanimoto(10.0)),
    ];

    /// Whether it returns a pixel unchanged at that pixel's centre.
    pub fn interpolates(self) -> bool {
        !matches!(self, Self::Gaussian(_) | Self::Tanimoto(_))
    }

    /// How many pixels it reads on each side of a position.
    fn reach(self) -> i32 {
        match self {
            Self::Lanczos => 3,
            Self::Bicubic => 2,
            _ => 1,
        }
    }

    fn separable(self) -> Option<Separable> {
        match self {
            Self::Bilinear => Some(Separable::Linear),
            Self::Bicubic => Some(Separable::Cubic),
            Self::Lanczos => Some(Separable::Lanczos),
            Self::Nearest | Self::Gaussian(_) | Self::Tanimoto(_) => None,
        }
    }
}

/// The samplers that have kernels for each back end, with 2, 4 and 6 taps a side.
#[derive(Clone, Copy, PartialEq)]
enum Separable {
    Linear,
    Cubic,
    Lanczos,
}

/// Fills `out` from the positions at the same indices of `xs` and `ys`. It is quickest if they come in blocks.
pub fn bytes(backend: Backend, sampler: Sampler, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    let count = out.len();
    let mut store = |index: usize, value: f32x4| out[index] = Bytes::store(value);
    match (backend, sampler.separable()) {
        (Backend::Scalar, _) => scalar::sample(sampler, plane, &xs[..count], ys, &mut store),
        (_, None) if sampler == Sampler::Nearest => rare::nearest(plane, xs, ys, out),
        (_, None) => rare::sample(sampler, plane, &xs[..count], ys, &mut store),
        (Backend::Portable, Some(kind)) => portable::bytes::sample(kind, plane, xs, ys, out),
        #[cfg(target_arch = "aarch64")]
        (Backend::Neon, Some(kind)) => neon::bytes::sample(kind, plane, xs, ys, out),
        #[cfg(target_arch = "x86_64")]
        (Backend::Avx2(proof), Some(kind)) => avx2::sample(proof, kind, plane, xs, ys, out),
        #[cfg(target_arch = "x86_64")]
        (Backend::Avx512(proof), Some(kind)) => avx512::sample(proof, kind, plane, xs, ys, out),
    }
}

/// The same for a picture with alpha or depth, which is filtered in floats.
#[allow(unsafe_code)]
pub fn deep<T: Deep>(
    backend: Backend,
    sampler: Sampler,
    plane: &Plane<T>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [Channels],
) {
    let (all_xs, all_ys) = (xs[..out.len()].as_flattened(), ys.as_flattened());
    let mut store = |index: usize, value: f32x4| {
        let excess = match plane.is_bounded() {
            true => Excess::default(),
            false => scalar::excess(sampler, plane, all_xs[index], all_ys[index]),
        };
        out[index / BLOCK].set_pixel(index % BLOCK, excess.hold((value * (1.0 / T::WHITE)).to_array()));
    };
    match (backend, sampler.separable()) {
        (Backend::Scalar, _) => scalar::sample(sampler, plane, all_xs, all_ys, &mut store),
        (_, None) if sampler == Sampler::Nearest => rare::nearest_deep(plane, xs, ys, out),
        (_, None) => rare::sample(sampler, plane, all_xs, all_ys, &mut store),
        (Backend::Portable, Some(kind)) => deep::sample(portable::floats::Portable, kind, plane, xs, ys, out),
        #[cfg(target_arch = "aarch64")]
        (Backend::Neon, Some(kind)) => deep::sample(neon::floats::OnePixel, kind, plane, xs, ys, out),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the proof shows that AVX2 and FMA are there.
        (Backend::Avx2(proof), Some(kind)) => unsafe { floats::avx2(proof, kind, plane, xs, ys, out) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: this one shows that AVX-512 is too.
        (Backend::Avx512(proof), Some(kind)) => unsafe { floats::avx512(proof, kind, plane, xs, ys, out) },
    }
}

/// How far outside a picture positions are told apart: further than any sampler reaches.
const MARGIN: f32 = 4.0;

/// Splits a coordinate into the pixel at or before it and the way on to the next.
#[inline(always)]
fn split(position: f32, length: usize) -> (i32, f32) {
    let position = super::math::clamp(position, -MARGIN, length as f32 + MARGIN);
    let toward_zero = position as i32;
    let pixel = toward_zero - i32::from(toward_zero as f32 > position);
    (pixel, position - pixel as f32)
}

/// Runs a kernel that takes blocks of `N` positions over a run of any length.
#[inline(always)]
fn in_blocks<const N: usize>(
    xs: &[f32],
    ys: &[f32],
    out: &mut [Bytes],
    kernel: impl Fn(&[[f32; N]], &[[f32; N]], &mut [[Bytes; N]]),
) {
    let ((xs, last_xs), (ys, last_ys)) = (xs[..out.len()].as_chunks(), ys[..out.len()].as_chunks());
    let (out, last_out) = out.as_chunks_mut();
    kernel(xs, ys, out);
    if !last_out.is_empty() {
        let padded = |rest: &[f32]| [std::array::from_fn(|lane| rest[lane.min(rest.len() - 1)])];
        let mut block = [[[0; 4]; N]];
        kernel(&padded(last_xs), &padded(last_ys), &mut block);
        last_out.copy_from_slice(&block[0][..last_xs.len()]);
    }
}
