//! HEIC and AVIF through libheif, which is loaded when first needed so that Warpline runs without it.

#[allow(unsafe_code)]
mod ffi;

use super::colour::{Colour, Stored};
use super::{Input, Opened, profile};
use crate::media::display::Signal;
use crate::{Error, Result};
use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer};

/// The values are libheif's `heif_compression_format`.
#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Hevc = 1,
    Av1 = 4,
}

const INSTALL: &str = if cfg!(windows) {
    "export the photo as JPEG, or name a libheif.dll in WARPLINE_LIBHEIF"
} else {
    "install it (`apt install libheif1`, with `libheif-plugin-libde265` where that exists, or \
    `brew install libheif`) or name it in WARPLINE_LIBHEIF; or export the photo as JPEG, as with \
    `heif-convert IN OUT.jpg` or `sips -s format jpeg IN --out OUT.jpg`"
};

/// `None` for AVIF without libheif, which ffmpeg may still read.
pub fn open(input: Input<'_>, codec: Codec) -> Result<Option<Opened<'_>>> {
    let library = match ffi::library() {
        Some(library) if library.decodes(codec) => library,
        _ if codec == Codec::Av1 => return Ok(None),
        found => {
            let fault = if found.is_some() { "has no HEVC decoder here" } else { "was not found" };
            return Err(Error::file("read", input.path, format!("HEIC needs libheif, which {fault}")).help(INSTALL));
        }
    };
    let photo = library.open(input.bytes()?).map_err(|cause| input.damaged(cause))?;
    let ffi::Photo { width, height, bits, alpha, premultiplied, .. } = photo;
    let (size, deep) = (input.size(width, height)?, bits > 8);
    let read = move || {
        let (samples, bits) = photo.decode(size, deep).map_err(|cause| input.damaged(cause))?;
        let (width, height) = (size.width as u32, size.height as u32);
        let image = if deep {
            ImageBuffer::from_raw(width, height, widened(&samples, bits)).map(DynamicImage::ImageRgba16)
        } else {
            ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba8)
        };
        let colour = match (photo.icc().and_then(|icc| profile::parse(&icc)), photo.nclx()) {
            (None, Some((primaries, transfer))) => Colour::Coded(Signal { primaries, transfer }),
            (profile, _) => Colour::Rgb(profile),
        };
        Ok(Stored { image: image.ok_or_else(|| input.damaged("it has too few pixels"))?, colour, premultiplied })
    };
    // libheif turns the picture as the container says. EXIF only repeats that.
    Ok(Some(Opened { size, orientation: Orientation::NoTransforms, deep, alpha, read: Box::new(read) }))
}

/// Little-endian samples of `bits` bits, scaled to 16.
fn widened(samples: &[u8], bits: i32) -> Vec<u16> {
    let top = (1u32 << bits.clamp(8, 16)) - 1;
    let widen = |pair: &[u8; 2]| ((u32::from(u16::from_le_bytes(*pair)).min(top) * 65535 + top / 2) / top) as u16;
    samples.as_chunks().0.iter().map(widen).collect()
}
