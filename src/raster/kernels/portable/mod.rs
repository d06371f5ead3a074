//! Kernels on 128-bit vectors, for any processor.

pub mod bytes;
pub mod floats;
pub mod planes;
mod weigh;
mod windows;
