//! Converts decoded frames to RGBA.

use super::ffi::{PlanarLayout, pixel_layout};
use super::scaler::{Encoded, Scaler};
use super::tracks::Video;
use super::{av, planar, planar_deep};
use crate::geometry::Size;
use crate::media::display::Signal;
use crate::media::facts::Quality;
use crate::media::tags::{self, Matrix, Tags};
use crate::raster::{Depth, Gamut};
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
    gamut: Gamut,
}

fn space_of(matrix: Matrix) -> Space {
    match matrix {
        Matrix::Bt601 => Space::BT470BG,
        Matrix::Bt709 => Space::BT709,
        Matrix::Bt2020 => Space::BT2020NCL,
    }
}

/// ffmpeg numbers these as H.273 does.
pub fn signal_of(primaries: av::color::Primaries, transfer: av::color::TransferCharacteristic) -> Signal {
    Signal {
        primaries: av::ffi::AVColorPrimaries::from(primaries) as u8,
        transfer: av::ffi::AVColorTransferCharacteristic::from(transfer) as u8,
    }
}

fn signal(frame: &av::frame::Video) -> Signal {
    signal_of(frame.color_primaries(), frame.color_transfer_characteristic())
}

/// `None` for a format or matrix that is left to swscale.
pub fn planar_rgba(frame: &av::frame::Video, from: &Encoded, is_deep: bool) -> Option<DynamicImage> {
    let (width, height) = (from.size.width as u32, from.size.height as u32);
    if is_deep {
        let pixels = planar_deep::to_rgba::<[u16; 4]>(frame, from)?;
        return ImageBuffer::from_raw(width, height, pixels.into_flattened()).map(DynamicImage::ImageRgba16);
    }
    let pixels = planar::to_rgba(frame, from).or_else(|| planar_deep::to_rgba(frame, from))?;
    ImageBuffer::from_raw(width, height, pixels.into_flattened()).map(DynamicImage::ImageRgba8)
}

impl Converter {
    pub fn new(video: &Video, tags: Tags, quality: Quality) -> Self {
        let deep = quality.depth != Depth::Byte && video.format.deep;
        Self { size: video.format.size, deep, tags, container_matrix: video.matrix, scaler: None, gamut: quality.gamut }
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

    /// How a frame is stored, if that is opaque planar YUV which needs no scaling and no other colours.
    pub fn as_planes(&self, frame: &av::frame::Video) -> Option<(Encoded, PlanarLayout)> {
        let (encoded, layout) = (self.encoding(frame.format(), frame), PlanarLayout::of(frame.format())?);
        let is_as_shown = encoded.size == self.size && !layout.has_alpha && signal(frame).is_in(self.gamut);
        planar::luma_weights(encoded.matrix).filter(|_| is_as_shown).map(|_| (encoded, layout))
    }

    /// `tagged` is the frame as it was decoded, before any filter made `frame` of it.
    pub fn convert(&mut self, frame: &av::frame::Video, tagged: &av::frame::Video) -> Result<DynamicImage, av::Error> {
        let signal = signal(tagged);
        let from = self.encoding(frame.format(), tagged);
        let needs_depth = !signal.is_in(self.gamut) && (signal.is_hdr() || pixel_layout(from.format).deep);
        let mut image = self.rgba(frame, from, Encoded::rgba(self.size, self.deep || needs_depth))?;
        signal.convert(&mut image, self.gamut);
        Ok(image)
    }

    fn rgba(&mut self, frame: &av::frame::Video, from: Encoded, to: Encoded) -> Result<DynamicImage, av::Error> {
        let (width, height) = (self.size.width as u32, self.size.height as u32);
        let eight =
            |samples| ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba8).ok_or(av::Error::Bug);
        let sixteen = |samples| {
            ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba16).ok_or(av::Error::Bug)
        };
        if let Some(image) =
            (from.size == self.size).then(|| planar_rgba(frame, &from, to.format != Pixel::RGBA)).flatten()
        {
            return Ok(image);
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
