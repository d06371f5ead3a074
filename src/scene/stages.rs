//! A list of effects at one moment.

use super::transform::Transform;
use super::tree::{Node, Warp};
use crate::raster::Grade;
use crate::warp::effects::{Effect, Filter};
use std::sync::Arc;

#[derive(Clone, Debug)]
enum Stage {
    /// Neighbouring warps are one.
    Warp(Warp),
    Filter(Filter),
}

/// In the order in which they change the picture.
#[derive(Clone, Debug, Default)]
pub struct Stages(Vec<Stage>);

impl Stages {
    /// `shutter` has the times of its knots, or none for a sharp picture.
    pub fn of(effects: &[Arc<Effect>], time: f64, shutter: &[f64]) -> Self {
        let stage = |run: &[Arc<Effect>]| {
            let is_steady = |times: &[f64]| run.iter().all(|effect| effect.is_steady_over(times));
            let warp = || Stage::Warp(Warp::swept(time, shutter, is_steady, |time| Transform::of_effects(run, time)));
            if run[0].is_warp() { Some(warp()) } else { run[0].filter(time).map(Stage::Filter) }
        };
        Self(effects.chunk_by(|a, b| a.is_warp() && b.is_warp()).filter_map(stage).collect())
    }

    pub fn applied_to(&self, node: Node) -> Node {
        self.0.iter().fold(node, |node, stage| match stage.clone() {
            Stage::Warp(warp) => node.warped(warp),
            Stage::Filter(filter) => Node::Filter(node.into(), filter),
        })
    }

    /// Their warps alone, as one backward map.
    pub fn transforms(&self) -> Vec<Transform> {
        let of_stage = |stage: &Stage| if let Stage::Warp(warp) = stage { warp.transforms.clone() } else { Vec::new() };
        self.0.iter().rev().flat_map(of_stage).collect()
    }

    pub fn have_a_blur(&self) -> bool {
        self.0.iter().any(is_blur)
    }

    /// Takes out the grades that no blur follows. Since warps only move colours, those can be made last of all.
    pub fn take_last_grades(&mut self) -> Vec<Grade> {
        let start = self.0.iter().rposition(is_blur).unwrap_or(0);
        let grades = self.0.extract_if(start.., |stage| grade_of(stage).is_some());
        grades.filter_map(|stage| grade_of(&stage)).collect()
    }

    pub fn grades(&self) -> Vec<Grade> {
        self.0.iter().filter_map(grade_of).collect()
    }
}

fn is_blur(stage: &Stage) -> bool {
    matches!(stage, Stage::Filter(Filter::Blur { .. }))
}

fn grade_of(stage: &Stage) -> Option<Grade> {
    if let Stage::Filter(Filter::Grade(grade)) = stage { Some(grade.clone()) } else { None }
}
