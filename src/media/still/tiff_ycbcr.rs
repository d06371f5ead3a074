//! TIFF in YCbCr, which the `tiff` crate hands over unconverted, and refuses if its chroma is subsampled.

use image::RgbImage;
use std::io::Cursor;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{TiffFormatError, TiffResult};

pub type Tiff = Decoder<Cursor<Vec<u8>>>;

const COEFFICIENTS: u16 = 529;
const SUBSAMPLING: u16 = 530;
const POSITIONING: u16 = 531;
const REFERENCE_LEVELS: u16 = 532;
const JPEG: u32 = 7;

fn numbers(tiff: &mut Tiff, tag: u16) -> Option<Vec<u32>> {
    tiff.find_tag_unsigned_vec(Tag::from_u16_exhaustive(tag)).ok()?
}

pub fn number(tiff: &mut Tiff, tag: Tag) -> Option<u32> {
    numbers(tiff, tag.to_u16())?.first().copied()
}

fn fractions<const N: usize>(tiff: &mut Tiff, tag: u16) -> Option<[f32; N]> {
    use tiff::decoder::ifd::Value;
    let Value::List(values) = tiff.find_tag(Tag::from_u16_exhaustive(tag)).ok()?? else { return None };
    let fraction = |value: &Value| match value {
        Value::Rational(over, under) if *under > 0 => Some(*over as f32 / *under as f32),
        _ => None,
    };
    values.iter().map(fraction).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn malformed() -> tiff::TiffError {
    TiffFormatError::InconsistentSizesEncountered.into()
}

/// `tiff` has read the header of `file`.
pub fn read(mut tiff: Tiff, file: impl FnOnce() -> std::io::Result<Vec<u8>>) -> TiffResult<RgbImage> {
    let (width, height) = tiff.dimensions()?;
    let [red, green, blue] = fractions(&mut tiff, COEFFICIENTS).unwrap_or([0.299, 0.587, 0.114]);
    let levels = fractions(&mut tiff, REFERENCE_LEVELS).unwrap_or([0.0, 255.0, 128.0, 255.0, 128.0, 255.0]);
    let block = numbers(&mut tiff, SUBSAMPLING).and_then(|sides| sides.try_into().ok()).unwrap_or([2, 2]);
    let is_unpacked = block == [1, 1] || number(&mut tiff, Tag::Compression) == Some(JPEG);
    let samples = if is_unpacked { all_samples(tiff)? } else { unpack(tiff, file()?, block)? };
    let mut image = RgbImage::from_raw(width, height, samples).ok_or_else(malformed)?;
    for pixel in image.pixels_mut() {
        let [luma, to_blue, to_red] = [(0, 255.0), (1, 127.0), (2, 127.0)].map(|(channel, span)| {
            (f32::from(pixel[channel]) - levels[2 * channel]) * span / (levels[2 * channel + 1] - levels[2 * channel])
        });
        let (r, b) = (luma + to_red * (2.0 - 2.0 * red), luma + to_blue * (2.0 - 2.0 * blue));
        pixel.0 = [r, (luma - red * r - blue * b) / green, b].map(|level| (level + 0.5) as u8);
    }
    Ok(image)
}

fn all_samples(tiff: Tiff) -> TiffResult<Vec<u8>> {
    let mut room = Limits::default();
    room.decoding_buffer_size = 4 * crate::limits::SOURCE_PIXELS;
    room.intermediate_buffer_size = room.decoding_buffer_size;
    match tiff.with_limits(room).read_image()? {
        DecodingResult::U8(samples) => Ok(samples),
        _ => Err(malformed()),
    }
}

/// Three samples for each pixel, from blocks that hold their pixels' luma and then one pair of chroma.
fn unpack(mut tiff: Tiff, file: Vec<u8>, block: [u32; 2]) -> TiffResult<Vec<u8>> {
    if !block.iter().all(|side| matches!(side, 1 | 2 | 4)) || number(&mut tiff, Tag::PlanarConfiguration) == Some(2) {
        return Err(malformed());
    }
    let (width, height) = tiff.dimensions()?;
    let is_cosited = numbers(&mut tiff, POSITIONING).is_some_and(|codes| codes == [2]);
    let stored = all_samples(Decoder::new(Cursor::new(as_grey(&mut tiff, file, block)?))?)?;
    let [width, height, across, down] = [width, height, block[0], block[1]].map(|count| count as usize);
    let (columns, rows, length) = (width.div_ceil(across), height.div_ceil(down), across * down + 2);
    let blocks: Vec<&[u8]> = stored.chunks_exact(length).collect();
    if blocks.len() != columns * rows {
        return Err(malformed());
    }
    // The two blocks whose chroma a pixel lies between, and the second one's weight.
    let between = |pixel: usize, side: usize, count: usize| {
        let offset = if is_cosited { 0.0 } else { (side - 1) as f32 / 2.0 };
        let place = ((pixel as f32 - offset) / side as f32).clamp(0.0, (count - 1) as f32);
        (place as usize, place.ceil() as usize, place.fract())
    };
    let mut samples = Vec::with_capacity(3 * width * height);
    for y in 0..height {
        let (top, bottom, lower) = between(y, down, rows);
        for x in 0..width {
            let (left, right, further) = between(x, across, columns);
            let chroma = |at: usize| {
                let level = |row: usize, column: usize| f32::from(blocks[row * columns + column][at]);
                let along = |row: usize| level(row, left) + further * (level(row, right) - level(row, left));
                (along(top) + lower * (along(bottom) - along(top)) + 0.5) as u8
            };
            let luma = blocks[y / down * columns + x / across][y % down * across + x % across];
            samples.extend([luma, chroma(length - 2), chroma(length - 1)]);
        }
    }
    Ok(samples)
}

/// The file with a new first page, which describes the same strips or tiles as grey with a row for each row of blocks.
/// The crate then undoes whatever compression they have.
fn as_grey(tiff: &mut Tiff, mut file: Vec<u8>, [across, down]: [u32; 2]) -> TiffResult<Vec<u8>> {
    const LONG: u16 = 4;
    const BLACK_IS_ZERO: u32 = 1;
    let wide = |pixels: u32| pixels.div_ceil(across).saturating_mul(across * down + 2);
    let high = |pixels: u32| pixels.div_ceil(down);
    let mut entries = vec![(Tag::BitsPerSample, vec![8]), (Tag::PhotometricInterpretation, vec![BLACK_IS_ZERO])];
    for tag in [Tag::ImageWidth, Tag::TileWidth] {
        entries.extend(number(tiff, tag).map(|pixels| (tag, vec![wide(pixels)])));
    }
    for tag in [Tag::ImageLength, Tag::RowsPerStrip, Tag::TileLength] {
        entries.extend(number(tiff, tag).map(|pixels| (tag, vec![high(pixels)])));
    }
    for tag in [Tag::Compression, Tag::StripOffsets, Tag::StripByteCounts, Tag::TileOffsets, Tag::TileByteCounts] {
        entries.extend(numbers(tiff, tag.to_u16()).map(|values| (tag, values)));
    }
    entries.sort_by_key(|(tag, _)| tag.to_u16());
    let mut page = (entries.len() as u16).to_le_bytes().to_vec();
    for (tag, values) in entries {
        let value = if let [only] = values[..] { only } else { u32::try_from(file.len())? };
        page.extend([tag.to_u16(), LONG].map(u16::to_le_bytes).concat());
        page.extend([values.len() as u32, value].map(u32::to_le_bytes).concat());
        file.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }
    let header = [*b"II*\0", u32::try_from(file.len())?.to_le_bytes()].concat();
    file.splice(..header.len(), header);
    file.extend(page.into_iter().chain([0; 4]));
    Ok(file)
}
