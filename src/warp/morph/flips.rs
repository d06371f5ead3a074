//! Finds triangles that turn over, and cures what it can by flipping edges.

use super::motion::{STAGES, Trail};
use crate::geometry::triangulation::Triangle;
use crate::geometry::{Point, signed_area};
use std::collections::HashSet;

/// A triangle that turns over by less than this, in pixels, is merely flat, as between closed lips.
const FLAT: f64 = 0.01;

#[inline(always)]
fn corners(&[a, b, c]: &Triangle, trails: &[Trail], stage: usize) -> [Point; 3] {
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
fn turns([a, b, c]: Triangle) -> [Triangle; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
}

/// For each vertex, the edges that leave it: where each goes, its triangle, and the corner across from it.
struct Owners(Vec<Vec<[usize; 3]>>);

impl Owners {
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

/// Flips edges, other than `kept` ones, for as long as that lessens a fold. `trails` holds those of each pose.
/// Returns whether a fold is left.
pub fn flip_edges(triangles: &mut [Triangle], trails: &[impl AsRef<[Trail]>], kept: &[[usize; 2]]) -> bool {
    const PASSES: usize = 12;
    let least = |measure: fn(&Triangle, &[Trail]) -> f64, triangle: &Triangle| {
        trails.iter().map(|trails| measure(triangle, trails.as_ref())).fold(f64::MAX, f64::min)
    };
    let score = |triangle: &Triangle| least(thinnest, triangle);
    let mut scores: Vec<f64> = triangles.iter().map(|triangle| least(fold, triangle)).collect();
    if scores.iter().all(|score| *score >= -FLAT) {
        return false;
    }
    let kept: HashSet<[usize; 2]> = kept.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    let mut owners = Owners(vec![Vec::new(); trails[0].as_ref().len()]);
    triangles.iter().enumerate().for_each(|(index, triangle)| owners.add(*triangle, index));
    for _ in 0..PASSES {
        let mut changed = false;
        for index in 0..triangles.len() {
            let flipped = |[a, b, c]: Triangle| {
                let (other, d) =
                    owners.get(b, a).filter(|(_, d)| !kept.contains(&[a, b]) && owners.get(c, *d).is_none())?;
                let pair = [[a, d, c], [d, b, c]];
                let (new, old) = (pair.each_ref().map(score), scores[index].min(scores[other]));
                // The pair must tile the same quadrilateral half way through, where the mesh is known to be sound.
                let is_sound = |triangle: &Triangle| {
                    signed_area(triangle.map(|vertex| trails[trails.len() / 2].as_ref()[vertex].middle())) > 0.0
                };
                (new[0].min(new[1]) > old + 1e-9 && pair.iter().all(is_sound)).then_some((other, pair, new))
            };
            let options =
                (scores[index] < -FLAT).then(|| turns(triangles[index])).into_iter().flatten().filter_map(flipped);
            let Some((other, pair, new)) = options.max_by(|x, y| x.2[0].min(x.2[1]).total_cmp(&y.2[0].min(y.2[1])))
            else {
                continue;
            };
            owners.remove(triangles[index]);
            owners.remove(triangles[other]);
            for (slot, (triangle, score)) in [index, other].into_iter().zip(pair.into_iter().zip(new)) {
                (triangles[slot], scores[slot]) = (triangle, score);
                owners.add(triangle, slot);
            }
            changed = true;
        }
        if !changed {
            break;
        }
    }
    scores.iter().any(|score| *score < -FLAT)
}
