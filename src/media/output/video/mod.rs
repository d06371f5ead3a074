//! Writes video through ffmpeg's libraries.

mod accompaniment;
mod carrier;
mod encoder;
mod joiner;
mod muxing;
mod padding;
mod settings;
mod sound_encoder;

pub use encoder::VideoSink;
pub use joiner::VideoJoiner;
