//! Polynomial maps of the plane.

use super::least_squares::{Normaliser, least_squares};
use super::point::Point;
use nalgebra::DMatrix;

pub struct Polynomial {
    pub normaliser: Normaliser,
    /// The powers of x and y in each term, with every lower power present too.
    pub terms: Vec<(i32, i32)>,
    /// For normalised coordinates.
    pub coefficients: Vec<Point>,
}

fn power((i, j): (i32, i32), point: Point) -> f64 {
    point.x.powi(i) * point.y.powi(j)
}

impl Polynomial {
    /// 1, x, y, x², xy, y² and so on.
    pub fn terms(order: usize) -> Vec<(i32, i32)> {
        (0..=order as i32).flat_map(|degree| (0..=degree).map(move |j| (degree - j, j))).collect()
    }

    pub fn fit(terms: Vec<(i32, i32)>, from: &[Point], to: &[Point]) -> Option<Self> {
        let normaliser = Normaliser::of(from)?;
        let design =
            DMatrix::from_fn(from.len(), terms.len(), |row, term| power(terms[term], normaliser.apply(from[row])));
        let solution = least_squares(design, &DMatrix::from_fn(to.len(), 2, |row, axis| to[row][axis]))?;
        let coefficients = solution.row_iter().map(|row| Point::new(row[0], row[1])).collect();
        Some(Self { normaliser, terms, coefficients })
    }

    pub fn at(&self, point: Point) -> Point {
        let point = self.normaliser.apply(point);
        self.terms.iter().zip(&self.coefficients).map(|(term, coefficient)| coefficient * power(*term, point)).sum()
    }

    /// The coefficients for plain pixel coordinates.
    pub fn in_pixels(&self) -> Vec<Point> {
        let Normaliser { center, scale } = self.normaliser;
        // The coefficient of vᵏ in (scale·(v − center))ⁿ.
        let part = |n: i32, k: i32, center: f64| {
            let binomial: f64 = (0..k).map(|step| f64::from(n - step) / f64::from(step + 1)).product();
            if k > n { 0.0 } else { binomial * scale.powi(n) * (-center).powi(n - k) }
        };
        let expand = |&(i, j): &(i32, i32)| {
            let terms = self.terms.iter().zip(&self.coefficients);
            terms.map(|((n, m), c)| c * part(*n, i, center.x) * part(*m, j, center.y)).sum()
        };
        self.terms.iter().map(expand).collect()
    }
}
