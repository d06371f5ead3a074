//! Turns what any decoder gives into the forms that the kernels read.

use crate::geometry::Size;
use crate::raster::{Components, Depth, Frame, PixelFormat};
use bytemuck::allocation::cast_vec;
use image::metadata::Orientation;
use image::{ColorType, DynamicImage, Rgba32FImage};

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

pub fn to_frame(image: DynamicImage, depth: Depth) -> Frame {
    let is_wanted_deep = depth != Depth::Byte;
    let size = Size::new(image.width() as usize, image.height() as usize);
    match image {
        DynamicImage::ImageRgb8(rgb) => {
            let opaque = rgb.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]);
            Frame::of::<[u8; 4]>(size, opaque.collect())
        }
        DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_) if is_wanted_deep => {
            Frame::from_straight(size, grouped(image.into_rgba32f().into_raw()))
        }
        image if is_wanted_deep && is_deep(image.color()) => {
            Frame::from_rgba16(size, grouped(image.into_rgba16().into_raw()))
        }
        image => Frame::from_rgba8(size, grouped(image.into_rgba8().into_raw())),
    }
}

fn grouped<T: bytemuck::Pod>(mut channels: Vec<T>) -> Vec<[T; 4]> {
    channels.shrink_to_fit();
    cast_vec(channels)
}

/// A script's array, as a file's decoder would give it. Floats hold every depth exactly.
pub fn from_array(array: &Frame) -> DynamicImage {
    let PixelFormat { depth, components } = array.format;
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
