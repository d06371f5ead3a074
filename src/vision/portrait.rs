//! Pairs two faces' landmarks more exactly than the models place them, and lets the user's points correct them.

use super::scene::Views;
use super::shot::{Correspondence, Shot, ends, middles, moved, pulled, residuals};
use crate::geometry::triangulation::convex_hull;
use crate::geometry::{Point, Rect, Size, distance_to_segment, fit, inverse, ramp};

/// Faces are compared in a square of this many pixels, which has this fraction of their size as room on each side.
const SIDE: usize = 352;
const ROOM: f64 = 0.25;
/// The width of a face's rim, as a fraction of its size.
const RIM: f64 = 0.12;
/// How far a user's point moves the landmarks around it, as a fraction of the face's size.
const CORRECTION_REACH: f64 = 0.12;
/// A user's point that disagrees with a face by more than this fraction of its size means that it is the wrong face.
const OVERRULING: f64 = 0.25;

/// The landmarks of the brows, eyes, nose and mouth, which the model places best and which show most if doubled.
const FEATURES: [&[usize]; 6] = [
    &[63, 105, 66, 107, 52],
    &[293, 334, 296, 336, 282],
    &[33, 160, 158, 133, 153, 144, 468],
    &[263, 387, 385, 362, 380, 373, 469],
    &[4, 129, 2, 358],
    &[61, 37, 267, 291, 314, 84, 13],
];
/// A user's point within this fraction of the face's size of a feature is meant for that feature.
const ON_FEATURE: f64 = 0.05;

/// `face`, with the pictures' own detail made to agree where it can.
pub fn refined(shots: &[Shot; 2], face: &[Correspondence]) -> Option<Vec<Correspondence>> {
    let middles = middles(face);
    let bounds = Rect::around(middles.iter().copied());
    let square = Rect::around([bounds.center()]).grown((0.5 + ROOM) * bounds.extent().max());
    let size = Size::new(SIDE, SIDE);
    let from_square = |side: usize| Some(fit::similarity(&middles, &ends(face)[side])? * square.filled_by(size));
    let from_square = [from_square(0)?, from_square(1)?];
    let to_square = [inverse(&from_square[0])?, inverse(&from_square[1])?];
    let carried = |pairs: &[Correspondence], maps| pairs.iter().map(|pair| pair.moved(maps)).collect::<Vec<_>>();
    let views = Views::new(&[0, 1].map(|side| shots[side].moved(&to_square[side])), size, SIDE as f64);
    let solved = views.solve(&[], &carried(face, &to_square));
    Some(carried(&moved(&solved.face, &solved.to_canvas), &from_square))
}

/// How far each landmark can be relied on, from 0 to 1. Along a face's rim the model guesses, and on a turned face
/// it places points that are hidden.
pub fn reliability(face: &[Correspondence]) -> Vec<f64> {
    let middles = middles(face);
    let rim = convex_hull(&middles);
    let width = RIM * Rect::around(middles.iter().copied()).extent().max();
    let depth = |at: &Point| {
        rim.iter().map(|&[from, to]| distance_to_segment(*at, middles[from], middles[to])).fold(f64::MAX, f64::min)
    };
    middles.iter().map(|at| ramp(depth(at), width / 3.0, width)).collect()
}

/// `face` bent to pass through those of `given` that lie on it. Empty if they overrule it.
pub fn corrected(face: &[Correspondence], given: &[Correspondence]) -> Vec<Correspondence> {
    if face.is_empty() {
        return Vec::new();
    }
    let size = Rect::around(face.iter().map(|pair| pair.middle)).extent().max();
    let reach = CORRECTION_REACH * size;
    let is_on_face = |point: &&Correspondence| {
        face.iter().any(|pair| (0..2).any(|side| (pair.end(side) - point.end(side)).norm() < reach / 2.0))
    };
    let near: Vec<Correspondence> = given.iter().filter(is_on_face).copied().collect();
    let residuals = residuals(face, &near);
    if residuals.iter().any(|residual| residual.shift.norm() > OVERRULING * size) {
        return Vec::new();
    }
    pulled(face, &residuals, &anchors(|index| face.get(index).copied(), &near), reach)
}

/// The middles of the features that none of `given` lies on. Held there, an eye stays when the hairline is corrected.
pub fn anchors(landmark: impl Fn(usize) -> Option<Correspondence>, given: &[Correspondence]) -> Vec<Point> {
    /// The features span about this fraction of a face.
    const SPAN: f64 = 0.7;
    let features = FEATURES.map(|indices| indices.iter().filter_map(|index| landmark(*index)).collect::<Vec<_>>());
    let size = Rect::around(features.iter().flatten().map(|pair| pair.middle)).extent().max() / SPAN;
    let is_meant = |pair: &Correspondence| {
        given.iter().any(|point| (0..2).any(|side| (pair.end(side) - point.end(side)).norm() < ON_FEATURE * size))
    };
    let untouched = features.iter().filter(|feature| !feature.iter().any(is_meant));
    untouched.flatten().map(|pair| pair.middle).collect()
}
