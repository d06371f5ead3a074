//! Writes one still, or a numbered sequence of them.

use super::sink::{Sink, Stream};
use crate::Result;
use crate::media::pattern::Pattern;
use crate::media::staged::{StagedFile, StagedFolder, write_error};
use crate::raster::{Image, Samples, light};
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

fn channels<T: Copy>(pixels: &[[T; 4]], alpha: bool) -> Vec<T> {
    let colours = || pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>();
    if alpha { pixels.as_flattened().to_vec() } else { colours().into_flattened() }
}

pub fn encode(image: &Image, format: ImageFormat, alpha: bool) -> ImageResult<Vec<u8>> {
    let (width, height) = image.size();
    let picture = match (&image.samples, alpha) {
        (Samples::Eight(all), true) => {
            ImageBuffer::from_raw(width, height, channels(all, true)).map(DynamicImage::ImageRgba8)
        }
        (Samples::Eight(all), false) => {
            ImageBuffer::from_raw(width, height, channels(all, false)).map(DynamicImage::ImageRgb8)
        }
        (Samples::Sixteen(all), true) => {
            ImageBuffer::from_raw(width, height, channels(all, true)).map(DynamicImage::ImageRgba16)
        }
        (Samples::Sixteen(all), false) => {
            ImageBuffer::from_raw(width, height, channels(all, false)).map(DynamicImage::ImageRgb16)
        }
    };
    let (picture, mut bytes) = (picture.expect("an image's pixels match its size"), Cursor::new(Vec::new()));
    match format {
        ImageFormat::Jpeg => picture.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, 95))?,
        ImageFormat::Pnm => {
            picture.write_with_encoder(
                PnmEncoder::new(&mut bytes).with_subtype(PnmSubtype::Pixmap(SampleEncoding::Binary)),
            )?;
        }
        ImageFormat::OpenExr => {
            // EXR holds linear light, multiplied by alpha.
            let mut floats = picture.into_rgba32f();
            light::map_colours(floats.as_chunks_mut().0, light::to_linear);
            floats
                .as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|[r, g, b, a]| [r, g, b].into_iter().for_each(|colour| *colour *= *a));
            floats.write_to(&mut bytes, format)?;
        }
        _ => picture.write_to(&mut bytes, format)?,
    }
    Ok(bytes.into_inner())
}

fn save(path: &Path, image: &Image, format: ImageFormat, alpha: bool) -> ImageResult<()> {
    Ok(std::fs::write(path, encode(image, format, alpha)?)?)
}

pub struct StillSink {
    file: StagedFile,
    format: ImageFormat,
    alpha: bool,
}

impl StillSink {
    pub fn open(path: &Path, format: ImageFormat, stream: Stream) -> Result<Self> {
        Ok(Self { file: StagedFile::new(path)?, format, alpha: stream.alpha })
    }
}

impl Sink for StillSink {
    fn write(&mut self, _: u64, image: &Image) -> Result<()> {
        save(self.file.path(), image, self.format, self.alpha).map_err(|cause| self.file.error(cause))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.file.commit()
    }
}

pub struct SequenceSink {
    folder: StagedFolder,
    pattern: Pattern,
    format: ImageFormat,
    alpha: bool,
}

impl SequenceSink {
    pub fn open(pattern: &Pattern, format: ImageFormat, stream: Stream) -> Result<Self> {
        let folder = StagedFolder::creating(&pattern.folder)?;
        Ok(Self { folder, pattern: pattern.clone(), format, alpha: stream.alpha })
    }
}

impl Sink for SequenceSink {
    fn write(&mut self, frame: u64, image: &Image) -> Result<()> {
        let name = self.pattern.name(frame);
        save(&self.folder.path().join(&name), image, self.format, self.alpha)
            .map_err(|cause| write_error(&self.pattern.folder.join(name), cause))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.folder.commit().map_err(|cause| write_error(&self.pattern.folder, cause))
    }
}
