//! Unbalanced optimal transport: shares out two sets among each other at the least cost. What is dear to pair is
//! partly left out. Chizat et al. (2018), "Scaling algorithms for unbalanced optimal transport problems".

use super::features::{LANES, dot};
use crate::geometry::Point;
use crate::raster::math;
use crate::raster::simd::vectorised;
use nalgebra::Matrix2;

const ROUNDS: usize = 30;
/// A pair that costs this much more gets 1/e of the share.
const TEMPERATURE: f32 = 0.025;
/// At 1 all of both sets would be paired, whatever it cost.
const BALANCE: f32 = 0.86;
/// Smaller shares count as none, since they are slow to multiply.
const LEAST_SHARE: f32 = 1e-15;
const LEAST_SUM: f32 = 1e-12;
const TINY: f32 = 1e-30;

/// What a member of one set is paired with: the mean and covariance of the other's places.
pub struct Partner {
    pub at: Point,
    pub covariance: Matrix2<f64>,
    /// How much of it is paired, which is 1 on average.
    pub mass: f64,
}

/// `costs` fills a row with the cost of pairing one of the first `places` with each of the second.
pub fn partners(places: [&[Point]; 2], costs: impl Fn(usize, &mut [f32])) -> [Vec<Partner>; 2] {
    let [rows, columns] = places.map(<[_]>::len);
    let stride = columns.next_multiple_of(LANES);
    let mut kernel = vec![f32::INFINITY; rows * stride];
    kernel.chunks_mut(stride).enumerate().for_each(|(index, row)| costs(index, &mut row[..columns]));
    let least = kernel.iter().copied().fold(f32::INFINITY, math::min);
    let weight =
        |cost: f32| Some(math::exp((least - cost) / TEMPERATURE)).filter(|own| *own > LEAST_SHARE).unwrap_or(0.0);
    vectorised!(kernel.iter_mut().for_each(|cost| *cost = weight(*cost)));

    let along_rows = |by: &[f32]| Vec::from_iter(kernel.chunks(stride).map(|row| vectorised!(dot(row, by))));
    let along_columns = |by: &[f32]| {
        let mut sums = vec![0.0; stride];
        for (row, factor) in kernel.chunks(stride).zip(by) {
            vectorised!(sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += weight * factor));
        }
        sums
    };
    let rescaled = |sums: Vec<f32>| Vec::from_iter(sums.iter().map(|sum| math::pow(sum.max(LEAST_SUM), -BALANCE)));
    let mut scales = [vec![1.0; rows], vec![1.0; stride]];
    for _ in 0..ROUNDS {
        scales[0] = rescaled(along_rows(&scales[1]));
        scales[1] = rescaled(along_columns(&scales[0]));
    }

    [0, 1].map(|side| {
        let (other, count) = (1 - side, places[side].len());
        let summed = |value: &dyn Fn(Point) -> f64| {
            let mut by = scales[other].clone();
            by.iter_mut().zip(places[other]).for_each(|(scale, at)| *scale *= value(*at) as f32);
            if side == 0 { along_rows(&by) } else { along_columns(&by) }
        };
        let (totals, xs, ys) = (summed(&|_| 1.0), summed(&|at| at.x), summed(&|at| at.y));
        let mass = |index: usize| totals[index] * scales[side][index];
        let mean = (0..count).map(mass).sum::<f32>() / count as f32 + TINY;
        let (xx, xy, yy) = (summed(&|at| at.x * at.x), summed(&|at| at.x * at.y), summed(&|at| at.y * at.y));
        let partner = |index: usize| {
            let [x, y, xx, xy, yy] =
                [&xs, &ys, &xx, &xy, &yy].map(|sums| f64::from(sums[index] / (totals[index] + TINY)));
            let at = Point::new(x, y);
            Partner {
                at,
                covariance: Matrix2::new(xx, xy, xy, yy) - at * at.transpose(),
                mass: (mass(index) / mean).into(),
            }
        };
        (0..count).map(partner).collect()
    })
}
