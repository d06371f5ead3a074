//! Writes video through ffmpeg's libraries.

mod encoder;
mod joiner;
mod padding;
mod settings;
mod sound_encoder;

pub use encoder::VideoSink;
pub use joiner::VideoJoiner;
