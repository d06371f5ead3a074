//! The film's sound.

mod clip_sound;
mod mixer;
mod wsola;

pub use mixer::Mixer;
