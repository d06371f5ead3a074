//! Gives a source's frames as pictures.

use super::cutout::CutoutReader;
#[cfg(feature = "ffmpeg")]
use super::libav::VideoReader;
use super::source::Kind;
use super::{Media, still};
use crate::geometry::Size;
use crate::raster::Picture;
use crate::{Error, Result};
use image::DynamicImage;
use std::path::PathBuf;
use std::sync::Arc;

/// What a render needs of its sources' pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quality {
    /// Keep more than 8 bits where the source has them.
    pub deep: bool,
    pub linear_light: bool,
    /// Threads for a decoder; 0 lets it choose.
    pub threads: usize,
}

enum Decoder {
    Stills(Arc<[PathBuf]>),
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
    pub fn open(&self, quality: Quality) -> Result<Reader> {
        let decoder = match &self.kind {
            Kind::Still | Kind::StandIn => Decoder::Stills([self.path.clone()].into()),
            Kind::Sequence(files) => Decoder::Stills(files.clone()),
            Kind::Cutout(cutout) => Decoder::Cutout(Box::new(CutoutReader::open(cutout.clone(), quality)?)),
            #[cfg(feature = "ffmpeg")]
            Kind::Video(video) => Decoder::Video(Box::new(VideoReader::open(self, video.clone(), quality)?)),
            #[cfg(feature = "ffmpeg")]
            Kind::Sound(_) => return Err(Error::file("show", &self.path, "it holds only sound")),
        };
        Ok(Reader { size: self.size, quality, decoder, current: None })
    }
}

/// `image` stretched to `size`, if it has another.
pub(super) fn at_size(image: DynamicImage, size: Size) -> DynamicImage {
    let (width, height) = (size.width as u32, size.height as u32);
    match (image.width(), image.height()) == (width, height) {
        true => image,
        false => image.resize_exact(width, height, image::imageops::FilterType::CatmullRom),
    }
}

impl Reader {
    pub fn holds(&self, index: usize) -> bool {
        self.current.as_ref().is_some_and(|(held, _)| *held == index)
    }

    /// A frame with straight alpha, always at the source's size.
    pub(super) fn decode(&mut self, index: usize) -> Result<DynamicImage> {
        let image = match &mut self.decoder {
            Decoder::Stills(files) => still::decode(&files[index.min(files.len() - 1)])?,
            #[cfg(feature = "ffmpeg")]
            Decoder::Video(reader) => reader.frame(index)?,
            Decoder::Cutout(reader) => reader.frame(index)?,
        };
        Ok(at_size(image, self.size))
    }

    pub fn picture(&mut self, index: usize) -> Result<Arc<Picture>> {
        let picture = match self.current.take().filter(|(held, _)| *held == index) {
            Some((_, picture)) => picture,
            None => Arc::new(Picture::new(super::decoded::pixels(self.decode(index)?, self.quality))),
        };
        self.current = Some((index, picture.clone()));
        Ok(picture)
    }
}
