//! Evaluates a smooth map at every eighth pixel of a row, and interpolates between.

use super::Map;
use crate::raster::block::{Aligned, COLUMNS, Lanes, ROWS, Row, STEPS, each};
use crate::raster::simd::vectorised;
use std::array::from_fn;

const STEP: usize = COLUMNS / 2;
/// A shorter wave could pass for a smooth map at the knots.
pub const FINEST_DETAIL: f32 = 4.0 * STEP as f32;
/// Blocks handled at a time.
const BLOCKS: usize = 29;
/// In each row. A block needs two before its start, and three from its end on.
const KNOTS: usize = (2 * BLOCKS + 5).next_multiple_of(4);
/// The largest fourth difference of the knots that is trusted. A cubic is then out by 0.001 px where the map is
/// smooth, and by under 0.02 px across a kink.
const ROUGHEST: f32 = 0.04;

/// For each pixel of a block's row, the weights of five knots from the one before the block on. One of them is 0.
const WEIGHTS: [Row; 5] = {
    let (mut weights, mut pixel) = ([[0.0; COLUMNS]; 5], 0);
    while pixel < COLUMNS {
        let (first, t) = (pixel / STEP, (pixel % STEP) as f32 / STEP as f32);
        weights[first][pixel] = -t * (t - 1.0) * (t - 2.0) / 6.0;
        weights[first + 1][pixel] = (t + 1.0) * (t - 1.0) * (t - 2.0) / 2.0;
        weights[first + 2][pixel] = -(t + 1.0) * t * (t - 2.0) / 2.0;
        weights[first + 3][pixel] = (t + 1.0) * t * (t - 1.0) / 6.0;
        pixel += 1;
    }
    weights
};

/// Fills `xs` and `ys` with where `map` takes the strip at `top`, from block `first` on.
pub fn strip(map: &dyn Map, first: usize, top: usize, xs: &mut [Lanes], ys: &mut [Lanes]) {
    let stretches = xs.chunks_mut(BLOCKS).zip(ys.chunks_mut(BLOCKS));
    vectorised!(for (first, (xs, ys)) in (first..).step_by(BLOCKS).zip(stretches) {
        stretch(map, first, top, xs, ys);
    });
}

#[inline(always)]
fn stretch(map: &dyn Map, first: usize, top: usize, xs: &mut [Lanes], ys: &mut [Lanes]) {
    // The knots of one column lie together.
    let (left, used) = ((first * COLUMNS) as f32, ROWS * (2 * xs.len() + 5).next_multiple_of(4));
    let place = |axis: usize, knot: usize| match axis {
        0 => left - (2 * STEP) as f32 + (knot as u32 / ROWS as u32 * STEP as u32) as i32 as f32,
        _ => top as f32 + (knot as u32 % ROWS as u32) as i32 as f32,
    };
    let mut moves = Aligned([[0.0; KNOTS * ROWS]; 2]);
    let [moves_x, moves_y] = moves.0.each_mut().map(|moves| &mut moves[..used]);
    for (knot, (x, y)) in moves_x.iter_mut().zip(&mut *moves_y).enumerate() {
        (*x, *y) = (place(0, knot), place(1, knot));
    }
    map.apply(moves_x, moves_y);
    // Interpolating how far they move leaves exact whatever stays.
    for (knot, (x, y)) in moves_x.iter_mut().zip(moves_y).enumerate() {
        (*x, *y) = (*x - place(0, knot), *y - place(1, knot));
    }

    let mut rough = [0u8; KNOTS * ROWS];
    for (knot, rough) in rough.iter_mut().enumerate().take((KNOTS - 4) * ROWS) {
        let is_smooth = |moves: &[f32; KNOTS * ROWS]| {
            let k = |step: usize| moves[knot + step * ROWS];
            (k(0) + k(4) - 4.0 * (k(1) + k(3)) + 6.0 * k(2)).abs() < ROUGHEST
        };
        *rough = u8::from(!(is_smooth(&moves.0[0]) & is_smooth(&moves.0[1])));
    }
    // Seeing the zeros and ones among the weights, the compiler would break up the vectors.
    let (weights, mut columns) = (*std::hint::black_box(&WEIGHTS), each(|lane| left + STEPS[lane]));
    let heights: [f32; ROWS] = from_fn(|row| (top + row) as f32);
    for (block, (xs, ys)) in xs.iter_mut().zip(ys).enumerate().take(BLOCKS) {
        if rough[2 * block * ROWS..][..3 * ROWS] == [0; 3 * ROWS] {
            for (row, height) in heights.into_iter().enumerate() {
                let moved = |axis: usize, from: Row| -> Row {
                    let k: [f32; 5] = from_fn(|knot| moves.0[axis][(2 * block + 1 + knot) * ROWS + row]);
                    let term = |knot: usize, lane: usize| k[knot] * weights[knot][lane];
                    each(|i| from[i] + ((term(0, i) + term(1, i)) + (term(2, i) + term(3, i)) + term(4, i)))
                };
                xs.as_chunks_mut().0[row] = moved(0, columns);
                ys.as_chunks_mut().0[row] = moved(1, [height; COLUMNS]);
            }
        } else {
            *xs = bytemuck::cast([columns; ROWS]);
            for (row, height) in ys.as_chunks_mut().0.iter_mut().zip(heights) {
                *row = [height; COLUMNS];
            }
            map.apply(xs, ys);
        }
        columns = each(|lane| columns[lane] + COLUMNS as f32);
    }
}

#[cfg(test)]
mod tests {
    use crate::geometry::Size;
    use crate::raster::block::{Coordinates, ROWS};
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
            let [mut xs, mut ys] = [size.width; 2].map(Coordinates::new);
            for y in 0..size.height {
                let mut exact = ((0..size.width).map(|x| x as f32).collect::<Vec<_>>(), vec![y as f32; size.width]);
                chain.apply(&mut exact.0, &mut exact.1);
                chain.strip(y / ROWS * ROWS, 0, &mut xs, &mut ys, &mut Default::default());
                let found = xs.row(y % ROWS).zip(ys.row(y % ROWS)).take(size.width).enumerate();
                let mut errors = found.map(|(x, found)| (found.0 - exact.0[x]).hypot(found.1 - exact.1[x]));
                assert!(errors.all(|error| error < 0.02), "radius {radius}, angle {angle}, row {y}");
            }
        }
    }
}
