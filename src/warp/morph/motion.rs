//! The way that each point takes from one side to the other.

use crate::geometry::{Point, fit, mean};
use nalgebra::Rotation2;
use std::f64::consts::TAU;

/// Where a morph's points lie on the canvas at one moment: in the outgoing clip, then in the incoming one.
pub type PointPairs = [Vec<Point>; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Linear,
    /// The turn and scale that the points share are interpolated as such, so that what turns does not shrink.
    Rigid,
}

impl Motion {
    pub const NAMES: &[(&str, Self)] = &[("linear", Self::Linear), ("rigid", Self::Rigid)];
}

pub struct Paths {
    pub pairs: PointPairs,
    similarity: Option<Similarity>,
}

struct Similarity {
    centers: [Point; 2],
    angle: f64,
    scale: f64,
}

impl Paths {
    /// The turn is taken the way round that is nearest to that of `like`, so that it cannot jump between frames.
    pub fn new(pairs: PointPairs, motion: Motion, like: Option<&Self>) -> Self {
        let near = like.and_then(|like| like.similarity.as_ref()).map_or(0.0, |similarity| similarity.angle);
        let matrix = (motion == Motion::Rigid).then(|| fit::similarity(&pairs[0], &pairs[1])).flatten();
        let similarity = matrix.map(|matrix| {
            let angle = matrix.m21.atan2(matrix.m11);
            let angle = angle + TAU * ((near - angle) / TAU).round();
            Similarity { centers: [mean(&pairs[0]), mean(&pairs[1])], angle, scale: matrix.m11.hypot(matrix.m21) }
        });
        Self { pairs, similarity: similarity.filter(|similarity| similarity.scale > 1e-3) }
    }

    /// With rigid motion, the radians that the points turn together.
    pub fn turn(&self) -> Option<f64> {
        self.similarity.as_ref().map(|similarity| similarity.angle)
    }

    pub fn len(&self) -> usize {
        self.pairs[0].len()
    }

    pub fn at(&self, index: usize, shape: f64) -> Point {
        let (a, b) = (self.pairs[0][index], self.pairs[1][index]);
        match &self.similarity {
            Some(Similarity { centers: [from, to], angle, scale }) if shape != 0.0 && shape != 1.0 => {
                let turned = |offset: Point, t: f64| Rotation2::new(angle * t) * offset * scale.powf(t);
                from.lerp(to, shape) + turned((a - from).lerp(&turned(b - to, -1.0), shape), shape)
            }
            _ if a == b => a,
            _ => a.lerp(&b, shape),
        }
    }

    pub fn all_at(&self, shape: f64) -> Vec<Point> {
        (0..self.len()).map(|index| self.at(index, shape)).collect()
    }

    pub fn trail(&self, index: usize) -> Trail {
        Trail(std::array::from_fn(|stage| self.at(index, stage as f64 / STAGES as f64)))
    }
}

/// Where meshes are triangulated: just short of half way, so that two points that meet there stay two vertices.
pub const ALMOST_HALF: f64 = 0.499_99;

pub const STAGES: usize = 16;

/// A vertex's trajectory, sampled at even steps. It runs straight between them and beyond them.
#[derive(Clone, Copy)]
pub struct Trail(pub [Point; STAGES + 1]);

impl Trail {
    pub fn still(at: Point) -> Self {
        Self([at; STAGES + 1])
    }

    pub fn middle(&self) -> Point {
        self.0[STAGES / 2]
    }

    pub fn at(&self, shape: f64) -> Point {
        let place = shape * STAGES as f64;
        let stage = (place as usize).min(STAGES - 1);
        let (from, to) = (self.0[stage], self.0[stage + 1]);
        if from == to { from } else { from.lerp(&to, place - stage as f64) }
    }
}
