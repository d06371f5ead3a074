//! JPEG, read strictly: a lenient decoder fills what is missing with grey.

use super::colour::{Colour, Stored};
use super::{Input, Opened, exif_orientation, profile};
use crate::Result;
use image::{DynamicImage, ImageBuffer};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

const PROGRESSIVE: u8 = 0xc2;
const END: u8 = 0xd9;
const SCAN: u8 = 0xda;

pub fn open(input: Input<'_>) -> Result<Opened<'_>> {
    let bytes = first_picture(&input.bytes()?).ok_or_else(|| input.damaged("it ends early"))?;
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut header = JpegDecoder::new_with_options(ZCursor::new(&bytes), options);
    header.decode_headers().map_err(|cause| input.damaged(cause))?;
    let info = header.info().ok_or_else(|| input.damaged("it has no header"))?;
    let size = input.size(info.width, info.height)?;
    let (orientation, icc) = (exif_orientation(header.exif().map(Vec::as_slice)), header.icc_profile());
    let space = match (info.components, header.input_colorspace()) {
        (1, _) => ColorSpace::Luma,
        // Inks stay as they are, for the profile to convert.
        (4, Some(ColorSpace::YCCK)) => ColorSpace::YCCK,
        (4, _) => ColorSpace::CMYK,
        _ => ColorSpace::RGB,
    };
    let (width, height) = (info.width.into(), info.height.into());
    let read = move || {
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&bytes), options.jpeg_set_out_colorspace(space));
        let samples = decoder.decode().map_err(|cause| input.damaged(cause))?;
        let image = match space {
            ColorSpace::Luma => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLuma8),
            ColorSpace::RGB => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgb8),
            _ => ImageBuffer::from_raw(width, height, inks(samples, space)).map(DynamicImage::ImageRgba8),
        };
        let image = image.ok_or_else(|| input.damaged("it has too few pixels"))?;
        let profile = icc.and_then(|icc| profile::parse(&icc));
        let colour = if info.components == 4 { Colour::Inks(profile) } else { Colour::Rgb(profile) };
        Ok(Stored { image, colour, premultiplied: false })
    };
    Ok(Opened { size, orientation, deep: false, alpha: false, read: Box::new(read) })
}

/// Amounts of ink. Files follow Photoshop, which stores them inverted.
fn inks(mut samples: Vec<u8>, space: ColorSpace) -> Vec<u8> {
    for pixel in samples.as_chunks_mut::<4>().0 {
        let [luma, blue, red] = [f32::from(pixel[0]), f32::from(pixel[1]) - 128.0, f32::from(pixel[2]) - 128.0];
        *pixel = pixel.map(|level| 255 - level);
        if space == ColorSpace::YCCK {
            let colours = [1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue];
            pixel[..3].copy_from_slice(&colours.map(|offset| (luma + offset + 0.5) as u8));
        }
    }
    samples
}

/// The segments up to the first end marker, or `None` if there is none. Phones put films and gain maps after it, and
/// some cameras leave stray bytes between segments, which a strict decoder would refuse.
fn first_picture(file: &[u8]) -> Option<Vec<u8>> {
    let (start, mut rest) = file.split_at_checked(2)?;
    let (mut kept, mut scans, mut progressive) = (start.to_vec(), 0, false);
    let mut in_scan = false;
    loop {
        let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 1 | 0xd0..=0xd7 | 0xff);
        let (before, segment) = rest.split_at(rest.windows(2).position(is_marker)?);
        if in_scan {
            let fill = before.iter().rev().take_while(|&&byte| byte == 0xff).count();
            kept.extend(&before[..before.len() - fill]);
        }
        let marker = segment[1];
        if marker == END {
            // At an end marker the decoder makes up the rest of a short scan; without one it notices. It reads ahead.
            kept.extend(if scans == 1 && !progressive { &[0; 16] } else { &segment[..2] });
            return Some(kept);
        }
        let length = usize::from(u16::from_be_bytes(*segment[2..].first_chunk()?));
        kept.extend(segment.get(..2 + length)?);
        rest = &segment[2 + length..];
        in_scan = marker == SCAN;
        scans += usize::from(in_scan);
        progressive |= marker == PROGRESSIVE;
    }
}
