//! Takes the jitter out of points that a network finds anew in each frame. Those of nearby frames are carried along
//! the picture's own motion and averaged, so they do not lag behind a quick move.

use super::consensus::{Model, Pair, agreeing};
use super::features::{Seen, Texture};
use crate::geometry::{Matrix, Point, Rect, inverse, transform};

/// Features are this many to a side of the region.
const FEATURES_ALONG: f64 = 7.0;
const FEWEST: usize = 4;
/// In pixels of the pyramid.
const TOLERANCE: f64 = 1.0;
const NEARLY: f64 = 3.0;
const LEVELS: usize = 4;
const REACH_SIGMAS: f64 = 2.5;

/// How a region of one picture moves into the next.
pub fn motion_of(region: Rect, before: &Seen, now: &Seen) -> Option<Matrix> {
    let (to_picture, from_picture) = (now.to_picture(), inverse(&now.to_picture())?);
    let region = region.moved(&from_picture);
    let features = before
        .pyramid
        .features(Texture::Corners, (region.extent().max() / FEATURES_ALONG).max(4.0), |at| region.depth(at) >= 0.0);
    let follow =
        |from: Point| Some(Pair::new(from, before.pyramid.follow(&now.pyramid, from, from, 0..LEVELS)?.place, 1.0));
    let pairs: Vec<Pair> = features.iter().copied().filter_map(follow).collect();
    let motion = Model::Similarity.consensus(&pairs, TOLERANCE)?;
    (agreeing(&pairs, &motion, NEARLY).count() >= FEWEST.max(features.len() / 4))
        .then(|| to_picture * motion * from_picture)
}

/// What is known of one frame.
#[derive(Default)]
pub struct Sighting {
    pub points: Option<Vec<[f32; 2]>>,
    /// From the frame before.
    pub motion: Option<Matrix>,
}

/// The weighted mean around `frame`, as far as the motion is known. `sigma` is in frames.
pub fn steadied(all: &[Sighting], frame: usize, sigma: f64) -> Option<Vec<Point>> {
    let reach = (REACH_SIGMAS * sigma).ceil() as usize;
    let back = |way: &mut Matrix, (other, step): (usize, Option<Matrix>)| {
        *way *= step?;
        Some((other, *way))
    };
    let later = (frame + 1..all.len()).map(|other| (other, all[other].motion.as_ref().and_then(inverse)));
    let earlier = (0..frame).rev().map(|other| (other, all[other + 1].motion));
    let near =
        later.take(reach).scan(Matrix::identity(), back).chain(earlier.take(reach).scan(Matrix::identity(), back));
    let (mut sums, mut total): (Vec<Point>, _) = (Vec::new(), 0.0);
    for (other, way) in near.chain([(frame, Matrix::identity())]) {
        let Some(points) = &all[other].points else { continue };
        let weight = (-0.5 * (other.abs_diff(frame) as f64 / sigma).powi(2)).exp();
        sums.resize(points.len(), Point::zeros());
        sums.iter_mut()
            .zip(points)
            .for_each(|(sum, point)| *sum += transform(&way, Point::from(point.map(f64::from))) * weight);
        total += weight;
    }
    (total > 0.0).then(|| sums.into_iter().map(|sum| sum / total).collect())
}
