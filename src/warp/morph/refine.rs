//! Adds vertices until a mesh follows its carrier.

use super::Method;
use super::carrier::Carrier;
use super::flips::{flip_edges, fold};
use super::motion::{STAGES, Trail};
use crate::geometry::triangulation::{Triangle, Vertices};
use crate::geometry::{Point, Size, mean};
use std::collections::{BTreeMap, HashMap, HashSet};

const ROUNDS: usize = 24;
/// Vertices that may be added for smoothness, and in all.
const FOR_SMOOTHNESS: usize = 5000;
const MOST: usize = 12_000;
/// Work that may be spent, in the units of `Carrier::cost`.
const EFFORT: usize = 3_000_000_000;
const DRAFT_EFFORT: usize = 10_000_000;
/// Edges shorter than this, in pixels, are not split.
const SHORTEST: f64 = 1.5;
/// Folds thinner than these, in pixels, are not worth a vertex, and not worth a warning.
const SLIGHT_FOLD: f64 = 0.1;
const VISIBLE_FOLD: f64 = 1.5;
/// How far contours may run over each other, as a share of the canvas's diagonal.
const OVERLAP: f64 = 0.004;

pub struct Refinement {
    pub triangles: Vec<Triangle>,
    pub added: Vec<Trail>,
    /// Where the worst visible fold lies, if one is left.
    pub fold: Option<Point>,
}

pub struct Refiner<'a> {
    pub canvas: Size,
    /// Of the points and the anchors.
    pub trails: &'a [Trail],
    pub kept: &'a [[usize; 2]],
    pub method: Method,
    pub is_draft: bool,
}

type Edge = [usize; 2];

fn edges([a, b, c]: Triangle) -> [Edge; 3] {
    [[a, b], [b, c], [c, a]].map(|[from, to]| [from.min(to), from.max(to)])
}

impl Refiner<'_> {
    /// Splits folded triangles, and those that stray from the carrier: for a thin plate any, and otherwise only
    /// those that a repair has already touched, so that the plain mesh stays wherever it serves.
    pub fn run(&self, carrier: &Carrier) -> Refinement {
        let (given, mut trails) = (self.trails.len(), self.trails.to_vec());
        let tolerance =
            (self.canvas.extent().norm() / 3500.0).max(0.25) * if self.method == Method::ThinPlate { 1.0 } else { 3.0 };
        let overlap = OVERLAP * self.canvas.extent().norm();
        let on_contour: HashSet<usize> = self.kept.as_flattened().iter().copied().collect();
        // A vertex that is added on the border stays on it, but one on a contour would drift off.
        let moves = |edge: &&Edge| edge.iter().any(|&vertex| self.trails[vertex].0[0] != self.trails[vertex].0[STAGES]);
        let contours: HashSet<Edge> = self.kept.iter().filter(moves).map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        let is_near = |at: Point| (at - self.canvas.center()).abs() <= self.canvas.extent() * 0.6;
        let (mut probes, mut spent) = (HashMap::<Edge, Trail>::new(), 0);
        let mut vertices = Vertices::default();
        for round in 0.. {
            let middles: Vec<Point> = trails.iter().map(|trail| trail.at(0.499_99)).collect();
            vertices.extend(&middles[vertices.len()..]);
            let mut triangles = vertices.clone().triangles(self.kept);
            flip_edges(&mut triangles, &[&trails], self.kept);
            let (midpoint, length) =
                (|[a, b]: Edge| (middles[a] + middles[b]) / 2.0, |[a, b]: Edge| (middles[a] - middles[b]).norm());
            let can_split =
                |edge: &Edge| length(*edge) > SHORTEST && is_near(midpoint(*edge)) && !contours.contains(edge);

            // Each edge that may be split, and whether it must be.
            let (mut candidates, mut worst) = (BTreeMap::new(), (-VISIBLE_FOLD, None));
            for triangle in &triangles {
                let height = fold(triangle, &trails);
                let is_refined = self.method == Method::ThinPlate || triangle.iter().any(|vertex| *vertex >= given);
                if height == 0.0 && !is_refined {
                    continue;
                }
                // Close contours that overlap a little, as closed lips may, fold whatever is done.
                let is_overlap = height > -overlap
                    && triangle.iter().all(|vertex| on_contour.contains(vertex))
                    && edges(*triangle).into_iter().all(|edge| length(edge) < 10.0 * overlap);
                let height = if is_overlap { 0.0 } else { height };
                let center = mean(&triangle.map(|vertex| middles[vertex]));
                if height < worst.0 && is_near(center) {
                    worst = (height, Some(center));
                }
                let splittable = edges(*triangle).into_iter().filter(can_split);
                if is_refined {
                    splittable.clone().for_each(|edge| _ = candidates.entry(edge).or_insert(false));
                }
                let longest = splittable.max_by(|a, b| length(*a).total_cmp(&length(*b)));
                candidates.extend(longest.filter(|_| height < -SLIGHT_FOLD).map(|edge| (edge, true)));
            }

            // Among very many points each vertex is dear, and the folds need them first.
            let can_afford = self.method == Method::ThinPlate || spent < EFFORT / 10;
            let room = if can_afford { FOR_SMOOTHNESS.saturating_sub(trails.len() - given) } else { 0 };
            candidates.retain(|_, must| *must || room > 0);
            let unknown: Vec<Edge> = candidates.keys().filter(|edge| !probes.contains_key(*edge)).copied().collect();
            spent += unknown.len() * carrier.cost();
            let mut chosen = Vec::new();
            if round < ROUNDS
                && spent <= if self.is_draft { DRAFT_EFFORT } else { EFFORT }
                && trails.len() - given < MOST
            {
                probes.extend(
                    unknown
                        .iter()
                        .copied()
                        .zip(carrier.trails(&unknown.iter().copied().map(midpoint).collect::<Vec<_>>())),
                );
                let error = |edge @ [a, b]: Edge| {
                    let miss = |stage: usize| {
                        (probes[&edge].0[stage] - (trails[a].0[stage] + trails[b].0[stage]) / 2.0).norm()
                    };
                    miss(0).max(miss(STAGES))
                };
                chosen = candidates
                    .iter()
                    .map(|(edge, must)| (if *must { f64::MAX } else { error(*edge) }, *edge))
                    .collect();
                chosen.retain(|(error, _)| *error > tolerance);
                chosen.sort_by(|a, b| b.0.total_cmp(&a.0));
                // Edges that fan out from one vertex have their middles in a row, and one of those is enough.
                let mut taken = HashSet::new();
                chosen.retain(|(_, edge)| {
                    let level = (length(*edge) / 3.0).log2().floor();
                    taken.insert((level as i32, midpoint(*edge).map(|value| (value / level.exp2()).floor() as i64)))
                });
                chosen.truncate(room + candidates.values().filter(|must| **must).count());
            }
            if chosen.is_empty() {
                return Refinement { triangles, added: trails.split_off(given), fold: worst.1 };
            }
            trails.extend(chosen.iter().filter_map(|(_, edge)| probes.remove(edge)));
        }
        unreachable!("the last round chooses nothing")
    }
}
