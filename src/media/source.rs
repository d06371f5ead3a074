//! A file that a project names as a source, or a script's array or a drawing in its place.

use super::drawn::{Drawing, svg};
use super::facts::{Facts, Version, check_size, missing, version};
#[cfg(feature = "ffmpeg")]
use super::libav::{self, Footage, Sound, Video};
use super::reader::InUse;
use super::stroke::Stroke;
use super::tags::Tags;
use super::timing::Timing;
use super::{pattern::Pattern, sequence, still};
use crate::animation::Rate;
use crate::geometry::{Point, Size};
use crate::raster::{Depth, Frame, PixelFormat};
use crate::{Error, Result};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The longer side that an SVG counts as having, at the most.
const LARGEST_SVG: f64 = 8192.0;

/// Which face a still is made symmetric about: this one from the left, or else the largest.
#[derive(Clone, Copy, Hash)]
pub struct Symmetry {
    pub face: Option<usize>,
}

/// What is known of a source without decoding it.
#[derive(Clone)]
pub struct Media {
    pub path: PathBuf,
    /// As displayed: after rotation and pixel-aspect correction. Zero for a sound file.
    pub size: Size,
    /// The least that holds its pixels.
    pub format: PixelFormat,
    /// A grey picture or video that runs in step with it.
    pub matte: Option<Arc<Media>>,
    /// Its frames are read with left and right changed over.
    pub is_mirrored: bool,
    /// It takes finding the face, so that is done where the still is cut out.
    pub symmetry: Option<Symmetry>,
    /// They change no frame, but which part of one is the subject.
    pub strokes: Arc<[Stroke]>,
    /// `None` for a still.
    pub timing: Option<Timing>,
    /// What is odd about the file, though it can be used.
    pub warnings: Vec<Error>,
    pub(super) tags: Tags,
    pub(super) kind: Kind,
    /// Of its own files, when it was probed.
    pub(super) versions: Arc<[Version]>,
    /// Of a still's file, once that has been asked for.
    pub(super) file_hash: Arc<OnceLock<Option<[u8; 32]>>>,
    pub(super) in_use: Arc<InUse>,
}

#[derive(Clone)]
pub(super) enum Kind {
    Still,
    /// Only a size.
    StandIn,
    /// A still in a script's memory.
    Array(Frame),
    Svg(Arc<Drawing>),
    /// Text or a colour, which has no file.
    Generated(Arc<Drawing>),
    Sequence(Arc<[PathBuf]>),
    #[cfg(feature = "ffmpeg")]
    Video(Arc<Video>),
    #[cfg(feature = "ffmpeg")]
    Sound(Sound),
}

impl Media {
    fn new(path: &Path, Facts { size, deep, alpha, timing, warnings }: Facts, kind: Kind) -> Self {
        let format = PixelFormat::colour(if deep { Depth::Word } else { Depth::Byte }, alpha);
        let (matte, is_mirrored, symmetry, strokes, tags, versions, file_hash, in_use) = Default::default();
        Self {
            path: path.to_owned(),
            size,
            format,
            matte,
            is_mirrored,
            symmetry,
            strokes,
            timing,
            warnings,
            tags,
            kind,
            versions,
            file_hash,
            in_use,
        }
    }

    /// The content decides what the file is, not its name.
    pub fn probe(path: &Path) -> Result<Self> {
        let before = version(path);
        let media = Self::read_header(path)?;
        let versions = match &media.kind {
            Kind::Sequence(files) => files.iter().map(|file| version(file)).collect(),
            _ => [before].into(),
        };
        Ok(Self { versions, ..media })
    }

    fn read_header(path: &Path) -> Result<Self> {
        let metadata = match (path.metadata(), Pattern::parse(path)) {
            (Err(_), Some(pattern)) => {
                let (facts, files) = sequence::probe(path, &pattern)?;
                return Ok(Self::new(path, facts, Kind::Sequence(files)));
            }
            (metadata, _) => metadata.map_err(|cause| missing(path, &cause))?,
        };
        if !metadata.is_file() || metadata.len() == 0 {
            let cause = if metadata.is_file() { "the file is empty" } else { "it is not a regular file" };
            return Err(Error::file("read", path, cause).help("choose a picture or a video"));
        }
        match still::probe(path)? {
            Some(facts) => Ok(Self::new(path, facts, Kind::Still)),
            None if svg::is_svg(path) => {
                let (drawing, size, warnings) = svg::read(path)?;
                // Its own units may be anything, since only its shape matters.
                let size = size.shrunk_to(Point::repeat(LARGEST_SVG));
                Ok(Self::new(path, Facts { alpha: true, warnings, ..Facts::plain(size) }, Kind::Svg(drawing.into())))
            }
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
    pub fn of_array(name: &Path, array: Frame) -> Result<Self> {
        let facts = Facts::plain(check_size(name, array.size)?);
        Ok(Self { format: array.format, ..Self::new(name, facts, Kind::Array(array)) })
    }

    /// `name` stands for its path in messages.
    pub fn generated(name: &str, drawing: Drawing, size: Size) -> Self {
        let facts = Facts { alpha: !drawing.is_opaque(), ..Facts::plain(size) };
        Self::new(name.as_ref(), facts, Kind::Generated(drawing.into()))
    }

    pub fn drawing(&self) -> Option<&Drawing> {
        if let Kind::Svg(drawing) | Kind::Generated(drawing) = &self.kind { Some(drawing) } else { None }
    }

    pub fn is_generated(&self) -> bool {
        matches!(self.kind, Kind::Generated(_))
    }

    /// A drawing at the size at which it is read. Anything else has only its own.
    pub fn read_at(&self, size: Size) -> Self {
        Self { size: if self.drawing().is_some() { size } else { self.size }, ..self.clone() }
    }

    /// The same at a size that shows enough to find things in.
    pub fn for_looking_at(&self) -> Self {
        const LONGER_SIDE: f64 = 1200.0;
        let extent = (self.size.extent() * (LONGER_SIDE / self.size.extent().max()).max(1.0)).map(f64::round);
        self.read_at(Size::new(extent.x as usize, extent.y as usize))
    }

    pub fn array(&self) -> Option<&Frame> {
        if let Kind::Array(array) = &self.kind { Some(array) } else { None }
    }

    /// A still under a moving matte moves with it.
    pub fn with_matte(self, matte: Option<Self>) -> Self {
        let timing = self.timing.clone().or_else(|| matte.as_ref()?.timing.clone());
        Self { matte: matte.map(Arc::new), timing, ..self }
    }

    /// Whatever its matte does.
    pub fn is_still(&self) -> bool {
        matches!(self.kind, Kind::Still | Kind::StandIn | Kind::Array(_) | Kind::Svg(_) | Kind::Generated(_))
    }

    pub fn is_stand_in(&self) -> bool {
        matches!(self.kind, Kind::StandIn) || self.matte.as_deref().is_some_and(Self::is_stand_in)
    }

    /// Like `probe`, for what cannot use a sound file.
    pub fn probe_picture(path: &Path) -> Result<Self> {
        let no_picture = || Error::file("use", path, "it holds only sound").help("choose a picture or a video");
        Some(Self::probe(path)?).filter(Self::has_picture).ok_or_else(no_picture)
    }

    pub fn has_picture(&self) -> bool {
        self.size.area() > 0
    }

    pub fn is_sequence(&self) -> bool {
        matches!(self.kind, Kind::Sequence(_))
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

    /// Those that hold its own frames.
    pub(super) fn own_files(&self) -> &[PathBuf] {
        match &self.kind {
            Kind::Sequence(files) => files,
            Kind::Array(_) | Kind::Generated(_) => &[],
            _ => std::slice::from_ref(&self.path),
        }
    }

    /// Every file that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        self.matte.as_deref().into_iter().chain([self]).flat_map(Self::own_files).cloned().collect()
    }

    /// A number that changes whenever a frame's content does. It goes by names, lengths and dates, and reads no file.
    pub fn fingerprint(&self, index: usize) -> u64 {
        let (mut hasher, files) = (DefaultHasher::new(), self.own_files());
        if let Some(array) = self.array() {
            (0..array.size.height).for_each(|y| hasher.write(array.row(y)));
        }
        let file = files.get(index).or(files.last());
        // Until it is probed again, a file that has changed may still give its old picture.
        let versions = (self.versions.get(index).or(self.versions.last()), file.map(|file| version(file)));
        let matte = self.matte.as_ref().map(|matte| matte.fingerprint(index));
        let drawing = self.drawing().map(|drawing| drawing.hash);
        let reading = (self.tags, self.is_mirrored, self.symmetry);
        (file, versions, self.size, self.format, reading, index, matte, drawing).hash(&mut hasher);
        hasher.finish()
    }

    /// Whether its file asks to be played again and again.
    pub fn loops(&self) -> bool {
        #[cfg(feature = "ffmpeg")]
        if let Kind::Video(video) = &self.kind {
            return video.loops;
        }
        false
    }

    /// What a video holds besides its picture and its main sound, in words such as "2 subtitle tracks".
    pub fn extras(&self) -> Vec<String> {
        #[cfg(feature = "ffmpeg")]
        if let Kind::Video(video) = &self.kind {
            return video.extras.names();
        }
        Vec::new()
    }

    #[cfg(feature = "ffmpeg")]
    pub fn sound(&self) -> Option<Sound> {
        match &self.kind {
            Kind::Video(video) => video.sound.clone(),
            Kind::Sound(sound) => Some(sound.clone()),
            _ => None,
        }
    }
}
