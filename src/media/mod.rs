//! Reading sources and writing results: stills through `image`, video through ffmpeg's libraries.

mod decoded;
#[cfg(feature = "ffmpeg")]
mod libav;
pub mod output;
mod pattern;
mod source;
pub mod staged;
mod still;
pub mod stmap;

pub use pattern::Pattern;

pub use source::{Media, Quality, Reader, missing};
