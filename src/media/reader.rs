//! Gives a source's frames as pictures.

use super::cutout::Cutter;
use super::decoded::at_size;
use super::facts::Quality;
#[cfg(feature = "ffmpeg")]
use super::libav::VideoReader;
use super::source::{Cutout, Kind, Media, Subject, SubjectCutter};
use super::{array, still};
use crate::geometry::Size;
use crate::raster::Picture;
use crate::raster::foreign::Foreign;
use crate::timeline::frame_on_show;
use crate::{Error, Result};
use image::DynamicImage;
use std::path::PathBuf;
use std::sync::Arc;

enum Decoder {
    Stills(Arc<[PathBuf]>),
    Array(Foreign),
    #[cfg(feature = "ffmpeg")]
    Video(Box<VideoReader>),
    Cutout(Box<CutoutReader>),
}

/// Takes frames in any order, fastest in rising order. It holds one at a time.
pub struct Reader {
    size: Size,
    quality: Quality,
    decoder: Decoder,
    current: Option<(usize, Arc<Picture>)>,
}

impl Media {
    /// Many stills and GIFs have an alpha channel and make no use of it, so their first frame is looked at.
    /// A video that has one is taken at its word.
    pub fn has_transparency(&self) -> bool {
        let first = || self.open(Quality::default())?.picture(0);
        let is_video =
            self.timing.is_some() && !self.path.extension().is_some_and(|name| name.eq_ignore_ascii_case("gif"));
        self.alpha && (is_video || first().is_ok_and(|picture| !picture.pixels().is_bytes()))
    }

    pub fn open(&self, quality: Quality) -> Result<Reader> {
        let decoder = match &self.kind {
            Kind::Still | Kind::StandIn => Decoder::Stills([self.path.clone()].into()),
            Kind::Array(array) => Decoder::Array(array.clone()),
            Kind::Sequence(files) => Decoder::Stills(files.clone()),
            Kind::Cutout(cutout) => Decoder::Cutout(Box::new(CutoutReader::open(cutout.clone(), quality)?)),
            #[cfg(feature = "ffmpeg")]
            Kind::Video(video) => {
                Decoder::Video(Box::new(VideoReader::open(&self.path, video.clone(), self.tags, quality)?))
            }
            #[cfg(feature = "ffmpeg")]
            Kind::Sound(_) => return Err(Error::file("show", &self.path, "it holds only sound")),
        };
        Ok(Reader { size: self.size, quality, decoder, current: None })
    }
}

impl Reader {
    pub fn holds(&self, index: usize) -> bool {
        self.current.as_ref().is_some_and(|(held, _)| *held == index)
    }

    /// A frame with straight alpha, always at the source's size.
    fn decode(&mut self, index: usize) -> Result<DynamicImage> {
        let image = match &mut self.decoder {
            Decoder::Stills(files) => still::decode(&files[index.min(files.len() - 1)])?,
            Decoder::Array(array) => array::decode(array),
            #[cfg(feature = "ffmpeg")]
            Decoder::Video(reader) => reader.frame(index)?,
            Decoder::Cutout(reader) => reader.frame(index)?,
        };
        Ok(at_size(image, self.size))
    }

    pub fn picture(&mut self, index: usize) -> Result<Arc<Picture>> {
        let picture = match self.current.take().filter(|(held, _)| *held == index) {
            Some((_, picture)) => picture,
            None => Arc::new(Picture::new(match &self.decoder {
                Decoder::Array(array) => array::pixels(array, self.quality),
                _ => super::decoded::pixels(self.decode(index)?, self.quality),
            })),
        };
        self.current = Some((index, picture.clone()));
        Ok(picture)
    }
}

struct CutoutReader {
    cutout: Arc<Cutout>,
    source: Reader,
    matte: Option<Reader>,
    cutter: Cutter,
    subject: Option<Box<dyn SubjectCutter>>,
}

impl CutoutReader {
    fn open(cutout: Arc<Cutout>, quality: Quality) -> Result<Self> {
        let source = cutout.source.open(quality)?;
        let matte = cutout.matte.as_ref().map(|matte| matte.open(quality)).transpose()?;
        let subject = if let Subject::Found(finder) = &cutout.subject { Some(finder.open()?) } else { None };
        Ok(Self { source, matte, subject, cutter: Cutter::new(cutout.key), cutout })
    }

    fn frame(&mut self, index: usize) -> Result<DynamicImage> {
        let Cutout { source, matte, .. } = &*self.cutout;
        let [source_times, matte_times] =
            [Some(source), matte.as_ref()].map(|media| Some(&media?.timing.as_ref()?.frame_times));
        let mut decode = |index: usize| {
            let image = self.source.decode(index)?;
            let Some(subject) = &mut self.subject else { return Ok(image) };
            let mut image = image.into_rgba32f();
            subject.cut(index, &mut image).map(|()| image.into())
        };
        let mut image = match (source_times, matte_times) {
            (None, Some(_)) => self.cutter.keyed_still(|| decode(0))?,
            _ => self.cutter.keyed(decode(index)?),
        };
        if let Some(matte) = &mut self.matte {
            let shown =
                matte_times.map_or(0, |times| source_times.map_or(index, |own| frame_on_show(times, own[index])));
            self.cutter.apply_matte(&mut image, shown, || Ok(at_size(matte.decode(shown)?, source.size)))?;
        }
        Ok(if self.source.quality.deep { image.into() } else { DynamicImage::from(image).into_rgba8().into() })
    }
}
