//! Steadies a surface's corners where their frame says little about them, as when a part is covered or has no texture.
//!
//! It finds the path that best fits what each frame measured, as far as that is sure, and whose turn, size and shape
//! accelerate no more than they usually do in this shot. That is the smoother of Rauch, Tung and Striebel (1965).

use super::consensus::Square8;
use crate::geometry::{Point, mean};
use nalgebra::{SMatrix, SVector};

/// The usual acceleration is measured between frames this far apart, so that their noise counts little. It is this
/// quantile of those.
const BASELINE: usize = 4;
const USUAL: f64 = 0.9;
/// How many times its expected square an acceleration must have to be no noise.
const DOUBT: f64 = 3.0;
/// In pixels for each frame squared.
const LEAST_ACCELERATION: f64 = 0.05;
/// Frames are solved this many at a time, with a margin on each side.
const WINDOW: usize = 1000;
const MARGIN: usize = 100;

type Corners = SVector<f64, 8>;

/// A surface in one frame.
#[derive(Clone)]
pub struct Measured {
    corners: Corners,
    /// The inverse of their covariance.
    information: SMatrix<f32, 8, 8>,
}

impl Measured {
    pub fn new(corners: [Point; 4], information: Square8) -> Self {
        Self { corners: Corners::from_iterator(corners.iter().flatten().copied()), information: information.cast() }
    }
}

fn points(corners: &Corners) -> Vec<Point> {
    corners.as_slice().chunks(2).map(Point::from_row_slice).collect()
}

/// What takes out of a move of the corners its turn and change of size, and its change of shape. A shift is in neither.
fn parts_of_a_move(corners: &Corners) -> [Square8; 2] {
    let (points, middle) = (points(corners), mean(&points(corners)));
    let along = |way: &dyn Fn(Point) -> Point| {
        let unit = Corners::from_iterator(points.iter().flat_map(|at| <[f64; 2]>::from(way(at - middle)))).normalize();
        unit * unit.transpose()
    };
    let (shift, turn) =
        (along(&|_| Point::x()) + along(&|_| Point::y()), along(&|at| at) + along(&|at| Point::new(-at.y, at.x)));
    [turn, Square8::identity() - shift - turn]
}

/// Between the first, middle and last of an odd number of frames.
fn acceleration(run: &[Measured]) -> Corners {
    let apart = run.len() / 2;
    (run[0].corners - run[apart].corners * 2.0 + run[2 * apart].corners) / (apart * apart) as f64
}

/// The square of as much of a part of the acceleration as the frames' own uncertainty does not explain. A real jerk stays.
fn evident_square(three: &[Measured], part: &Square8) -> f64 {
    let covariance = |frame: &Measured| {
        frame.information.cast::<f64>().try_inverse().unwrap_or(Square8::identity() * f64::from(f32::MAX))
    };
    let noise = covariance(&three[0]) + covariance(&three[1]) * 4.0 + covariance(&three[2]);
    ((part * acceleration(three)).norm_squared() - DOUBT * (part * noise).trace()).max(0.0)
}

/// What to add to the corners of each frame. It eliminates the frames one by one, and then goes back.
fn corrections(frames: &[Measured]) -> Option<Vec<Corners>> {
    let deviations = [0, 1].map(|part| {
        let size = |run: &[Measured]| (parts_of_a_move(&run[BASELINE].corners)[part] * acceleration(run)).norm();
        let mut all: Vec<f64> = frames.windows(2 * BASELINE + 1).map(size).collect();
        all.sort_by(f64::total_cmp);
        all.get((USUAL * all.len() as f64) as usize).map_or(1.0, |usual| usual.max(LEAST_ACCELERATION))
    });
    let (mut normal, mut right, mut eliminated) =
        (SMatrix::<f64, 16, 16>::zeros(), SVector::<f64, 16>::zeros(), Vec::new());
    for (index, frame) in frames.get(..2)?.iter().enumerate() {
        normal.fixed_view_mut::<8, 8>(8 * index, 8 * index).copy_from(&frame.information.cast());
    }
    let second_difference =
        SMatrix::<f64, 8, 24>::from_fn(
            |row, column| if column % 8 == row { [1.0, -2.0, 1.0][column / 8] } else { 0.0 },
        );
    for three in frames.windows(3) {
        let parts = parts_of_a_move(&three[1].corners).into_iter().zip(deviations);
        let weighted = second_difference.transpose()
            * parts.map(|(part, usual)| part / (usual * usual + evident_square(three, &part))).sum::<Square8>();
        let (mut wider, mut wider_right) = (weighted * second_difference, -weighted * acceleration(three));
        wider += normal.fixed_resize::<24, 24>(0.0);
        wider_right += right.fixed_resize::<24, 1>(0.0);
        let mut newest = wider.fixed_view_mut::<8, 8>(16, 16);
        newest += three[2].information.cast::<f64>();
        let inverse = wider.fixed_view::<8, 8>(0, 0).try_inverse()?;
        let (gain, offset) = (inverse * wider.fixed_view::<8, 16>(0, 8), inverse * wider_right.fixed_rows::<8>(0));
        normal = wider.fixed_view::<16, 16>(8, 8) - wider.fixed_view::<16, 8>(8, 0) * gain;
        right = wider_right.fixed_rows::<16>(8) - wider.fixed_view::<16, 8>(8, 0) * offset;
        eliminated.push((gain, offset));
    }
    let mut next = normal.lu().solve(&right)?;
    let mut all: Vec<Corners> = vec![next.fixed_rows::<8>(8).into(), next.fixed_rows::<8>(0).into()];
    for (gain, offset) in eliminated.iter().rev() {
        let own = offset - gain * next;
        next = SVector::from_iterator(own.iter().chain(next.fixed_rows::<8>(0).iter()).copied());
        all.push(own);
    }
    all.reverse();
    Some(all).filter(|all| all.iter().all(|own| own.norm().is_finite()))
}

/// The corners in each frame in which the surface was found.
pub fn with_inertia(frames: &[Option<Measured>]) -> Vec<Option<Vec<Point>>> {
    let mut all = Vec::with_capacity(frames.len());
    for run in frames.chunk_by(|a, b| a.is_some() && b.is_some()) {
        for start in (0..run.len()).step_by(WINDOW) {
            let (first, end) = (start.saturating_sub(MARGIN), (start + WINDOW).min(run.len()));
            let window: Vec<Measured> = run[first..(end + MARGIN).min(run.len())].iter().flatten().cloned().collect();
            let corrections = corrections(&window).unwrap_or_default();
            let corrected = |index: usize| {
                run[index].as_ref().map(|own| own.corners + corrections.get(index - first).copied().unwrap_or_default())
            };
            all.extend((start..end).map(|index| corrected(index).as_ref().map(points)));
        }
    }
    all
}
