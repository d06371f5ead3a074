//! Converts decoded frames to RGBA.

use super::ffi::pixel_layout;
use super::scaler::{Encoded, Scaler};
use super::tracks::Video;
use super::{av, planar, planar_deep};
use crate::geometry::Size;
use crate::media::display::{Signal, ToDisplay};
use crate::media::facts::Quality;
use crate::media::tags::{self, Matrix, Tags};
use crate::raster::Depth;
use av::color::{Range, Space};
use av::format::Pixel;
use image::{DynamicImage, ImageBuffer};

pub struct Converter {
    /// Frames of any other size, as from non-square pixels or a change mid-stream, are scaled to this.
    size: Size,
    deep: bool,
    tags: Tags,
    /// For frames that name no matrix.
    container_matrix: Option<Matrix>,
    scaler: Option<(Scaler, av::frame::Video)>,
    to_display: Option<ToDisplay>,
}

fn space_of(matrix: Matrix) -> Space {
    match matrix {
        Matrix::Bt601 => Space::BT470BG,
        Matrix::Bt709 => Space::BT709,
        Matrix::Bt2020 => Space::BT2020NCL,
    }
}

/// ffmpeg numbers these as H.273 does.
fn signal(frame: &av::frame::Video) -> Signal {
    Signal {
        primaries: av::ffi::AVColorPrimaries::from(frame.color_primaries()) as u8,
        transfer: av::ffi::AVColorTransferCharacteristic::from(frame.color_transfer_characteristic()) as u8,
    }
}

impl Converter {
    pub fn new(video: &Video, tags: Tags, quality: Quality) -> Self {
        let deep = quality.depth != Depth::Byte && video.format.deep;
        Self { size: video.format.size, deep, tags, container_matrix: video.matrix, scaler: None, to_display: None }
    }

    fn encoding(&self, format: Pixel, tagged: &av::frame::Video) -> Encoded {
        let size = Size::new(tagged.width() as usize, tagged.height() as usize);
        let is_jpeg =
            matches!(format, Pixel::YUVJ420P | Pixel::YUVJ422P | Pixel::YUVJ444P | Pixel::YUVJ440P | Pixel::YUVJ411P);
        let is_grey = format.descriptor().is_some_and(|descriptor| descriptor.nb_components() <= 2);
        let full_range = match (self.tags.range, tagged.color_range()) {
            _ if pixel_layout(format).rgb => true,
            (Some(range), _) => range == tags::Range::Full,
            _ if is_jpeg => true,
            (None, Range::Unspecified) => is_grey,
            (None, range) => range == Range::JPEG,
        };
        let matrix = match (self.tags.matrix, tagged.color_space()) {
            (Some(matrix), _) => space_of(matrix),
            (None, Space::Unspecified | Space::RGB | Space::Reserved) => {
                space_of(self.container_matrix.unwrap_or(Matrix::usual_for(size)))
            }
            (None, tagged) => tagged,
        };
        Encoded { size, format, matrix, full_range, siting: tagged.chroma_location() }
    }

    /// `tagged` is the frame as it was decoded, before any filter made `frame` of it.
    pub fn convert(&mut self, frame: &av::frame::Video, tagged: &av::frame::Video) -> Result<DynamicImage, av::Error> {
        let signal = signal(tagged);
        self.to_display.take_if(|conversion| conversion.signal != signal);
        self.to_display = self.to_display.take().or_else(|| ToDisplay::new(signal));
        let from = self.encoding(frame.format(), tagged);
        let needs_depth = signal.is_hdr() || (self.to_display.is_some() && pixel_layout(from.format).deep);
        let mut image = self.rgba(frame, from, Encoded::rgba(self.size, self.deep || needs_depth))?;
        self.to_display.iter().for_each(|conversion| conversion.apply(&mut image));
        Ok(image)
    }

    fn rgba(&mut self, frame: &av::frame::Video, from: Encoded, to: Encoded) -> Result<DynamicImage, av::Error> {
        let (width, height) = (self.size.width as u32, self.size.height as u32);
        let eight =
            |samples| ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba8).ok_or(av::Error::Bug);
        let sixteen = |samples| {
            ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba16).ok_or(av::Error::Bug)
        };
        if from.size == self.size {
            if to.format != Pixel::RGBA {
                if let Some(pixels) = planar_deep::to_rgba::<[u16; 4]>(frame, &from) {
                    return sixteen(pixels.into_flattened());
                }
            } else if let Some(pixels) = planar::to_rgba(frame, &from).or_else(|| planar_deep::to_rgba(frame, &from)) {
                return eight(pixels.into_flattened());
            }
        }
        let (scaler, rgba) = match self.scaler.take().filter(|(scaler, _)| (scaler.from, scaler.to) == (from, to)) {
            Some(ready) => self.scaler.insert(ready),
            None => self.scaler.insert((Scaler::new(from, to)?, to.frame()?)),
        };
        scaler.run(frame, rgba)?;
        if to.format == Pixel::RGBA { eight(unpadded(rgba)) } else { sixteen(unpadded(rgba)) }
    }
}

fn unpadded<T: bytemuck::Pod>(rgba: &av::frame::Video) -> Vec<T> {
    let channels = 4 * rgba.width() as usize;
    let mut samples = Vec::with_capacity(channels * rgba.height() as usize);
    for row in rgba.data(0).chunks(rgba.stride(0)).take(rgba.height() as usize) {
        samples.extend_from_slice(&bytemuck::cast_slice(row)[..channels]);
    }
    samples
}
