//! What a video holds besides its picture and its main sound.

use super::av::{self, format::context::Input, media::Type};
use super::clock::Segment;
use super::tracks::{Sound, SoundLink};
use crate::text::count;

pub struct Extras {
    /// Streams, by their indices.
    pub main_sound: Option<usize>,
    pub sounds: Vec<usize>,
    pub subtitles: Vec<usize>,
    pub chapters: usize,
    /// Added to the file's time, it gives the source's. `None` if the file's clock jumps.
    pub shift: Option<f64>,
}

impl Extras {
    pub fn of(input: &Input, main_sound: Option<usize>) -> Self {
        let all = |medium: Type| {
            let is_wanted =
                |stream: &av::Stream| stream.parameters().medium() == medium && Some(stream.index()) != main_sound;
            input.streams().filter(is_wanted).map(|stream| stream.index()).collect()
        };
        let chapters = input.nb_chapters() as usize;
        Self { main_sound, sounds: all(Type::Audio), subtitles: all(Type::Subtitle), chapters, shift: None }
    }

    pub fn names(&self) -> Vec<String> {
        let kinds = [
            (self.sounds.len(), "further sound track"),
            (self.subtitles.len(), "subtitle track"),
            (self.chapters, "chapter"),
        ];
        kinds.into_iter().filter(|(number, _)| *number > 0).map(|(number, noun)| count(number, noun)).collect()
    }
}

/// One of the further sound tracks, to be decoded. `shift` is added to its times.
pub fn sound(stream: usize, shift: f64) -> Sound {
    [SoundLink { bytes: None, stream, segments: vec![Segment { first_packet: 0, shift, until: f64::INFINITY }] }].into()
}
