//! Fills frames that a codec wants larger than the picture.

use crate::geometry::Size;
use ffmpeg_next as av;

/// Copies pixels into an RGBA frame that may be a little larger, repeating the last column and row.
pub fn fill<T: bytemuck::Pod>(rgba: &mut av::frame::Video, pixels: &[[T; 4]], size: Size)
where
    [T; 4]: bytemuck::Pod,
{
    let (width, height, stride) = (rgba.width() as usize, rgba.height() as usize, rgba.stride(0));
    for (y, row) in rgba.data_mut(0).chunks_mut(stride).take(height).enumerate() {
        let source = &pixels[y.min(size.height - 1) * size.width..][..size.width];
        let (inside, beyond) = bytemuck::cast_slice_mut(row)[..width].split_at_mut(size.width);
        inside.copy_from_slice(source);
        beyond.fill(source[size.width - 1]);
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
