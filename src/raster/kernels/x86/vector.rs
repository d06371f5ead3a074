//! Vectors of words in AVX2 and AVX-512.

use crate::raster::block::BLOCK;
use crate::raster::kernels::words::Kernel;
use crate::raster::kernels::words::vector::Vector;
use crate::raster::kernels::words::weigh::FRACTION_BITS;
use crate::raster::simd::{HasAvx2, HasAvx512};
use bytemuck::cast;
use std::arch::asm;
use std::arch::x86_64::*;

/// Sixteen words, and the proof that they can be worked on.
#[derive(Clone, Copy)]
pub struct Narrow(pub __m256i, pub HasAvx2);

/// Thirty-two words, likewise.
#[derive(Clone, Copy)]
pub struct Wide(pub __m512i, pub HasAvx512);

pub fn with_avx2(proof: HasAvx2, kernel: impl Kernel) {
    #[target_feature(enable = "avx2")]
    fn run(proof: HasAvx2, kernel: impl Kernel) {
        kernel.run::<_, { BLOCK / 16 }>(Narrow(_mm256_setzero_si256(), proof));
    }
    // SAFETY: the proof shows that AVX2 is there.
    unsafe { run(proof, kernel) }
}

pub fn with_avx512(proof: HasAvx512, kernel: impl Kernel) {
    #[target_feature(enable = "avx512f,avx512bw,avx512vl")]
    fn run(proof: HasAvx512, kernel: impl Kernel) {
        kernel.run::<_, { BLOCK / 32 }>(Wide(_mm512_setzero_si512(), proof));
    }
    // SAFETY: the proof shows that AVX-512 is there.
    unsafe { run(proof, kernel) }
}

// Shuffles and comparisons are written out. The compiler would turn many of them into two or three instructions.

impl Narrow {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn rounded(row: &[f32], scale: f32) -> __m256i {
        let row: [f32; 8] = *row.first_chunk().expect("a row has a number for each word");
        _mm256_cvtps_epi32(_mm256_mul_ps(cast(row), _mm256_set1_ps(scale)))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn chosen(self, limit: i16, then: Self, otherwise: Self) -> Self {
        let is_above;
        // SAFETY: it touches only the registers that it names.
        unsafe {
            asm!("vpcmpgtw {0}, {1}, {2}", lateout(ymm_reg) is_above, in(ymm_reg) self.0,
                in(ymm_reg) _mm256_set1_epi16(limit), options(pure, nomem, nostack, preserves_flags));
        }
        Self(_mm256_blendv_epi8(otherwise.0, then.0, is_above), self.1)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn chosen_bytes(self, then: Self, otherwise: Self) -> Self {
        Self(_mm256_blendv_epi8(otherwise.0, then.0, self.0), self.1)
    }

    #[inline(always)]
    unsafe fn of_groups(at: impl Fn(usize) -> *const u8) -> __m256i {
        // SAFETY: the promise is that of `Vector::groups`.
        unsafe { _mm256_loadu2_m128i(at(1).cast(), at(0).cast()) }
    }

    /// Plain loads and blends beat the instruction for it.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn gather(first: *const u8, starts: &[u32]) -> __m256i {
        let load = |lane: usize| {
            // SAFETY: the promise is that of `Vector::gathered`.
            let mut taps =
                _mm256_set1_epi32(unsafe { first.add(starts[lane] as usize).cast::<i32>().read_unaligned() });
            // SAFETY: it holds no instruction. It keeps the compiler from trading the blends for slower shuffles.
            unsafe { asm!("/* {0} */", inout(ymm_reg) taps, options(pure, nomem, nostack, preserves_flags)) };
            taps
        };
        let two = |lane: usize| _mm256_blend_epi32::<0xaa>(load(lane), load(lane + 1));
        let four = |lane: usize| _mm256_blend_epi32::<0xcc>(two(lane), two(lane + 2));
        _mm256_blend_epi32::<0xf0>(four(0), four(4))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn has_no_bit(self) -> bool {
        _mm256_testz_si256(self.0, self.0) == 1
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn picked(mut self, order: Self) -> Self {
        // SAFETY: it touches only the registers that it names.
        unsafe {
            asm!("vpshufb {0}, {1}, {2}", lateout(ymm_reg) self.0, in(ymm_reg) self.0,
                in(ymm_reg) order.0, options(pure, nomem, nostack, preserves_flags));
        }
        self
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn merged(self, other: Self, order: [u8; 16]) -> Self {
        let kept = _mm256_cmpgt_epi8(_mm256_setzero_si256(), cast([order; 2]));
        Self(_mm256_or_si256(_mm256_and_si256(self.0, kept), other.shuffle(order).0), self.1)
    }
}

impl Wide {
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn rounded(row: &[f32], scale: f32) -> __m512i {
        let row: [f32; 16] = *row.first_chunk().expect("a row has a number for each word");
        _mm512_cvtps_epi32(_mm512_mul_ps(cast(row), _mm512_set1_ps(scale)))
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn chosen(self, limit: i16, then: Self, otherwise: Self) -> Self {
        let is_above = _mm512_cmpgt_epi16_mask(self.0, _mm512_set1_epi16(limit));
        Self(_mm512_mask_blend_epi16(is_above, otherwise.0, then.0), self.1)
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn chosen_bytes(self, then: Self, otherwise: Self) -> Self {
        Self(_mm512_mask_blend_epi8(_mm512_movepi8_mask(self.0), otherwise.0, then.0), self.1)
    }

    #[inline(always)]
    unsafe fn of_groups(at: impl Fn(usize) -> *const u8) -> __m512i {
        // SAFETY: the promise is that of `Vector::groups`.
        unsafe {
            let mut groups = _mm512_broadcast_i32x4(_mm_loadu_si128(at(0).cast()));
            for group in 1..4 {
                groups = _mm512_mask_broadcast_i32x4(groups, 0xf << (4 * group), _mm_loadu_si128(at(group).cast()));
            }
            groups
        }
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    unsafe fn gather(first: *const u8, starts: &[u32]) -> __m512i {
        // SAFETY: the promise is that of `Vector::gathered`.
        cast(unsafe { [Narrow::gather(first, starts), Narrow::gather(first, &starts[8..])] })
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn has_no_bit(self) -> bool {
        _mm512_test_epi64_mask(self.0, self.0) == 0
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn picked(mut self, order: Self) -> Self {
        // SAFETY: it touches only the registers that it names.
        unsafe {
            asm!("vpshufb {0}, {1}, {2}", lateout(zmm_reg) self.0, in(zmm_reg) self.0,
                in(zmm_reg) order.0, options(pure, nomem, nostack, preserves_flags));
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
    (
        $type:ident, $words:literal, abs: $abs:ident, shifts: [$shift:ident, $unsigned_shift:ident, $long_shift:ident],
        longs: [$pack:ident, $low:ident, $high:ident, $multiply_add:ident], $($name:ident = $instruction:ident),*
    ) => {
        impl Vector for $type {
            const GROUPS: usize = $words / 8;
            type Indices = [u32; $words];

            #[inline(always)]
            fn all(self, word: i16) -> Self {
                Self(cast([word; $words]), self.1)
            }

            #[inline(always)]
            fn abs(self) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                Self(unsafe { $abs(self.0) }, self.1)
            }

            #[inline(always)]
            fn shift_down(self, bits: i32) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                Self(unsafe { $shift(self.0, cast([bits, 0, 0, 0])) }, self.1)
            }

            #[inline(always)]
            fn shift_down_unsigned(self, bits: i32) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                Self(unsafe { $unsigned_shift(self.0, cast([bits, 0, 0, 0])) }, self.1)
            }

            #[inline(always)]
            fn is_zero(self) -> bool {
                // SAFETY: the vector carries the proof that its instructions are there.
                unsafe { self.has_no_bit() }
            }

            #[inline(always)]
            fn where_above(self, limit: i16, then: Self, otherwise: Self) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                unsafe { self.chosen(limit, then, otherwise) }
            }

            #[inline(always)]
            fn merge(self, other: Self, order: [u8; 16]) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                unsafe { self.merged(other, order) }
            }

            #[inline(always)]
            fn shuffle(self, order: [u8; 16]) -> Self {
                self.pick(Self(cast([order; $words / 8]), self.1))
            }

            #[inline(always)]
            fn pick(self, order: Self) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                unsafe { self.picked(order) }
            }

            #[inline(always)]
            fn fixed(self, [upper, lower]: [&[f32]; 2], scale: f32) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                Self(unsafe { $pack(Self::rounded(upper, scale), Self::rounded(lower, scale)) }, self.1)
            }

            #[inline(always)]
            fn split(self, [upper, lower]: [&[f32]; 2]) -> [Self; 2] {
                let (scale, bits) = ((1 << FRACTION_BITS) as f32, cast([FRACTION_BITS, 0, 0, 0]));
                let mask = Self(cast([(1i32 << FRACTION_BITS) - 1; $words / 2]), self.1);
                // SAFETY: the vector carries the proof that its instructions are there.
                unsafe {
                    let [upper, lower] = [Self::rounded(upper, scale), Self::rounded(lower, scale)];
                    let fractions = $pack(Self(upper, self.1).and(mask).0, Self(lower, self.1).and(mask).0);
                    [Self($pack($long_shift(upper, bits), $long_shift(lower, bits)), self.1), Self(fractions, self.1)]
                }
            }

            #[inline(always)]
            fn indices(self, rows: Self, width: usize) -> Self::Indices {
                let steps = cast([[1, width as i16]; $words / 2]);
                // SAFETY: the vector carries the proof that its instructions are there.
                cast(unsafe { [$multiply_add($low(self.0, rows.0), steps), $multiply_add($high(self.0, rows.0), steps)] })
            }

            #[inline(always)]
            fn where_bytes_are_negative(self, then: Self, otherwise: Self) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                unsafe { self.chosen_bytes(then, otherwise) }
            }

            #[inline(always)]
            fn load(self, bytes: &[u8]) -> Self {
                Self(bytemuck::pod_read_unaligned(&bytes[..2 * $words]), self.1)
            }

            #[inline(always)]
            fn store(self, out: &mut [u8]) {
                out[..2 * $words].copy_from_slice(bytemuck::bytes_of(&self.0));
            }

            #[inline(always)]
            unsafe fn groups(self, at: impl Fn(usize) -> *const u8) -> Self {
                // SAFETY: the caller's promise covers the memory, and the vector's proof the instructions.
                Self(unsafe { Self::of_groups(at) }, self.1)
            }

            #[inline(always)]
            unsafe fn gathered(self, first: *const u8, starts: &[u32]) -> Self {
                // SAFETY: the caller's promise covers the memory, and the vector's proof the instructions.
                Self(unsafe { Self::gather(first, starts) }, self.1)
            }

            $(#[inline(always)]
            fn $name(self, other: Self) -> Self {
                // SAFETY: the vector carries the proof that its instructions are there.
                Self(unsafe { $instruction(self.0, other.0) }, self.1)
            })*
        }
    };
}

operations! {
    Narrow, 16, abs: _mm256_abs_epi16, shifts: [_mm256_sra_epi16, _mm256_srl_epi16, _mm256_sra_epi32],
    longs: [_mm256_packs_epi32, _mm256_unpacklo_epi16, _mm256_unpackhi_epi16, _mm256_madd_epi16],
    add = _mm256_add_epi16, add_saturating = _mm256_adds_epi16, sub = _mm256_sub_epi16, sub_bytes = _mm256_sub_epi8,
    sub_saturating = _mm256_subs_epi16, sub_bytes_saturating = _mm256_subs_epi8, excess = _mm256_subs_epu16,
    min = _mm256_min_epi16, max = _mm256_max_epi16, min_unsigned = _mm256_min_epu16, max_unsigned = _mm256_max_epu16,
    and = _mm256_and_si256, or = _mm256_or_si256, xor = _mm256_xor_si256,
    mul = _mm256_mullo_epi16, scale = _mm256_mulhrs_epi16, dot = _mm256_maddubs_epi16,
    narrow = _mm256_packus_epi16, narrow_signed = _mm256_packs_epi16,
    low_halves = _mm256_unpacklo_epi64
}

operations! {
    Wide, 32, abs: _mm512_abs_epi16, shifts: [_mm512_sra_epi16, _mm512_srl_epi16, _mm512_sra_epi32],
    longs: [_mm512_packs_epi32, _mm512_unpacklo_epi16, _mm512_unpackhi_epi16, _mm512_madd_epi16],
    add = _mm512_add_epi16, add_saturating = _mm512_adds_epi16, sub = _mm512_sub_epi16, sub_bytes = _mm512_sub_epi8,
    sub_saturating = _mm512_subs_epi16, sub_bytes_saturating = _mm512_subs_epi8, excess = _mm512_subs_epu16,
    min = _mm512_min_epi16, max = _mm512_max_epi16, min_unsigned = _mm512_min_epu16, max_unsigned = _mm512_max_epu16,
    and = _mm512_and_si512, or = _mm512_or_si512, xor = _mm512_xor_si512,
    mul = _mm512_mullo_epi16, scale = _mm512_mulhrs_epi16, dot = _mm512_maddubs_epi16,
    narrow = _mm512_packus_epi16, narrow_signed = _mm512_packs_epi16,
    low_halves = _mm512_unpacklo_epi64
}
