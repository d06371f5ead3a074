//! Video through ffmpeg's libraries. Only calls that exist in ffmpeg 5 to 8 are used.

pub mod ffi;
mod frames;
mod hdr;
mod planar;
mod probe;
mod reader;
mod scan;
mod sound_reader;

pub use ffi::silence_encoders;
pub use probe::{Footage, Video, open, probe};
pub use reader::VideoReader;
pub use scan::scan;
pub use sound_reader::{Sound, SoundReader};

use crate::Error;
use ffmpeg_next as av;
use std::path::Path;

pub fn damaged(path: &Path, how: impl std::fmt::Display) -> Error {
    Error::new(format!("{} is damaged or cut off: {how}", path.display()))
        .help("copy it again, or save what is left with `ffmpeg -i IN OUT.mkv`")
}

/// Whether a codec wants more input before it can give output.
pub fn wants_input(error: &av::Error) -> bool {
    matches!(error, av::Error::Other { errno: av::error::EAGAIN })
}

/// The next packet, or `None` at the end. Unlike `Input::packets`, this reports read errors.
pub fn read_packet(input: &mut av::format::context::Input) -> Result<Option<av::Packet>, av::Error> {
    let mut packet = av::Packet::empty();
    match packet.read(input) {
        Ok(()) => Ok(Some(packet)),
        Err(av::Error::Eof) => Ok(None),
        Err(cause) => Err(cause),
    }
}
