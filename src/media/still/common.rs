//! The formats that `image` reads.

use super::colour::{Colour, Stored};
use super::{Input, Opened, exif_orientation, profile};
use crate::media::decoded::is_deep;
use crate::media::display::Signal;
use crate::media::gif_blocks;
use crate::{Result, limits};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};
use std::io::Cursor;

/// `None` for an animation.
pub fn open(input: Input<'_>, format: ImageFormat) -> Result<Option<Opened<'_>>> {
    let bytes = input.bytes()?;
    let word = |bytes: &[u8], offset| bytes.get(offset..)?.first_chunk::<4>().copied();
    let mut exif = None;
    let mut hdr = None;
    match format {
        ImageFormat::Gif if is_animation(&bytes) => return Ok(None),
        ImageFormat::Png => {
            let frames = png_chunk(&bytes, b"acTL").and_then(|chunk| word(chunk, 0)).map(u32::from_be_bytes);
            if frames > Some(1) {
                return Ok(None);
            }
            // It may follow the pixels, where `image` does not look.
            exif = png_chunk(&bytes, b"eXIf").map(<[u8]>::to_vec);
            let codes = png_chunk(&bytes, b"cICP").and_then(|chunk| word(chunk, 0));
            hdr =
                codes.map(|[primaries, transfer, ..]| Signal { primaries, transfer }).filter(|signal| signal.is_hdr());
        }
        // The lossy decoder makes up what is missing.
        ImageFormat::WebP if word(&bytes, 4).is_some_and(|n| u32::from_le_bytes(n) as usize > bytes.len() - 7) => {
            return Err(input.damaged("it ends early"));
        }
        _ => {}
    }
    let mut decoder = decoder(input, bytes, format)?;
    let (width, height) = decoder.dimensions();
    let (size, color) = (input.size(width, height)?, decoder.color_type());
    let orientation = exif_orientation(exif.or_else(|| decoder.exif_metadata().ok()?).as_deref());
    let read = move || {
        let is_exr = format == ImageFormat::OpenExr;
        let profile = decoder.icc_profile().ok().flatten().and_then(|icc| profile::parse(&icc));
        let image = DynamicImage::from_decoder(decoder).map_err(|cause| input.damaged(cause))?;
        let colour = if is_exr { Colour::Linear } else { hdr.map_or(Colour::Rgb(profile), Colour::Coded) };
        Ok(Stored { image, colour, premultiplied: is_exr })
    };
    Ok(Some(Opened { size, orientation, deep: is_deep(color), alpha: color.has_alpha(), read: Box::new(read) }))
}

pub fn decoder(input: Input<'_>, bytes: Vec<u8>, format: ImageFormat) -> Result<impl ImageDecoder + use<>> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    // Room for the largest source in floats, twice over. Callers check the size before they read pixels.
    let mut room = Limits::no_limits();
    room.max_alloc = Some(limits::SOURCE_PIXELS as u64 * 32);
    reader.limits(room);
    reader.into_decoder().map_err(|cause| input.damaged(cause))
}

/// One that is damaged before its second frame must not pass for a still.
fn is_animation(gif: &[u8]) -> bool {
    let blocks = gif_blocks::read(gif);
    blocks.delays.len() > 1 || (blocks.is_timed && !blocks.is_whole)
}

fn png_chunk<'a>(png: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = png.get(8..)?;
    loop {
        let (length, after) = rest.split_first_chunk()?;
        let (found, after) = after.split_first_chunk::<4>()?;
        let (data, after) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        if found == name {
            return Some(data);
        }
        rest = after.get(4..).filter(|_| found != b"IEND")?;
    }
}
