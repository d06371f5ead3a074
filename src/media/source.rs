//! A file that a project names as a source, or a script's array in its place.

use super::cutout::ColorKey;
use super::facts::{Facts, check_size, missing};
#[cfg(feature = "ffmpeg")]
use super::libav::{self, Footage, Sound, Video};
use super::tags::Tags;
use super::timing::Timing;
use super::{pattern::Pattern, sequence, still};
use crate::animation::Rate;
use crate::geometry::Size;
use crate::raster::foreign::{Depth, Foreign};
use crate::{Error, Result};
use std::hash::{DefaultHasher, Hash, Hasher};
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
    /// What is odd about the file, though it can be used.
    pub warnings: Vec<Error>,
    pub(super) tags: Tags,
    pub(super) kind: Kind,
}

#[derive(Clone)]
pub(super) enum Kind {
    Still,
    /// Only a size.
    StandIn,
    /// A still in a script's memory.
    Array(Foreign),
    Sequence(Arc<[PathBuf]>),
    #[cfg(feature = "ffmpeg")]
    Video(Arc<Video>),
    #[cfg(feature = "ffmpeg")]
    Sound(Sound),
    /// Another source with parts made transparent.
    Cutout(Arc<Cutout>),
}

#[derive(Clone)]
pub(super) struct Cutout {
    pub source: Media,
    pub matte: Option<Media>,
    pub key: Option<ColorKey>,
    pub subject: Subject,
}

/// Whether a cut-out keeps only its source's subject.
#[derive(Clone)]
pub enum Subject {
    Ignored,
    /// Until preparing supplies a way to find it, the picture is left whole.
    Wanted,
    Found(Arc<dyn SubjectFinder>),
}

/// It needs the networks, which lie above this folder.
pub trait SubjectFinder: Send + Sync {
    fn open(&self) -> Result<Box<dyn SubjectCutter>>;
}

pub trait SubjectCutter: Send {
    /// Makes all but the subject transparent in `image`, which is the source's frame `index`.
    fn cut(&mut self, index: usize, image: &mut image::Rgba32FImage) -> Result<()>;
}

impl Media {
    fn new(path: &Path, Facts { size, deep, alpha, timing, warnings }: Facts, kind: Kind) -> Self {
        Self { path: path.to_owned(), size, deep, alpha, timing, warnings, tags: Tags::default(), kind }
    }

    /// The content decides what the file is, not its name.
    pub fn probe(path: &Path) -> Result<Self> {
        let metadata = match (path.metadata(), Pattern::parse(path)) {
            (Err(_), Some(pattern)) => {
                let (facts, files) = sequence::probe(path, &pattern)?;
                return Ok(Self::new(path, facts, Kind::Sequence(files)));
            }
            (metadata, _) => metadata.map_err(|cause| missing(path, &cause))?,
        };
        if !metadata.is_file() || metadata.len() == 0 {
            let cause = if metadata.is_file() { "the file is empty" } else { "it is not a regular file" };
            return Err(Error::file("read", path, cause).help("name a picture or a video"));
        }
        match still::probe(path)? {
            Some(facts) => Ok(Self::new(path, facts, Kind::Still)),
            #[cfg(feature = "ffmpeg")]
            None => Ok(match libav::probe(path)? {
                (facts, Footage::Video(video)) => Self::new(path, facts, Kind::Video(Arc::from(video))),
                (facts, Footage::Sound(sound)) => Self::new(path, facts, Kind::Sound(sound)),
            }),
            #[cfg(not(feature = "ffmpeg"))]
            None => Err(Error::file("read", path, "it is not a still, and this build has no ffmpeg")),
        }
    }

    /// A still that is never decoded, in place of a source whose frames a host supplies.
    pub fn stand_in(path: &Path, size: Size) -> Self {
        Self::new(path, Facts::plain(size), Kind::StandIn)
    }

    /// `name` stands for its path in messages.
    pub fn of_array(name: &Path, array: Foreign) -> Result<Self> {
        let (deep, alpha) = (array.layout.depth != Depth::Byte, array.layout.components.count() == 4);
        let facts = Facts { deep, alpha, ..Facts::plain(check_size(name, array.size)?) };
        Ok(Self::new(name, facts, Kind::Array(array)))
    }

    /// The array that it shows unchanged.
    pub fn array(&self) -> Option<&Foreign> {
        if let Kind::Array(array) = &self.kind { Some(array) } else { None }
    }

    /// The array that it shows, with or without parts made transparent.
    pub fn underlying_array(&self) -> Option<&Foreign> {
        if let Kind::Cutout(cutout) = &self.kind { cutout.source.array() } else { self.array() }
    }

    /// With parts made transparent. A still under a moving matte moves with it.
    pub fn cut_out(self, matte: Option<Self>, key: Option<ColorKey>, subject: Subject) -> Self {
        let timing = self.timing.clone().or_else(|| matte.as_ref()?.timing.clone());
        let kind = Kind::Cutout(Arc::new(Cutout { source: self.clone(), matte, key, subject }));
        Self { alpha: true, timing, kind, ..self }
    }

    /// The source whose subject is yet to be found, if there is one.
    pub fn wanting_subject(&self) -> Option<&Self> {
        let Kind::Cutout(cutout) = &self.kind else { return None };
        (matches!(cutout.subject, Subject::Wanted) && !self.is_stand_in()).then_some(&cutout.source)
    }

    pub fn find_subject_with(&mut self, finder: Arc<dyn SubjectFinder>) {
        if let Kind::Cutout(cutout) = &mut self.kind {
            Arc::make_mut(cutout).subject = Subject::Found(finder);
        }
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

    pub fn is_sequence(&self) -> bool {
        match &self.kind {
            Kind::Cutout(cutout) => cutout.source.is_sequence(),
            kind => matches!(kind, Kind::Sequence(_)),
        }
    }

    /// Sets the rate of a numbered sequence, and says whether this is one.
    pub fn set_sequence_rate(&mut self, rate: Rate) -> bool {
        let Kind::Sequence(files) = &self.kind else { return false };
        self.timing = Some(Timing::steady(rate, files.len() as u64));
        true
    }

    /// Overrules the file's own tags, and says whether this is a video, which has them.
    pub fn set_tags(&mut self, tags: Tags) -> bool {
        self.tags = tags;
        self.timing.is_some() && self.has_picture() && !matches!(self.kind, Kind::Sequence(_))
    }

    /// Every file that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        match &self.kind {
            Kind::Sequence(files) => files.to_vec(),
            Kind::Cutout(cutout) => cutout.matte.iter().chain([&cutout.source]).flat_map(Self::files).collect(),
            Kind::Array(_) => Vec::new(),
            _ => vec![self.path.clone()],
        }
    }

    /// A number that changes whenever a frame's content does.
    pub fn fingerprint(&self, index: usize) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.hash_frame(index, &mut hasher);
        index.hash(&mut hasher);
        hasher.finish()
    }

    /// Adds what a frame's content depends on, without reading a file: names, lengths and dates, any key and any tags.
    fn hash_frame(&self, index: usize, hasher: &mut impl Hasher) {
        let file = match &self.kind {
            Kind::Cutout(cutout) => {
                cutout.matte.iter().chain([&cutout.source]).for_each(|part| part.hash_frame(index, hasher));
                let numbers =
                    |key: ColorKey| (key.color.map(f32::to_bits), [key.tolerance, key.softness].map(f32::to_bits));
                return (cutout.key.map(numbers), matches!(cutout.subject, Subject::Found(_))).hash(hasher);
            }
            Kind::Array(array) => {
                (0..array.size.height).for_each(|y| hasher.write(array.row(y)));
                return (array.size.width, array.layout).hash(hasher);
            }
            Kind::Sequence(files) => &files[index.min(files.len() - 1)],
            _ => &self.path,
        };
        (file, self.tags, file.metadata().ok().map(|facts| (facts.len(), facts.modified().ok()))).hash(hasher);
    }

    #[cfg(feature = "ffmpeg")]
    pub fn sound(&self) -> Option<Sound> {
        match &self.kind {
            Kind::Video(video) => video.sound.clone(),
            Kind::Sound(sound) => Some(sound.clone()),
            Kind::Cutout(cutout) => cutout.source.sound(),
            Kind::Still | Kind::StandIn | Kind::Array(_) | Kind::Sequence(_) => None,
        }
    }
}
