//! Finds triangles that turn over, and cures what it can by flipping edges.

use super::motion::{STAGES, Trail};
use crate::geometry::signed_area;
use crate::geometry::triangulation::Triangle;
use std::collections::{HashMap, HashSet};

/// A triangle that turns over by less than this, in pixels, is merely flat, as between closed lips.
const FLAT: f64 = 0.01;

/// The least height that a triangle has on its way, in pixels. It is negative if the triangle turns over.
pub fn thinnest(triangle: &Triangle, trails: &[Trail]) -> f64 {
    let height = |stage: usize| {
        let [a, b, c] = triangle.map(|vertex| trails[vertex].0[stage]);
        let area = signed_area([a, b, c]);
        // Signed squares keep the order and spare a root.
        area * area.abs() / (b - a).norm_squared().max((c - b).norm_squared()).max((a - c).norm_squared()).max(1e-12)
    };
    let least = (0..=STAGES).map(height).fold(f64::MAX, f64::min);
    least.abs().sqrt().copysign(least)
}

/// Flips edges, other than `kept` ones, for as long as that lessens a fold. `trails` holds those of each pose.
/// Returns whether a fold is left.
pub fn flip_edges(triangles: &mut [Triangle], trails: &[impl AsRef<[Trail]>], kept: &[[usize; 2]]) -> bool {
    const PASSES: usize = 12;
    let score =
        |triangle: &Triangle| trails.iter().map(|trails| thinnest(triangle, trails.as_ref())).fold(f64::MAX, f64::min);
    let mut scores: Vec<f64> = triangles.iter().map(score).collect();
    if scores.iter().all(|score| *score >= -FLAT) {
        return false;
    }
    let kept: HashSet<[usize; 2]> = kept.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    let edges = |[a, b, c]: Triangle, index: usize| [([a, b], (index, c)), ([b, c], (index, a)), ([c, a], (index, b))];
    // For each directed edge, its triangle and the corner across from it.
    let mut owners: HashMap<[usize; 2], (usize, usize)> =
        triangles.iter().zip(0..).flat_map(|(triangle, index)| edges(*triangle, index)).collect();
    for _ in 0..PASSES {
        let mut changed = false;
        for index in 0..triangles.len() {
            let flipped = |([a, b], (_, c)): ([usize; 2], (usize, usize))| {
                let &(other, d) =
                    owners.get(&[b, a]).filter(|(_, d)| !kept.contains(&[a, b]) && !owners.contains_key(&[c, *d]))?;
                let pair = [[a, d, c], [d, b, c]];
                let (new, old) = (pair.each_ref().map(score), scores[index].min(scores[other]));
                // The pair must tile the same quadrilateral half way through, where the mesh is known to be sound.
                let is_sound = |triangle: &Triangle| {
                    signed_area(triangle.map(|vertex| trails[trails.len() / 2].as_ref()[vertex].middle())) > 0.0
                };
                (new[0].min(new[1]) > old + 1e-9 && pair.iter().all(is_sound)).then_some((other, [a, b], pair, new))
            };
            let options = (scores[index] < -FLAT)
                .then(|| edges(triangles[index], index))
                .into_iter()
                .flatten()
                .filter_map(flipped);
            let Some((other, [a, b], pair, new)) =
                options.max_by(|x, y| x.3[0].min(x.3[1]).total_cmp(&y.3[0].min(y.3[1])))
            else {
                continue;
            };
            owners.remove(&[a, b]);
            owners.remove(&[b, a]);
            for (slot, (triangle, score)) in [index, other].into_iter().zip(pair.into_iter().zip(new)) {
                (triangles[slot], scores[slot]) = (triangle, score);
                owners.extend(edges(triangle, slot));
            }
            changed = true;
        }
        if !changed {
            break;
        }
    }
    scores.iter().any(|score| *score < -FLAT)
}
