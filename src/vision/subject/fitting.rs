//! Fits a net to all that is known of two subjects, from coarse to fine.

use super::equations::{Equations, Pull, evenly};
use super::features::{self, Layer};
use super::mask::importance;
use super::net::Net;
use super::stages::{STAGES, Stage};
use super::stiffness::{self, Material};
use super::{Subjects, squeeze};
use crate::geometry::{Matrix, Point, Rect, fit, ramp, transform};
use crate::vision::shot::{Correspondence, ends};
use crate::vision::{align, portrait};
use nalgebra::Matrix2;
use rayon::prelude::*;

/// The coarsest layers of features, which tell what a thing is.
const TELLING_LAYERS: usize = 2;
/// Steps that bring the coarsest net to the subjects' pose.
const POSING_STEPS: usize = 4;
/// Weights of each of the user's points, of a whole face, and of each place of a shared background.
const GIVEN_WEIGHT: f64 = 500.0;
const FACE_WEIGHT: f64 = 3000.0;
const SHARED_WEIGHT: f64 = 1.0;
/// Landmarks on a face's rim have this share of the others' weight.
const RIM_SHARE: f64 = 0.05;
/// The net is too coarse for a face that spans the first number of cells, and follows one that spans the second.
const FOLLOWED_FACE: [f64; 2] = [8.0, 16.0];
/// A shared background is let go where a softened mask reaches this, since the subject's outline must move.
const BESIDE_SUBJECT: f64 = 0.2;
/// Weights over the area: toward the subjects' pose at the start, and toward the moment before in a video.
const POSE_WEIGHT: f64 = 100.0;
const STEADINESS: f64 = 20.0;
/// Keeps each step within the reach of what was linearised.
const DAMPING: f64 = 10.0;
/// Features are unlike, so their curvature overstates how soon the best place is passed.
const BOLDNESS: f64 = 2.0;
/// Features pull with a share of their weight up to the first of these cosines, and with all of it from the second.
const UNLIKE: f64 = 0.1;
const ALIKE: f64 = 0.6;
const UNLIKE_SHARE: f64 = 0.4;
/// The longest step, as a share of the picture.
const LONGEST_STEP: f64 = 0.03;
/// Subjects that are made of straight lines are this many times as stiff, and their outlines pull with this share.
const BUILT_STIFFNESS: f64 = 3.0;
const BUILT_OUTLINE: f64 = 0.3;

pub struct Fitting<'a> {
    subjects: &'a Subjects,
    given: &'a [Correspondence],
    face: &'a [Correspondence],
    reliability: Vec<f64>,
    before: &'a [Correspondence],
    poses: [Matrix; 2],
}

impl<'a> Fitting<'a> {
    pub fn new(
        subjects: &'a Subjects,
        given: &'a [Correspondence],
        face: &'a [Correspondence],
        before: &'a [Correspondence],
    ) -> Self {
        let poses = overruled_poses(subjects, given).unwrap_or(subjects.poses);
        Self { subjects, given, face, reliability: portrait::reliability(face), before, poses }
    }

    pub fn fit(&self) -> Net {
        let mut net = self.posed();
        for stage in &STAGES {
            if stage.refines {
                net = net.refined();
            }
            let blur = stage.blur * self.subjects.window.extent().mean();
            let blurred = |layers: &[Layer]| layers.iter().map(|layer| layer.blurred(blur)).collect();
            let layers = self.subjects.sides.each_ref().map(|side| blurred(&side.layers));
            for _ in 0..stage.steps {
                net = self.stepped(&net, stage, &layers);
            }
        }
        net
    }

    /// As little movement as the user's points allow.
    pub fn fit_given(&self) -> Net {
        let [first, second] = &self.subjects.sides;
        let mut net = Net::between([first.frame.halfway_to(second.frame); 2]);
        for stage in &STAGES {
            if stage.refines {
                net = net.refined();
            }
            if self.given.is_empty() {
                continue;
            }
            let materials = vec![Material { subject: 0.0, face: 0.0, margin: Point::zeros() }; net.shifts.len()];
            for _ in 0..POSING_STEPS {
                let mut equations = Equations::new(&net);
                stiffness::stiffen(&mut equations, &materials, Matrix2::zeros(), 1.0);
                self.pin_given(&mut equations);
                net = after_step(equations, f64::INFINITY);
            }
        }
        net
    }

    /// The face's landmarks, with those on its rim following the net.
    pub fn face_on(&self, net: &Net) -> Vec<Correspondence> {
        let cells_across = Rect::around(self.face.iter().map(|tie| tie.middle)).extent().max() / net.spacing.max();
        let coarseness = 1.0 - ramp(cells_across, FOLLOWED_FACE[0], FOLLOWED_FACE[1]);
        let joined = |(tie, reliability): (&Correspondence, &f64)| {
            Correspondence::new(tie.middle, net.shift_at(tie.middle).lerp(&tie.shift, reliability.max(coarseness)))
        };
        self.face.iter().zip(&self.reliability).map(joined).collect()
    }

    /// The mean cosine between the features that `net` brings together.
    pub fn likeness(&self, net: &Net) -> f64 {
        let [first, second] = &self.subjects.sides;
        let (mut sum, mut total) = (0.0, 1e-9);
        for tie in &net.ties() {
            for layers in first.layers.iter().zip(&second.layers).rev().take(TELLING_LAYERS) {
                let comparison = features::compare(layers.into(), tie);
                let weight = comparison.presence * self.matters(tie);
                sum += weight * comparison.likeness;
                total += weight;
            }
        }
        sum / total
    }

    fn matters(&self, tie: &Correspondence) -> f64 {
        let [first, second] = [0, 1].map(|side| importance(self.subjects.sides[side].mask.as_ref(), tie.end(side)));
        first.max(second)
    }

    fn material(&self, tie: &Correspondence) -> Material {
        let [first, second] = [0, 1]
            .map(|side| self.subjects.sides[side].material(tie.end(side), transform(&self.poses[side], tie.middle)));
        Material {
            subject: first.subject.max(second.subject),
            face: first.face.max(second.face),
            margin: first.margin.sup(&second.margin),
        }
    }

    fn materials(&self, net: &Net) -> Vec<Material> {
        net.ties().iter().map(|tie| self.material(tie)).collect()
    }

    /// That of the subjects' common turn and scale.
    fn usual_slope(&self) -> Matrix2<f64> {
        (self.poses[1] - self.poses[0]).fixed_view::<2, 2>(0, 0) / 2.0
    }

    fn posed_tie(&self, middle: Point) -> Correspondence {
        Correspondence::between(transform(&self.poses[0], middle), transform(&self.poses[1], middle))
    }

    /// The coarsest net, following the subjects' pose as far as its border lets it.
    fn posed(&self) -> Net {
        let frames = self.subjects.sides.each_ref().map(|side| side.frame);
        let mut net = Net::between(frames);
        for _ in 0..POSING_STEPS {
            let mut equations = self.with_stiffness_and_pins(&net, &self.materials(&net), 1.0);
            for tie in net.places().map(|middle| self.posed_tie(middle)) {
                let is_seen = tie.is_within(frames);
                let weight = POSE_WEIGHT * net.cell_area() * self.material(&tie).subject * f64::from(is_seen);
                equations.pin(&tie, evenly(weight));
            }
            net = after_step(equations, f64::INFINITY);
        }
        net
    }

    fn pin_given(&self, equations: &mut Equations) {
        self.given.iter().for_each(|tie| equations.pin(tie, evenly(GIVEN_WEIGHT)));
    }

    fn with_stiffness_and_pins<'n>(&self, net: &'n Net, materials: &[Material], strength: f64) -> Equations<'n> {
        let mut equations = Equations::new(net);
        stiffness::stiffen(&mut equations, materials, self.usual_slope(), strength);
        self.pin_given(&mut equations);
        for (tie, reliability) in self.face.iter().zip(&self.reliability) {
            equations.pin(tie, evenly(FACE_WEIGHT * reliability.powi(2).max(RIM_SHARE) / self.face.len() as f64));
        }
        for tie in &self.subjects.shared_background {
            let covered = (0..2).filter_map(|side| Some(self.subjects.sides[side].mask.as_ref()?.at(tie.end(side))));
            equations.pin(tie, evenly(SHARED_WEIGHT * (1.0 - ramp(covered.fold(0.0, f64::max), 0.0, BESIDE_SUBJECT))));
        }
        for tie in self.before {
            equations.pin(tie, evenly(STEADINESS / self.before.len() as f64));
        }
        equations
    }

    fn stepped(&self, net: &Net, stage: &Stage, layers: &[Vec<Layer>; 2]) -> Net {
        let at_node = |tie: &Correspondence| self.pull_of_features(tie, net.cell_area(), stage, layers);
        let of_features = || net.ties().par_iter().map(at_node).collect::<Vec<_>>();
        let of_detail =
            || if stage.uses_detail { self.subjects.detail.pulls(net, self.subjects.window) } else { Vec::new() };
        let (mut equations, pulls) = rayon::join(|| self.with_shapes(net, stage), || [of_detail(), of_features()]);
        for (node, pull) in pulls.iter().flat_map(|pulls| pulls.iter().enumerate()) {
            equations.pull(node, pull);
        }
        after_step(equations, LONGEST_STEP)
    }

    /// With the outlines and the straight lines too.
    fn with_shapes<'n>(&self, net: &'n Net, stage: &Stage) -> Equations<'n> {
        let Subjects { sides, outlines, window, .. } = self.subjects;
        let straightness = (sides[0].straightness + sides[1].straightness) / 2.0;
        let materials = self.materials(net);
        let mut equations =
            self.with_stiffness_and_pins(net, &materials, stage.stiffness * BUILT_STIFFNESS.powf(straightness));
        if let Some(outlines) = outlines {
            let strength = stage.outline_strength * BUILT_OUTLINE.powf(straightness);
            outlines.draw_together(&mut equations, stage.outline_reach * window.extent().mean(), strength);
        }
        // A shared background stays as it is, whatever the subjects do.
        let background_slope = self.usual_slope() * f64::from(self.subjects.shared_background.is_empty());
        for (index, side) in sides.iter().enumerate() {
            for line in &side.lines {
                line.keep_straight(index, &mut equations, &materials, side.firmness(line));
                line.keep_level(index, &mut equations, &materials, &background_slope);
            }
        }
        equations
    }

    fn pull_of_features(&self, tie: &Correspondence, area: f64, stage: &Stage, [a, b]: &[Vec<Layer>; 2]) -> Pull {
        let matters = self.matters(tie);
        let mut pull = Pull::default();
        for (layers, weight) in a.iter().zip(b).zip(stage.layers).filter(|(_, weight)| *weight > 0.0) {
            let comparison = features::compare(layers.into(), tie);
            let trust = UNLIKE_SHARE + (1.0 - UNLIKE_SHARE) * ramp(comparison.likeness, UNLIKE, ALIKE);
            pull.add(&comparison.pull, area * weight * matters * trust * comparison.presence);
        }
        Pull { curvature: pull.curvature / BOLDNESS + evenly(DAMPING * area), ..pull }
    }
}

/// The net after a step, in which no node moves further than `longest`.
fn after_step(equations: Equations, longest: f64) -> Net {
    let mut net = equations.net.clone();
    for (shift, step) in net.shifts.iter_mut().zip(equations.solve()) {
        *shift += step.cap_magnitude(longest);
    }
    squeeze::unfold(&mut net);
    net
}

/// The pose of the user's points, if they are enough to tell one and the pose that was found is far from them.
fn overruled_poses(subjects: &Subjects, given: &[Correspondence]) -> Option<[Matrix; 2]> {
    /// As a share of the picture, in the halfway picture.
    const FAR: f64 = 0.05;
    let miss = |tie: &Correspondence| (transform(&subjects.poses[1], tie.middle) - tie.end(1)).norm();
    let [first, second] = ends(given);
    given.iter().all(|tie| miss(tie) > FAR).then(|| align::halves(&fit::similarity(&first, &second)?))?
}
