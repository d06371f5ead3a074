//! The operations that weighing needs, in both widths. Each 16-bit word of a vector belongs to one pixel.

use crate::raster::simd::{HasAvx2, HasAvx512};
use bytemuck::cast;
use std::arch::asm;
use std::arch::x86_64::*;

/// Arithmetic is on words and wraps, unless a name says otherwise.
pub trait Vector: Copy {
    /// Another vector, full of this word.
    fn all(self, word: i16) -> Self;
    fn add(self, other: Self) -> Self;
    fn add_saturating(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn sub_bytes(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// The low half of the product.
    fn mul(self, other: Self) -> Self;
    /// The product over 2¹⁵, rounded.
    fn scale(self, other: Self) -> Self;
    /// For each word, its two unsigned bytes times the two signed bytes of `signed`, summed.
    fn dot(self, signed: Self) -> Self;
    fn shift_down(self, bits: i32) -> Self;
    /// Both vectors' words held within a byte, in each group of sixteen bytes eight of one and then eight of the other.
    fn narrow(self, other: Self) -> Self;
    /// The same for signed bytes.
    fn narrow_signed(self, other: Self) -> Self;
    /// In each group of sixteen bytes, the bytes of `other` that `order` names, or the vector's own for `KEEP`.
    fn merge(self, other: Self, order: [u8; 16]) -> Self;
    /// Reorders each group of sixteen bytes. `KEEP` gives 0.
    fn shuffle(self, order: [u8; 16]) -> Self;

    /// Words of this vector's low bytes and, above them, those of `high`.
    #[inline(always)]
    fn pair(self, high: Self) -> Self {
        self.merge(high, const { every_four([KEEP, 0, KEEP, 2], 4) })
    }
}

pub const KEEP: u8 = 128;

/// An order of bytes that goes on as it starts, with indices that grow by `step`.
pub const fn every_four(start: [u8; 4], step: u8) -> [u8; 16] {
    let (mut order, mut byte) = ([0; 16], 0);
    while byte < 16 {
        order[byte] = start[byte % 4] + byte as u8 / 4 * step;
        byte += 1;
    }
    order
}

/// Sixteen words, and the proof that they can be worked on.
#[derive(Clone, Copy)]
pub struct Narrow(pub __m256i, pub HasAvx2);

/// Thirty-two words, likewise.
#[derive(Clone, Copy)]
pub struct Wide(pub __m512i, pub HasAvx512);

// Shuffles are written out. The compiler would turn many of them into two or three instructions.

impl Narrow {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn shuffled(mut self, order: [u8; 16]) -> Self {
        // SAFETY: it touches only the registers that it names.
        unsafe {
            asm!("vpshufb {0}, {1}, {2}", lateout(ymm_reg) self.0, in(ymm_reg) self.0,
                in(ymm_reg) cast::<_, __m256i>([order; 2]), options(pure, nomem, nostack, preserves_flags));
        }
        self
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn merged(self, other: Self, order: [u8; 16]) -> Self {
        let kept = _mm256_cmpgt_epi8(_mm256_setzero_si256(), cast([order; 2]));
        Self(_mm256_or_si256(_mm256_and_si256(self.0, kept), other.shuffled(order).0), self.1)
    }
}

impl Wide {
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn shuffled(mut self, order: [u8; 16]) -> Self {
        // SAFETY: it touches only the registers that it names.
        unsafe {
            asm!("vpshufb {0}, {1}, {2}", lateout(zmm_reg) self.0, in(zmm_reg) self.0,
                in(zmm_reg) cast::<_, __m512i>([order; 4]), options(pure, nomem, nostack, preserves_flags));
        }
        self
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn merged(mut self, other: Self, order: [u8; 16]) -> Self {
        let order: __m512i = cast([order; 4]);
        let mut taken = !_mm512_movepi8_mask(order);
        // SAFETY: they touch only the registers that they name. The empty one lets the mask be made outside a loop.
        unsafe {
            asm!("/* {0} */", inout(kreg) taken, options(pure, nomem, nostack, preserves_flags));
            asm!("vpshufb {0} {{{1}}}, {2}, {3}", inout(zmm_reg) self.0, in(kreg) taken, in(zmm_reg) other.0,
                in(zmm_reg) order, options(pure, nomem, nostack, preserves_flags));
        }
        self
    }
}

macro_rules! operations {
    ($type:ident, $words:literal, $shift:ident, $($name:ident = $instruction:ident),*) => {
        impl Vector for $type {
            #[inline(always)]
            fn all(self, word: i16) -> Self {
                Self(cast([word; $words]), self.1)
            }

            #[inline(always)]
            fn shift_down(self, bits: i32) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                Self(unsafe { $shift(self.0, cast([bits, 0, 0, 0])) }, self.1)
            }

            #[inline(always)]
            fn merge(self, other: Self, order: [u8; 16]) -> Self {
                // SAFETY: as above.
                unsafe { self.merged(other, order) }
            }

            #[inline(always)]
            fn shuffle(self, order: [u8; 16]) -> Self {
                // SAFETY: as above.
                unsafe { self.shuffled(order) }
            }

            $(#[inline(always)]
            fn $name(self, other: Self) -> Self {
                // SAFETY: as above.
                Self(unsafe { $instruction(self.0, other.0) }, self.1)
            })*
        }
    };
}

operations! {
    Narrow, 16, _mm256_sra_epi16,
    add = _mm256_add_epi16, add_saturating = _mm256_adds_epi16, sub = _mm256_sub_epi16, sub_bytes = _mm256_sub_epi8,
    and = _mm256_and_si256, xor = _mm256_xor_si256,
    mul = _mm256_mullo_epi16, scale = _mm256_mulhrs_epi16, dot = _mm256_maddubs_epi16,
    narrow = _mm256_packus_epi16, narrow_signed = _mm256_packs_epi16
}

operations! {
    Wide, 32, _mm512_sra_epi16,
    add = _mm512_add_epi16, add_saturating = _mm512_adds_epi16, sub = _mm512_sub_epi16, sub_bytes = _mm512_sub_epi8,
    and = _mm512_and_si512, xor = _mm512_xor_si512,
    mul = _mm512_mullo_epi16, scale = _mm512_mulhrs_epi16, dot = _mm512_maddubs_epi16,
    narrow = _mm512_packus_epi16, narrow_signed = _mm512_packs_epi16
}
