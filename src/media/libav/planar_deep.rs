//! Planar YUV with depth or alpha to RGBA, as from 10-bit cameras and ProRes. swscale takes many times as long.

use super::av;
use super::ffi::PlanarLayout;
use super::planar::luma_weights;
use super::scaler::Encoded;
use crate::raster::OutputPixel;
use crate::raster::kernels::catmull_rom;
use crate::raster::simd::vectorised;

/// `None` for a format or matrix that is left to swscale.
pub fn to_rgba<P: OutputPixel>(frame: &av::frame::Video, encoded: &Encoded) -> Option<Vec<P>> {
    let layout = PlanarLayout::of(encoded.format)?;
    let matrix = Coefficients::new(encoded, layout.depth)?;
    let planes = Planes { frame, layout };
    let (width, height) = (encoded.size.width, encoded.size.height);
    let mut chroma = Chroma::new(planes, encoded.chroma_siting());
    let mut luma = vec![0.0; width];
    let mut alpha = vec![matrix.opaque; width];
    let mut line = vec![P::default(); width];
    let mut pixels = Vec::with_capacity(width * height);
    vectorised!(for y in 0..height {
        planes.read(0, y, &mut luma);
        if layout.has_alpha {
            planes.read(3, y, &mut alpha);
        }
        let [blue, red] = chroma.row(y);
        for ((out, (luma, alpha)), (blue, red)) in
            line.iter_mut().zip(luma.iter().zip(&alpha)).zip(blue.iter().zip(red))
        {
            *out = P::from_floats(matrix.rgba([*luma, *blue, *red, *alpha]));
        }
        pixels.extend_from_slice(&line);
    });
    Some(pixels)
}

#[derive(Clone, Copy)]
struct Planes<'a> {
    frame: &'a av::frame::Video,
    layout: PlanarLayout,
}

impl Planes<'_> {
    #[inline(always)]
    fn read(self, plane: usize, y: usize, out: &mut [f32]) {
        self.combine(plane, y, out, |_, level| level);
    }

    #[inline(always)]
    fn combine(self, plane: usize, y: usize, out: &mut [f32], combine: impl Fn(f32, f32) -> f32) {
        let row = &self.frame.data(plane)[y * self.frame.stride(plane)..];
        if self.layout.depth > 8 {
            for (out, level) in out.iter_mut().zip(row.as_chunks().0) {
                *out = combine(*out, u16::from_le_bytes(*level).into());
            }
        } else {
            for (out, level) in out.iter_mut().zip(row) {
                *out = combine(*out, f32::from(*level));
            }
        }
    }
}

/// Catmull-Rom weights for the five samples around one, at a place that lies this many quarters of a step after it.
fn weights(quarters: i32) -> [f32; 5] {
    let distances = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|tap: f32| (tap - quarters as f32 / 4.0).abs());
    distances.map(|distance| if distance < 2.0 { catmull_rom(distance) } else { 0.0 })
}

/// Interpolates both planes of chroma to every pixel of a row.
struct Chroma<'a> {
    planes: Planes<'a>,
    /// Across and down, for an even pixel and an odd one.
    weights: [[[f32; 5]; 2]; 2],
    /// A row of chroma, with each end repeated twice.
    narrow: Vec<f32>,
    wide: [Vec<f32>; 2],
}

impl<'a> Chroma<'a> {
    fn new(planes: Planes<'a>, place: [u8; 2]) -> Self {
        let width = planes.frame.plane_width(1) as usize;
        let weights = place.map(|place| [0, 2].map(|pixel| weights(pixel - i32::from(place))));
        Self { planes, weights, narrow: vec![0.0; width + 4], wide: [0, 1].map(|_| vec![0.0; 2 * width]) }
    }

    #[inline(always)]
    fn row(&mut self, y: usize) -> &[Vec<f32>; 2] {
        let Self { planes, weights: [across, down], narrow, wide } = self;
        let (width, last_row) = (narrow.len() - 4, planes.frame.plane_height(1) as usize - 1);
        for (plane, wide) in (1..).zip(&mut *wide) {
            let row = if planes.layout.half_width { &mut narrow[2..width + 2] } else { &mut wide[..width] };
            if planes.layout.half_height {
                row.fill(0.0);
                for (tap, weight) in down[y % 2].into_iter().enumerate().filter(|(_, weight)| *weight != 0.0) {
                    let source = (y / 2 + tap).saturating_sub(2).min(last_row);
                    planes.combine(plane, source, row, |sum, level| sum + weight * level);
                }
            } else {
                planes.read(plane, y, row);
            }
            if planes.layout.half_width {
                let (first, last) = (narrow[2], narrow[width + 1]);
                narrow[..2].fill(first);
                narrow[width + 2..].fill(last);
                double(narrow, *across, wide.as_chunks_mut().0);
            }
        }
        wide
    }
}

#[inline(always)]
fn double(narrow: &[f32], [even, odd]: [[f32; 5]; 2], wide: &mut [[f32; 2]]) {
    for (out, around) in wide.iter_mut().zip(narrow.windows(5)) {
        // An even pixel never lies after its chroma, nor an odd one before, so each has four taps.
        let sum = |weights: [f32; 5], first: usize| {
            let term = |tap: usize| weights[first + tap] * around[first + tap];
            (term(0) + term(1)) + (term(2) + term(3))
        };
        *out = [sum(even, 0), sum(odd, 1)];
    }
}

/// From stored levels to 0..1.
#[derive(Clone, Copy)]
struct Coefficients {
    black: f32,
    grey: f32,
    opaque: f32,
    luma: f32,
    red: f32,
    green: [f32; 2],
    blue: f32,
}

impl Coefficients {
    fn new(encoded: &Encoded, depth: u32) -> Option<Self> {
        let (red, blue) = luma_weights(encoded.matrix)?;
        let (step, opaque) = (f64::from(1 << (depth - 8)), f64::from((1 << depth) - 1));
        let (black, luma, chroma) =
            if encoded.full_range { (0.0, opaque, opaque) } else { (16.0 * step, 219.0 * step, 224.0 * step) };
        let (from_red, from_blue) = (2.0 * (1.0 - red) / chroma, 2.0 * (1.0 - blue) / chroma);
        Some(Self {
            black: black as f32,
            grey: (128.0 * step) as f32,
            opaque: opaque as f32,
            luma: luma.recip() as f32,
            red: from_red as f32,
            green: [from_blue * blue, from_red * red].map(|weight| (-weight / (1.0 - red - blue)) as f32),
            blue: from_blue as f32,
        })
    }

    #[inline(always)]
    fn rgba(self, [luma, blue, red, alpha]: [f32; 4]) -> [f32; 4] {
        let (luma, u, v) = ((luma - self.black) * self.luma, blue - self.grey, red - self.grey);
        [
            luma + v * self.red,
            luma + u * self.green[0] + v * self.green[1],
            luma + u * self.blue,
            alpha * self.opaque.recip(),
        ]
    }
}
