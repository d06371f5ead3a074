//! Adds vertices until a mesh follows its advector.

use super::advection::{Advector, Field};
use super::distortion::{Distortion, DistortionCheck};
use super::flips::{Edge, Flipper, edges, fold};
use super::motion::{ALMOST_HALF, STAGES, Trail};
use super::{Method, is_near};
use crate::geometry::triangulation::{Triangle, Vertices};
use crate::geometry::{Point, Size, mean};
use std::collections::{BTreeMap, HashMap, HashSet};

const ROUNDS: usize = 24;
/// Vertices that may be added for smoothness, and in all.
const FOR_SMOOTHNESS: usize = 5000;
const MOST: usize = 12_000;
/// Work that may be spent, in the units of `Advector::cost`.
const EFFORT: usize = 3_000_000_000;
const DRAFT_EFFORT: usize = 10_000_000;
/// Edges shorter than this, in pixels, are not split.
const SHORTEST: f64 = 1.5;
/// Folds thinner than these, in pixels, are not worth a vertex, and not worth a warning.
const SLIGHT_FOLD: f64 = 0.1;
const VISIBLE_FOLD: f64 = 1.5;
/// How far contours may run over each other, as a fraction of the canvas's diagonal.
const OVERLAP: f64 = 0.004;

/// Another field changes the whole picture, so it must ease the distortion by at least this factor.
const CLEAR_GAIN: f64 = 1.25;

pub struct Refinement {
    pub triangles: Vec<Triangle>,
    pub added: Vec<Trail>,
    /// What the added vertices follow. The plain mesh has none.
    pub field: Option<Field>,
    /// Where the worst visible fold lies, if one is left.
    pub fold: Option<Point>,
    pub distortion: Distortion,
}

impl Refinement {
    pub fn is_sound(&self) -> bool {
        self.fold.is_none() && self.distortion.excess.is_none()
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        let factor = |refinement: &Self| refinement.distortion.excess.unwrap_or(0.0);
        self.fold.is_none() && (other.fold.is_some() || factor(self) * CLEAR_GAIN < factor(other))
    }
}

pub struct Refiner<'a> {
    pub canvas: Size,
    /// Of the points and the anchors.
    pub trails: &'a [Trail],
    pub kept: &'a [Edge],
    /// Without one, only folds are mended.
    pub check: Option<&'a DistortionCheck>,
    pub method: Method,
    pub is_draft: bool,
}

/// Edges that may be split. Those marked `true` must be, and the rest only if they deviate from the advector.
type Candidates = BTreeMap<Edge, bool>;

impl Refiner<'_> {
    /// Splits folded and distorted triangles, and those that stray from the advector: for a thin plate any, and
    /// otherwise only those that a repair has already touched, so that the plain mesh stays wherever it serves.
    pub fn run(&self, advector: &Advector) -> Refinement {
        let mut mesh = GrowingMesh::new(self);
        let mut vertices = Vertices::default();
        for round in 0.. {
            vertices.extend(&mesh.middles[vertices.len()..]);
            let mut triangles = vertices.clone().triangles(self.kept);
            let flipper = Flipper { trails: &[&mesh.trails], kept: self.kept };
            flipper.unfold(&mut triangles);
            if let Some(check) = self.check {
                flipper.relax(&mut triangles, check);
            }
            let (candidates, fold) = mesh.faults(&triangles);
            if round == ROUNDS || !mesh.split(candidates, advector) {
                // A draft stops early, so its distortion says nothing about the advector.
                let check = self.check.filter(|_| !self.is_draft);
                let distortion = check.map(|check| check.measure(&triangles, &mesh.trails)).unwrap_or_default();
                let added = mesh.trails.split_off(self.trails.len());
                return Refinement { triangles, added, field: Some(advector.field), fold, distortion };
            }
        }
        unreachable!("the last round returns")
    }
}

/// The vertices of a mesh while it is refined.
struct GrowingMesh<'a> {
    refiner: &'a Refiner<'a>,
    trails: Vec<Trail>,
    middles: Vec<Point>,
    on_contour: HashSet<usize>,
    /// Edges that are never split.
    contours: HashSet<Edge>,
    /// Where the advector takes the midpoints of edges.
    probes: HashMap<Edge, Trail>,
    /// In the units of `Advector::cost`.
    spent: usize,
}

impl<'a> GrowingMesh<'a> {
    fn new(refiner: &'a Refiner) -> Self {
        let Refiner { trails, kept, .. } = refiner;
        // A vertex that is added on the border stays on it, but one on a contour would drift off.
        let moves = |edge: &&Edge| edge.iter().any(|&vertex| trails[vertex].0[0] != trails[vertex].0[STAGES]);
        Self {
            refiner,
            trails: trails.to_vec(),
            middles: trails.iter().map(|trail| trail.at(ALMOST_HALF)).collect(),
            on_contour: kept.as_flattened().iter().copied().collect(),
            contours: kept.iter().filter(moves).map(|&[a, b]| [a.min(b), a.max(b)]).collect(),
            probes: HashMap::new(),
            spent: 0,
        }
    }

    fn midpoint(&self, [a, b]: Edge) -> Point {
        (self.middles[a] + self.middles[b]) / 2.0
    }

    fn length(&self, [a, b]: Edge) -> f64 {
        (self.middles[a] - self.middles[b]).norm()
    }

    fn can_split(&self, edge: Edge) -> bool {
        self.length(edge) > SHORTEST
            && is_near(self.refiner.canvas, self.midpoint(edge))
            && !self.contours.contains(&edge)
    }

    /// Close contours that overlap a little, as closed lips may, fold whatever is done.
    fn is_overlap(&self, triangle: &Triangle, height: f64) -> bool {
        let overlap = OVERLAP * self.refiner.canvas.extent().norm();
        height > -overlap
            && triangle.iter().all(|vertex| self.on_contour.contains(vertex))
            && edges(*triangle).into_iter().all(|edge| self.length(edge) < 10.0 * overlap)
    }

    /// The edges that may need splitting, and where the worst visible fold lies.
    fn faults(&self, triangles: &[Triangle]) -> (Candidates, Option<Point>) {
        let Refiner { canvas, trails: given, check, method, .. } = *self.refiner;
        let (mut candidates, mut worst, mut deepest) = (BTreeMap::new(), None, -VISIBLE_FOLD);
        for triangle in triangles {
            let height = fold(triangle, &self.trails);
            let height = if height < 0.0 && self.is_overlap(triangle, height) { 0.0 } else { height };
            let center = mean(&triangle.map(|vertex| self.middles[vertex]));
            if height < deepest && is_near(canvas, center) {
                (worst, deepest) = (Some(center), height);
            }
            let splittable = edges(*triangle).into_iter().filter(|edge| self.can_split(*edge));
            if method == Method::ThinPlate || triangle.iter().any(|vertex| *vertex >= given.len()) {
                splittable.clone().for_each(|edge| _ = candidates.entry(edge).or_insert(false));
            }
            if height < -SLIGHT_FOLD || check.is_some_and(|check| check.tears(triangle, &self.trails)) {
                let longest = splittable.max_by(|a, b| self.length(*a).total_cmp(&self.length(*b)));
                candidates.extend(longest.map(|edge| (edge, true)));
            }
        }
        (candidates, worst)
    }

    /// Adds vertices on the candidates that need one, as far as the limits allow. Returns whether it added any.
    fn split(&mut self, mut candidates: Candidates, advector: &Advector) -> bool {
        let added = self.trails.len() - self.refiner.trails.len();
        // Among very many points each vertex is dear, and the folds need them first.
        let can_afford = self.refiner.method == Method::ThinPlate || self.spent < EFFORT / 10;
        let room = if can_afford { FOR_SMOOTHNESS.saturating_sub(added) } else { 0 };
        candidates.retain(|_, is_forced| *is_forced || room > 0);
        let unknown: Vec<Edge> = candidates.keys().filter(|edge| !self.probes.contains_key(*edge)).copied().collect();
        self.spent += unknown.len() * advector.cost();
        if self.spent > if self.refiner.is_draft { DRAFT_EFFORT } else { EFFORT } || added >= MOST {
            return false;
        }
        let midpoints: Vec<Point> = unknown.iter().map(|edge| self.midpoint(*edge)).collect();
        self.probes.extend(unknown.into_iter().zip(advector.trails(&midpoints)));

        let mut chosen = self.worst_first(&candidates);
        chosen.truncate(room + candidates.values().filter(|is_forced| **is_forced).count());
        for trail in chosen.iter().filter_map(|edge| self.probes.remove(edge)) {
            self.middles.push(trail.at(ALMOST_HALF));
            self.trails.push(trail);
        }
        !chosen.is_empty()
    }

    /// The candidates that are to be split. All have been probed.
    fn worst_first(&self, candidates: &Candidates) -> Vec<Edge> {
        let Refiner { canvas, method, .. } = *self.refiner;
        let tolerance =
            (canvas.extent().norm() / 3500.0).max(0.25) * if method == Method::ThinPlate { 1.0 } else { 3.0 };
        let error = |(&edge, &is_forced): (_, &bool)| (if is_forced { f64::MAX } else { self.deviation(edge) }, edge);
        let mut errors: Vec<(f64, Edge)> = candidates.iter().map(error).collect();
        errors.retain(|(error, _)| *error > tolerance);
        errors.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Edges that fan out from one vertex have their middles in a row, and one of those is enough.
        let mut taken = HashSet::new();
        let is_first_there = |edge: &Edge| {
            let level = (self.length(*edge) / 3.0).log2().floor();
            taken.insert((level as i32, self.midpoint(*edge).map(|value| (value / level.exp2()).floor() as i64)))
        };
        errors.into_iter().map(|(_, edge)| edge).filter(is_first_there).collect()
    }

    /// How far the middle of an edge lies from where the advector takes it, on the worse side.
    fn deviation(&self, edge @ [a, b]: Edge) -> f64 {
        let residual = |stage: usize| {
            (self.probes[&edge].0[stage] - (self.trails[a].0[stage] + self.trails[b].0[stage]) / 2.0).norm()
        };
        residual(0).max(residual(STAGES))
    }
}
