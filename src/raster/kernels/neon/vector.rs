//! Vectors of words in NEON.

use crate::raster::block::BLOCK;
use crate::raster::kernels::words::Kernel;
use crate::raster::kernels::words::vector::Vector;
use crate::raster::kernels::words::weigh::FRACTION_BITS;
use bytemuck::cast;
use std::arch::aarch64::*;

/// Eight words.
#[derive(Clone, Copy)]
pub struct Neon(pub int16x8_t);

pub fn with_neon(kernel: impl Kernel) {
    kernel.run::<_, { BLOCK / 8 }>(Neon(cast([0i16; 8])));
}

#[inline(always)]
fn rounded(row: &[f32], scale: f32) -> int32x4_t {
    let row: [f32; 4] = *row.first_chunk().expect("a row has a number for each word");
    // SAFETY: NEON is there.
    unsafe { vcvtnq_s32_f32(vmulq_n_f32(cast(row), scale)) }
}

/// Each works on the vector's bits as whatever its instruction takes.
macro_rules! operations {
    ($($name:ident = $instruction:ident),*) => {
        $(#[inline(always)]
        fn $name(self, other: Self) -> Self {
            // SAFETY: NEON is there.
            Self(cast(unsafe { $instruction(cast(self.0), cast(other.0)) }))
        })*
    };
}

impl Vector for Neon {
    const GROUPS: usize = 1;
    type Indices = [u32; 8];

    operations! {
        add = vaddq_s16, add_saturating = vqaddq_s16, sub = vsubq_s16, sub_saturating = vqsubq_s16, excess = vqsubq_u16,
        sub_bytes = vsubq_u8, sub_bytes_saturating = vqsubq_s8, min = vminq_s16, max = vmaxq_s16, min_unsigned = vminq_u16,
        max_unsigned = vmaxq_u16, and = vandq_s16, or = vorrq_s16, xor = veorq_s16, mul = vmulq_s16,
        scale = vqrdmulhq_s16, pick = vqtbl1q_u8, low_halves = vzip1q_u64, pair = vtrn1q_u8
    }

    #[inline(always)]
    fn all(self, word: i16) -> Self {
        Self(cast([word; 8]))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        // SAFETY: NEON is there.
        Self(unsafe { vabsq_s16(self.0) })
    }

    /// The weights are taken apart once for all the rows that they weigh.
    #[inline(always)]
    fn dot(self, signed: Self) -> Self {
        let low = self.and(self.all(0xff)).mul(signed.mul(self.all(0x100)).shift_down(8));
        low.add(self.shift_down_unsigned(8).mul(signed.shift_down(8)))
    }

    #[inline(always)]
    fn shift_down(self, bits: i32) -> Self {
        // SAFETY: NEON is there.
        Self(unsafe { vshlq_s16(self.0, self.all(-bits as i16).0) })
    }

    #[inline(always)]
    fn shift_down_unsigned(self, bits: i32) -> Self {
        // SAFETY: NEON is there.
        Self(cast(unsafe { vshlq_u16(cast(self.0), self.all(-bits as i16).0) }))
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        // SAFETY: NEON is there.
        unsafe { vmaxvq_u32(cast(self.0)) == 0 }
    }

    #[inline(always)]
    fn where_above(self, limit: i16, then: Self, otherwise: Self) -> Self {
        // SAFETY: NEON is there.
        Self(unsafe { vbslq_s16(vcgtq_s16(self.0, self.all(limit).0), then.0, otherwise.0) })
    }

    #[inline(always)]
    fn where_bytes_are_negative(self, then: Self, otherwise: Self) -> Self {
        // SAFETY: NEON is there.
        Self(unsafe { vbslq_s16(cast(vcltzq_s8(cast(self.0))), then.0, otherwise.0) })
    }

    #[inline(always)]
    fn narrow(self, other: Self) -> Self {
        // SAFETY: NEON is there.
        Self(cast(unsafe { vqmovun_high_s16(vqmovun_s16(self.0), other.0) }))
    }

    #[inline(always)]
    fn narrow_signed(self, other: Self) -> Self {
        // SAFETY: NEON is there.
        Self(cast(unsafe { vqmovn_high_s16(vqmovn_s16(self.0), other.0) }))
    }

    #[inline(always)]
    fn merge(self, other: Self, order: [u8; 16]) -> Self {
        // SAFETY: NEON is there.
        Self(cast(unsafe { vqtbx1q_u8(cast(self.0), cast(other.0), cast(order)) }))
    }

    #[inline(always)]
    fn shuffle(self, order: [u8; 16]) -> Self {
        self.pick(Self(cast(order)))
    }

    #[inline(always)]
    fn fixed(self, [upper, lower]: [&[f32]; 2], scale: f32) -> Self {
        // SAFETY: NEON is there.
        Self(unsafe { vqmovn_high_s32(vqmovn_s32(rounded(upper, scale)), rounded(lower, scale)) })
    }

    #[inline(always)]
    fn split(self, [upper, lower]: [&[f32]; 2]) -> [Self; 2] {
        let scale = (1 << FRACTION_BITS) as f32;
        let (upper, lower) = (rounded(upper, scale), rounded(lower, scale));
        // SAFETY: NEON is there.
        let whole = unsafe { vqshrn_high_n_s32::<FRACTION_BITS>(vqshrn_n_s32::<FRACTION_BITS>(upper), lower) };
        // SAFETY: NEON is there.
        [Self(whole), Self(unsafe { vuzp1q_s16(cast(upper), cast(lower)) }).and(self.all((1 << FRACTION_BITS) - 1))]
    }

    #[inline(always)]
    fn indices(self, rows: Self, width: usize) -> [u32; 8] {
        // SAFETY: NEON is there.
        cast(unsafe {
            [
                vmlal_n_s16(vmovl_s16(vget_low_s16(self.0)), vget_low_s16(rows.0), width as i16),
                vmlal_high_n_s16(vmovl_high_s16(self.0), rows.0, width as i16),
            ]
        })
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Self {
        Self(bytemuck::pod_read_unaligned(&bytes[..16]))
    }

    #[inline(always)]
    fn store(self, out: &mut [u8]) {
        out[..16].copy_from_slice(bytemuck::bytes_of(&self.0));
    }

    #[inline(always)]
    unsafe fn groups(self, at: impl Fn(usize) -> *const u8) -> Self {
        // SAFETY: the caller's promise covers these.
        Self(cast(unsafe { vld1q_u8(at(0)) }))
    }

    #[inline(always)]
    unsafe fn gathered(self, first: *const u8, starts: &[u32]) -> Self {
        // SAFETY: the caller's promise covers these.
        let load = |lane: usize| unsafe { first.add(starts[lane] as usize).cast::<u32>().read_unaligned() };
        Self(cast([load(0), load(1), load(2), load(3)]))
    }
}
