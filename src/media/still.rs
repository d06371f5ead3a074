//! Reads stills.

use super::decoded::{is_deep, oriented};
use super::source::{Kind, Media, check_size};
use crate::geometry::Size;
use crate::{Error, Result};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageReader};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::file("read", path, cause).help("if the file is not damaged, convert it to PNG with another program")
}

/// `None` if the file is not a kind of still that `image` reads.
fn open(path: &Path) -> Result<Option<impl ImageDecoder>> {
    let reader = File::open(path).and_then(|file| ImageReader::new(BufReader::new(file)).with_guessed_format());
    let mut reader = reader.map_err(|cause| Error::file("read", path, cause))?;
    if !reader.format().is_some_and(|format| format.reading_enabled()) {
        return Ok(None);
    }
    // Our own limits apply, before any pixels are allocated.
    reader.no_limits();
    reader.into_decoder().map(Some).map_err(|cause| unreadable(path, cause))
}

fn header(path: &Path, decoder: &mut impl ImageDecoder) -> Result<(Size, Orientation)> {
    let (width, height) = decoder.dimensions();
    let size = check_size(path, Size::new(width as usize, height as usize))?;
    Ok((size, decoder.orientation().unwrap_or(Orientation::NoTransforms)))
}

pub fn probe(path: &Path) -> Result<Option<Media>> {
    let Some(mut decoder) = open(path)? else { return Ok(None) };
    let ((size, orientation), color) = (header(path, &mut decoder)?, decoder.color_type());
    let (size, deep, alpha) = (oriented(size, orientation), is_deep(color), color.has_alpha());
    Ok(Some(Media { path: path.to_owned(), size, deep, alpha, timing: None, kind: Kind::Still }))
}

pub fn decode(path: &Path) -> Result<DynamicImage> {
    decode_values(path)
}

/// The stored numbers, for pictures that hold data.
pub fn decode_values(path: &Path) -> Result<DynamicImage> {
    let mut decoder = open(path)?.ok_or_else(|| unreadable(path, "it is not a picture"))?;
    let (_, orientation) = header(path, &mut decoder)?;
    let mut image = DynamicImage::from_decoder(decoder).map_err(|cause| unreadable(path, cause))?;
    image.apply_orientation(orientation);
    Ok(image)
}
