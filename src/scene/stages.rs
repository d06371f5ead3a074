//! A list of effects at one moment.

use super::transform::Transform;
use super::tree::{Node, Warp};
use crate::raster::Grade;
use crate::warp::effects::{Effect, Filter};
use crate::warp::weights::Weights;
use std::sync::Arc;

/// Effects that are located for a moment, and its seconds into their owner.
pub type Located = (Arc<[Arc<Effect>]>, f64);

#[derive(Clone, Debug)]
enum Stage {
    /// Neighbouring warps are one.
    Warp(Warp),
    Filter(Filter, Option<Transform>),
    Cut(Transform),
}

/// In the order in which they change the picture.
#[derive(Clone, Debug, Default)]
pub struct Stages(Vec<Stage>);

impl Stages {
    /// `shutter` has the same effects at each of its knots, or none for a sharp picture.
    pub fn of(effects: &[Arc<Effect>], time: f64, shutter: &[Located]) -> Self {
        let (times, mut end): (Vec<f64>, _) = (shutter.iter().map(|(_, time)| *time).collect(), 0);
        let stage = |run: &[Arc<Effect>]| {
            let places = end..end + run.len();
            end = places.end;
            if !run[0].is_warp() {
                let mask = || run[0].weights(time).map(|weights| Transform::Weights(weights.into()));
                return run[0].filter(time).map(|filter| Stage::Filter(filter, mask()));
            }
            let knots = || shutter.iter().map(|(effects, time)| (&effects[places.clone()], *time));
            let is_steady =
                knots().all(|(others, _)| run.iter().zip(others).all(|(own, other)| own.stays_like(other, &times)));
            let sweep = knots().filter(|_| !is_steady).map(|(run, time)| Transform::of_effects(run, time)).collect();
            Some(Stage::Warp(Warp { transforms: Transform::of_effects(run, time), sweep }))
        };
        Self(effects.chunk_by(|a, b| a.is_warp() && b.is_warp()).filter_map(stage).collect())
    }

    /// With the result's alpha multiplied by the weights.
    pub fn cut(mut self, weights: Option<Weights>) -> Self {
        self.0.extend(weights.map(|weights| Stage::Cut(Transform::Weights(weights.into()))));
        self
    }

    pub fn applied_to(&self, node: Node) -> Node {
        self.0.iter().fold(node, |node, stage| match stage.clone() {
            Stage::Warp(warp) => node.warped(warp),
            Stage::Filter(filter, mask) => Node::Filter(node.into(), filter, mask),
            Stage::Cut(mask) => Node::Cut(node.into(), mask),
        })
    }

    /// Their warps alone, as one backward map.
    pub fn transforms(&self) -> Vec<Transform> {
        let of_stage = |stage: &Stage| if let Stage::Warp(warp) = stage { warp.transforms.clone() } else { Vec::new() };
        self.0.iter().rev().flat_map(of_stage).collect()
    }

    pub fn have_a_blur(&self) -> bool {
        self.0.iter().any(|stage| matches!(stage, Stage::Filter(Filter::Blur { .. }, _)))
    }

    /// Takes out the grades that only warps follow. Since those only move colours, the grades can be made last of all.
    pub fn take_last_grades(&mut self) -> Vec<Grade> {
        let is_in_the_way = |stage: &Stage| !matches!(stage, Stage::Warp(_)) && grade_of(stage).is_none();
        let start = self.0.iter().rposition(is_in_the_way).unwrap_or(0);
        let grades = self.0.extract_if(start.., |stage| grade_of(stage).is_some());
        grades.filter_map(|stage| grade_of(&stage)).collect()
    }

    /// Those without a mask.
    pub fn grades(&self) -> Vec<Grade> {
        self.0.iter().filter_map(grade_of).collect()
    }
}

fn grade_of(stage: &Stage) -> Option<Grade> {
    if let Stage::Filter(Filter::Grade(grade), None) = stage { Some(grade.clone()) } else { None }
}
