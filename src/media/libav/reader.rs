//! Gives any frame of a video as a player would show it.

use super::av;
use super::bwdif::{self, Deinterlacer};
use super::decoder::{Decoded, Decoder};
use super::frames::Converter;
use super::header::VideoFormat;
use super::tracks::Video;
use super::unconverted::Unconverted;
use crate::media::Mastering;
use crate::media::facts::Quality;
use crate::media::tags::{FieldOrder, Tags};
use crate::{Error, Result};
use image::DynamicImage;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct VideoReader {
    path: PathBuf,
    video: Arc<Video>,
    quality: Quality,
    field_order: Option<FieldOrder>,
    /// Which of the video's links the decoder reads.
    link: usize,
    decoder: Decoder,
    deinterlacer: Deinterlacer,
    converter: Converter,
}

impl VideoReader {
    pub fn open(path: &Path, video: Arc<Video>, tags: Tags, quality: Quality) -> Result<Self> {
        Ok(Self {
            path: path.to_owned(),
            quality,
            field_order: tags.field_order,
            link: 0,
            decoder: Decoder::open(path, video.links[0].clone(), quality.threads)?,
            deinterlacer: Deinterlacer::new(quality.threads),
            converter: Converter::new(&video, tags, quality),
            video,
        })
    }

    pub fn frame(&mut self, index: usize) -> Result<DynamicImage> {
        let decoded = self.decode(index.min(self.video.timing.frame_times.len() - 1))?;
        let order = self.field_order(&decoded.frame);
        let mut deinterlaced = None;
        if order != FieldOrder::Progressive && bwdif::can_take(&decoded.frame) {
            let neighbours = self.decoder.neighbours(decoded.index)?;
            let frame = self.deinterlacer.run(&decoded, neighbours, order);
            deinterlaced = Some(frame.map_err(|cause| {
                Error::file("deinterlace", &self.path, cause).help("give the source `field_order = \"progressive\"`")
            })?);
        }
        let converted = self.converter.convert(deinterlaced.as_ref().unwrap_or(&decoded.frame), &decoded.frame);
        let mut image = converted.map_err(|cause| Error::file("convert", &self.path, cause))?;
        let (([left, top], shown), whole) = (self.video.format.window, self.video.format.size);
        if shown != whole {
            image = image.crop_imm(left as u32, top as u32, shown.width as u32, shown.height as u32);
        }
        image.apply_orientation(self.video.format.orientation);
        Ok(image)
    }

    /// `None` unless its planes hold it just as it is shown, but for a turn.
    pub fn unconverted(&mut self, index: usize, is_mirrored: bool) -> Result<Option<Unconverted>> {
        let decoded = self.decode(index.min(self.video.timing.frame_times.len() - 1))?;
        let (VideoFormat { size, window, orientation, .. }, quality) = (self.video.format, self.quality);
        let is_whole = window.1 == size && self.field_order(&decoded.frame) == FieldOrder::Progressive;
        let stored = self.converter.as_planes(&decoded.frame).filter(|_| is_whole);
        Ok(stored.map(|(encoded, layout)| Unconverted { decoded, encoded, layout, orientation, is_mirrored, quality }))
    }

    /// What its first frame says.
    pub fn mastering(&mut self) -> Result<Mastering> {
        use av::frame::side_data::Type;
        let decoded = self.decode(0)?;
        let [display, light] =
            [Type::MasteringDisplayMetadata, Type::ContentLightLevel].map(|kind| decoded.frame.side_data(kind));
        Ok(Mastering::read(display.as_ref().map(|own| own.data()), light.as_ref().map(|own| own.data())))
    }

    fn decode(&mut self, index: usize) -> Result<Arc<Decoded>> {
        let Video { links, timing, .. } = &*self.video;
        timing.check(&self.path, timing.frame_times[index])?;
        let link = links.partition_point(|link| link.first_frame <= index) - 1;
        if link != self.link {
            self.decoder = Decoder::open(&self.path, links[link].clone(), self.quality.threads)?;
            self.link = link;
        }
        let first = links[link].first_frame;
        let time = |frame: usize| timing.frame_times.get(first + frame).copied().unwrap_or(f64::INFINITY);
        self.decoder.frame(index - first)?.map_err(|lost| timing.loss(&self.path, &(time(lost.start)..time(lost.end))))
    }

    fn field_order(&self, frame: &av::frame::Video) -> FieldOrder {
        self.field_order.unwrap_or(match (frame.is_interlaced(), frame.is_top_first()) {
            (true, true) => FieldOrder::TopFirst,
            (true, false) => FieldOrder::BottomFirst,
            (false, _) => self.video.format.field_order,
        })
    }
}
