//! Pictures in memory, the kernels that sample them, and compositing.

mod blanks;
pub mod block;
mod colours;
pub mod composite;
mod excess;
pub mod footprint;
pub mod foreign;
mod image;
pub mod kernels;
pub mod light;
pub mod marks;
pub mod math;
mod onward;
mod picture;
mod plane;
mod pyramid;
pub mod simd;
pub mod steps;

pub use colours::{ByteBlock, Channels, Colours};
pub use image::{Image, OutputPixel, Samples};
pub use kernels::Sampler;
pub use onward::Mix;
pub(crate) use picture::with_plane;
pub use picture::{Bytes, Floats, Pixels, Texel, Words, is_opaque};
pub use plane::{Plane, Strided};
pub use pyramid::Picture;
