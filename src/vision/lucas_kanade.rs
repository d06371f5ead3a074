//! Inverse compositional alignment of a small patch, normalised so that brightness and contrast drop out.
//! After Baker and Matthews (2004), "Lucas-Kanade 20 years on: a unifying framework".

use super::grid::Grid;
use crate::geometry::{Matrix, Point, inverse, translation};
use nalgebra::{SMatrix, SVector};

const RADIUS: i32 = 10;

/// A patch that is matched by its first `N` of: shift in x and y, then the four entries of a linear map.
pub struct Patch<const N: usize> {
    values: Vec<f64>,
    gradients: Vec<SVector<f64, N>>,
    inverse_hessian: SMatrix<f64, N, N>,
}

fn offsets() -> impl Iterator<Item = Point> {
    (-RADIUS..=RADIUS).flat_map(|y| (-RADIUS..=RADIUS).map(move |x| Point::new(x.into(), y.into())))
}

fn sample(picture: &Grid<f32>, warp: &Matrix, offset: Point) -> f64 {
    let at = warp * offset.push(1.0);
    picture.at(at.x as f32, at.y as f32).into()
}

/// The patch at `warp` with a mean of 0 and a length of 1, and the length that it had.
fn normalised(picture: &Grid<f32>, warp: &Matrix) -> (Vec<f64>, f64) {
    let values: Vec<f64> = offsets().map(|offset| sample(picture, warp, offset)).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let length = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt().max(1e-9);
    (values.iter().map(|value| (value - mean) / length).collect(), length)
}

impl<const N: usize> Patch<N> {
    /// `None` where the picture is too flat to tell one place from another.
    pub fn new(picture: &Grid<f32>, at: Point) -> Option<Self> {
        let warp = translation(at);
        let (values, length) = Some(normalised(picture, &warp)).filter(|(_, length)| *length > 0.02)?;
        let gradient = |offset: Point| {
            let along = |step: Point| {
                (sample(picture, &warp, offset + step) - sample(picture, &warp, offset - step)) / (2.0 * length)
            };
            let (dx, dy) = (along(Point::x()), along(Point::y()));
            SVector::from_iterator([dx, dy, dx * offset.x, dx * offset.y, dy * offset.x, dy * offset.y])
        };
        let gradients: Vec<SVector<f64, N>> = offsets().map(gradient).collect();
        let damped =
            |hessian: SMatrix<f64, N, N>| hessian + SMatrix::from_diagonal(&hessian.diagonal().add_scalar(1e-2)) * 1e-3;
        let inverse_hessian = damped(gradients.iter().map(|g| g * g.transpose()).sum()).try_inverse()?;
        Some(Self { values, gradients, inverse_hessian })
    }

    /// Where the patch lies in `picture`, starting from `warp`, and its correlation there.
    pub fn find(&self, picture: &Grid<f32>, mut warp: Matrix) -> Option<(Matrix, f64)> {
        for _ in 0..25 {
            let residuals = normalised(picture, &warp).0.into_iter().zip(&self.values).map(|(found, own)| found - own);
            let descent: SVector<f64, N> = self.gradients.iter().zip(residuals).map(|(g, r)| g * r).sum();
            let step = self.inverse_hessian * descent;
            let part = |index: usize| step.get(index).copied().unwrap_or(0.0);
            warp *=
                inverse(&Matrix::new(1.0 + part(2), part(3), part(0), part(4), 1.0 + part(5), part(1), 0.0, 0.0, 1.0))?;
            if part(0).hypot(part(1)) < 0.003 {
                break;
            }
        }
        Some((warp, normalised(picture, &warp).0.iter().zip(&self.values).map(|(found, own)| found * own).sum()))
    }
}
