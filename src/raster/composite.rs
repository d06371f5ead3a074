//! Dissolves and layering, on short runs of premultiplied pixels.

use super::simd::vectorised;
use super::{Bytes, Floats, Texel};
use wide::f32x4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Normal,
    Difference,
}

impl Mode {
    pub const NAMES: &[(&str, Self)] = &[("normal", Self::Normal), ("difference", Self::Difference)];
}

/// Moves `out` toward `other` by `blend`.
pub fn dissolve_bytes(out: &mut [Bytes], other: &[Bytes], blend: f32) {
    let weight = (blend * 256.0).round() as u16;
    let (out, other) = (out.as_flattened_mut().as_chunks_mut().0, other.as_flattened().as_chunks().0);
    // Two levels at a time, which needs no widening. Sums may wrap on their way to a result that fits.
    vectorised!(for (out, other) in out.iter_mut().zip(other) {
        let (from, to) = (u16::from_le_bytes(*out), u16::from_le_bytes(*other));
        let moved = |from: u16, to: u16| to.wrapping_sub(from).wrapping_mul(weight).wrapping_add(128);
        let (low, high) = (moved(from & 255, to & 255) >> 8, moved(from >> 8, to >> 8) & 0xff00);
        *out = (from.wrapping_add(low) & 255 | from.wrapping_add(high) & 0xff00).to_le_bytes();
    });
}

pub fn widen(bytes: &[Bytes], out: &mut [Floats]) {
    vectorised!(for (out, level) in out.as_flattened_mut().iter_mut().zip(bytes.as_flattened()) {
        *out = f32::from(*level) / 255.0;
    });
}

/// Multiplies each pixel by its share of coverage.
pub fn cover(pixels: &mut [Floats], coverage: &[f32]) {
    for (pixel, share) in pixels.iter_mut().zip(coverage) {
        *pixel = (pixel.load() * *share).to_array();
    }
}

/// The share of a dissolve over which a side fades in where the other has no picture. At once would be a pop.
const LONE_FADE: f32 = 0.2;

/// Dissolves two sides that each cover only part of the run, leaving the result in the first.
/// Where only one has a picture it is used whole, so that no dark ghost appears.
/// With `solid`, both sides filled the run before they were warped, so the result does too.
pub fn dissolve_covered(first: (&mut [Floats], &[f32]), second: (&[Floats], &[f32]), blends: &[f32], solid: bool) {
    // Never quite zero, so that a side with no weight still shows where it is alone.
    let floor = |weight: f32| weight.max(1e-7);
    let sides = first.0.iter_mut().zip(first.1).zip(second.0.iter().zip(second.1));
    for (((out, &cover_a), (other, &cover_b)), blend) in
        sides.zip(blends.iter().map(|blend| super::math::clamp(*blend, 0.0, 1.0)))
    {
        let presence = [1.0 - blend, blend].map(|share| (share * (1.0 / LONE_FADE)).min(1.0));
        let (a, b) = (floor(1.0 - blend) * cover_a, floor(blend) * cover_b);
        let share = if a + b > 0.0 { b / (a + b) } else { blend };
        let alpha = if solid { 1.0 } else { (cover_a * presence[0]).max(cover_b * presence[1]) };
        *out = ((out.load() * (1.0 - share) + other.load() * share) * alpha).to_array();
    }
}

/// Lays `layer` over `under`.
pub fn lay_over(under: &mut [Floats], layer: &[Floats], opacity: f32, mode: Mode) {
    for (under, over) in under.iter_mut().zip(layer) {
        let (below, above, alpha) = (under.load(), over.load() * opacity, over[3] * opacity);
        *under = match mode {
            Mode::Normal => above + below * (1.0 - alpha),
            Mode::Difference => {
                above + below - (above * under[3]).fast_min(below * alpha) * f32x4::from([2.0, 2.0, 2.0, 1.0])
            }
        }
        .to_array();
    }
}

#[inline(always)]
pub fn unpremultiply(pixel: Floats) -> Floats {
    match pixel[3] {
        1.0 => pixel,
        alpha if alpha > 1e-6 => (pixel.load() / f32x4::from([alpha, alpha, alpha, 1.0])).to_array(),
        _ => [0.0; 4],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dissolve_is_the_rounded_mix_of_every_pair_of_levels() {
        let pairs = (0..=255).flat_map(|from| (0..=255).map(move |to| ([from, to, !from, from], [to, from, to, !to])));
        let (from, to): (Vec<Bytes>, Vec<Bytes>) = pairs.unzip();
        for weight in [0, 1, 77, 128, 255, 256] {
            let (mut out, blend) = (from.clone(), weight as f32 / 256.0);
            dissolve_bytes(&mut out, &to, blend);
            let levels = from.as_flattened().iter().zip(to.as_flattened());
            let expected =
                levels.map(|(from, to)| (f32::from(*from) * (1.0 - blend) + f32::from(*to) * blend + 0.5) as u8);
            assert!(expected.eq(out.into_flattened()), "{weight}");
        }
    }
}
