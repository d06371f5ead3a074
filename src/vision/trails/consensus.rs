//! The motion that most features agree on, whatever the others do: a search among small samples, after Fischler and
//! Bolles (1981), "Random sample consensus", refined by iteratively reweighted least squares.

use super::features::Match;
use crate::geometry::{Matrix, Normaliser, Point, inverse, transform};
use nalgebra::{Matrix2, SMatrix, SVector};

const SAMPLES: usize = 64;
const REFINEMENTS: usize = 5;
/// Multiples of these spread the samples evenly, and alike in every run.
const STRIDES: [f64; 4] = [0.856_674_883_854_5, 0.733_891_856_627_1, 0.628_706_721_037_8, 0.538_597_257_223_6];
/// No patch is placed better than this, in pixels, however clean it looks.
const SUREST: f64 = 0.08;
/// How much a perspective keeps to no change where the features leave that open, beside one such patch.
const STIFFNESS: f64 = 2e-4;

/// Over the x and y of four corners, or over the eight numbers of a perspective.
pub type Square8 = SMatrix<f64, 8, 8>;

#[derive(Clone, Copy)]
pub struct Pair {
    pub from: Point,
    pub to: Point,
    weight: f64,
    covariance: Matrix2<f64>,
}

#[derive(Clone, Copy)]
pub enum Model {
    Similarity,
    /// For a small change of perspective, with the units in which the surface is about 2 across.
    Perspective(Normaliser),
}

impl Pair {
    /// One that is as sure in every direction.
    pub fn new(from: Point, to: Point, weight: f64) -> Self {
        Self { from, to, weight, covariance: Matrix2::zeros() }
    }

    /// One that counts in each direction for as much as its patch can tell.
    pub fn measured(from: Point, found: Match) -> Self {
        Self { covariance: found.covariance, ..Self::new(from, found.place, 1.0) }
    }

    /// The inverse of its covariance with a standard deviation of `spread` added, in units of that.
    fn precision(&self, spread: f64) -> Matrix2<f64> {
        (self.covariance / (spread * spread) + Matrix2::identity()).try_inverse().unwrap_or_default()
    }

    /// How far it is from following a motion, in tolerances and squared.
    fn disagreement(&self, motion: &Matrix, tolerance: f64) -> f64 {
        let residual = (self.to - transform(motion, self.from)) / tolerance;
        residual.dot(&(self.precision(tolerance) * residual))
    }

    /// With its weight times that of Geman and McClure.
    fn reweighed(&self, motion: &Matrix, tolerance: f64) -> Self {
        Self { weight: self.weight / (1.0 + self.disagreement(motion, tolerance)).powi(2), ..*self }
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
    let is_sound = cos.hypot(sin) > f64::EPSILON && shift.norm().is_finite();
    is_sound.then(|| Matrix::new(cos, -sin, shift.x, sin, cos, shift.y, 0.0, 0.0, 1.0))
}

/// The two equations of the direct linear transform, for a perspective's difference from no change.
fn equations(from: Point, to: Point) -> SMatrix<f64, 2, 8> {
    let mut rows = SMatrix::<f64, 2, 8>::zeros();
    for axis in 0..2 {
        rows.fixed_view_mut::<1, 3>(axis, 3 * axis).copy_from(&from.push(1.0).transpose());
        rows.fixed_view_mut::<1, 2>(axis, 6).copy_from(&(from * -to[axis]).transpose());
    }
    rows
}

fn normal_equations(pairs: &[Pair], units: &Normaliser) -> (Square8, SVector<f64, 8>) {
    pairs.iter().fold((Square8::identity() * STIFFNESS, SVector::zeros()), |(normal, right), pair| {
        let (from, to) = (units.apply(pair.from), units.apply(pair.to));
        let rows = equations(from, to);
        let weighted = rows.transpose() * (pair.precision(SUREST) * pair.weight);
        (normal + weighted * rows, right + weighted * (to - from))
    })
}

fn perspective(pairs: &[Pair], units: &Normaliser) -> Option<Matrix> {
    let (normal, right) = normal_equations(pairs, units);
    let change = Matrix::from_row_slice(normal.cholesky()?.solve(&right).push(0.0).as_slice());
    Some(inverse(&units.matrix())? * (Matrix::identity() + change) * units.matrix())
}

/// The inverse covariance of where the perspective that `pairs` agree on puts `corners`. The worse they fit it, the less it is.
pub fn information_at(corners: &[Point; 4], pairs: &[Pair], motion: &Matrix, tolerance: f64) -> Option<Square8> {
    let units = Normaliser::of(corners)?;
    let pairs: Vec<Pair> = pairs.iter().map(|pair| pair.reweighed(motion, tolerance)).collect();
    let total = |term: &dyn Fn(&Pair) -> f64| pairs.iter().map(|pair| pair.weight * term(pair)).sum::<f64>();
    let misfit = total(&|pair| pair.disagreement(motion, SUREST)) / total(&|pair| pair.precision(SUREST).trace());
    let mut to_corners = Square8::zeros();
    for (index, corner) in corners.iter().map(|corner| units.apply(*corner)).enumerate() {
        to_corners.fixed_rows_mut::<2>(2 * index).copy_from(&equations(corner, corner));
    }
    let from_corners = to_corners.try_inverse()?;
    Some(
        from_corners.transpose() * normal_equations(&pairs, &units).0 * from_corners
            / (SUREST * SUREST * misfit.max(1.0)),
    )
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
            let chosen =
                STRIDES[..size].iter().map(|stride| pick(stride).map(|pair| Pair::new(pair.from, pair.to, 1.0)));
            self.fit(&chosen.collect::<Option<Vec<_>>>()?)
        };
        let reweighed = |motion: Matrix| pairs.iter().map(move |pair| pair.reweighed(&motion, tolerance));
        let candidates = (1..=SAMPLES).filter_map(sample).chain(self.fit(pairs)).chain([Matrix::identity()]);
        let scored = candidates.map(|motion| (reweighed(motion).map(|pair| pair.weight).sum::<f64>(), motion));
        let (_, best) = scored.filter(|(score, _)| *score > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (0..REFINEMENTS).try_fold(best, |motion, _| self.fit(&reweighed(motion).collect::<Vec<_>>()))
    }
}

/// Those within `tolerance` of a motion.
pub fn agreeing<'a>(pairs: &'a [Pair], motion: &'a Matrix, tolerance: f64) -> impl Iterator<Item = &'a Pair> {
    pairs.iter().filter(move |pair| pair.disagreement(motion, tolerance) < 1.0)
}
