//! Fits a control grid to all that is known of two subjects, from coarse to fine.

use super::control_grid::ControlGrid;
use super::equations::{Derivatives, Equations, evenly};
use super::features::{self, Features};
use super::mask::{importance, importance_in_layers};
use super::stages::{STAGES, Stage, TRIAL};
use super::stiffness::{self, Material};
use super::{Subjects, folds};
use crate::geometry::{Matrix, Point, Rect, fit, ramp, transform};
use crate::vision::shot::{Correspondence, both, ends};
use crate::vision::{align, portrait};
use nalgebra::Matrix2;
use rayon::prelude::*;

/// Steps that bring the coarsest grid to the subjects' pose.
const POSING_STEPS: usize = 4;
/// Weights of each of the user's points, of a whole face, of each part of a muzzle, and of each place of a shared background.
const GIVEN_WEIGHT: f64 = 500.0;
const FACE_WEIGHT: f64 = 3000.0;
const MUZZLE_WEIGHT: f64 = 50.0;
const SHARED_WEIGHT: f64 = 1.0;
/// A part of a muzzle gives way to a user's point within this many patches.
const CORRECTED: f64 = 2.0;
/// Landmarks on a face's rim have this fraction of the others' weight.
const RIM_WEIGHT: f64 = 0.05;
/// The grid is too coarse for a face that spans the first number of cells, and follows one that spans the second.
const FOLLOWED_FACE: [f64; 2] = [8.0, 16.0];
/// A shared background is let go where a softened mask reaches this, since the subject's outline must move.
const BESIDE_SUBJECT: f64 = 0.2;
/// Weights over the area: toward the subjects' pose at the start, and toward the moment before in a video.
const POSE_WEIGHT: f64 = 100.0;
const STEADINESS: f64 = 20.0;
/// Keeps each step within the reach of what was linearised.
const DAMPING: f64 = 10.0;
/// Features are unlike, so their Hessian is too large and the steps would be too short.
const OVER_RELAXATION: f64 = 2.0;
/// Features have `UNLIKE_WEIGHT` up to the first of these cosines, and full weight from the second.
const UNLIKE: f64 = 0.1;
const ALIKE: f64 = 0.6;
const UNLIKE_WEIGHT: f64 = 0.4;
/// Subjects that are made of straight lines are this many times as stiff, and their outlines and parts have these weights.
const BUILT_STIFFNESS: f64 = 3.0;
const BUILT_OUTLINE: f64 = 0.3;
const BUILT_PARTS: f64 = 0.1;

pub struct Fitting<'a> {
    subjects: &'a Subjects,
    given: &'a [Correspondence],
    face: &'a [Correspondence],
    reliability: Vec<f64>,
    before: &'a [Correspondence],
    poses: [Matrix; 2],
    bounds: [Rect; 2],
    is_layered: bool,
}

impl<'a> Fitting<'a> {
    pub fn new(
        subjects: &'a Subjects,
        given: &'a [Correspondence],
        face: &'a [Correspondence],
        before: &'a [Correspondence],
    ) -> Self {
        let poses = overruled_poses(subjects, given).unwrap_or(subjects.poses);
        let (bounds, is_layered) = (subjects.bounds(), subjects.domain.is_layered);
        Self { subjects, given, face, reliability: portrait::reliability(face), before, poses, bounds, is_layered }
    }

    pub fn fit(&self) -> ControlGrid {
        self.through(&STAGES)
    }

    pub fn rough_fit(&self) -> ControlGrid {
        self.through(&TRIAL)
    }

    fn through(&self, stages: &[Stage]) -> ControlGrid {
        let mut grid = self.posed();
        for stage in stages {
            if stage.refines {
                grid = grid.refined();
            }
            let blur = stage.blur * self.subjects.window.extent().mean();
            let features = both(|side| self.subjects.sides[side].features.blurred(blur));
            for _ in 0..stage.steps {
                grid = self.stepped(&grid, stage, &features);
            }
        }
        grid
    }

    /// As little movement as the user's points allow.
    pub fn fit_given(&self) -> ControlGrid {
        let mut grid = ControlGrid::between([self.bounds[0].halfway_to(self.bounds[1]); 2]);
        for stage in &STAGES {
            if stage.refines {
                grid = grid.refined();
            }
            if self.given.is_empty() {
                continue;
            }
            let materials = vec![Material::default(); grid.shifts.len()];
            for _ in 0..POSING_STEPS {
                let mut equations = Equations::new(&grid);
                stiffness::stiffen(&mut equations, &materials, Matrix2::zeros(), 1.0);
                self.pin_given(&mut equations);
                grid = after_step(equations, f64::INFINITY);
            }
        }
        grid
    }

    /// The face's landmarks, with those on its rim following the grid.
    pub fn face_on(&self, grid: &ControlGrid) -> Vec<Correspondence> {
        let cells_across = Rect::around(self.face.iter().map(|pair| pair.middle)).extent().max() / grid.spacing.max();
        let coarseness = 1.0 - ramp(cells_across, FOLLOWED_FACE[0], FOLLOWED_FACE[1]);
        let joined = |(pair, reliability): (&Correspondence, &f64)| {
            Correspondence::new(pair.middle, grid.shift_at(pair.middle).lerp(&pair.shift, reliability.max(coarseness)))
        };
        self.face.iter().zip(&self.reliability).map(joined).collect()
    }

    /// The mean cosine between the features that `grid` brings together.
    pub fn similarity(&self, grid: &ControlGrid) -> f64 {
        let [first, second] = &self.subjects.sides;
        let (mut sum, mut total) = (0.0, 1e-9);
        for pair in &grid.pairs() {
            let comparison = features::compare([&first.features, &second.features], pair);
            let weight = comparison.presence * self.weight_at(pair);
            sum += weight * comparison.similarity;
            total += weight;
        }
        sum / total
    }

    fn weight_at(&self, pair: &Correspondence) -> f64 {
        let importance = if self.is_layered { importance_in_layers } else { importance };
        let [first, second] = [0, 1].map(|side| importance(self.subjects.sides[side].mask.as_ref(), pair.end(side)));
        first.max(second)
    }

    fn material(&self, pair: &Correspondence) -> Material {
        let posed = |side: usize| transform(&self.poses[side], pair.middle);
        let [a, b] =
            [0, 1].map(|side| self.subjects.sides[side].material(pair.end(side), posed(side), self.bounds[side]));
        let subject = a.subject.max(b.subject);
        let (carried, margin) =
            if self.is_layered { (1.0, Point::zeros()) } else { (subject, a.margin.sup(&b.margin)) };
        Material { subject, carried, face: a.face.max(b.face), margin }
    }

    fn materials(&self, grid: &ControlGrid) -> Vec<Material> {
        grid.pairs().iter().map(|pair| self.material(pair)).collect()
    }

    /// That of the subjects' common rotation and scale.
    fn pose_jacobian(&self) -> Matrix2<f64> {
        (self.poses[1] - self.poses[0]).fixed_view::<2, 2>(0, 0) / 2.0
    }

    fn posed_pair(&self, middle: Point) -> Correspondence {
        Correspondence::between(transform(&self.poses[0], middle), transform(&self.poses[1], middle))
    }

    /// The coarsest grid, following the subjects' pose as far as its border lets it.
    fn posed(&self) -> ControlGrid {
        let mut grid = ControlGrid::between(self.bounds);
        for _ in 0..POSING_STEPS {
            let mut equations = self.constrained(&grid, &self.materials(&grid), 1.0);
            for pair in grid.places().map(|middle| self.posed_pair(middle)) {
                let is_seen = pair.is_within(self.bounds);
                let weight = POSE_WEIGHT * grid.cell_area() * self.material(&pair).subject * f64::from(is_seen);
                equations.pin(&pair, evenly(weight));
            }
            grid = after_step(equations, f64::INFINITY);
        }
        grid
    }

    fn pin_given(&self, equations: &mut Equations) {
        self.given.iter().for_each(|pair| equations.pin(pair, evenly(GIVEN_WEIGHT)));
    }

    /// Whether one of the user's points lies on either end.
    fn is_corrected(&self, pair: &Correspondence) -> bool {
        let reach = |side: usize| CORRECTED * self.subjects.sides[side].features.spacing();
        self.given.iter().any(|own| (0..2).any(|side| (own.end(side) - pair.end(side)).norm() < reach(side)))
    }

    /// The smoothness terms and every soft constraint.
    fn constrained<'n>(&self, grid: &'n ControlGrid, materials: &[Material], strength: f64) -> Equations<'n> {
        let mut equations = Equations::new(grid);
        stiffness::stiffen(&mut equations, materials, self.pose_jacobian(), strength);
        self.pin_given(&mut equations);
        for (pair, reliability) in self.face.iter().zip(&self.reliability) {
            equations.pin(pair, evenly(FACE_WEIGHT * reliability.powi(2).max(RIM_WEIGHT) / self.face.len() as f64));
        }
        for pair in self.subjects.muzzle.iter().filter(|pair| !self.is_corrected(pair)) {
            equations.pin(pair, evenly(MUZZLE_WEIGHT));
        }
        for pair in self.subjects.shared_background.iter().filter(|_| !self.is_layered) {
            let covered = (0..2).filter_map(|side| Some(self.subjects.sides[side].mask.as_ref()?.at(pair.end(side))));
            equations.pin(pair, evenly(SHARED_WEIGHT * (1.0 - ramp(covered.fold(0.0, f64::max), 0.0, BESIDE_SUBJECT))));
        }
        for pair in self.before {
            equations.pin(pair, evenly(STEADINESS / self.before.len() as f64));
        }
        equations
    }

    fn stepped(&self, grid: &ControlGrid, stage: &Stage, features: &[Features; 2]) -> ControlGrid {
        let at_node = |pair: &Correspondence| self.feature_term(pair, grid.cell_area(), stage, features);
        let of_features =
            || if stage.features_strength > 0.0 { grid.pairs().par_iter().map(at_node).collect() } else { Vec::new() };
        let of_detail =
            || if stage.uses_detail { self.subjects.detail.terms(grid, self.subjects.window) } else { Vec::new() };
        let (mut equations, terms) = rayon::join(|| self.with_shapes(grid, stage), || [of_detail(), of_features()]);
        for (node, term) in terms.iter().flat_map(|terms| terms.iter().enumerate()) {
            equations.add_term(node, term);
        }
        after_step(equations, stage.longest_step)
    }

    /// With the parts, the outlines and the straight lines too.
    fn with_shapes<'n>(&self, grid: &'n ControlGrid, stage: &Stage) -> Equations<'n> {
        let Subjects { sides, parts, outlines, window, .. } = self.subjects;
        let straightness = (sides[0].straightness + sides[1].straightness) / 2.0;
        let materials = self.materials(grid);
        let mut equations = self.constrained(grid, &materials, BUILT_STIFFNESS.powf(straightness));
        if let Some(parts) = parts {
            parts.draw_together(&mut equations, stage.agreement, stage.parts_strength * BUILT_PARTS.powf(straightness));
        }
        if let Some(outlines) = outlines.as_ref().filter(|_| stage.outline_strength > 0.0) {
            let strength = stage.outline_strength * BUILT_OUTLINE.powf(straightness);
            outlines.draw_together(&mut equations, stage.outline_reach * window.extent().mean(), strength);
        }
        // A shared background stays as it is, whatever the subjects do.
        let background_jacobian = self.pose_jacobian() * f64::from(self.subjects.shared_background.is_empty());
        for (index, side) in sides.iter().enumerate() {
            for line in &side.lines {
                line.keep_straight(index, &mut equations, &materials, side.line_weight(line, self.is_layered));
                if !self.is_layered {
                    line.keep_level(index, &mut equations, &materials, &background_jacobian);
                }
            }
        }
        equations
    }

    fn feature_term(&self, pair: &Correspondence, area: f64, stage: &Stage, features: &[Features; 2]) -> Derivatives {
        let comparison = features::compare(features.each_ref(), pair);
        let confidence = UNLIKE_WEIGHT + (1.0 - UNLIKE_WEIGHT) * ramp(comparison.similarity, UNLIKE, ALIKE);
        let mut term = Derivatives::default();
        term.add(
            &comparison.term,
            area * stage.features_strength * self.weight_at(pair) * confidence * comparison.presence,
        );
        Derivatives { hessian: term.hessian / OVER_RELAXATION + evenly(DAMPING * area), ..term }
    }
}

/// The grid after a step, in which no node moves further than `longest`.
fn after_step(equations: Equations, longest: f64) -> ControlGrid {
    let mut grid = equations.grid.clone();
    for (shift, step) in grid.shifts.iter_mut().zip(equations.solve()) {
        *shift += step.cap_magnitude(longest);
    }
    folds::unfold(&mut grid);
    grid
}

/// The pose of the user's points, if they are enough to tell one and the pose that was found is far from them.
fn overruled_poses(subjects: &Subjects, given: &[Correspondence]) -> Option<[Matrix; 2]> {
    /// As a fraction of the picture, in the halfway picture.
    const FAR: f64 = 0.05;
    let residual = |pair: &Correspondence| (transform(&subjects.poses[1], pair.middle) - pair.end(1)).norm();
    let [first, second] = ends(given);
    given.iter().all(|pair| residual(pair) > FAR).then(|| align::halves(&fit::similarity(&first, &second)?))?
}
