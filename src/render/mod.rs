//! Decoding, drawing and encoding, overlapped.

pub mod average;
mod film;
mod footage;
mod image;
#[cfg(feature = "ffmpeg")]
pub mod mixer;
mod options;
#[cfg(feature = "cli")]
pub mod parts;
mod pipeline;
mod readers;
mod sheet;
mod stmap;
mod texture;
pub mod transfer;
pub(crate) mod versions;

pub use film::{Film, refuse_overwriting};
pub use footage::Footage;
pub use image::Image;
pub use options::{Options, Progress};
pub use readers::Readers;
