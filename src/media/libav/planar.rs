//! 8-bit planar YUV to RGBA. Most video is this, and swscale's accurate path takes several times as long.

use super::av;
use super::scaler::Encoded;
use crate::raster::gamut::{BT601_LUMA, BT709_LUMA, BT2020_LUMA};
use crate::raster::simd::vectorised;
use av::color::Space;
use av::format::Pixel;

/// `None` for a format or matrix that is left to swscale.
pub fn to_rgba(frame: &av::frame::Video, encoded: &Encoded) -> Option<Vec<[u8; 4]>> {
    let (half_width, half_height) = match encoded.format {
        Pixel::YUV420P | Pixel::YUVJ420P => (true, true),
        Pixel::YUV422P | Pixel::YUVJ422P => (true, false),
        Pixel::YUV444P | Pixel::YUVJ444P => (false, false),
        _ => return None,
    };
    let matrix = Coefficients::new(encoded)?;
    let [across, down] = encoded.chroma_siting();
    let centred = across == 1;
    let (width, height) = (encoded.size.width, encoded.size.height);
    let (chroma_width, chroma_height) = (frame.plane_width(1) as usize, frame.plane_height(1) as usize);
    let row = |plane: usize, y: usize, width: usize| &frame.data(plane)[y * frame.stride(plane)..][..width];

    let mut pixels = Vec::with_capacity(width * height);
    let (mut narrow, mut wide) = (vec![0; chroma_width + 2], [0, 1].map(|_| vec![0; 2 * chroma_width]));
    let mut line = vec![[0; 4]; width];
    vectorised!(for y in 0..height {
        let near = y >> u8::from(half_height);
        // In quarters of a row of chroma: how far this row of pixels lies below its own.
        let below = if half_height { 2 * (y % 2) as i16 - i16::from(down) } else { 0 };
        let far = if below < 0 { near.saturating_sub(1) } else { (near + 1).min(chroma_height - 1) };
        let (near_weight, far_weight) = (4 - below.abs(), below.abs());
        for (plane, wide) in (1..).zip(&mut wide) {
            for (out, (near, far)) in
                narrow[1..].iter_mut().zip(row(plane, near, chroma_width).iter().zip(row(plane, far, chroma_width)))
            {
                *out = (near_weight.wrapping_mul(i16::from(*near)))
                    .wrapping_add(far_weight.wrapping_mul(i16::from(*far)))
                    .wrapping_sub(4 * 128);
            }
            (narrow[0], narrow[chroma_width + 1]) = (narrow[1], narrow[chroma_width]);
            widen(&narrow, wide, half_width, centred);
        }
        matrix.convert(row(0, y, width), &wide[0], &wide[1], &mut line);
        pixels.extend_from_slice(&line);
    });
    Some(pixels)
}

/// Interpolates a row of chroma, with its ends repeated, to every pixel. The result is four times as large.
#[inline(always)]
fn widen(narrow: &[i16], wide: &mut [i16], half_width: bool, centred: bool) {
    if !half_width {
        return wide.iter_mut().zip(&narrow[1..]).for_each(|(out, here)| *out = here << 2);
    }
    let (back, forth) = if centred { (1, 1) } else { (0, 2) };
    let toward =
        |here: i16, other: i16, weight: i16| (here << 2).wrapping_add(other.wrapping_sub(here).wrapping_mul(weight));
    let neighbours = narrow.iter().zip(&narrow[1..]).zip(&narrow[2..]);
    for (out, ((left, here), right)) in wide.as_chunks_mut().0.iter_mut().zip(neighbours) {
        *out = [toward(*here, *left, back), toward(*here, *right, forth)];
    }
}

/// The weights of red and of blue in luma.
pub fn luma_weights(matrix: Space) -> Option<(f64, f64)> {
    match matrix {
        Space::BT709 => Some(BT709_LUMA),
        Space::BT470BG | Space::SMPTE170M => Some(BT601_LUMA),
        Space::BT2020NCL => Some(BT2020_LUMA),
        _ => None,
    }
}

/// For luma with seven fraction bits and chroma with four, each giving levels with four.
#[derive(Clone, Copy)]
struct Coefficients {
    black: i16,
    luma: i16,
    red: i16,
    green: [i16; 2],
    blue: i16,
}

impl Coefficients {
    fn new(encoded: &Encoded) -> Option<Self> {
        let (red, blue) = luma_weights(encoded.matrix)?;
        let (black, luma, chroma) = if encoded.full_range { (0, 1.0, 1.0) } else { (16, 255.0 / 219.0, 255.0 / 224.0) };
        let fixed = |value: f64| (value * 8192.0).round() as i16;
        let (from_red, from_blue, green) = (2.0 * (1.0 - red) * chroma, 2.0 * (1.0 - blue) * chroma, 1.0 - red - blue);
        let green = [fixed(-from_blue * blue / green), fixed(-from_red * red / green)];
        Some(Self { black, luma: fixed(luma), red: fixed(from_red), green, blue: fixed(from_blue) })
    }

    #[inline(always)]
    fn convert(self, luma: &[u8], blue: &[i16], red: &[i16], out: &mut [[u8; 4]]) {
        let times = |a: i16, b: i16| ((i32::from(a) * i32::from(b)) >> 16) as i16;
        // Half a level, and half a unit for each product that was rounded down.
        let level = |value: i16| (value.wrapping_add(9) >> 4).clamp(0, 255) as u32;
        for ((luma, out), (blue, red)) in luma.iter().zip(out).zip(blue.iter().zip(red)) {
            let (grey, u, v) = (times(i16::from(*luma).wrapping_sub(self.black) << 7, self.luma), blue << 3, red << 3);
            let green = level(grey.wrapping_add(times(u, self.green[0])).wrapping_add(times(v, self.green[1])));
            let (red, blue) =
                (level(grey.wrapping_add(times(v, self.red))), level(grey.wrapping_add(times(u, self.blue))));
            *out = (red | green << 8 | blue << 16 | 0xff00_0000).to_le_bytes();
        }
    }
}
