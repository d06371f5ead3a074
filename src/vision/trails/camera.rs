//! The turn, zoom and shift of a shot's background from each frame to the next.
//!
//! Features are followed for as long as they last. One counts for more near the frame's border, with age, and the longer it
//! has moved with the rest. So what moves in front does not take the camera along, even once it fills most of the frame.

use super::consensus::{Model, Pair, agreeing};
use super::features::{Pyramid, Seen, Texture, best_shift};
use crate::geometry::{Matrix, Point, inverse, transform, translation};
use std::ops::Range;

/// All lengths here are in pixels of a frame that is shrunk to `CameraTracker::SIDE`.
const CELLS_ALONG: f64 = 24.0;
const TOLERANCE: f64 = 0.6;
/// The levels that features go through, and for a blurred frame the coarser ones alone.
const LEVELS: [Range<usize>; 2] = [0..4, 2..4];
/// The rough shift goes by every so many cells of the coarsest level.
const SAMPLES_APART: usize = 3;
/// A frame follows from the one before if this many features agree to within this, and this fraction of all.
const FEWEST: usize = 6;
const NEARLY: f64 = 2.0;
const LEAST_FRACTION: f64 = 0.06;
/// Where they do not, as in a blur, it is still the same shot if the coarsest levels correlate by this.
const SAME_SHOT: f32 = 0.75;
/// How much of a feature's straying is remembered from frame to frame, and how far it may stray to count half.
const MEMORY: f64 = 0.92;
const STRAY: f64 = 1.0;
/// Frames until it counts in full.
const MATURE: u32 = 12;
/// What a feature counts for in the frame's middle, beside 1 at its border, and what one that strays still does.
const MIDDLE_WEIGHT: f64 = 0.15;
const STRAY_WEIGHT: f64 = 0.02;

#[derive(Clone, Copy)]
struct Feature {
    at: Point,
    strayed: Point,
    age: u32,
}

#[derive(Default)]
pub struct CameraTracker {
    before: Option<Pyramid>,
    features: Vec<Feature>,
}

/// The shift of most of the picture, to within a pixel of the coarsest level, and the correlation there.
fn rough_shift(before: &Pyramid, now: &Pyramid) -> (Point, f32) {
    let [from, to] = [before, now].map(|pyramid| &pyramid.0[pyramid.0.len() - 1]);
    let reach = from.size.extent().min() as isize / 3;
    let samples: Vec<_> =
        from.placed().step_by(SAMPLES_APART).map(|(at, value)| ([at.x as isize, at.y as isize], value)).collect();
    let (shift, correlation) = best_shift(&samples, to, reach);
    (shift * before.size().extent().x / from.size.extent().x, correlation)
}

impl Feature {
    fn weight(&self, pyramid: &Pyramid) -> f64 {
        let outward = (self.at - pyramid.size().center()).component_div(&pyramid.size().extent()).amax() * 2.0;
        let loyalty = STRAY_WEIGHT + (1.0 + (self.strayed.norm() / STRAY).powi(2)).recip();
        (MIDDLE_WEIGHT + (1.0 - MIDDLE_WEIGHT) * outward * outward) * loyalty * f64::from(self.age.min(MATURE))
    }
}

impl CameraTracker {
    pub const SIDE: f64 = 640.0;

    /// From the pixels of the picture before to this one's. `None` for the first of a shot.
    pub fn take(&mut self, frame: Seen) -> Option<Matrix> {
        let (to_picture, now) = (frame.to_picture(), frame.pyramid);
        let found = self.before.take().and_then(|before| {
            let (shift, correlation) = rough_shift(&before, &now);
            let followed = LEVELS.into_iter().find_map(|levels| self.followed(&before, &now, shift, levels));
            followed.or((correlation > SAME_SHOT).then(|| (translation(shift), Vec::new())))
        });
        let (motion, features) = found.unzip();
        self.features = features.unwrap_or_default();
        self.replenish(&now);
        self.before = Some(now);
        Some(to_picture * motion? * inverse(&to_picture)?)
    }

    fn followed(
        &self,
        before: &Pyramid,
        now: &Pyramid,
        shift: Point,
        levels: Range<usize>,
    ) -> Option<(Matrix, Vec<Feature>)> {
        let follow = |feature: &Feature| {
            // The rough shift may be that of something in front.
            let mut guesses = [shift, Point::zeros()].into_iter().take(if shift == Point::zeros() { 1 } else { 2 });
            let to = guesses.find_map(|shift| before.follow(now, feature.at, feature.at + shift, levels.clone()))?;
            Some((*feature, Pair::new(feature.at, to.place, feature.weight(before))))
        };
        let (features, pairs): (Vec<Feature>, Vec<Pair>) = self.features.iter().filter_map(follow).unzip();
        let motion = Model::Similarity.consensus(&pairs, TOLERANCE)?;
        let fewest = FEWEST.max((LEAST_FRACTION * self.features.len() as f64) as usize);
        let moved = |(feature, pair): (Feature, &Pair)| Feature {
            at: pair.to,
            strayed: feature.strayed * MEMORY + (pair.to - transform(&motion, pair.from)),
            age: feature.age + 1,
        };
        (agreeing(&pairs, &motion, NEARLY).count() >= fewest)
            .then(|| (motion, features.into_iter().zip(&pairs).map(moved).collect()))
    }

    /// Leaves the oldest feature in each cell, and gives one to each cell that has none.
    fn replenish(&mut self, frame: &Pyramid) {
        let spacing = frame.size().extent().max() / CELLS_ALONG;
        let mut taken = std::collections::HashSet::new();
        let fresh = frame.features(Texture::Corners, spacing, |_| true).into_iter().map(|at| Feature {
            at,
            strayed: Point::zeros(),
            age: 1,
        });
        self.features.extend(fresh);
        self.features.retain(|feature| taken.insert(feature.at.map(|position| (position / spacing) as usize)));
    }
}
