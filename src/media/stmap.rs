//! ST maps: pictures whose red and green say where to read, from 0 to 1 between the outer edges, with t = 0 at the bottom.

use super::decoded::from_array;
use super::staged::{self, write_error};
use crate::geometry::Size;
use crate::raster::block::{Coordinates, ROWS};
use crate::warp::{Band, Chain, Lattice};
use crate::{Error, Result};
use image::{ImageFormat, Rgba32FImage};
use std::path::Path;

pub fn read(media: &super::Media) -> Result<Lattice> {
    let path = &media.path;
    let map =
        media.array().map_or_else(|| super::still::decode_values(path), |array| Ok(from_array(array)))?.into_rgb32f();
    let size = Size::new(map.width() as usize, map.height() as usize);
    if size.width.min(size.height) < 2 {
        return Err(Error::file("use", path, "an ST map needs at least 2x2 pixels"));
    }
    Ok(Lattice::new(size, map.pixels().map(|pixel| [pixel[0], pixel[1]]).collect()))
}

/// Writes where `chain` reads a picture of size `source`, as 32-bit EXR. Blue and alpha are 1 wherever it reads
/// something, which Blender needs.
pub fn write(path: &Path, chain: &Chain, size: Size, source: Size) -> Result<()> {
    let mut map = Rgba32FImage::new(size.width as u32, size.height as u32);
    let ([mut xs, mut ys], mut band) = ([size.width; 2].map(Coordinates::new), Band::default());
    for (y, row) in map.rows_mut().enumerate() {
        if y % ROWS == 0 {
            chain.strip(y, 0, &mut xs, &mut ys, &mut band);
        }
        for (pixel, (x, y)) in row.zip(xs.row(y % ROWS).zip(ys.row(y % ROWS))) {
            let (s, t) = ((x + 0.5) / source.width as f32, 1.0 - (y + 0.5) / source.height as f32);
            pixel.0 = if (s + t).is_finite() { [s, t, 1.0, 1.0] } else { [-1.0, -1.0, 0.0, 0.0] };
        }
    }
    let mut bytes = std::io::Cursor::new(Vec::new());
    map.write_to(&mut bytes, ImageFormat::OpenExr).map_err(|cause| write_error(path, cause))?;
    staged::write_file(path, bytes.get_ref())
}
