//! Turns what any decoder gives into the forms that the kernels read.

use super::facts::Quality;
use crate::geometry::Size;
use crate::raster::{Pixels, Plane, light};
use bytemuck::allocation::cast_vec;
use image::metadata::Orientation;
use image::{ColorType, DynamicImage};

pub fn is_deep(color: ColorType) -> bool {
    color.bytes_per_pixel() > color.channel_count()
}

pub fn oriented(size: Size, orientation: Orientation) -> Size {
    use Orientation::*;
    let sideways = matches!(orientation, Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH);
    if sideways { Size::new(size.height, size.width) } else { size }
}

/// `image` stretched to `size`, if it has another.
pub fn at_size(image: DynamicImage, size: Size) -> DynamicImage {
    let (width, height) = (size.width as u32, size.height as u32);
    match (image.width(), image.height()) == (width, height) {
        true => image,
        false => image.resize_exact(width, height, image::imageops::FilterType::CatmullRom),
    }
}

pub fn pixels(image: DynamicImage, quality: Quality) -> Pixels {
    let pixels = encoded_pixels(image, quality);
    if quality.linear_light { light::linearised(pixels) } else { pixels }
}

fn encoded_pixels(image: DynamicImage, quality: Quality) -> Pixels {
    let size = Size::new(image.width() as usize, image.height() as usize);
    match image {
        DynamicImage::ImageRgb8(rgb) => {
            let opaque = rgb.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]);
            Pixels::Bytes(Plane::new(size, opaque.collect()))
        }
        DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_) if quality.deep => {
            Pixels::from_straight(size, grouped(image.into_rgba32f().into_raw()))
        }
        image if quality.deep && is_deep(image.color()) => {
            Pixels::from_rgba16(size, grouped(image.into_rgba16().into_raw()))
        }
        image => Pixels::from_rgba8(size, grouped(image.into_rgba8().into_raw())),
    }
}

fn grouped<T: bytemuck::Pod>(mut channels: Vec<T>) -> Vec<[T; 4]> {
    channels.shrink_to_fit();
    cast_vec(channels)
}
