//! Reads a picture at a run of positions. Taps outside the picture repeat its edge, and any position is safe,
//! NaN and infinity included.

mod portable;
mod scalar;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use super::simd::Backend;
use super::{Bytes, Floats, Pixels, Plane, Texel};
#[cfg(target_arch = "x86_64")]
use x86::{avx2, avx512};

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
}

/// A pixel type that has kernels.
pub trait Sample: Texel {
    /// The plane, if the pixels are of this type.
    fn plane(pixels: &Pixels) -> Option<&Plane<Self>>;

    /// Fills `out` from the positions at the same indices of `xs` and `ys`. It is quickest if they come in blocks.
    fn sample(backend: Backend, sampler: Sampler, plane: &Plane<Self>, xs: &[f32], ys: &[f32], out: &mut [Self]);
}

impl Sample for Bytes {
    fn plane(pixels: &Pixels) -> Option<&Plane<Self>> {
        if let Pixels::Bytes(plane) = pixels { Some(plane) } else { None }
    }

    fn sample(backend: Backend, sampler: Sampler, plane: &Plane<Self>, xs: &[f32], ys: &[f32], out: &mut [Self]) {
        match (backend, sampler) {
            (Backend::Scalar, _) => scalar::sample(sampler, plane, xs, ys, out),
            #[cfg(target_arch = "x86_64")]
            (Backend::Avx2(proof), Sampler::Bilinear) => avx2::bilinear(proof, plane, xs, ys, out),
            #[cfg(target_arch = "x86_64")]
            (Backend::Avx2(proof), Sampler::Bicubic) => avx2::bicubic(proof, plane, xs, ys, out),
            #[cfg(target_arch = "x86_64")]
            (Backend::Avx512(proof), Sampler::Bilinear) => avx512::bilinear(proof, plane, xs, ys, out),
            #[cfg(target_arch = "x86_64")]
            (Backend::Avx512(proof), Sampler::Bicubic) => avx512::bicubic(proof, plane, xs, ys, out),
            (_, Sampler::Bilinear) => portable::bilinear_bytes(plane, xs, ys, out),
            (_, Sampler::Bicubic) => portable::bicubic_bytes(plane, xs, ys, out),
            _ => portable::sample(sampler, plane, xs, ys, out),
        }
    }
}

impl Sample for Floats {
    fn plane(pixels: &Pixels) -> Option<&Plane<Self>> {
        if let Pixels::Floats(plane) = pixels { Some(plane) } else { None }
    }

    fn sample(backend: Backend, sampler: Sampler, plane: &Plane<Self>, xs: &[f32], ys: &[f32], out: &mut [Self]) {
        match backend {
            Backend::Scalar => scalar::sample(sampler, plane, xs, ys, out),
            _ => portable::sample(sampler, plane, xs, ys, out),
        }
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
