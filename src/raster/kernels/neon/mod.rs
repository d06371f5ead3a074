//! Kernels on 64-bit ARM, which always has NEON. They weigh with the same code as those on x86.
#![allow(unsafe_code)]

pub mod bytes;
pub mod floats;
pub mod vector;
