//! Least-squares models that carry one list of points onto another.
//! Similarity: Umeyama (1991), "Least-squares estimation of transformation parameters between two point patterns".
//! Projective: normalised DLT, after Hartley and Zisserman (2004), "Multiple view geometry in computer vision".

use super::least_squares::{Normaliser, least_squares};
use super::matrix::{Matrix, inverse, transform};
use super::point::{Point, mean};
use super::polynomial::Polynomial;
use super::thin_plate::ThinPlate;
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Similarity,
    Affine,
    Projective,
    Bilinear,
    Polynomial(usize),
    ThinPlate,
}

pub enum Fitted {
    Matrix(Matrix),
    Polynomial(Polynomial),
    ThinPlate(ThinPlate),
}

impl Fitted {
    pub fn at(&self, point: Point) -> Point {
        match self {
            Self::Matrix(matrix) => transform(matrix, point),
            Self::Polynomial(polynomial) => polynomial.at(point),
            Self::ThinPlate(spline) => spline.at(point),
        }
    }
}

impl Model {
    /// `order` matters only to a polynomial.
    pub fn named(name: &str, order: usize) -> Option<Self> {
        use Model::{Affine, Bilinear, Projective, Similarity};
        let all = [Similarity, Affine, Projective, Bilinear, Self::Polynomial(order), Self::ThinPlate];
        all.into_iter().find(|model| model.needs().0 == name)
    }

    /// Its name, the fewest pairs that settle it, and how they must lie.
    fn needs(self) -> (&'static str, usize, String) {
        let not_in_line = || "not all on one line".to_owned();
        match self {
            Self::Similarity => ("similarity", 2, "at different places".to_owned()),
            Self::Affine => ("affine", 3, not_in_line()),
            Self::Projective => ("projective", 4, "no three of them on one line".to_owned()),
            Self::Bilinear => ("bilinear", 4, "spread in both directions like the corners of a rectangle".to_owned()),
            Self::Polynomial(order) => {
                let layout = format!("spread over at least {0} rows and {0} columns for order {order}", order + 1);
                ("polynomial", (order + 1) * (order + 2) / 2, layout)
            }
            Self::ThinPlate => ("thin_plate", 3, not_in_line()),
        }
    }

    pub fn fit(self, from: &[Point], to: &[Point]) -> Result<Fitted> {
        let (name, fewest, layout) = self.needs();
        let unfit = |found: String| {
            Error::new(format!("the {name} model needs at least {fewest} point pairs, {layout}, but {found}"))
                .help("add points, spread them out, or choose a simpler model")
        };
        if from.len() < fewest {
            return Err(unfit(format!("has {}", from.len())));
        }
        if self == Self::ThinPlate && from.len() > ThinPlate::MOST_POINTS {
            let message = format!("{} points are past the thin_plate limit of {}", from.len(), ThinPlate::MOST_POINTS);
            return Err(Error::new(message).help("use triangles"));
        }
        let invertible = |matrix: Option<Matrix>| matrix.filter(|matrix| inverse(matrix).is_some()).map(Fitted::Matrix);
        let spread = || affine(from, to).and(affine(to, from));
        let fitted = match self {
            Self::Similarity => invertible(similarity(from, to)),
            Self::Affine => invertible(spread().and(affine(from, to))),
            Self::Projective => invertible(spread().and_then(|_| projective(from, to))),
            Self::Bilinear => Polynomial::fit(vec![(0, 0), (1, 0), (0, 1), (1, 1)], from, to).map(Fitted::Polynomial),
            Self::Polynomial(order) => Polynomial::fit(Polynomial::terms(order), from, to).map(Fitted::Polynomial),
            Self::ThinPlate => spread().and_then(|_| ThinPlate::fit(from, to, 0.0)).map(Fitted::ThinPlate),
        };
        fitted.ok_or_else(|| unfit(format!("these {} are degenerate", from.len())))
    }
}

/// The closed form, which finds turn and scale together and can never reflect.
pub fn similarity(from: &[Point], to: &[Point]) -> Option<Matrix> {
    let (normaliser, target) = (Normaliser::of(from)?, mean(to));
    let products = from.iter().zip(to).map(|(from, to)| (normaliser.apply(*from), to - target));
    let sum: Point =
        products.map(|(from, to)| Point::new(from.dot(&to), from.perp(&to))).sum::<Point>() / from.len() as f64;
    Some(Matrix::new(sum.x, -sum.y, target.x, sum.y, sum.x, target.y, 0.0, 0.0, 1.0) * normaliser.matrix())
}

pub fn affine(from: &[Point], to: &[Point]) -> Option<Matrix> {
    let c = Polynomial::fit(Polynomial::terms(1), from, to)?.in_pixels();
    Some(Matrix::new(c[1].x, c[2].x, c[0].x, c[1].y, c[2].y, c[0].y, 0.0, 0.0, 1.0))
}

/// The third coordinate comes out positive among the points.
pub fn projective(from: &[Point], to: &[Point]) -> Option<Matrix> {
    let (source, target) = (Normaliser::of(from)?, Normaliser::of(to)?);
    let pairs: Vec<(Point, Point)> =
        from.iter().zip(to).map(|(from, to)| (source.apply(*from), target.apply(*to))).collect();
    let mut matrix = Matrix::zeros();
    matrix.m33 = 1.0;
    // The first round solves the linear equations; the rest are Gauss-Newton steps on the true distances.
    for round in 0..6 {
        let (mut design, mut residuals) = (DMatrix::zeros(2 * pairs.len(), 8), DMatrix::zeros(2 * pairs.len(), 1));
        for (index, (from, to)) in pairs.iter().enumerate() {
            let (found, row) = (transform(&matrix, *from), from.push(1.0) / (matrix * from.push(1.0)).z);
            for axis in 0..2 {
                let factor = -if round == 0 { to[axis] } else { found[axis] };
                design.fixed_view_mut::<1, 3>(2 * index + axis, 3 * axis).copy_from(&row.transpose());
                design.fixed_view_mut::<1, 2>(2 * index + axis, 6).copy_from(&(row.xy() * factor).transpose());
                residuals[2 * index + axis] = to[axis] - found[axis];
            }
        }
        let change = DVector::from_column_slice(least_squares(design, &residuals)?.as_slice()).push(0.0);
        matrix += Matrix::from_row_slice(change.as_slice());
    }
    (matrix.determinant().abs() > 1e-7).then_some(target.matrix().try_inverse()? * matrix * source.matrix())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn scattered(count: usize) -> Vec<Point> {
        (1..=count)
            .map(|i| {
                Point::new((i as f64 * 0.754_877_666).fract() * 3840.0, (i as f64 * 0.569_840_29).fract() * 2160.0)
            })
            .collect()
    }

    #[test]
    fn polynomials_recover_their_coefficients_at_4k() {
        for order in 1..=5 {
            let terms = Polynomial::terms(order);
            let size = |(i, j): (i32, i32)| 40.0 / 3840f64.powi(i) / 2160f64.powi(j);
            let direction = |n: i32| Point::new(f64::from(n).sin(), f64::from(n).cos());
            let known: Vec<Point> = (1..).zip(&terms).map(|(n, term)| direction(n) * size(*term)).collect();
            let from = scattered(60);
            let value = |p: &Point| terms.iter().zip(&known).map(|((i, j), c)| c * p.x.powi(*i) * p.y.powi(*j)).sum();
            let found =
                Polynomial::fit(terms.clone(), &from, &from.iter().map(value).collect::<Vec<_>>()).unwrap().in_pixels();
            for ((found, known), term) in found.iter().zip(&known).zip(&terms) {
                assert!((found - known).norm() < 1e-7 * size(*term), "order {order}, term {term:?}");
            }
        }
    }

    #[test]
    fn a_similarity_is_least_squares_and_never_reflects() {
        let from = [(-2.0, 0.0), (2.0, 0.0), (0.0, -1.0), (0.0, 1.0)].map(|(x, y)| Point::new(x, y));
        let mirrored = from.map(|point| Point::new(point.x, -point.y));
        // The best scale is the sum of products over the sum of squares: (8 - 2) / 10.
        assert!((similarity(&from, &mirrored).unwrap() - Matrix::new_scaling(0.6)).norm() < 1e-12);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

        #[test]
        fn matrices_are_recovered(m in prop::array::uniform8(-1.0..1.0f64), count in 4..20usize) {
            let (a, b, x, y) = (1.0 + 0.4 * m[0], 0.4 * m[1], 500.0 * m[2], 500.0 * m[3]);
            let known = [
                (Model::Similarity, Matrix::new(a, -b, x, b, a, y, 0.0, 0.0, 1.0)),
                (Model::Affine, Matrix::new(a, b, x, 0.3 * m[4], 1.0 + 0.3 * m[5], y, 0.0, 0.0, 1.0)),
                (Model::Projective, Matrix::new(a, b, x, 0.3 * m[4], 1.0 + 0.3 * m[5], y, 1e-4 * m[6], 1e-4 * m[7], 1.0)),
            ];
            for (model, known) in known {
                let from = scattered(count + 1);
                let to: Vec<Point> = from.iter().map(|point| transform(&known, *point)).collect();
                let Fitted::Matrix(found) = model.fit(&from, &to).unwrap() else { panic!() };
                prop_assert!((found / found.m33 - known).norm() < 1e-6, "{model:?}");
            }
        }
    }
}
