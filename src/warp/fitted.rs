//! Fitted models as maps.

use super::{Map, Step, pointwise};
use crate::geometry::polynomial::Polynomial;
use crate::geometry::thin_plate::ThinPlate;
use crate::geometry::{Normaliser, Point};
use crate::raster::math;
use crate::raster::simd::vectorised;

#[inline(always)]
fn normalised(normaliser: &Normaliser) -> impl Fn(f32, f32) -> (f32, f32) + Copy + use<> {
    let (cx, cy, scale) = (normaliser.center.x as f32, normaliser.center.y as f32, normaliser.scale as f32);
    move |x, y| ((x - cx) * scale, (y - cy) * scale)
}

pub fn polynomial(polynomial: &Polynomial) -> Step {
    fn of_degree<const N: usize>(polynomial: &Polynomial) -> Step {
        let (normalise, mut table) = (normalised(&polynomial.normaliser), [[[0.0f32; N]; N]; 2]);
        for (&(i, j), coefficient) in polynomial.terms.iter().zip(&polynomial.coefficients) {
            (table[0][j as usize][i as usize], table[1][j as usize][i as usize]) =
                (coefficient.x as f32, coefficient.y as f32);
        }
        pointwise(
            #[inline(always)]
            move |x, y| {
                let ((x, y), mut sums) = (normalise(x, y), [0.0; 2]);
                for (sum, table) in sums.iter_mut().zip(&table) {
                    for j in (0..N).rev() {
                        *sum = *sum * y + (0..N - j).rev().fold(0.0, |row, i| row * x + table[j][i]);
                    }
                }
                (sums[0], sums[1])
            },
        )
    }
    if polynomial.terms.len() <= 6 { of_degree::<3>(polynomial) } else { of_degree::<6>(polynomial) }
}

impl Map for ThinPlate {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        const SPAN: usize = 128;
        let normalise = normalised(&self.normaliser);
        vectorised!(for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks_mut(SPAN)) {
            xs.iter_mut().zip(&mut *ys).for_each(|(x, y)| (*x, *y) = normalise(*x, *y));
            // Large weights nearly cancel, so they are summed in double precision.
            let (mut sum_x, mut sum_y) = ([0.0; SPAN], [0.0; SPAN]);
            for &(center, weight) in &self.knots {
                let (cx, cy, wx, wy) = (center.x as f32, center.y as f32, weight.x, weight.y);
                for ((x, y), (sum_x, sum_y)) in xs.iter().zip(&*ys).zip(sum_x.iter_mut().zip(&mut sum_y)) {
                    let square = (x - cx) * (x - cx) + (y - cy) * (y - cy);
                    let bend = f64::from(square * math::ln(square + 1e-30));
                    (*sum_x, *sum_y) = (*sum_x + wx * bend, *sum_y + wy * bend);
                }
            }
            let [constant, by_x, by_y] = self.affine;
            for ((x, y), (sum_x, sum_y)) in xs.iter_mut().zip(ys).zip(sum_x.into_iter().zip(sum_y)) {
                let point = constant + by_x * f64::from(*x) + by_y * f64::from(*y) + Point::new(sum_x, sum_y);
                (*x, *y) = (point.x as f32, point.y as f32);
            }
        });
    }
}
