//! Reads stills. The content decides the format, never the name.

mod colour;
mod common;
mod format;
mod heif;
mod jpeg;
mod profile;
mod tiff;
mod tiff_ycbcr;

use super::decoded::oriented;
use super::facts::{Facts, check_size};
use crate::geometry::Size;
use crate::raster::Gamut;
use crate::{Error, Result};
use colour::Stored;
use format::Format;
use image::metadata::Orientation;
use image::{DynamicImage, ImageFormat};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

const CONVERT: &str = "convert it with `magick IN OUT.png` (`convert` in ImageMagick 6)";

/// A file, and the name of its format for messages.
#[derive(Clone, Copy)]
struct Input<'a> {
    path: &'a Path,
    format: &'static str,
}

impl Input<'_> {
    fn bytes(self) -> Result<Vec<u8>> {
        std::fs::read(self.path).map_err(|cause| Error::file("read", self.path, cause))
    }

    fn damaged(self, cause: impl Display) -> Error {
        let cause = cause.to_string();
        let cause = format!("this {} is damaged, cut off or of a rare kind: {}", self.format, cause.trim());
        Error::file("read", self.path, cause).help(format!("copy it again; if other programs open it, {CONVERT}"))
    }

    fn size(self, width: impl TryInto<usize>, height: impl TryInto<usize>) -> Result<Size> {
        check_size(self.path, Size::new(width.try_into().unwrap_or(0), height.try_into().unwrap_or(0)))
    }

    /// Decoders meet files that their authors never saw.
    fn guarded<T>(self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(self.damaged("its decoder gave up")))
    }
}

/// A still whose header has been read and whose size is within the limits.
struct Opened<'a> {
    /// As stored.
    size: Size,
    orientation: Orientation,
    deep: bool,
    alpha: bool,
    read: Box<dyn FnOnce() -> Result<Stored> + 'a>,
}

fn open(path: &Path) -> Result<Option<(Input<'_>, Opened<'_>)>> {
    let Some((name, format)) = format::identify(path)? else { return Ok(None) };
    let input = Input { path, format: name };
    let opened = input.guarded(|| match format {
        Format::Image(ImageFormat::Jpeg) => jpeg::open(input).map(Some),
        Format::Image(ImageFormat::Tiff) => tiff::open(input),
        Format::Image(format) => common::open(input, format),
        Format::Heif(codec) => heif::open(input, codec),
    })?;
    Ok(opened.map(|opened| (input, opened)))
}

/// `None` for what ffmpeg should try: video, sound, animations and unknown formats.
pub fn probe(path: &Path) -> Result<Option<Facts>> {
    let Some((_, Opened { size, orientation, deep, alpha, .. })) = open(path)? else { return Ok(None) };
    Ok(Some(Facts { deep, alpha, ..Facts::plain(oriented(size, orientation)) }))
}

/// Upright, with straight alpha.
pub fn decode(path: &Path, gamut: Gamut) -> Result<DynamicImage> {
    read(path, |stored| stored.in_gamut(gamut))
}

/// The stored numbers, for pictures that hold data.
pub fn decode_values(path: &Path) -> Result<DynamicImage> {
    read(path, Stored::into_values)
}

fn read(path: &Path, convert: impl FnOnce(Stored) -> DynamicImage) -> Result<DynamicImage> {
    let not_still = || Error::file("read", path, "it is not a still picture").help(CONVERT);
    let (input, opened) = open(path)?.ok_or_else(not_still)?;
    input.guarded(|| {
        let mut image = convert((opened.read)()?);
        image.apply_orientation(opened.orientation);
        Ok(image)
    })
}

/// Some writers keep JPEG's label in front of the EXIF data of other formats.
fn exif_orientation(exif: Option<&[u8]>) -> Orientation {
    exif.and_then(|exif| Orientation::from_exif_chunk(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif)))
        .unwrap_or(Orientation::NoTransforms)
}
