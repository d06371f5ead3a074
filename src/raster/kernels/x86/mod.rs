//! Kernels on x86. For 8-bit pictures the two back ends fetch taps in their own ways, and weigh them with the same
//! code, so they give the same bytes.
#![allow(unsafe_code)]

pub mod avx2;
pub mod avx512;
pub mod floats;
pub mod plane_wide;
pub mod vector;
