//! Reads each of `to` at its `from`, by a sum of Wendland's kernels (1 − r/R)⁴(4r/R + 1) of `radius` R, which fades out toward
//! the canvas's border. A long drag is made of several short ones, so that the picture does not fold.

use super::*;
use crate::geometry::{Point, Rect, Size};
use crate::limits;
use crate::raster::simd::vectorised;
use crate::warp::Map;
use crate::warp::coarse::FINEST_DETAIL;
use crate::warp::weights::is_any_within;
use nalgebra::{DMatrix, Dyn, OMatrix, U2};
use std::sync::Arc;

/// One stage drags no further than this fraction of the radius. A lone kernel folds at 0.47.
const LONGEST_STAGE: f64 = 0.2;
const MOST_STAGES: f64 = 24.0;
/// It fades out over this fraction of the radius from the border.
const BORDER: f64 = 0.5;
/// Lets points that coincide, or lie on the border, miss in place of tearing the picture.
const RIDGE: f64 = 1e-4;
const LEAST_FREEDOM: f32 = 0.2;

pub const PUSH: Declaration = Declaration {
    name: "push",
    help: "Drags points of the picture, and leaves the rest and the border where they are",
    parameters: &[
        Parameter::required("from", Kind::Positions(None), "Points of the picture"),
        Parameter::required(
            "to",
            Kind::Positions(None),
            "Where each is dragged. One that stays holds the picture there",
        ),
        Parameter::new("radius", Kind::Length, r#""25%""#, "How far around each point the picture goes along")
            .at_least(0.0),
        Parameter::new("amount", Kind::Number, "1", "How much of the way they go").usually(-1.0, 2.0).resting_at(0.0),
    ],
    example: "from=30%,55%;70%,45% to=30%,35%;70%,65% radius=45%",
    build: Build::Warp(build, Edge::Clamp),
};

#[inline(always)]
fn wendland(distance: f32) -> f32 {
    let inward = math::max(1.0 - distance, 0.0);
    (inward * inward) * (inward * inward) * (4.0 * distance + 1.0)
}

/// From 0 on the outermost pixels to 1 further in.
#[inline(always)]
fn freedom(canvas: Size, radius: f64) -> impl Fn(f32, f32) -> f32 + Copy {
    let (right, bottom, per_pixel) =
        (canvas.width as f32 - 1.0, canvas.height as f32 - 1.0, (BORDER * radius).recip() as f32);
    move |x, y| {
        let along = |at: f32, last: f32| {
            let inward = math::clamp(math::min(at, last - at) * per_pixel, 0.0, 1.0);
            inward * (2.0 - inward)
        };
        along(x, right) * along(y, bottom)
    }
}

struct Kernel {
    center: Point,
    weight: [f32; 2],
}

struct Push {
    /// From the result back to the picture.
    stages: Vec<Vec<Kernel>>,
    radius: f64,
    canvas: Size,
    bounds: Rect,
}

/// The kernels at `places` that have those read `reads`.
fn stage(places: &[Point], reads: &[Point], radius: f64, canvas: Size) -> Option<Vec<Kernel>> {
    let entry = |row: usize, column: usize| {
        f64::from(wendland(((places[row] - places[column]).norm() / radius) as f32))
            + if row == column { RIDGE } else { 0.0 }
    };
    let wanted = OMatrix::<f64, Dyn, U2>::from_fn(places.len(), |row, axis| {
        let free = freedom(canvas, radius)(places[row].x as f32, places[row].y as f32);
        (reads[row] - places[row])[axis] / f64::from(free.max(LEAST_FREEDOM))
    });
    let weights = DMatrix::from_fn(places.len(), places.len(), entry).cholesky()?.solve(&wanted);
    let kernel = |(row, center): (usize, &Point)| Kernel {
        center: *center,
        weight: [0, 1].map(|axis| weights[(row, axis)] as f32),
    };
    Some(places.iter().enumerate().map(kernel).collect())
}

impl Map for Push {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        const SPAN: usize = 64;
        let (freedom, per_pixel) = (freedom(self.canvas, self.radius), self.radius.recip() as f32);
        let reaches = |kernel: &Kernel| Rect { low: kernel.center, high: kernel.center }.grown(self.radius);
        vectorised!(for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks_mut(SPAN)) {
            for kernels in if is_any_within(self.bounds, xs, ys) { &self.stages[..] } else { &[] } {
                let [mut moves_x, mut moves_y] = [[0.0; SPAN]; 2];
                for kernel in kernels {
                    if !is_any_within(reaches(kernel), xs, ys) {
                        continue;
                    }
                    let (cx, cy, [wx, wy]) = (kernel.center.x as f32, kernel.center.y as f32, kernel.weight);
                    for ((x, y), (move_x, move_y)) in xs.iter().zip(&*ys).zip(moves_x.iter_mut().zip(&mut moves_y)) {
                        let share = wendland(((x - cx) * (x - cx) + (y - cy) * (y - cy)).sqrt() * per_pixel);
                        (*move_x, *move_y) = (*move_x + wx * share, *move_y + wy * share);
                    }
                }
                for ((x, y), (move_x, move_y)) in xs.iter_mut().zip(&mut *ys).zip(moves_x.iter().zip(&moves_y)) {
                    let free = freedom(*x, *y);
                    (*x, *y) = (*x + move_x * free, *y + move_y * free);
                }
            }
        });
    }

    fn reach(&self) -> Option<Disc> {
        Some(Disc::around(self.bounds))
    }

    fn is_smooth(&self) -> bool {
        (BORDER * self.radius) as f32 >= FINEST_DETAIL
    }
}

fn build(values: &Values) -> Result<Step> {
    let (from, to) = super::point_warp::pairs(values)?;
    if from.len() > limits::PUSHED_POINTS {
        let message = format!("`from` has {} points, past the limit of {}", from.len(), limits::PUSHED_POINTS);
        return Err(Error::new(message).help("share them out among several effects"));
    }
    let (radius, amount, canvas) = (values.number("radius"), values.number("amount"), values.canvas);
    let at = |fraction: f64| -> Vec<Point> {
        from.iter().zip(&to).map(|(from, to)| from.lerp(to, amount * fraction)).collect()
    };
    let longest = from.iter().zip(at(1.0)).map(|(from, to)| (to - from).norm()).fold(0.0, f64::max);
    if longest == 0.0 || radius == 0.0 {
        return Ok(Step::IDENTITY);
    }
    // Whole stages and one shorter, so that the picture does not jump when a drag grows to need one more.
    let length = (LONGEST_STAGE * radius / longest).max(MOST_STAGES.recip());
    let stage = |index: usize| {
        let [reads, places] = [index, index + 1].map(|end| at((end as f64 * length).min(1.0)));
        stage(&places, &reads, radius, canvas)
    };
    let stages = (0..length.recip().ceil() as usize).rev().map(stage).collect::<Option<_>>();
    let stages = stages.ok_or_else(|| Error::new("its points lie too close together").help("use fewer"))?;
    let bounds = Rect::around(at(0.0).into_iter().chain(at(1.0))).grown(radius);
    Ok(Step::Map(Arc::new(Push { stages, radius, canvas, bounds })))
}
