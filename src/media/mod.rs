//! Reading sources and writing results: stills through `image`, video through ffmpeg's libraries.
//!
//! Imports run one way: plain types (`facts`, `tags`, `timing`), then the readers (`still`, `sequence`,
//! `drawn`, `libav`), then the choice between them (`source`, `reader`). `output` lies above them all.

mod changes;
mod date;
mod decoded;
mod display;
pub mod drawn;
mod facts;
mod gif_blocks;
#[cfg(feature = "ffmpeg")]
mod libav;
mod mastering;
pub mod output;
mod pattern;
mod reader;
mod sequence;
mod signature;
mod source;
pub mod staged;
mod still;
pub mod stmap;
mod stroke;
pub mod tags;
mod timing;

pub use changes::change_among;
pub use date::{Date, Period};
pub use decoded::at_size;
pub use display::from_srgb;
pub use facts::{Quality, Version, check_size, missing, version};
#[cfg(feature = "ffmpeg")]
pub use libav::{SoundReader, silence_encoders};
pub use mastering::Mastering;
pub use pattern::Pattern;
pub use reader::Reader;
pub use source::{Media, Symmetry};
pub use stroke::Stroke;
