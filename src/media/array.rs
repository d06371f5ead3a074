//! Reads a still that lies in a script's memory, with straight alpha.

use super::decoded;
use super::facts::Quality;
use crate::raster::foreign::{Components, Depth, Foreign, Layout};
use crate::raster::{Pixels, light};
use image::{DynamicImage, Rgba32FImage};

pub fn pixels(array: &Foreign, quality: Quality) -> Pixels {
    if array.layout.depth != Depth::Byte && !quality.deep {
        return decoded::pixels(decode(array), quality);
    }
    if quality.linear_light { light::linearised(array.pixels()) } else { array.pixels() }
}

/// As a file's decoder would give it. Floats hold every depth exactly.
pub fn decode(array: &Foreign) -> DynamicImage {
    let Layout { depth, components } = array.layout;
    let mut image = Rgba32FImage::new(array.size.width as u32, array.size.height as u32);
    let mut values = vec![0.0; array.size.width * components.count()];
    for (y, row) in image.as_chunks_mut().0.chunks_mut(array.size.width).enumerate() {
        depth.read(array.row(y), &mut values);
        for (pixel, given) in row.iter_mut().zip(values.chunks(components.count())) {
            *pixel = match components {
                Components::Grey => [given[0], given[0], given[0], 1.0],
                _ => [given[0], given[1], given[2], given.get(3).copied().unwrap_or(1.0)],
            };
        }
    }
    image.into()
}
