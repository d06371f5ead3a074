//! Kernels for 8-bit pictures on x86. The two back ends fetch taps in their own ways, and weigh them with the same
//! code, so they give the same bytes.
#![allow(unsafe_code)]

pub mod avx2;
pub mod avx512;
mod vector;
mod weigh;
