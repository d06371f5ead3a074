//! Converts decoded frames to RGBA.

use super::av;
use super::ffi::{Encoded, Scaler, pixel_layout};
use super::hdr::{Signal, ToneMap};
use crate::geometry::Size;
use av::color::{Primaries, Range, Space, TransferCharacteristic};
use av::format::Pixel;
use image::{DynamicImage, ImageBuffer};

pub struct Converter {
    size: Size,
    deep: bool,
    scaler: Option<(Scaler, av::frame::Video)>,
    tone_map: Option<ToneMap>,
}

fn hdr_signal(frame: &av::frame::Video) -> Option<Signal> {
    let wide = frame.color_primaries() != Primaries::BT709;
    match frame.color_transfer_characteristic() {
        TransferCharacteristic::ARIB_STD_B67 => Some(Signal { hlg: true, wide }),
        TransferCharacteristic::SMPTE2084 => Some(Signal { hlg: false, wide }),
        _ => None,
    }
}

/// Untagged video is read as BT.601, as ffmpeg reads and writes it.
fn encoding(frame: &av::frame::Video) -> Encoded {
    let format = frame.format();
    let always_full =
        matches!(format, Pixel::YUVJ420P | Pixel::YUVJ422P | Pixel::YUVJ444P | Pixel::YUVJ440P | Pixel::YUVJ411P);
    let is_grey = format.descriptor().is_some_and(|descriptor| descriptor.nb_components() <= 2);
    let full_range = match frame.color_range() {
        _ if always_full || pixel_layout(format).rgb => true,
        Range::Unspecified => is_grey,
        range => range == Range::JPEG,
    };
    let matrix = match frame.color_space() {
        Space::Unspecified | Space::RGB | Space::Reserved => Space::BT470BG,
        tagged => tagged,
    };
    Encoded { size: Size::new(frame.width() as usize, frame.height() as usize), format, matrix, full_range }
}

impl Converter {
    /// Frames of any other size, as from non-square pixels or a change mid-stream, are scaled to `size`.
    pub fn new(size: Size, deep: bool) -> Self {
        Self { size, deep, scaler: None, tone_map: None }
    }

    pub fn convert(&mut self, frame: &av::frame::Video) -> Result<DynamicImage, av::Error> {
        let (from, hdr, (width, height)) =
            (encoding(frame), hdr_signal(frame), (self.size.width as u32, self.size.height as u32));
        let eight =
            |samples| ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba8).ok_or(av::Error::Bug);
        if from.size == self.size
            && hdr.is_none()
            && let Some(pixels) = super::planar::to_rgba(frame, &from)
        {
            return eight(pixels.into_flattened());
        }
        let to = Encoded::rgba(self.size, self.deep || hdr.is_some());
        let (scaler, rgba) = match self.scaler.take().filter(|(scaler, _)| (scaler.from, scaler.to) == (from, to)) {
            Some(ready) => self.scaler.insert(ready),
            None => self.scaler.insert((Scaler::new(from, to)?, to.frame()?)),
        };
        scaler.run(frame, rgba)?;
        if to.format == Pixel::RGBA {
            return eight(unpadded(rgba));
        }
        let mut samples = unpadded(rgba);
        if let Some(signal) = hdr {
            self.tone_map.take_if(|map| map.signal != signal);
            self.tone_map.get_or_insert_with(|| ToneMap::new(signal)).apply(samples.as_chunks_mut().0);
        }
        ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba16).ok_or(av::Error::Bug)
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
