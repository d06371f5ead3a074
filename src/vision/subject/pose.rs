//! The similarity transform that brings one subject onto the other, by exhaustive search.

use super::features::{Features, dot};
use crate::geometry::{Matrix, Point, Rect, Size, inverse, transform, translation};
use crate::raster::simd::vectorised;
use crate::vision::align::guesses_around;
use crate::vision::grid::Grid;
use rayon::prelude::*;

/// Places of each picture that are compared with all of the other's.
const PLACES: usize = 20 * 20;
/// The first search's steps, and how many are taken each way: radians, the logarithm of the scale, and shifts.
const STEPS: [f64; 4] = [0.25, 0.2, 0.07, 0.07];
const REACH: [i32; 4] = [3, 5, 5, 5];
const REFINEMENTS: i32 = 3;
/// A place that matters less than this is not carried over.
const LEAST_WEIGHT: f64 = 0.02;
/// What a turn of a radian, or a scale of e, costs as a fraction of the score. Most subjects are upright.
const TURN_COST: f64 = 1.0;
const SCALE_COST: f64 = 0.1;

/// A picture's descriptors at evenly spread places.
pub struct DescriptorGrid {
    size: Size,
    to_plane: Matrix,
    descriptors: Vec<Vec<f32>>,
    /// They add up to 1.
    weights: Vec<f64>,
}

impl DescriptorGrid {
    pub fn new(features: &Features, frame: Rect, importance: impl Fn(Point) -> f64) -> Self {
        let size = frame.size_near(PLACES, 1);
        let to_plane = frame.filled_by(size);
        let places = Grid::from_position(size, |at| transform(&to_plane, at)).cells;
        let total = places.iter().map(|place| importance(*place)).sum::<f64>().max(1e-9);
        let weights = places.iter().map(|place| importance(*place) / total).collect();
        Self { size, to_plane, descriptors: places.iter().map(|at| features.at(*at)).collect(), weights }
    }

    fn place(&self, index: usize) -> Point {
        transform(&self.to_plane, self.size.position(index))
    }

    fn center(&self) -> Point {
        self.weights.iter().enumerate().map(|(index, weight)| self.place(index) * *weight).sum()
    }
}

/// For each place of one picture that matters, how like it each place of the other is, times its weight.
struct CorrelationVolume {
    maps: Vec<(Point, Grid<f32>)>,
    to_other: Matrix,
}

impl CorrelationVolume {
    fn new(own: &DescriptorGrid, other: &DescriptorGrid) -> Self {
        let heaviest = own.weights.iter().copied().fold(0.0, f64::max);
        let map = |index: usize| {
            let similarity =
                |theirs: &Vec<f32>| vectorised!(dot(&own.descriptors[index], theirs)) * own.weights[index] as f32;
            (own.place(index), Grid { size: other.size, cells: other.descriptors.iter().map(similarity).collect() })
        };
        let wanted =
            (0..own.weights.len()).into_par_iter().filter(|index| own.weights[*index] > LEAST_WEIGHT * heaviest);
        Self { maps: wanted.map(map).collect(), to_other: inverse(&other.to_plane).unwrap_or_default() }
    }

    /// A place that is carried off the other picture adds nothing.
    fn score(&self, forward_map: &Matrix) -> f64 {
        let to_cells = self.to_other * forward_map;
        let at = |(place, map): &(Point, Grid<f32>)| {
            let cell = (to_cells * place.push(1.0)).xy();
            let is_inside = cell.min() > -0.5 && cell < map.size.extent().add_scalar(-0.5);
            if is_inside { map.at_point(cell) } else { 0.0 }
        };
        self.maps.iter().map(at).sum::<f32>().into()
    }
}

/// The map from the first picture to the second.
pub fn search([first, second]: &[DescriptorGrid; 2]) -> Matrix {
    let forward = CorrelationVolume::new(first, second);
    let backward = CorrelationVolume::new(second, first);
    let (from, to) = (first.center(), second.center());
    let matrix = |[angle, zoom, x, y]: [f64; 4]| {
        let half = translation(Point::new(x, y) / 2.0);
        let (turn, scale) = (Matrix::new_rotation(angle), Matrix::new_scaling(zoom.exp()));
        translation(to) * half * turn * scale * half * translation(-from)
    };
    let rated = |guess @ [angle, zoom, ..]: [f64; 4]| {
        let forward_map = matrix(guess);
        let score = forward.score(&forward_map) + backward.score(&inverse(&forward_map).unwrap_or_default());
        (score * (1.0 - TURN_COST * angle * angle - SCALE_COST * zoom * zoom), guess)
    };
    let best = |guesses: Vec<[f64; 4]>| {
        let rated: Vec<_> = guesses.into_par_iter().map(rated).collect();
        rated.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or([0.0; 4], |(_, guess)| guess)
    };
    let rough = best(guesses_around([0.0; 4], STEPS, REACH));
    let refine = |guess, round: i32| best(guesses_around(guess, STEPS.map(|step| step / 2f64.powi(round)), [1; 4]));
    matrix((1..=REFINEMENTS).fold(rough, refine))
}
