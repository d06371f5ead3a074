//! Reads video and sound through ffmpeg's libraries, versions 4.4 to 9.
//!
//! Probing reads every packet's header once (`scan`), lays them on one clock (`clock`), lists the frames (`index`),
//! and finds their rate (`frame_rate`) and what is lost (`framing`, `losses`). Reading then goes by that list alone.

mod bwdif;
mod chain;
mod channels;
mod clock;
mod crop;
mod decoder;
pub mod extras;
pub mod ffi;
pub mod ffi_encoding;
mod filter;
mod frame_rate;
mod frames;
mod framing;
mod header;
mod index;
pub mod input;
mod link;
mod losses;
mod opening;
mod packets;
mod planar;
mod planar_deep;
mod probe;
mod reader;
pub mod scaler;
mod scan;
mod sound_frames;
mod sound_reader;
pub mod subtitles;
mod tracks;
mod turn;
mod unconverted;

pub use ffi::silence_encoders;
#[cfg(not(ffmpeg_7))]
pub use header::mastering;
pub use input::creation_time;
pub use probe::{Footage, probe};
pub use reader::VideoReader;
pub use sound_reader::SoundReader;
pub use tracks::{Sound, Video};
pub use turn::Turn;

use ffmpeg_next as av;
