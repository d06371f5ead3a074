//! Frames in memory, the kernels that sample them, and compositing.

mod between;
mod blanks;
pub mod block;
mod colours;
pub mod composite;
mod convert;
mod excess;
pub mod footprint;
mod format;
mod frame;
mod grid;
pub mod kernels;
mod key;
pub mod light;
pub mod marching;
pub mod marks;
pub mod math;
mod output;
mod plane;
mod pyramid;
pub mod simd;
pub mod steps;
mod texel;

pub use between::{Interpolation, SourceImage, Ways};
pub use colours::{ByteBlock, Channels, Colours};
pub use format::{ColorSpace, Components, Depth, PixelFormat};
pub use frame::{Frame, FrameMut, Lender};
pub use grid::{Cell, Grid};
pub use kernels::Sampler;
pub use key::{ColorKey, luma};
pub use output::OutputPixel;
pub use plane::Plane;
pub(crate) use plane::with_plane;
pub use pyramid::Picture;
pub use texel::{Bytes, Floats, Texel, Words, is_opaque, premultiplied};
