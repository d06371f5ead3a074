//! Pictures in memory, the kernels that sample them, and compositing.

pub mod block;
pub mod composite;
pub mod footprint;
mod image;
pub mod kernels;
pub mod light;
pub mod marks;
pub mod math;
mod picture;
mod pyramid;
pub mod simd;
pub mod steps;

pub use image::{Image, OutputPixel, Samples};
pub use kernels::Sampler;
pub use picture::{Bytes, Floats, Pixels, Plane, Texel, is_opaque};
pub use pyramid::Picture;
