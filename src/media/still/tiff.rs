//! TIFF, with what `image` passes over: inks, YCbCr, premultiplied alpha, grey with alpha, and camera raw in disguise.

use super::colour::{Colour, Stored};
use super::tiff_ycbcr::{self, Tiff, number};
use super::{Input, Opened, common, format, profile};
use crate::Result;
use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer, ImageFormat};
use std::io::Cursor;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

const SUB_PICTURES: u16 = 330;
const DNG_VERSION: u16 = 50_706;
const PALETTE: u32 = 3;

/// The first page. `None` for one with a palette, which only ffmpeg reads.
pub fn open(input: Input<'_>) -> Result<Option<Opened<'_>>> {
    let mut tiff = Decoder::new(Cursor::new(input.bytes()?)).map_err(|cause| {
        let help = format!("if it is camera raw, {}; otherwise copy it again or {}", format::RAW.1, super::CONVERT);
        input.damaged(cause).help(help)
    })?;
    // A raw file's first page is a small preview, which would pass for the photo.
    let is_preview = number(&mut tiff, Tag::NewSubfileType) == Some(1);
    let mut has = |tag| matches!(tiff.find_tag(Tag::from_u16_exhaustive(tag)), Ok(Some(_)));
    if has(DNG_VERSION) || (is_preview && has(SUB_PICTURES)) {
        return Err(format::refuse(input.path, format::RAW));
    }
    let (width, height) = tiff.dimensions().map_err(|cause| input.damaged(cause))?;
    let size = input.size(width, height)?;
    if number(&mut tiff, Tag::PhotometricInterpretation) == Some(PALETTE) {
        return Ok(None);
    }
    let color = tiff.colortype().map_err(|cause| input.damaged(cause))?;
    let orientation =
        number(&mut tiff, Tag::Orientation).and_then(|code| Orientation::from_exif(code.try_into().ok()?));
    let is_inks = matches!(color, ColorType::CMYK(_));
    let is_grey_alpha = matches!(color, ColorType::GrayA(_) | ColorType::Multiband { num_samples: 2, .. });
    let alpha = is_grey_alpha || matches!(color, ColorType::RGBA(_));
    let read = move || {
        let profile = tiff.get_tag_u8_vec(Tag::IccProfile).ok().and_then(|icc| profile::parse(&icc));
        let premultiplied = alpha && number(&mut tiff, Tag::ExtraSamples) == Some(1);
        let image = if is_inks || is_grey_alpha {
            samples(input, tiff, (width, height), is_inks)?
        } else if color == ColorType::YCbCr(8) {
            tiff_ycbcr::read(tiff, || std::fs::read(input.path)).map_err(|cause| input.damaged(cause))?.into()
        } else {
            drop(tiff);
            let decoder = common::decoder(input, input.bytes()?, ImageFormat::Tiff)?;
            DynamicImage::from_decoder(decoder).map_err(|cause| input.damaged(cause))?
        };
        Ok(Stored { image, colour: if is_inks { Colour::Inks(profile) } else { Colour::Rgb(profile) }, premultiplied })
    };
    let orientation = orientation.unwrap_or(Orientation::NoTransforms);
    Ok(Some(Opened { size, orientation, deep: color.bit_depth() > 8, alpha, read: Box::new(read) }))
}

/// Four inks, or grey and alpha.
fn samples(input: Input<'_>, tiff: Tiff, (width, height): (u32, u32), is_inks: bool) -> Result<DynamicImage> {
    let mut room = Limits::default();
    room.decoding_buffer_size = width as usize * height as usize * 8 + (1 << 20);
    room.intermediate_buffer_size = room.intermediate_buffer_size.max(2 * room.decoding_buffer_size);
    let image = match (tiff.with_limits(room).read_image().map_err(|cause| input.damaged(cause))?, is_inks) {
        (DecodingResult::U8(all), true) => ImageBuffer::from_raw(width, height, all).map(DynamicImage::ImageRgba8),
        (DecodingResult::U16(all), true) => ImageBuffer::from_raw(width, height, all).map(DynamicImage::ImageRgba16),
        (DecodingResult::U8(all), false) => ImageBuffer::from_raw(width, height, all).map(DynamicImage::ImageLumaA8),
        (DecodingResult::U16(all), false) => ImageBuffer::from_raw(width, height, all).map(DynamicImage::ImageLumaA16),
        _ => None,
    };
    image.ok_or_else(|| input.damaged("its channels are not interleaved at 8 or 16 bits"))
}
