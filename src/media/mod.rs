//! Reading sources and writing results: stills through `image`, video through ffmpeg's libraries.

pub mod cutout;
mod decoded;
#[cfg(feature = "ffmpeg")]
mod libav;
pub mod output;
mod pattern;
mod reader;
mod sequence;
mod source;
pub mod staged;
mod still;
pub mod stmap;

pub use pattern::Pattern;

#[cfg(feature = "ffmpeg")]
pub use libav::{SoundReader, silence_encoders};
pub use reader::{Quality, Reader};
pub use source::{Media, missing};
