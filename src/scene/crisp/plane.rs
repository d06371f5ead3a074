//! Brightness in 16 bits, and the bands of its Laplacian pyramid.

use crate::geometry::Size;
use crate::raster::block::ROWS;
use crate::raster::math;
use crate::raster::simd::vectorised;
use rayon::prelude::*;

/// A band's row ends in this many zeros.
pub const PADDING: usize = 8;
/// Fewer are not worth a thread.
const FEWEST_STRIPS: usize = 8;

#[inline(always)]
pub fn quantised(level: f32) -> i16 {
    (math::clamp(level, -32000.0, 32000.0) + math::ROUNDER).to_bits() as i16
}

/// Levels in strips of `ROWS` rows, so that threads can make one each.
pub struct Plane {
    pub size: Size,
    strips: Vec<Vec<i16>>,
}

/// Rows for one thread to work in. Each has room for a plane's row and a little more.
pub type Scratch = [Vec<f32>; 4];

pub fn scratch(width: usize) -> Scratch {
    std::array::from_fn(|_| vec![0.0; width + 2 * PADDING])
}

impl Plane {
    pub fn by_rows(size: Size, fill: impl Fn(usize, &mut [i16], &mut Scratch) + Sync) -> Self {
        let strip = |scratch: &mut Scratch, strip: usize| {
            let mut levels = vec![0; size.width * ROWS.min(size.height - strip * ROWS)];
            (strip * ROWS..).zip(levels.chunks_mut(size.width)).for_each(|(y, row)| fill(y, row, scratch));
            levels
        };
        let strips = (0..size.height.div_ceil(ROWS)).into_par_iter().with_min_len(FEWEST_STRIPS);
        Self { size, strips: strips.map_init(|| scratch(2 * size.width), strip).collect() }
    }

    /// The nearest that it has.
    #[inline(always)]
    pub fn row(&self, y: isize) -> &[i16] {
        let y = y.clamp(0, self.size.height as isize - 1) as usize;
        &self.strips[y / ROWS][y % ROWS * self.size.width..][..self.size.width]
    }

    /// With weights of 1 3 3 1 in both directions.
    pub fn halved(&self) -> Self {
        let Size { width, height } = self.size;
        Self::by_rows(Size::new(width.div_ceil(2), height.div_ceil(2)), |y, out, [sums, ..]| {
            let [a, b, c, d] = [-1, 0, 1, 2].map(|step| self.row(2 * y as isize + step));
            vectorised!({
                for (x, sum) in sums[1..=width].iter_mut().enumerate() {
                    *sum = f32::from(a[x]) + f32::from(d[x]) + 3.0 * (f32::from(b[x]) + f32::from(c[x]));
                }
                (sums[0], sums[width + 1], sums[width + 2]) = (sums[1], sums[width], sums[width]);
                let pairs = sums.as_chunks::<2>().0;
                for (out, (left, right)) in out.iter_mut().zip(pairs.iter().zip(&pairs[1..])) {
                    *out = quantised((left[0] + right[1] + 3.0 * (left[1] + right[0])) * (1.0 / 64.0));
                }
            });
        })
    }

    /// A row of the plane of twice its size, bilinear.
    #[inline(always)]
    pub fn doubled(&self, y: usize, between: &mut [f32], out: &mut [f32]) {
        let (width, near) = (self.size.width, (y / 2) as isize);
        let (near, far) = (self.row(near), self.row(near + 2 * (y % 2) as isize - 1));
        for (x, level) in between[1..=width].iter_mut().enumerate() {
            *level = 0.75 * f32::from(near[x]) + 0.25 * f32::from(far[x]);
        }
        (between[0], between[width + 1]) = (between[1], between[width]);
        let (before, own, after) = (&between[..width], &between[1..=width], &between[2..width + 2]);
        for (x, out) in out.as_chunks_mut::<2>().0[..width].iter_mut().enumerate() {
            *out = [0.75 * own[x] + 0.25 * before[x], 0.75 * own[x] + 0.25 * after[x]];
        }
    }

    /// What a row has that the halved plane lacks. Past its end `out` is left with zeros.
    #[inline(always)]
    pub fn band(&self, halved: &Self, y: usize, between: &mut [f32], out: &mut [f32]) {
        halved.doubled(y, between, out);
        out.iter_mut().zip(self.row(y as isize)).for_each(|(out, level)| *out = f32::from(*level) - *out);
        out[self.size.width..][..PADDING].fill(0.0);
    }
}
