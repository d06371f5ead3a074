//! RGB to 8-bit 4:2:0 in BT.709, limited range.
//! Y4M needs this without ffmpeg, and it is several times faster than swscale's accurate path.

use crate::geometry::Size;
use crate::raster::gamut::BT709_LUMA;
use crate::raster::simd::vectorised;
use crate::raster::yuv::Siting;

pub struct Plane<'a> {
    pub bytes: &'a mut [u8],
    pub stride: usize,
}

const RED: f64 = BT709_LUMA.0;
const BLUE: f64 = BT709_LUMA.1;

/// Weights for red, green and blue with fifteen fraction bits. Green's makes the sum exact, so grey stays grey.
const fn weights(red: f64, blue: f64, sum: f64, range: f64) -> [i32; 3] {
    let scale = 32768.0 * range / 255.0;
    let (red, blue) = ((red * scale).round() as i32, (blue * scale).round() as i32);
    [red, (sum * scale).round() as i32 - red - blue, blue]
}

const LUMA: [i32; 3] = weights(RED, BLUE, 1.0, 219.0);
const CB: [i32; 3] = weights(-RED / (2.0 - 2.0 * BLUE), 0.5, 0.0, 224.0);
const CR: [i32; 3] = weights(0.5, -BLUE / (2.0 - 2.0 * RED), 0.0, 224.0);

/// Red and blue, then green, in the 16-bit halves of two words: up to eight pixels can be added that way.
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

/// Of the mean of four or eight pixels.
#[inline(always)]
fn chroma<const COUNT: usize>(pixels: [&[u8; 4]; COUNT]) -> (u8, u8) {
    let mut sum = [0u32; 2];
    for pixel in pixels {
        let [red_blue, green] = spread(pixel);
        sum = [sum[0].wrapping_add(red_blue), sum[1].wrapping_add(green)];
    }
    let shift = 15 + COUNT.ilog2();
    (weigh(sum, CB, 128, shift), weigh(sum, CR, 128, shift))
}

#[inline(always)]
fn centred_row([top, bottom]: [&[[u8; 4]]; 2], blue: &mut [u8], red: &mut [u8]) {
    let (top, bottom) = (top.as_chunks::<2>(), bottom.as_chunks::<2>());
    for ((top, bottom), (blue, red)) in top.0.iter().zip(bottom.0).zip(blue.iter_mut().zip(red.iter_mut())) {
        (*blue, *red) = chroma([&top[0], &top[1], &bottom[0], &bottom[1]]);
    }
    if let ([last_top], [last_bottom]) = (top.1, bottom.1) {
        (blue[top.0.len()], red[top.0.len()]) = chroma([last_top, last_top, last_bottom, last_bottom]);
    }
}

/// Each even column counts twice, and the columns beside it once.
#[inline(always)]
fn left_row([top, bottom]: [&[[u8; 4]]; 2], blue: &mut [u8], red: &mut [u8]) {
    let last = top.len() - 1;
    for x in [0, last & !1] {
        let (before, after) = (x.saturating_sub(1), (x + 1).min(last));
        let [[a, b, c], [d, e, f]] = [top, bottom].map(|row| [&row[before], &row[x], &row[after]]);
        (blue[x / 2], red[x / 2]) = chroma([a, b, b, c, d, e, e, f]);
    }
    let [top, bottom] = [top, bottom].map(|row| {
        let (odd, even) = (row[1..].as_chunks::<2>().0, row.get(2..).unwrap_or_default().as_chunks::<2>().0);
        odd.iter().zip(even)
    });
    for ((([a, b], [_, c]), ([d, e], [_, f])), (blue, red)) in
        top.zip(bottom).zip(blue[1..].iter_mut().zip(&mut red[1..]))
    {
        (*blue, *red) = chroma([a, b, b, c, d, e, e, f]);
    }
}

/// Chroma lies in the centre, or else on the left.
pub fn to_420(pixels: &[[u8; 4]], size: Size, siting: Siting, [luma, blue, red]: [Plane; 3]) {
    let chroma_rows = blue.bytes.chunks_mut(blue.stride).zip(red.bytes.chunks_mut(red.stride));
    let row_pairs = pixels.chunks(2 * size.width).zip(luma.bytes.chunks_mut(2 * luma.stride));
    vectorised!(for ((rows, luma_rows), (blue, red)) in row_pairs.zip(chroma_rows) {
        for (row, out) in rows.chunks(size.width).zip(luma_rows.chunks_mut(luma.stride)) {
            for (pixel, out) in row.iter().zip(out) {
                *out = weigh(spread(pixel), LUMA, 16, 15);
            }
        }
        let rows = [&rows[..size.width], &rows[rows.len() - size.width..]];
        match siting {
            Siting::CENTRE => centred_row(rows, blue, red),
            _ => left_row(rows, blue, red),
        }
    });
}
