//! Lucas-Kanade alignment of a small patch, indifferent to brightness and contrast.

use super::grid::Grid;
use crate::geometry::{Matrix, Point, inverse, translation};
use nalgebra::{SMatrix, SVector};

const RADIUS: i32 = 10;

/// A patch that is matched by its first `N` of: shift in x and y, then the four entries of a linear map.
pub struct Patch<const N: usize> {
    values: Vec<f64>,
    slopes: Vec<SVector<f64, N>>,
    solver: SMatrix<f64, N, N>,
}

fn offsets() -> impl Iterator<Item = Point> {
    (-RADIUS..=RADIUS).flat_map(|y| (-RADIUS..=RADIUS).map(move |x| Point::new(x.into(), y.into())))
}

fn sample(picture: &Grid<f32>, place: &Matrix, offset: Point) -> f64 {
    let at = place * offset.push(1.0);
    picture.at(at.x as f32, at.y as f32).into()
}

/// The patch at `place` with a mean of 0 and a length of 1, and the length that it had.
fn normalised(picture: &Grid<f32>, place: &Matrix) -> (Vec<f64>, f64) {
    let values: Vec<f64> = offsets().map(|offset| sample(picture, place, offset)).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let length = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt().max(1e-9);
    (values.iter().map(|value| (value - mean) / length).collect(), length)
}

impl<const N: usize> Patch<N> {
    /// `None` where the picture is too flat to tell one place from another.
    pub fn new(picture: &Grid<f32>, at: Point) -> Option<Self> {
        let place = translation(at);
        let (values, length) = Some(normalised(picture, &place)).filter(|(_, length)| *length > 0.02)?;
        let slope = |offset: Point| {
            let along = |step: Point| {
                (sample(picture, &place, offset + step) - sample(picture, &place, offset - step)) / (2.0 * length)
            };
            let (dx, dy) = (along(Point::x()), along(Point::y()));
            SVector::from_iterator([dx, dy, dx * offset.x, dx * offset.y, dy * offset.x, dy * offset.y])
        };
        let slopes: Vec<SVector<f64, N>> = offsets().map(slope).collect();
        let stiff =
            |hessian: SMatrix<f64, N, N>| hessian + SMatrix::from_diagonal(&hessian.diagonal().add_scalar(1e-2)) * 1e-3;
        let solver = stiff(slopes.iter().map(|slope| slope * slope.transpose()).sum()).try_inverse()?;
        Some(Self { values, slopes, solver })
    }

    /// Where the patch lies in `picture`, starting from `place`, and its correlation there.
    pub fn find(&self, picture: &Grid<f32>, mut place: Matrix) -> Option<(Matrix, f64)> {
        for _ in 0..25 {
            let misses = normalised(picture, &place).0.into_iter().zip(&self.values).map(|(found, own)| found - own);
            let step =
                self.solver * self.slopes.iter().zip(misses).map(|(slope, miss)| slope * miss).sum::<SVector<f64, N>>();
            let part = |index: usize| step.get(index).copied().unwrap_or(0.0);
            place *=
                inverse(&Matrix::new(1.0 + part(2), part(3), part(0), part(4), 1.0 + part(5), part(1), 0.0, 0.0, 1.0))?;
            if part(0).hypot(part(1)) < 0.003 {
                break;
            }
        }
        Some((place, normalised(picture, &place).0.iter().zip(&self.values).map(|(found, own)| found * own).sum()))
    }
}
