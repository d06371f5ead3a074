//! Finds a person's eyes, nose and mouth in a picture that has no landmarks, such as an animal's.
//!
//! Their patches are more like the rest of their own face than like any animal's. What sets each apart from that face
//! does carry over, so that is what is looked for.

use super::features::{dot, normalise};
use super::view::SubjectView;
use crate::geometry::{Point, mean};
use crate::vision::shot::Correspondence;

/// The face mesh's points of the pupils, the end of the nose and the line between the lips.
const PARTS: [&[usize]; 4] = [&[468], &[469], &[1, 2, 4], &[13, 14, 81, 311]];
/// Points all over the face.
const WHOLE: &[usize] = &[10, 234, 454, 152, 50, 280, 1, 168, 151, 205, 425];
/// σ of the surroundings that describe a part and the whole, in distances between the pupils.
const PART_REACH: f64 = 0.11;
const WHOLE_REACH: f64 = 0.35;
/// A part is found from this cosine. Patches within `NEARLY` of the best one share in its place.
const LEAST_SIMILARITY: f32 = 0.45;
const NEARLY: f32 = 0.15;
/// Those lie within this many patches of it.
const PART_RADIUS: f64 = 4.5;

/// The mean descriptor around some places.
fn around(patches: &[(Point, &[f32])], places: &[Point], reach: f64) -> Vec<f32> {
    let weight = |at: &Point| places.iter().map(|own| (-(at - own).norm_squared() / (2.0 * reach * reach)).exp()).sum();
    let weights: Vec<f64> = patches.iter().map(|(at, _)| weight(at)).collect();
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let mut sum = vec![0.0; patches[0].1.len()];
    for ((_, descriptor), weight) in patches.iter().zip(weights) {
        sum.iter_mut().zip(*descriptor).for_each(|(sum, value)| *sum += value * (weight / total) as f32);
    }
    sum
}

fn best_place(patches: &[(Point, &[f32])], wanted: &[f32], spacing: f64) -> Option<Point> {
    let rated: Vec<(Point, f32)> = patches.iter().map(|(at, own)| (*at, dot(own, wanted))).collect();
    let (peak, best) = *rated.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > LEAST_SIMILARITY)?;
    let near = rated.iter().filter(|(at, _)| (at - peak).norm() < PART_RADIUS * spacing);
    let weighted = near.map(|(at, own)| at.push(1.0) * f64::from((own - best + NEARLY).max(0.0)));
    let sum: nalgebra::Vector3<f64> = weighted.sum();
    Some(sum.xy() / sum.z)
}

/// `face` is that of the side `person`. Empty unless the other shows a nose above a mouth.
pub fn pairs(sides: &[SubjectView; 2], person: usize, face: &[Point]) -> Vec<Correspondence> {
    let [own, other] = [person, 1 - person].map(|side| sides[side].patches());
    let places = |points: &[usize]| Vec::from_iter(points.iter().map(|point| face[*point]));
    let given = PARTS.map(|part| mean(&places(part)));
    let size = (given[1] - given[0]).norm();
    if own.is_empty() || size < sides[person].features.spacing() {
        return Vec::new();
    }
    let (whole, spacing) = (around(&own, &places(WHOLE), WHOLE_REACH * size), sides[1 - person].features.spacing());
    let mut found = PARTS.map(|part| {
        let mut wanted = around(&own, &places(part), PART_REACH * size);
        wanted.iter_mut().zip(&whole).for_each(|(part, whole)| *part -= whole);
        normalise(&mut wanted);
        best_place(&other, &wanted, spacing)
    });
    let [left, right, Some(nose), Some(mouth)] = found else { return Vec::new() };
    if (mouth - nose).dot(&(given[3] - given[2])) <= 0.0 {
        return Vec::new();
    }
    // A head that is seen from the side shows one eye, which both would find.
    let are_apart = |(left, right): (Point, Point)| (right - left).dot(&(given[1] - given[0])) > spacing * size;
    if !left.zip(right).is_some_and(are_apart) {
        found[..2].fill(None);
    }
    let pair = |(given, found): (Point, Option<Point>)| Some(Correspondence::from_side(person, given, found?));
    given.into_iter().zip(found).filter_map(pair).collect()
}
