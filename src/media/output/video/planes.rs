//! Copies planes of 4:2:0 into an encoder's frame.

use crate::raster::Depth;
use crate::raster::simd::vectorised;
use crate::raster::yuv::{Planes, Sample};
use av::format::Pixel;
use ffmpeg_next as av;

/// Of the planes that a frame of this format is filled from, if it is 4:2:0 in limited range.
pub fn depth_for(format: Pixel) -> Option<Depth> {
    match format {
        Pixel::YUV420P | Pixel::NV12 => Some(Depth::Byte),
        Pixel::YUV420P10LE | Pixel::P010LE => Some(Depth::Word),
        _ => None,
    }
}

pub fn fill(frame: &mut av::frame::Video, planes: &Planes) {
    const SPARE_BITS: u32 = 6;
    let ten_bits = |level: u16| level.saturating_add(1 << (SPARE_BITS - 1)) >> SPARE_BITS;
    match frame.format() {
        Pixel::YUV420P10LE => fill_with(frame, planes, |level| ten_bits(level).to_le()),
        Pixel::P010LE => fill_with(frame, planes, |level| (ten_bits(level) << SPARE_BITS).to_le()),
        _ => fill_with(frame, planes, |level: u8| level),
    }
}

/// The frame may be a pixel larger, and then the last column and row are repeated.
fn fill_with<T: Sample>(frame: &mut av::frame::Video, planes: &Planes, stored: impl Fn(T) -> T) {
    let row_of = |plane, y| row::<T>(planes, plane, y);
    let is_interleaved = frame.planes() == 2;
    for plane in 0..frame.planes() {
        let (stride, width) = (frame.stride(plane), frame.plane_width(plane) as usize);
        let rows = (0..frame.plane_height(plane) as usize).zip(frame.data_mut(plane).chunks_mut(stride));
        vectorised!(for (y, out) in rows {
            let (out, own): (&mut [T], _) = (bytemuck::cast_slice_mut(out), row_of(plane, y));
            if is_interleaved && plane == 1 {
                for (out, (blue, red)) in out.as_chunks_mut().0.iter_mut().zip(own.iter().zip(row_of(2, y))) {
                    *out = [stored(*blue), stored(*red)];
                }
                continue;
            }
            out.iter_mut().zip(own).for_each(|(out, level)| *out = stored(*level));
            out[width - 1] = out[width.min(own.len()) - 1];
        });
    }
}

/// By ffmpeg's number for the plane.
fn row<T: Sample>([luma, chroma]: &Planes, plane: usize, y: usize) -> &[T] {
    let own = if plane == 0 { luma } else { chroma };
    let first = plane.saturating_sub(1) * own.size.height + y.min(own.size.height - 1);
    &own.pixels()[first * own.size.width..][..own.size.width]
}
