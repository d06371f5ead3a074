//! Finds points whose paths run into each other.

use super::motion::{STAGES, Trail};
use crate::geometry::bounds;

/// Paths meet if they come this near, in pixels.
const TOUCHING: f64 = 1.0;
/// Points that start or end nearer than this, as on closed lips, belong together.
const APART: f64 = 4.0;
/// More would not be read.
const MOST: usize = 50;

#[derive(Clone, Copy, Debug)]
pub struct Collision {
    pub points: [usize; 2],
    /// How far they have gone when they meet.
    pub shape: f64,
}

pub fn find(trails: &[Trail]) -> Vec<Collision> {
    let mut boxes: Vec<_> = trails.iter().map(|trail| bounds(trail.0)).zip(0..).collect();
    boxes.sort_by(|a, b| a.0.0.x.total_cmp(&b.0.0.x));
    let pairs = boxes.iter().enumerate().flat_map(|(index, &((low, high), first))| {
        let beside = boxes[index + 1..].iter().take_while(move |((other, _), _)| other.x <= high.x + TOUCHING);
        let level = beside.filter(move |((top, bottom), _)| top.y <= high.y + TOUCHING && bottom.y >= low.y - TOUCHING);
        level.map(move |&(_, second): &(_, usize)| [first.min(second), first.max(second)])
    });
    pairs
        .filter_map(|points| Some(Collision { points, shape: meeting(&trails[points[0]], &trails[points[1]])? }))
        .take(MOST)
        .collect()
}

fn meeting(first: &Trail, second: &Trail) -> Option<f64> {
    let gap = |stage: usize| first.0[stage] - second.0[stage];
    let nearest = |stage: usize| {
        let change = gap(stage + 1) - gap(stage);
        let t = (-gap(stage).dot(&change) / change.norm_squared().max(1e-12)).clamp(0.0, 1.0);
        ((gap(stage) + change * t).norm(), (stage as f64 + t) / STAGES as f64)
    };
    let are_apart = gap(0).norm().min(gap(STAGES).norm()) > APART;
    let (distance, shape) = are_apart.then(|| (0..STAGES).map(nearest).min_by(|a, b| a.0.total_cmp(&b.0)))??;
    (distance < TOUCHING).then_some(shape)
}
