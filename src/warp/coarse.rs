//! Evaluates a smooth map at every eighth pixel of a row, and interpolates between.

use super::Map;
use crate::raster::simd::vectorised;
use std::array::from_fn;

const STEP: usize = 8;
/// Blocks of `STEP` pixels handled at a time.
const BLOCKS: usize = 59;
/// Each block needs two knots before its start and three from its end on.
const KNOTS: usize = BLOCKS + 5;
/// The largest fourth difference of the knots that is trusted. A cubic is then out by 0.001 px where the map is
/// smooth, and by under 0.02 px across a kink.
const ROUGHEST: f32 = 0.04;

/// The weight of each of four knots for each pixel between the middle two.
const WEIGHTS: [[f32; STEP]; 4] = {
    let (mut weights, mut pixel) = ([[0.0; STEP]; 4], 0);
    while pixel < STEP {
        let t = pixel as f32 / STEP as f32;
        weights[0][pixel] = -t * (t - 1.0) * (t - 2.0) / 6.0;
        weights[1][pixel] = (t + 1.0) * (t - 1.0) * (t - 2.0) / 2.0;
        weights[2][pixel] = -(t + 1.0) * t * (t - 2.0) / 2.0;
        weights[3][pixel] = (t + 1.0) * t * (t - 1.0) / 6.0;
        pixel += 1;
    }
    weights
};

/// Fills `xs` and `ys` with where `map` takes the pixels from (x, y) rightward.
pub fn row(map: &dyn Map, x: usize, y: usize, xs: &mut [f32], ys: &mut [f32]) {
    let stretches = xs.chunks_mut(STEP * BLOCKS).zip(ys.chunks_mut(STEP * BLOCKS));
    vectorised!(for (x, (xs, ys)) in (x..).step_by(STEP * BLOCKS).zip(stretches) {
        stretch(map, x as f32, y as f32, xs, ys);
    });
}

#[inline(always)]
fn stretch(map: &dyn Map, x: f32, y: f32, xs: &mut [f32], ys: &mut [f32]) {
    let blocks = xs.len() / STEP;
    let used = (blocks + 5).next_multiple_of(8);
    let (mut knots_x, mut knots_y): ([f32; KNOTS], _) =
        (from_fn(|knot| x + (knot as i32 - 2) as f32 * STEP as f32), [y; KNOTS]);
    map.apply(&mut knots_x[..used], &mut knots_y[..used]);

    let mut smooth = [true; BLOCKS + 1];
    for (knots, out) in [(&knots_x, &mut *xs), (&knots_y, &mut *ys)] {
        for (smooth, k) in smooth.iter_mut().zip(knots.windows(5)) {
            *smooth &= (k[0] + k[4] - 4.0 * (k[1] + k[3]) + 6.0 * k[2]).abs() < ROUGHEST;
        }
        for (out, k) in out.as_chunks_mut::<STEP>().0.iter_mut().zip(knots[1..].windows(4)) {
            let (before, start, next, after) = (k[0] - k[1], k[1], k[2] - k[1], k[3] - k[1]);
            for (pixel, out) in out.iter_mut().enumerate() {
                *out = start + (before * WEIGHTS[0][pixel] + next * WEIGHTS[2][pixel] + after * WEIGHTS[3][pixel]);
            }
        }
    }

    let is_smooth = |block: usize| block < blocks && smooth[block] && smooth[block + 1];
    let mut block = 0;
    while let Some(first) = (block..xs.len().div_ceil(STEP)).find(|block| !is_smooth(*block)) {
        block = (first..blocks).find(|block| is_smooth(*block)).unwrap_or(blocks + 1);
        let rough = first * STEP..(block * STEP).min(xs.len());
        for (pixel, (out_x, out_y)) in
            (rough.start as i32..).zip(xs[rough.clone()].iter_mut().zip(&mut ys[rough.clone()]))
        {
            (*out_x, *out_y) = (x + pixel as f32, y);
        }
        map.apply(&mut xs[rough.clone()], &mut ys[rough]);
    }
}

#[cfg(test)]
mod tests {
    use crate::geometry::Size;
    use crate::raster::math;
    use crate::warp::{Chain, Disc, Map, in_disc};

    #[test]
    fn rows_stay_within_the_stated_bound() {
        let size = Size::new(1203, 700);
        for (radius, angle) in
            [(540.0, 0.01), (540.0, 0.3), (540.0, 4.0), (300.0, 40.0), (45.0, 2.0), (3.0, 3.0), (5000.0, 9.0)]
        {
            let twirl = move |dx: f32, dy: f32, r: f32| {
                let (sin, cos) = math::sin_cos(angle * (1.0 - r / radius));
                (dx * cos + dy * sin, dy * cos - dx * sin)
            };
            let chain = Chain::new([in_disc(Disc { center: [601.3, 349.5], radius }, twirl)], size);
            for y in 0..size.height {
                let mut exact = ((0..size.width).map(|x| x as f32).collect::<Vec<_>>(), vec![y as f32; size.width]);
                let mut found = exact.clone();
                chain.apply(&mut exact.0, &mut exact.1);
                chain.row(y, 0..size.width, &mut found.0, &mut found.1, &mut Default::default());
                let misses = (0..size.width).map(|x| (found.0[x] - exact.0[x]).hypot(found.1[x] - exact.1[x]));
                assert!(misses.into_iter().all(|miss| miss < 0.02), "radius {radius}, angle {angle}, row {y}");
            }
        }
    }
}
