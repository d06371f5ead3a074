//! Decoding, drawing and encoding, overlapped.

pub mod average;
pub mod batch;
mod carrying;
mod colour;
mod exposure;
mod film;
mod footage;
mod heads;
mod image;
mod lead;
mod options;
#[cfg(feature = "cli")]
pub mod parts;
mod pipeline;
mod readers;
pub mod results;
mod sheet;
#[cfg(feature = "ffmpeg")]
pub mod sound;
mod stmap;
mod texture;
pub mod transfer;

pub use film::{Film, refuse_overwriting};
pub use footage::Footage;
pub use image::Image;
pub use options::{Options, Progress};
pub use readers::Readers;
