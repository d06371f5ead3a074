//! Writes video through ffmpeg's libraries.

mod accompaniment;
mod carrier;
mod encoder;
mod joiner;
mod muxing;
mod named;
mod padding;
mod planes;
mod settings;
mod sound_encoder;
mod starting;

pub use encoder::VideoSink;
pub use joiner::VideoJoiner;
pub use named::named_codec;
