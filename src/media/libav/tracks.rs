//! What probing has learnt of a file's picture and sound: all that their readers need.

use super::av;
use super::clock::Segment;
use super::extras::Extras;
use super::header::VideoFormat;
use super::index::Index;
use crate::media::tags::Matrix;
use crate::media::timing::Timing;
use std::ops::Range;
use std::sync::{Arc, Mutex};

pub struct Video {
    /// One, unless the file is a chain of whole files.
    pub links: Vec<Arc<VideoLink>>,
    pub timing: Timing,
    pub format: VideoFormat,
    /// What the container says, for frames that do not.
    pub matrix: Option<Matrix>,
    pub sound: Option<Sound>,
    /// The file asks to be played again and again.
    pub loops: bool,
    pub extras: Extras,
}

pub struct VideoLink {
    /// `None` for the whole file.
    pub bytes: Option<Range<u64>>,
    pub stream: usize,
    /// The stream's, if the file can be opened again with them.
    pub parameters: Option<Mutex<av::codec::Parameters>>,
    pub first_frame: usize,
    pub index: Index,
}

/// A link for each of the file's that has sound.
pub type Sound = Arc<[SoundLink]>;

pub struct SoundLink {
    pub bytes: Option<Range<u64>>,
    pub stream: usize,
    pub segments: Vec<Segment>,
}
