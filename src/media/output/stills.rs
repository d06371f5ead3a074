//! Writes one still, or a numbered sequence of them.

use super::sink::Sink;
use crate::Result;
use crate::media::pattern::Pattern;
use crate::media::staged::{StagedFile, StagedFolder, write_error};
use crate::raster::{Frame, light};
use image::codecs::jpeg::JpegEncoder;
use image::codecs::pnm::{PnmEncoder, PnmSubtype, SampleEncoding};
use image::{DynamicImage, ImageBuffer, ImageFormat, ImageResult};
use std::io::Cursor;
use std::path::Path;

pub const FORMATS: &[(&str, ImageFormat)] = &[
    ("png", ImageFormat::Png),
    ("jpg", ImageFormat::Jpeg),
    ("jpeg", ImageFormat::Jpeg),
    ("tif", ImageFormat::Tiff),
    ("tiff", ImageFormat::Tiff),
    ("bmp", ImageFormat::Bmp),
    ("webp", ImageFormat::WebP),
    ("ppm", ImageFormat::Pnm),
    ("exr", ImageFormat::OpenExr),
];

pub fn holds_alpha(format: ImageFormat) -> bool {
    !matches!(format, ImageFormat::Jpeg | ImageFormat::Pnm)
}

pub fn holds_depth(format: ImageFormat) -> bool {
    matches!(format, ImageFormat::Png | ImageFormat::Tiff | ImageFormat::OpenExr)
}

fn colours<T: Copy>(pixels: &[[T; 4]]) -> Vec<T> {
    pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>().into_flattened()
}

pub fn encode(image: &Frame, format: ImageFormat, alpha: bool) -> ImageResult<Vec<u8>> {
    let (width, height) = (image.size.width as u32, image.size.height as u32);
    let picture = match (image.format.is_deep(), alpha) {
        (false, true) => ImageBuffer::from_raw(width, height, image.pixels().to_vec()).map(DynamicImage::ImageRgba8),
        (false, false) => ImageBuffer::from_raw(width, height, colours(image.pixels())).map(DynamicImage::ImageRgb8),
        (true, true) => ImageBuffer::from_raw(width, height, image.pixels().to_vec()).map(DynamicImage::ImageRgba16),
        (true, false) => ImageBuffer::from_raw(width, height, colours(image.pixels())).map(DynamicImage::ImageRgb16),
    };
    let (picture, mut bytes) = (picture.expect("an image's pixels match its size"), Cursor::new(Vec::new()));
    match format {
        ImageFormat::Jpeg => picture.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, 95))?,
        ImageFormat::Pnm => {
            let subtype = PnmSubtype::Pixmap(SampleEncoding::Binary);
            picture.write_with_encoder(PnmEncoder::new(&mut bytes).with_subtype(subtype))?;
        }
        ImageFormat::OpenExr => {
            // EXR holds linear light, multiplied by alpha.
            let mut floats = picture.into_rgba32f();
            light::map_colours(floats.as_chunks_mut().0, light::to_linear);
            for [red, green, blue, alpha] in floats.as_chunks_mut().0 {
                [red, green, blue].into_iter().for_each(|colour| *colour *= *alpha);
            }
            floats.write_to(&mut bytes, format)?;
        }
        _ => picture.write_to(&mut bytes, format)?,
    }
    Ok(bytes.into_inner())
}

fn save(path: &Path, image: &Frame, format: ImageFormat, alpha: bool) -> ImageResult<()> {
    Ok(std::fs::write(path, encode(image, format, alpha)?)?)
}

pub struct StillSink {
    pub file: StagedFile,
    pub format: ImageFormat,
    pub alpha: bool,
}

impl Sink for StillSink {
    fn write(&mut self, _: u64, image: &Frame) -> Result<()> {
        save(self.file.path(), image, self.format, self.alpha).map_err(|cause| self.file.error(cause))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.file.commit()
    }
}

/// Numbered files that all take their names on `commit`.
pub struct StagedSequence {
    folder: StagedFolder,
    pattern: Pattern,
}

impl StagedSequence {
    pub fn new(pattern: &Pattern) -> Result<Self> {
        Ok(Self { folder: StagedFolder::creating(&pattern.folder)?, pattern: pattern.clone() })
    }

    pub fn add<E: std::fmt::Display>(&self, frame: u64, write: impl FnOnce(&Path) -> Result<(), E>) -> Result<()> {
        let hidden = self.folder.path().join(self.pattern.name(frame));
        write(&hidden).map_err(|cause| write_error(&self.pattern.path(frame), cause))
    }

    pub fn commit(self) -> Result<()> {
        self.folder.commit().map_err(|cause| crate::media::staged::commit_error(&self.pattern.folder, cause))
    }
}

pub struct SequenceSink {
    pub files: StagedSequence,
    pub format: ImageFormat,
    pub alpha: bool,
}

impl Sink for SequenceSink {
    fn write(&mut self, frame: u64, image: &Frame) -> Result<()> {
        self.files.add(frame, |path| save(path, image, self.format, self.alpha))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.files.commit()
    }
}
