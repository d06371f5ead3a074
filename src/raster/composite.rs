//! Dissolves and layering, on short runs of blocks.
//! Layering is "over" from Porter and Duff, "Compositing digital images" (1984).

use super::block::{BLOCK, Lanes};
use super::simd::vectorised;
use super::{ByteBlock, Bytes, Channels, Colours, Floats, math};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Normal,
    Difference,
}

impl Mode {
    pub const NAMES: &[(&str, Self)] = &[("normal", Self::Normal), ("difference", Self::Difference)];
}

/// Two levels moved toward two others by a weight in 256ths, which needs no widening. Sums may wrap on their way to a
/// result that fits.
#[inline(always)]
fn mixed_levels(from: [u8; 2], to: [u8; 2], weight: u16) -> [u8; 2] {
    let (from, to) = (u16::from_le_bytes(from), u16::from_le_bytes(to));
    let moved = |from: u16, to: u16| to.wrapping_sub(from).wrapping_mul(weight).wrapping_add(128);
    let (low, high) = (moved(from & 255, to & 255) >> 8, moved(from >> 8, to >> 8) & 0xff00);
    (from.wrapping_add(low) & 255 | from.wrapping_add(high) & 0xff00).to_le_bytes()
}

/// Moves `out` toward `other` by `blend`.
pub fn dissolve_bytes(out: &mut [Bytes], other: &[Bytes], blend: f32) {
    let weight = (blend * 256.0).round() as u16;
    let (out, other) = (out.as_flattened_mut().as_chunks_mut().0, other.as_flattened().as_chunks().0);
    vectorised!(for (out, other) in out.iter_mut().zip(other) {
        *out = mixed_levels(*out, *other, weight);
    });
}

/// The same with a blend for each pixel.
pub fn dissolve_bytes_locally(out: &mut [ByteBlock], other: &[ByteBlock], blends: &[Lanes]) {
    vectorised!(for ((out, other), blends) in out.iter_mut().zip(other).zip(blends) {
        let mut weights = [0u32; BLOCK];
        for (twice, blend) in weights.iter_mut().zip(blends) {
            let weight = (math::clamp(*blend, 0.0, 1.0) * 256.0 + math::ROUNDER).to_bits() & 0xffff;
            *twice = weight | weight << 16;
        }
        let (out, other) = (out.as_flattened_mut().as_chunks_mut().0, other.as_flattened().as_chunks().0);
        for ((out, other), weight) in out.iter_mut().zip(other).zip(bytemuck::cast_slice(&weights)) {
            *out = mixed_levels(*out, *other, *weight);
        }
    });
}

pub fn widen(bytes: &[ByteBlock], out: &mut [Channels]) {
    vectorised!(for (out, bytes) in out.iter_mut().zip(bytes) {
        out.set(bytes);
    });
}

/// Multiplies each pixel by its fraction of coverage.
pub fn cover(blocks: &mut [Channels], coverage: &[Lanes]) {
    vectorised!(for (block, fractions) in blocks.iter_mut().zip(coverage) {
        for lanes in &mut block.0 {
            lanes.iter_mut().zip(fractions).for_each(|(value, fraction)| *value *= fraction);
        }
    });
}

/// Moves `out` toward `other`, where both cover all of the run.
pub fn dissolve(out: &mut [Channels], other: &[Channels], blends: &[Lanes]) {
    vectorised!(for ((out, other), blends) in out.iter_mut().zip(other).zip(blends) {
        dissolve_block(out, other, blends);
    });
}

#[inline(always)]
fn dissolve_block(out: &mut Channels, other: &Channels, blends: &Lanes) {
    for (lane, blend) in blends.iter().enumerate() {
        let blend = math::clamp(*blend, 0.0, 1.0);
        for (out, other) in out.0.iter_mut().zip(&other.0) {
            out[lane] = out[lane] * (1.0 - blend) + other[lane] * blend;
        }
    }
}

/// The fraction of a dissolve over which a side fades in where the other has no picture. At once would be a pop.
const LONE_FADE: f32 = 0.2;
/// A side's weight is never quite zero, so that it still shows where it is alone.
const LEAST_WEIGHT: f32 = 1e-7;

/// A blend between two sides that each count only by their weight.
#[inline(always)]
pub fn weighed_blend(blend: f32, weights: [f32; 2]) -> f32 {
    let (a, b) = (math::max(1.0 - blend, LEAST_WEIGHT) * weights[0], math::max(blend, LEAST_WEIGHT) * weights[1]);
    if a + b > 0.0 { b / (a + b) } else { blend }
}

/// What a dissolve shows where a side has no picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gaps {
    /// The other side whole, so that no dark ghost appears.
    Covered,
    /// The same, and no hole where neither has one: both filled the frame before they were warped.
    Closed,
}

/// Dissolves two sides that each cover only part of the run, leaving the result in the first.
pub fn dissolve_covered(
    first: (&mut [Channels], &[Lanes]),
    second: (&[Channels], &[Lanes]),
    blends: &[Lanes],
    gaps: Gaps,
) {
    let sides = first.0.iter_mut().zip(first.1).zip(second.0.iter().zip(second.1));
    vectorised!(for (((out, cover_a), (other, cover_b)), blends) in sides.zip(blends) {
        let [mut fractions, mut alphas] = [[0.0; BLOCK]; 2];
        for lane in 0..BLOCK {
            let blend = math::clamp(blends[lane], 0.0, 1.0);
            fractions[lane] = weighed_blend(blend, [cover_a[lane], cover_b[lane]]);
            let presence = |fraction: f32| math::min(fraction * (1.0 / LONE_FADE), 1.0);
            alphas[lane] = math::max(cover_a[lane] * presence(1.0 - blend), cover_b[lane] * presence(blend));
        }
        dissolve_block(out, other, &fractions);
        if gaps == Gaps::Covered {
            cover(std::slice::from_mut(out), &[alphas]);
        }
    });
}

/// Lays `layer` over `under`.
pub fn lay_over(under: &mut [Channels], layer: &[Channels], opacity: f32, mode: Mode) {
    vectorised!(for (under, over) in under.iter_mut().zip(layer) {
        match mode {
            Mode::Normal => lay_block_over(under, over, opacity),
            Mode::Difference => take_difference(under, over, opacity),
        }
    });
}

#[inline(always)]
fn lay_block_over(under: &mut Channels, over: &Channels, opacity: f32) {
    for lane in 0..BLOCK {
        let through = 1.0 - over.0[3][lane] * opacity;
        for (under, over) in under.0.iter_mut().zip(&over.0) {
            under[lane] = over[lane] * opacity + under[lane] * through;
        }
    }
}

#[inline(always)]
fn take_difference(under: &mut Channels, over: &Channels, opacity: f32) {
    for lane in 0..BLOCK {
        let (below, above) = (under.pixel(lane), over.pixel(lane));
        for (channel, times) in [2.0, 2.0, 2.0, 1.0].into_iter().enumerate() {
            let common = math::min(above[channel] * below[3], below[channel] * above[3]) * opacity;
            under.0[channel][lane] = above[channel] * opacity + below[channel] - common * times;
        }
    }
}

/// With less alpha than this a pixel has no colour.
const CLEAR: f32 = 1e-6;

#[inline(always)]
pub fn unpremultiply([red, green, blue, alpha]: Floats) -> [f32; 4] {
    let scale = if alpha > CLEAR { 1.0 / alpha } else { 0.0 };
    [red * scale, green * scale, blue * scale, alpha]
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
            assert!(expected.eq(out.as_flattened().iter().copied()), "{weight}");
            let mut local = from.clone();
            dissolve_bytes_locally(local.as_chunks_mut().0, to.as_chunks().0, &vec![[blend; BLOCK]; to.len() / BLOCK]);
            assert!(local == out, "{weight}");
        }
    }
}
