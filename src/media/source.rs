//! A file that a project names as a source.

use super::cutout::{ColorKey, Cutout};
#[cfg(feature = "ffmpeg")]
use super::libav::{Sound, Video};
use super::{Pattern, Quality, sequence, still};
use crate::animation::{Rate, Time};
use crate::geometry::Size;
use crate::raster::Pixels;
use crate::{Error, Result, limits};
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What is known of a source without decoding it.
#[derive(Clone)]
pub struct Media {
    pub path: PathBuf,
    /// As displayed: after rotation and pixel-aspect correction. Zero for a sound file.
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

impl Timing {
    pub fn steady(rate: Rate, frames: u64) -> Self {
        Self {
            rate,
            duration: rate.time_of(frames),
            frame_times: (0..frames).map(|frame| rate.seconds_of(frame)).collect(),
        }
    }
}

#[derive(Clone)]
pub(super) enum Kind {
    Still,
    /// Only a size.
    StandIn,
    Sequence(Arc<[PathBuf]>),
    #[cfg(feature = "ffmpeg")]
    Video(Arc<Video>),
    #[cfg(feature = "ffmpeg")]
    Sound(Sound),
    /// Another source with parts made transparent.
    Cutout(Arc<Cutout>),
}

impl Media {
    /// The content decides what the file is, not its name.
    pub fn probe(path: &Path) -> Result<Self> {
        let metadata = match (path.metadata(), Pattern::parse(path)) {
            (Err(_), Some(pattern)) => return sequence::probe(path, &pattern),
            (metadata, _) => metadata.map_err(|cause| missing(path, &cause))?,
        };
        if !metadata.is_file() || metadata.len() == 0 {
            let cause = if metadata.is_file() { "the file is empty" } else { "it is not a regular file" };
            return Err(Error::file("read", path, cause).help("name a picture or a video"));
        }
        match still::probe(path)? {
            Some(media) => Ok(media),
            #[cfg(feature = "ffmpeg")]
            None => super::libav::probe(path),
            #[cfg(not(feature = "ffmpeg"))]
            None => Err(Error::file("read", path, "it is not a still, and this build has no ffmpeg")),
        }
    }

    /// A still that is never decoded, in place of a source whose frames a host supplies.
    pub fn stand_in(path: &Path, size: Size) -> Self {
        Self { path: path.to_owned(), size, deep: false, alpha: false, timing: None, kind: Kind::StandIn }
    }

    pub fn is_stand_in(&self) -> bool {
        match &self.kind {
            Kind::Cutout(cutout) => cutout.matte.iter().chain([&cutout.source]).any(Self::is_stand_in),
            kind => matches!(kind, Kind::StandIn),
        }
    }

    /// Like `probe`, for what cannot use a sound file.
    pub fn probe_picture(path: &Path) -> Result<Self> {
        let no_picture = || Error::file("use", path, "it holds only sound").help("name a picture or a video");
        Some(Self::probe(path)?).filter(Self::has_picture).ok_or_else(no_picture)
    }

    pub fn has_picture(&self) -> bool {
        self.size.area() > 0
    }

    /// Many stills and GIFs have an alpha channel and make no use of it, so their first frame is looked at.
    /// A video that has one is taken at its word.
    pub fn has_transparency(&self) -> bool {
        let first = || self.open(Quality::default())?.picture(0);
        let is_video =
            self.timing.is_some() && !self.path.extension().is_some_and(|name| name.eq_ignore_ascii_case("gif"));
        self.alpha && (is_video || first().is_ok_and(|picture| matches!(picture.pixels(), Pixels::Floats(_))))
    }

    /// Sets the rate of a numbered sequence, and says whether this is one.
    pub fn set_sequence_rate(&mut self, rate: Rate) -> bool {
        let Kind::Sequence(files) = &self.kind else { return false };
        self.timing = Some(Timing::steady(rate, files.len() as u64));
        true
    }

    /// Every file that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        match &self.kind {
            Kind::Sequence(files) => files.to_vec(),
            Kind::Cutout(cutout) => cutout.matte.iter().chain([&cutout.source]).flat_map(Self::files).collect(),
            _ => vec![self.path.clone()],
        }
    }

    /// Adds what a frame's content depends on, without reading it: its files' names, lengths and dates, and any key.
    pub fn hash_frame(&self, index: usize, hasher: &mut impl Hasher) {
        let file = match &self.kind {
            Kind::Cutout(cutout) => {
                cutout.matte.iter().chain([&cutout.source]).for_each(|part| part.hash_frame(index, hasher));
                let numbers =
                    |key: ColorKey| (key.color.map(f32::to_bits), [key.tolerance, key.softness].map(f32::to_bits));
                return cutout.key.map(numbers).hash(hasher);
            }
            Kind::Sequence(files) => &files[index.min(files.len() - 1)],
            _ => &self.path,
        };
        (file, file.metadata().ok().map(|facts| (facts.len(), facts.modified().ok()))).hash(hasher);
    }

    #[cfg(feature = "ffmpeg")]
    pub fn sound(&self) -> Option<Sound> {
        match &self.kind {
            Kind::Video(video) => video.sound,
            Kind::Sound(sound) => Some(*sound),
            Kind::Cutout(cutout) => cutout.source.sound(),
            Kind::Still | Kind::StandIn | Kind::Sequence(_) => None,
        }
    }
}

/// A file that is not there, with the nearest name beside it.
pub fn missing(path: &Path, cause: &std::io::Error) -> Error {
    let error = Error::file("read", path, cause);
    if path.to_string_lossy().contains("://") {
        return error.help("Warpline opens only local files: download it first");
    }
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
