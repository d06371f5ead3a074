//! How the camera has moved between two frames: the turn, zoom and shift that most of the background follows.

use super::flow::Motion;
use super::pyramid::LumaPyramid;
use crate::geometry::{Matrix, Point, fit, transform, translation};
use crate::vision::grid::Grid;

/// The flow is looked at every so many pixels, where it has this confidence and the picture this slope in levels.
const SPACING: usize = 3;
const LEAST_CONFIDENCE: f32 = 0.5;
const LEAST_SLOPE: f32 = 3.0;
/// With fewer such places the camera is taken to rest. So it is if no corner moves by this many pixels.
const FEWEST_PLACES: usize = 30;
const AT_REST: f64 = 0.3;
/// Each round keeps the places that follow the last one's fit to within so many pixels.
const SLACKS: [f64; 4] = [8.0, 3.0, 1.0, 0.5];
/// A place is background if its surroundings have less of the subject than this.
const CLEAR: f32 = 0.02;

impl Motion {
    /// From the pixels of the `first` frame to those of the second. `subject` says where one of them has its subject.
    pub fn camera(&self, first: &LumaPyramid, subject: &Grid<f32>) -> Matrix {
        let (size, level, near_subject) = (first.size(), &first.levels[0], subject.local_mean(3));
        let places =
            (1..size.height).step_by(SPACING).flat_map(|y| (1..size.width).step_by(SPACING).map(move |x| (x, y)));
        let pair = |(x, y): (usize, usize)| {
            let slope = (level.cell(x, y) - level.cell(x - 1, y)).hypot(level.cell(x, y) - level.cell(x, y - 1));
            let (cell, at) = (y * size.width + x, Point::new(x as f64, y as f64));
            (slope > LEAST_SLOPE
                && self.confidences[0].cells[cell] > LEAST_CONFIDENCE
                && near_subject.cells[cell] < CLEAR)
                .then(|| (at, at + self.fields[0].cells[cell].cast()))
        };
        let pairs: Vec<(Point, Point)> = places.filter_map(pair).collect();
        let moves = |camera: &Matrix| size.corners().iter().any(|at| (transform(camera, *at) - at).norm() > AT_REST);
        fitted(&pairs).filter(moves).unwrap_or_else(Matrix::identity)
    }
}

fn fitted(pairs: &[(Point, Point)]) -> Option<Matrix> {
    let median = |axis: usize| {
        let mut shifts: Vec<f64> = pairs.iter().map(|(from, to)| to[axis] - from[axis]).collect();
        shifts.sort_by(f64::total_cmp);
        shifts.get(shifts.len() / 2).copied()
    };
    SLACKS.into_iter().try_fold(translation(Point::new(median(0)?, median(1)?)), |camera, slack| {
        let following = pairs.iter().filter(|(from, to)| (transform(&camera, *from) - to).norm() < slack);
        let (from, to): (Vec<Point>, Vec<Point>) = following.copied().unzip();
        fit::similarity(&from, &to).filter(|_| from.len() >= FEWEST_PLACES)
    })
}
