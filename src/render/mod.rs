//! Decoding, drawing and encoding, overlapped.

mod film;
mod options;
mod pipeline;
mod readers;

pub use film::Film;
pub use options::{Options, Progress};
