//! Cures what it can of folds and distortion by flipping edges.

use super::distortion::{DistortionCheck, distortion};
use super::motion::{STAGES, Trail};
use crate::geometry::triangulation::Triangle;
use crate::geometry::{Point, signed_area};
use std::collections::HashSet;

/// A triangle that turns over by less than this, in pixels, is merely flat, as between closed lips.
const FLAT: f64 = 0.01;

#[inline(always)]
pub fn corners(&[a, b, c]: &Triangle, trails: &[Trail], stage: usize) -> [Point; 3] {
    [trails[a].0[stage], trails[b].0[stage], trails[c].0[stage]]
}

/// `thinnest` for a triangle that turns over, and 0 for any other, which is quicker to find.
pub fn fold(triangle: &Triangle, trails: &[Trail]) -> f64 {
    let turns_over = (0..=STAGES).any(|stage| signed_area(corners(triangle, trails, stage)) < 0.0);
    if turns_over { thinnest(triangle, trails) } else { 0.0 }
}

/// The least height that a triangle has on its way, in pixels. It is negative if the triangle turns over.
fn thinnest(triangle: &Triangle, trails: &[Trail]) -> f64 {
    let height = |stage: usize| {
        let [a, b, c] = corners(triangle, trails, stage);
        let area = signed_area([a, b, c]);
        // Signed squares keep the order and spare a root.
        area * area.abs() / (b - a).norm_squared().max((c - b).norm_squared()).max((a - c).norm_squared()).max(1e-12)
    };
    let least = (0..=STAGES).map(height).fold(f64::MAX, f64::min);
    least.abs().sqrt().copysign(least)
}

/// A triangle starting at each of its corners.
pub fn turns([a, b, c]: Triangle) -> [Triangle; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
}

pub type Edge = [usize; 2];

/// A triangle's edges, each with its lower vertex first.
pub fn edges(triangle: Triangle) -> [Edge; 3] {
    turns(triangle).map(|[from, to, _]| [from.min(to), from.max(to)])
}

/// For each vertex, the edges that leave it: where each goes, its triangle, and the corner across from it.
struct HalfEdges(Vec<Vec<[usize; 3]>>);

impl HalfEdges {
    fn get(&self, from: usize, to: usize) -> Option<(usize, usize)> {
        self.0[from].iter().find(|edge| edge[0] == to).map(|&[_, triangle, across]| (triangle, across))
    }

    fn add(&mut self, triangle: Triangle, index: usize) {
        turns(triangle).into_iter().for_each(|[from, to, across]| self.0[from].push([to, index, across]));
    }

    fn remove(&mut self, triangle: Triangle) {
        turns(triangle).into_iter().for_each(|[from, to, _]| self.0[from].retain(|edge| edge[0] != to));
    }
}

/// Two triangles that could take the place of one and its neighbour.
struct Flip {
    neighbour: usize,
    pair: [Triangle; 2],
    /// Of the worse of the pair.
    score: f64,
}

/// Flips edges other than `kept` ones.
pub struct Flipper<'a> {
    /// Those of each set of pairs.
    pub trails: &'a [&'a [Trail]],
    pub kept: &'a [Edge],
}

impl Flipper<'_> {
    /// Returns whether a fold is left.
    pub fn unfold(&self, triangles: &mut [Triangle]) -> bool {
        let is_folded = |triangle: &Triangle| self.least(fold, triangle) < -FLAT;
        self.improve(triangles, is_folded, |triangle| self.least(thinnest, triangle))
    }

    /// Eases needless distortion. It makes no fold, because a fold has the greatest distortion of all.
    pub fn relax(&self, triangles: &mut [Triangle], check: &DistortionCheck) {
        let is_faulty = |triangle: &Triangle| self.trails.iter().any(|trails| check.tears(triangle, trails));
        let score = |triangle: &Triangle| self.least(|triangle, trails| -distortion(triangle, trails), triangle);
        self.improve(triangles, is_faulty, score);
    }

    fn least(&self, measure: fn(&Triangle, &[Trail]) -> f64, triangle: &Triangle) -> f64 {
        self.trails.iter().map(|trails| measure(triangle, trails)).fold(f64::MAX, f64::min)
    }

    /// Flips edges of faulty triangles for as long as that raises their score. Returns whether a fault is left.
    fn improve(
        &self,
        triangles: &mut [Triangle],
        is_faulty: impl Fn(&Triangle) -> bool,
        score: impl Fn(&Triangle) -> f64,
    ) -> bool {
        const PASSES: usize = 12;
        let mut faulty: Vec<bool> = triangles.iter().map(&is_faulty).collect();
        if !faulty.contains(&true) {
            return false;
        }
        let kept: HashSet<Edge> = self.kept.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        let mut mesh = HalfEdges(vec![Vec::new(); self.trails[0].len()]);
        triangles.iter().enumerate().for_each(|(index, triangle)| mesh.add(*triangle, index));
        for _ in 0..PASSES {
            let mut changed = false;
            for index in 0..triangles.len() {
                if !faulty[index] {
                    continue;
                }
                let own_score = score(&triangles[index]);
                let free = turns(triangles[index]).into_iter().filter(|&[a, b, _]| !kept.contains(&[a, b]));
                let best = free
                    .filter_map(|triangle| self.flip_first_edge(triangle, &mesh, &score))
                    .filter(|flip| flip.score > own_score.min(score(&triangles[flip.neighbour])) + 1e-9)
                    .max_by(|a, b| a.score.total_cmp(&b.score));
                let Some(Flip { neighbour, pair, .. }) = best else { continue };
                mesh.remove(triangles[index]);
                mesh.remove(triangles[neighbour]);
                for (slot, triangle) in [index, neighbour].into_iter().zip(pair) {
                    triangles[slot] = triangle;
                    faulty[slot] = is_faulty(&triangle);
                    mesh.add(triangle, slot);
                }
                changed = true;
            }
            if !changed {
                break;
            }
        }
        faulty.contains(&true)
    }

    fn flip_first_edge(&self, [a, b, c]: Triangle, mesh: &HalfEdges, score: impl Fn(&Triangle) -> f64) -> Option<Flip> {
        let (neighbour, d) = mesh.get(b, a).filter(|(_, d)| mesh.get(c, *d).is_none())?;
        let pair = [[a, d, c], [d, b, c]];
        // The pair must tile the same quadrilateral half way through, where the mesh is known to be sound.
        let trails = self.trails[self.trails.len() / 2];
        let is_sound = |triangle: &Triangle| signed_area(corners(triangle, trails, STAGES / 2)) > 0.0;
        pair.iter().all(is_sound).then(|| Flip { neighbour, pair, score: score(&pair[0]).min(score(&pair[1])) })
    }
}
