//! Writes a looping GIF, with a palette made for each frame.

use super::sink::{Sink, Stream};
use crate::Result;
use crate::animation::Rate;
use crate::media::staged::StagedFile;
use crate::raster::Frame;
use quantette::deps::palette::Srgb;
use quantette::{ImageRef, PaletteSize, Pipeline};
use std::collections::HashSet;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

/// Browsers slow down any frame that lasts less than this many hundredths of a second.
const SHORTEST_DELAY: u64 = 2;
pub const FASTEST_RATE: f64 = 100.0 / SHORTEST_DELAY as f64;
const TRANSPARENT: u8 = 255;

pub struct GifSink {
    encoder: gif::Encoder<BufWriter<File>>,
    file: StagedFile,
    rate: Rate,
    frames: u64,
    /// Hundredths of a second written so far. Delays are rounded against this, so the length comes out right.
    elapsed: u64,
}

impl GifSink {
    pub fn open(path: &Path, Stream { size, rate, .. }: Stream) -> Result<Self> {
        let file = StagedFile::new(path)?;
        let open = || {
            let out = BufWriter::new(File::create(file.path())?);
            let mut encoder = gif::Encoder::new(out, size.width as u16, size.height as u16, &[])?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            Ok::<_, gif::EncodingError>(encoder)
        };
        Ok(Self { encoder: open().map_err(|cause| file.error(cause))?, file, rate, frames: 0, elapsed: 0 })
    }
}

fn indexed(image: &Frame) -> gif::Frame<'static> {
    let (width, height) = (image.size.width as u32, image.size.height as u32);
    let mut pixels: Vec<[u8; 4]> =
        image.rgba8().iter().map(|&[r, g, b, a]| if a < 128 { [0; 4] } else { [r, g, b, 255] }).collect();
    let mut colours = HashSet::new();
    let is_few = pixels.iter().all(|pixel| !colours.insert(*pixel) || colours.len() <= 256);
    let rgb: Vec<Srgb<u8>> = pixels.iter().map(|&[red, green, blue, _]| Srgb::new(red, green, blue)).collect();
    let Some(rgb) = ImageRef::new(width, height, &rgb[..]).ok().filter(|_| !is_few) else {
        // So few colours are kept exactly.
        return gif::Frame::from_rgba_speed(width as u16, height as u16, pixels.as_flattened_mut(), 10);
    };
    let pipeline = Pipeline::new().palette_size(PaletteSize::from_u8_clamped(TRANSPARENT));
    let (palette, mut indices) = pipeline.input_image(rgb).output_srgb8_indexed_image().into_parts();
    indices.iter_mut().zip(&pixels).filter(|(_, pixel)| pixel[3] == 0).for_each(|(index, _)| *index = TRANSPARENT);
    let mut palette: Vec<u8> = palette.iter().flat_map(|colour| [colour.red, colour.green, colour.blue]).collect();
    palette.resize(3 * 256, 0);
    let transparent = indices.contains(&TRANSPARENT).then_some(TRANSPARENT);
    gif::Frame::from_palette_pixels(width as u16, height as u16, indices, palette, transparent)
}

impl Sink for GifSink {
    fn write(&mut self, _: u64, image: &Frame) -> Result<()> {
        self.frames += 1;
        let delay = ((self.rate.seconds_of(self.frames) * 100.0).round() as u64).saturating_sub(self.elapsed);
        if delay < SHORTEST_DELAY && self.frames > 1 {
            return Ok(());
        }
        let delay = delay.clamp(SHORTEST_DELAY, u16::MAX.into());
        self.elapsed += delay;
        let frame = gif::Frame { delay: delay as u16, dispose: gif::DisposalMethod::Background, ..indexed(image) };
        self.encoder.write_frame(&frame).map_err(|cause| self.file.error(cause))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let buffered = self.encoder.into_inner().map_err(|cause| self.file.error(cause))?;
        buffered.into_inner().map_err(|cause| self.file.error(cause))?;
        self.file.commit()
    }
}
