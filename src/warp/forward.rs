//! Where a backward map puts a point of the picture that it reads.

use super::{Chain, Map, Mesh, Step};
use crate::geometry::{Point, Size, inverse, transform};
use nalgebra::Matrix2;

/// In pixels: what counts as a hit, and the step over which slopes are measured.
const CLOSE: f64 = 0.005;
const SLOPE_STEP: f64 = 0.25;
const NEWTON_ROUNDS: usize = 24;
const HALVINGS: i32 = 6;
/// Where Newton's method fails from the point itself, it starts again from the best few of a grid over the canvas.
const GRID: Size = Size::new(96, 96);
const STARTS: usize = 6;

impl Step {
    /// The place that reads `point`. Where several do it is one near the point, and where none does, the best there is.
    pub fn forward(&self, point: Point, canvas: Size) -> Point {
        match self {
            Self::Matrix(matrix) => inverse(matrix).map_or(point, |forward| transform(&forward, point)),
            Self::Mesh(mesh) => {
                let reversed = Mesh { output: mesh.input.clone(), input: mesh.output.clone(), ..mesh.clone() };
                Step::from(reversed).backward(point)
            }
            Self::Map(map) => solved(&**map, point, canvas),
            Self::Edge(..) | Self::Bounded(_) | Self::Nothing => point,
        }
    }

    /// What `place` reads.
    pub fn backward(&self, place: Point) -> Point {
        read(&Chain::new([self.clone()], Size::new(0, 0)), &[place])[0]
    }
}

fn read(map: &dyn Map, places: &[Point]) -> Vec<Point> {
    let (mut xs, mut ys): (Vec<f32>, Vec<f32>) = places.iter().map(|at| (at.x as f32, at.y as f32)).unzip();
    map.apply(&mut xs, &mut ys);
    xs.into_iter().zip(ys).map(|(x, y)| Point::new(x.into(), y.into())).collect()
}

/// The place among `places` that reads nearest to `point` comes first, each with how far off it is.
fn by_residual(map: &dyn Map, places: Vec<Point>, point: Point) -> Vec<(f64, Point)> {
    let residuals = read(map, &places).into_iter().map(|found| (found - point).norm());
    let mut all: Vec<(f64, Point)> = residuals.zip(places).filter(|(residual, _)| residual.is_finite()).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}

/// Damped Newton steps.
fn refined(map: &dyn Map, point: Point, start: Point) -> (f64, Point) {
    let mut best = (f64::MAX, start);
    for _ in 0..NEWTON_ROUNDS {
        let place = best.1;
        let found = read(map, &[place, place + Point::x() * SLOPE_STEP, place + Point::y() * SLOPE_STEP]);
        best.0 = best.0.min((found[0] - point).norm());
        let slopes = Matrix2::from_columns(&[found[1] - found[0], found[2] - found[0]]) / SLOPE_STEP;
        let Some(step) = slopes.lu().solve(&(point - found[0])).filter(|_| best.0 > CLOSE) else { break };
        let tries = (0..=HALVINGS).map(|halvings| place + step / 2f64.powi(halvings)).collect();
        let Some(better) = by_residual(map, tries, point).first().copied().filter(|own| own.0 < best.0) else { break };
        best = better;
    }
    best
}

fn solved(map: &dyn Map, point: Point, canvas: Size) -> Point {
    /// Rounding in single precision may keep a true solution this far off.
    const SOLVED: f64 = 10.0 * CLOSE;
    let direct = refined(map, point, point);
    if direct.0 < SOLVED {
        return direct.1;
    }
    let grid = (0..GRID.area()).map(|index| transform(&GRID.stretched_to(canvas), GRID.position(index))).collect();
    let tries = by_residual(map, grid, point).into_iter().take(STARTS).map(|(_, start)| refined(map, point, start));
    let rank = |(residual, place): &(f64, Point)| (residual.max(SOLVED), (place - point).norm());
    tries.fold(direct, |best, other| if rank(&other) < rank(&best) { other } else { best }).1
}
