//! RGB to 8-bit 4:2:0 in BT.709, limited range, with chroma centred among its four pixels.
//! Y4M needs this without ffmpeg, and it is several times faster than swscale's accurate path.

use crate::geometry::Size;
use crate::raster::simd::vectorised;

pub struct Plane<'a> {
    pub bytes: &'a mut [u8],
    pub stride: usize,
}

const RED: f64 = 0.2126;
const BLUE: f64 = 0.0722;

/// Weights for red, green and blue with fifteen fraction bits. Green's makes the sum exact, so grey stays grey.
const fn weights(red: f64, blue: f64, sum: f64, range: f64) -> [i32; 3] {
    let scale = 32768.0 * range / 255.0;
    let (red, blue) = ((red * scale).round() as i32, (blue * scale).round() as i32);
    [red, (sum * scale).round() as i32 - red - blue, blue]
}

const LUMA: [i32; 3] = weights(RED, BLUE, 1.0, 219.0);
const CB: [i32; 3] = weights(-RED / (2.0 - 2.0 * BLUE), 0.5, 0.0, 224.0);
const CR: [i32; 3] = weights(0.5, -BLUE / (2.0 - 2.0 * RED), 0.0, 224.0);

/// Red and blue, then green, in the 16-bit halves of two words: up to four pixels can be added that way.
#[inline(always)]
fn spread(pixel: &[u8; 4]) -> [u32; 2] {
    let word = u32::from_le_bytes(*pixel);
    [word & 0x00ff_00ff, (word >> 8) & 0xff]
}

#[inline(always)]
fn weigh([red_blue, green]: [u32; 2], weights: [i32; 3], offset: i32, shift: u32) -> u8 {
    let term = |channel: u32, weight: i32| i32::from(channel as i16).wrapping_mul(weight);
    let sum =
        term(red_blue, weights[0]).wrapping_add(term(green, weights[1])).wrapping_add(term(red_blue >> 16, weights[2]));
    (sum.wrapping_add((2 * offset + 1) << (shift - 1)) >> shift) as u8
}

#[inline(always)]
fn chroma(pixels: [&[u8; 4]; 4]) -> (u8, u8) {
    let mut sum = [0u32; 2];
    for [red_blue, green] in [spread(pixels[0]), spread(pixels[1]), spread(pixels[2]), spread(pixels[3])] {
        sum = [sum[0].wrapping_add(red_blue), sum[1].wrapping_add(green)];
    }
    (weigh(sum, CB, 128, 17), weigh(sum, CR, 128, 17))
}

pub fn to_420(pixels: &[[u8; 4]], size: Size, [luma, blue, red]: [Plane; 3]) {
    let chroma_rows = blue.bytes.chunks_mut(blue.stride).zip(red.bytes.chunks_mut(red.stride));
    let row_pairs = pixels.chunks(2 * size.width).zip(luma.bytes.chunks_mut(2 * luma.stride));
    vectorised!(for ((rows, luma_rows), (blue, red)) in row_pairs.zip(chroma_rows) {
        for (row, out) in rows.chunks(size.width).zip(luma_rows.chunks_mut(luma.stride)) {
            for (pixel, out) in row.iter().zip(out) {
                *out = weigh(spread(pixel), LUMA, 16, 15);
            }
        }
        let (top, bottom) = (rows[..size.width].as_chunks::<2>(), rows[rows.len() - size.width..].as_chunks::<2>());
        for ((top, bottom), (blue, red)) in top.0.iter().zip(bottom.0).zip(blue.iter_mut().zip(red.iter_mut())) {
            (*blue, *red) = chroma([&top[0], &top[1], &bottom[0], &bottom[1]]);
        }
        if let ([top], [bottom]) = (top.1, bottom.1) {
            (blue[size.width / 2], red[size.width / 2]) = chroma([top, top, bottom, bottom]);
        }
    });
}
