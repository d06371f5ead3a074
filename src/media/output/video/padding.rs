//! Fills frames that a codec wants larger than the picture.

use crate::geometry::Size;
use crate::raster::Frame;
use ffmpeg_next as av;

/// Copies pixels into an RGBA frame that may be a little larger, repeating the last column and row.
pub fn fill(rgba: &mut av::frame::Video, image: &Frame) {
    let (pixel, height, stride) = (image.format.bytes(), rgba.height() as usize, rgba.stride(0));
    let length = rgba.width() as usize * pixel;
    for (y, row) in rgba.data_mut(0).chunks_mut(stride).take(height).enumerate() {
        let source = image.row(y.min(image.size.height - 1));
        let (inside, beyond) = row[..length].split_at_mut(source.len());
        inside.copy_from_slice(source);
        beyond.chunks_mut(pixel).for_each(|last| last.copy_from_slice(&source[source.len() - pixel..]));
    }
}

/// Fills the column and row that were added to an odd `size`. Chroma, rounded up, covers them already.
pub fn repeat_luma_edges(frame: &mut av::frame::Video, size: Size) {
    let (width, height, stride) = (frame.width() as usize, frame.height() as usize, frame.stride(0));
    let luma = frame.data_mut(0);
    if width > size.width {
        luma.chunks_mut(stride).take(size.height).for_each(|row| row[size.width] = row[size.width - 1]);
    }
    if height > size.height {
        luma.copy_within((size.height - 1) * stride..size.height * stride, size.height * stride);
    }
}
