//! Gives a source's frames as pictures.

use super::decoded::{at_size, from_array, to_frame};
use super::display::Signal;
use super::drawn::Drawing;
use super::facts::Quality;
#[cfg(feature = "ffmpeg")]
use super::libav::{Turn, VideoReader};
use super::mastering::Mastering;
use super::source::{Kind, Media};
use super::still;
use crate::geometry::Size;
use crate::raster::yuv::Siting;
use crate::raster::{ColorSpace, Depth, Frame, Gamut, Picture};
use crate::threads::lock;
use crate::{Error, Result};
use image::DynamicImage;
use image::metadata::Orientation;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

enum Decoder {
    Stills(Arc<[PathBuf]>),
    Array(Frame),
    Drawing(PathBuf, Arc<Drawing>),
    #[cfg(feature = "ffmpeg")]
    Video(Box<VideoReader>),
}

/// A still's picture for as long as anybody holds it, and how it was read. So matching and drawing decode it once.
pub(super) type InUse = Mutex<Option<((bool, Depth, ColorSpace, Gamut), Weak<Picture>)>>;

/// Takes frames in any order, fastest in rising order. It holds one at a time.
pub struct Reader {
    size: Size,
    is_mirrored: bool,
    quality: Quality,
    decoder: Decoder,
    current: Option<(usize, Arc<Picture>)>,
    /// Of a still.
    in_use: Option<Arc<InUse>>,
}

impl Media {
    /// Many stills and GIFs have an alpha channel and make no use of it, so their first frame is looked at.
    /// A video that has one is taken at its word.
    pub fn has_transparency(&self) -> bool {
        let first = || self.open(Quality::default())?.picture(0);
        let is_video = self.timing.is_some() && !crate::text::has_extension(&self.path, &["gif"]);
        self.format.has_alpha() && (is_video || first().is_ok_and(|picture| !picture.is_bytes()))
    }

    /// Of a video: the one that keeps most of it.
    pub fn gamut(&self) -> Gamut {
        #[cfg(feature = "ffmpeg")]
        if let Kind::Video(video) = &self.kind {
            return video.format.signal.gamut();
        }
        Gamut::Srgb
    }

    /// Of a video's chroma, once its frames are upright.
    pub fn siting(&self) -> Option<Siting> {
        #[cfg(feature = "ffmpeg")]
        if let Kind::Video(video) = &self.kind {
            return Some(Turn::of(video.format.orientation, self.is_mirrored).siting(video.format.siting));
        }
        None
    }

    /// What a video's header says, or else its first frame.
    pub fn mastering(&self) -> Mastering {
        #[cfg(feature = "ffmpeg")]
        if let Kind::Video(video) = &self.kind {
            let of_a_frame =
                || VideoReader::open(&self.path, video.clone(), self.tags, Quality::default())?.mastering();
            return video.format.mastering.or(of_a_frame().unwrap_or_default());
        }
        Mastering::default()
    }

    pub fn open(&self, quality: Quality) -> Result<Reader> {
        let decoder = match &self.kind {
            Kind::Still | Kind::StandIn => Decoder::Stills([self.path.clone()].into()),
            Kind::Array(array) => Decoder::Array(array.clone()),
            Kind::Svg(drawing) | Kind::Generated(drawing) => Decoder::Drawing(self.path.clone(), drawing.clone()),
            Kind::Sequence(files) => Decoder::Stills(files.clone()),
            #[cfg(feature = "ffmpeg")]
            Kind::Video(video) => {
                Decoder::Video(Box::new(VideoReader::open(&self.path, video.clone(), self.tags, quality)?))
            }
            #[cfg(feature = "ffmpeg")]
            Kind::Sound(_) => return Err(Error::file("show", &self.path, "it holds only sound")),
        };
        let in_use = matches!(self.kind, Kind::Still).then(|| self.in_use.clone());
        Ok(Reader { size: self.size, is_mirrored: self.is_mirrored, quality, decoder, current: None, in_use })
    }
}

impl Reader {
    pub fn holds(&self, index: usize) -> bool {
        self.current.as_ref().is_some_and(|(held, _)| *held == index)
    }

    /// A frame with straight alpha, always at the source's size.
    pub fn decode(&mut self, index: usize) -> Result<DynamicImage> {
        let gamut = self.quality.gamut;
        let of_srgb = |mut image: DynamicImage| {
            Signal::SRGB.convert(&mut image, gamut);
            image
        };
        let image = match &mut self.decoder {
            Decoder::Stills(files) => still::decode(&files[index.min(files.len() - 1)], gamut)?,
            Decoder::Array(array) => of_srgb(from_array(array)),
            Decoder::Drawing(name, drawing) => {
                let about = |error: Error| error.about(format_args!("drawing {}", name.display()));
                of_srgb(drawing.draw(self.size).map_err(about)?.into())
            }
            #[cfg(feature = "ffmpeg")]
            Decoder::Video(reader) => reader.frame(index)?,
        };
        let mut image = at_size(image, self.size);
        if self.is_mirrored {
            image.apply_orientation(Orientation::FlipHorizontal);
        }
        Ok(image)
    }

    pub fn picture(&mut self, index: usize) -> Result<Arc<Picture>> {
        let Some(in_use) = self.in_use.clone() else { return self.own_picture(index) };
        let how = (self.is_mirrored, self.quality.depth, self.quality.color_space, self.quality.gamut);
        let held = lock(&in_use).as_ref().filter(|(read, _)| *read == how).and_then(|(_, picture)| picture.upgrade());
        self.current = self.current.take().or(held.map(|picture| (index, picture)));
        self.own_picture(index).inspect(|picture| *lock(&in_use) = Some((how, Arc::downgrade(picture))))
    }

    fn own_picture(&mut self, index: usize) -> Result<Arc<Picture>> {
        #[cfg(feature = "ffmpeg")]
        if self.quality.keeps_yuv
            && !self.holds(index)
            && let Decoder::Video(reader) = &mut self.decoder
            && let Some(frame) = reader.unconverted(index, self.is_mirrored)?
        {
            self.current = Some((index, Picture::of_yuv(Box::new(frame), self.size, self.quality.gamut)));
        }
        self.picture_by(index, |reader| match &reader.decoder {
            Decoder::Array(array)
                if !reader.is_mirrored
                    && !reader.quality.gamut.is_wide()
                    && (array.format.depth == Depth::Byte || reader.quality.depth != Depth::Byte) =>
            {
                Ok(array.to_texels())
            }
            _ => Ok(to_frame(reader.decode(index)?, reader.quality.depth)),
        })
    }

    /// The same for a frame that `edit` decodes and changes.
    pub fn edited(
        &mut self,
        index: usize,
        edit: impl FnOnce(&mut Self) -> Result<DynamicImage>,
    ) -> Result<Arc<Picture>> {
        self.picture_by(index, |reader| Ok(to_frame(edit(reader)?, reader.quality.depth)))
    }

    fn picture_by(&mut self, index: usize, make: impl FnOnce(&mut Self) -> Result<Frame>) -> Result<Arc<Picture>> {
        let picture = match self.current.take().filter(|(held, _)| *held == index) {
            Some((_, picture)) => picture,
            None => Picture::in_gamut(make(self)?.in_space(self.quality.color_space), self.quality.gamut),
        };
        self.current = Some((index, picture.clone()));
        Ok(picture)
    }
}
