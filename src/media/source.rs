//! A file that a project names as a source.

#[cfg(feature = "ffmpeg")]
use super::libav::{Video, VideoReader};
use super::still;
use crate::animation::{Rate, Time};
use crate::geometry::Size;
use crate::raster::{Picture, Pixels};
use crate::{Error, Result, limits};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What is known of a source without decoding it.
#[derive(Clone)]
pub struct Media {
    pub path: PathBuf,
    /// As displayed: after rotation and pixel-aspect correction.
    pub size: Size,
    /// More than 8 bits a channel.
    pub deep: bool,
    pub alpha: bool,
    /// `None` for a still.
    pub timing: Option<Timing>,
    pub(super) kind: Kind,
}

#[derive(Clone)]
pub struct Timing {
    pub rate: Rate,
    pub duration: Time,
    /// When each frame starts, in seconds from the first.
    pub frame_times: Arc<[f64]>,
}

#[derive(Clone)]
pub(super) enum Kind {
    Still,
    #[cfg(feature = "ffmpeg")]
    Video(Arc<Video>),
}

/// What a render needs of its sources' pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quality {
    /// Keep more than 8 bits where the source has them.
    pub deep: bool,
    pub linear_light: bool,
    /// Threads for a decoder; 0 lets it choose.
    pub threads: usize,
}

impl Media {
    /// The content decides what the file is, not its name.
    pub fn probe(path: &Path) -> Result<Self> {
        let metadata = path.metadata().map_err(|cause| missing(path, &cause))?;
        if !metadata.is_file() || metadata.len() == 0 {
            let cause = if metadata.is_file() { "the file is empty" } else { "it is not a regular file" };
            return Err(Error::file("read", path, cause).help("name a picture or a video"));
        }
        match still::probe(path)? {
            Some(media) => Ok(media),
            #[cfg(feature = "ffmpeg")]
            None => Video::probe(path),
            #[cfg(not(feature = "ffmpeg"))]
            None => Err(Error::file("read", path, "it is not a still, and this build has no ffmpeg")),
        }
    }

    /// Many stills and GIFs have an alpha channel and make no use of it, so their first frame is looked at.
    pub fn has_transparency(&self) -> bool {
        let first = || self.open(Quality::default())?.picture(0);
        self.alpha && first().is_ok_and(|picture| matches!(picture.pixels(), Pixels::Floats(_)))
    }

    pub fn open(&self, quality: Quality) -> Result<Reader> {
        let decoder = match &self.kind {
            Kind::Still => Decoder::Still,
            #[cfg(feature = "ffmpeg")]
            Kind::Video(video) => Decoder::Video(Box::new(VideoReader::open(self, video.clone(), quality)?)),
        };
        Ok(Reader { media: self.clone(), quality, decoder, current: None })
    }
}

/// A file that is not there, with the nearest name beside it.
pub fn missing(path: &Path, cause: &std::io::Error) -> Error {
    let error = Error::file("read", path, cause);
    let (Some(name), Ok(folder)) = (path.file_name(), super::staged::folder_of(path).read_dir()) else {
        return error.help("paths count from the project file's folder, or on the command line from the current one");
    };
    let names: Vec<String> =
        folder.flatten().take(2000).filter_map(|entry| entry.file_name().into_string().ok()).collect();
    error.suggest(&name.to_string_lossy(), names.iter().map(String::as_str))
}

pub(super) fn check_size(path: &Path, size: Size) -> Result<Size> {
    if size.area() == 0 {
        return Err(Error::file("read", path, "its picture has no size").help("the file is damaged: replace it"));
    }
    if size.width.max(size.height) > limits::SIDE || size.area() > limits::SOURCE_PIXELS {
        let limit = format!("{} pixels a side and {} megapixels", limits::SIDE, limits::SOURCE_PIXELS / 1_000_000);
        return Err(Error::file("read", path, format!("{size} is past the limit of {limit}")).help("scale it down"));
    }
    Ok(size)
}

enum Decoder {
    Still,
    #[cfg(feature = "ffmpeg")]
    Video(Box<VideoReader>),
}

/// Gives a source's frames in any order, fastest in rising order. It holds one at a time.
pub struct Reader {
    media: Media,
    quality: Quality,
    decoder: Decoder,
    current: Option<(usize, Arc<Picture>)>,
}

impl Reader {
    pub fn holds(&self, index: usize) -> bool {
        self.current.as_ref().is_some_and(|(held, _)| *held == index)
    }

    pub fn picture(&mut self, index: usize) -> Result<Arc<Picture>> {
        let picture = match self.current.take().filter(|(held, _)| *held == index) {
            Some((_, picture)) => picture,
            None => {
                let decoded = match &mut self.decoder {
                    Decoder::Still => still::decode(&self.media.path)?,
                    #[cfg(feature = "ffmpeg")]
                    Decoder::Video(reader) => reader.frame(index)?,
                };
                Arc::new(Picture::new(super::decoded::pixels(decoded, self.quality)))
            }
        };
        self.current = Some((index, picture.clone()));
        Ok(picture)
    }
}
