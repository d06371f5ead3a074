//! The motion that most features agree on, whatever the others do: a search among small samples, after Fischler and
//! Bolles (1981), "Random sample consensus", refined by iteratively reweighted least squares.

use crate::geometry::{Matrix, Normaliser, Point, inverse, transform};
use nalgebra::{SMatrix, SVector};

const SAMPLES: usize = 96;
const REFINEMENTS: usize = 5;
/// Multiples of these spread the samples evenly, and alike in every run.
const STRIDES: [f64; 4] = [0.856_674_883_854_5, 0.733_891_856_627_1, 0.628_706_721_037_8, 0.538_597_257_223_6];
/// How much a perspective keeps to no change, where the features leave that open, beside one feature's weight.
const STIFFNESS: f64 = 2e-3;

#[derive(Clone, Copy)]
pub struct Pair {
    pub from: Point,
    pub to: Point,
    pub weight: f64,
}

#[derive(Clone, Copy)]
pub enum Model {
    Similarity,
    /// For a small change of perspective, with the units in which the surface is about 2 across.
    Perspective(Normaliser),
}

impl Pair {
    pub fn residual(&self, motion: &Matrix) -> Point {
        self.to - transform(motion, self.from)
    }

    /// Its weight times that of Geman and McClure.
    fn agreement(&self, motion: &Matrix, tolerance: f64) -> f64 {
        self.weight / (1.0 + self.residual(motion).norm_squared() / (tolerance * tolerance)).powi(2)
    }
}

fn similarity(pairs: &[Pair]) -> Option<Matrix> {
    let total: f64 = pairs.iter().map(|pair| pair.weight).sum();
    let mean = |end: fn(&Pair) -> Point| pairs.iter().map(|pair| end(pair) * pair.weight).sum::<Point>() / total;
    let (from, to) = (mean(|pair| pair.from), mean(|pair| pair.to));
    let terms = pairs.iter().map(|pair| {
        let (from, to) = (pair.from - from, pair.to - to);
        nalgebra::Vector3::new(from.dot(&to), from.perp(&to), from.norm_squared()) * pair.weight
    });
    let sums: nalgebra::Vector3<f64> = terms.sum();
    let (cos, sin) = (sums.x / sums.z, sums.y / sums.z);
    let shift = to - Point::new(cos * from.x - sin * from.y, sin * from.x + cos * from.y);
    (cos.hypot(sin) > f64::EPSILON && shift.norm().is_finite())
        .then(|| Matrix::new(cos, -sin, shift.x, sin, cos, shift.y, 0.0, 0.0, 1.0))
}

/// By the direct linear transform, for the difference from no change.
fn perspective(pairs: &[Pair], units: &Normaliser) -> Option<Matrix> {
    let (mut normal, mut right) = (SMatrix::<f64, 8, 8>::identity() * STIFFNESS, SVector::<f64, 8>::zeros());
    for Pair { from, to, weight } in pairs {
        let (from, to) = (units.apply(*from), units.apply(*to));
        for axis in 0..2 {
            let mut row = SVector::<f64, 8>::zeros();
            row.fixed_rows_mut::<3>(3 * axis).copy_from(&from.push(1.0));
            row.fixed_rows_mut::<2>(6).copy_from(&(from * -to[axis]));
            normal += row * row.transpose() * *weight;
            right += row * (to[axis] - from[axis]) * *weight;
        }
    }
    let change = Matrix::from_row_slice(normal.cholesky()?.solve(&right).push(0.0).as_slice());
    Some(inverse(&units.matrix())? * (Matrix::identity() + change) * units.matrix())
}

impl Model {
    fn fit(&self, pairs: &[Pair]) -> Option<Matrix> {
        match self {
            Self::Similarity => similarity(pairs),
            Self::Perspective(units) => perspective(pairs, units),
        }
    }

    /// Pairs count for little if they are further off than `tolerance`.
    pub fn consensus(&self, pairs: &[Pair], tolerance: f64) -> Option<Matrix> {
        let size = if let Self::Similarity = self { 2 } else { STRIDES.len() };
        let sample = |number: usize| {
            let pick = |stride: &f64| pairs.get(((number as f64 * stride).fract() * pairs.len() as f64) as usize);
            let chosen = STRIDES[..size].iter().map(|stride| Some(Pair { weight: 1.0, ..*pick(stride)? }));
            self.fit(&chosen.collect::<Option<Vec<_>>>()?)
        };
        let scored =
            |motion: Matrix| (pairs.iter().map(|pair| pair.agreement(&motion, tolerance)).sum::<f64>(), motion);
        let candidates = (1..=SAMPLES).filter_map(sample).chain(self.fit(pairs)).map(scored);
        let (_, best) = candidates.filter(|(score, _)| *score > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (0..REFINEMENTS).try_fold(best, |motion, _| {
            let weighed = pairs.iter().map(|pair| Pair { weight: pair.agreement(&motion, tolerance), ..*pair });
            self.fit(&weighed.collect::<Vec<_>>())
        })
    }
}

/// Those within `tolerance` of a motion.
pub fn agreeing<'a>(pairs: &'a [Pair], motion: &'a Matrix, tolerance: f64) -> impl Iterator<Item = &'a Pair> {
    pairs.iter().filter(move |pair| pair.residual(motion).norm() < tolerance)
}
