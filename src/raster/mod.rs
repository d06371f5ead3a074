//! Pictures in memory, the kernels that sample them, and compositing.

pub mod composite;
mod image;
pub mod kernels;
pub mod math;
mod picture;
pub mod simd;

pub use image::{Image, OutputPixel, Samples};
pub use kernels::Sampler;
pub use picture::{Bytes, Floats, Picture, Pixels, Plane, Texel};
