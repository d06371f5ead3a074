//! Parts of a morph that have their own timing.

use super::seams::Seams;
use crate::animation::Track;
use crate::geometry::triangulation::convex_hull;
use crate::geometry::{Point, Size, bounds, distance_to_segment, signed_area};
use crate::scene::BlendField;
use std::sync::Arc;

/// A blend that differs from place to place is worked out at this many steps along the canvas's longer side.
const BLEND_CELLS: f64 = 300.0;

#[derive(Clone)]
pub struct Region {
    /// Indices of the morph's links.
    pub members: Vec<usize>,
    pub shape: Track,
    pub blend: Track,
    /// The distance outside its outline over which it fades, in pixels.
    pub falloff: f64,
    /// The same for its shape, which may have to be wider.
    pub shape_falloff: f64,
}

/// The convex outline of a region's points.
pub struct Outline {
    edges: Vec<[Point; 2]>,
    is_solid: bool,
    bounds: (Point, Point),
}

impl Outline {
    pub fn new(members: &[usize], place: impl Fn(usize) -> Point) -> Self {
        Self::around(&members.iter().map(|member| place(*member)).collect::<Vec<_>>())
    }

    pub fn around(points: &[Point]) -> Self {
        let hull: Vec<[Point; 2]> = convex_hull(points).iter().map(|edge| edge.map(|index| points[index])).collect();
        let is_solid = !hull.is_empty();
        let edges = if is_solid { hull } else { points.iter().map(|point| [points[0], *point]).collect() };
        Self { edges, is_solid, bounds: bounds(points.iter().copied()) }
    }

    /// 0 inside.
    pub fn distance(&self, at: Point) -> f64 {
        if self.is_solid && self.edges.iter().all(|&[from, to]| signed_area([from, to, at]) <= 0.0) {
            return 0.0;
        }
        self.edges.iter().map(|&[from, to]| distance_to_segment(at, from, to)).fold(f64::MAX, f64::min)
    }

    fn weight(&self, at: Point, falloff: f64) -> f64 {
        if (self.bounds.0 - at).sup(&(at - self.bounds.1)).max() > falloff {
            return 0.0;
        }
        let near = (1.0 - self.distance(at) / falloff).max(0.0);
        near * near * (3.0 - 2.0 * near)
    }
}

/// One of a morph's two curves over the canvas, at one moment. Later regions lie over earlier ones.
pub struct Blend {
    pub base: f64,
    parts: Vec<(Outline, f64, f64)>,
}

impl Blend {
    /// `base` is the value outside all regions. `own` gives a region's, and its falloff.
    pub fn new(
        base: f64,
        regions: &[Region],
        own: impl Fn(&Region) -> (f64, f64),
        place: impl Fn(usize) -> Point,
    ) -> Self {
        let parts = regions.iter().map(|region| {
            let (value, falloff) = own(region);
            (Outline::new(&region.members, &place), falloff, value)
        });
        Self { base, parts: parts.collect() }
    }

    pub fn even(base: f64) -> Self {
        Self { base, parts: Vec::new() }
    }

    pub fn at(&self, at: Point) -> f64 {
        let weighted = self.parts.iter().map(|(outline, falloff, own)| (own, outline.weight(at, *falloff)));
        weighted.fold(self.base, |value, (own, weight)| value + (own - value) * weight)
    }

    /// `None` if it is the same everywhere.
    pub fn as_field(&self, canvas: Size, seams: Option<Seams>) -> Option<Arc<BlendField>> {
        let is_even = self.parts.iter().all(|(.., own)| *own == self.base);
        let seams = seams.filter(|seams| seams.are_seen(if is_even { self.base } else { 0.5 }));
        if seams.is_none() && is_even {
            return None;
        }
        let cell = (canvas.extent().max() / BLEND_CELLS).max(1.0);
        let (places, size) = BlendField::places(canvas, cell);
        let mut values: Vec<f64> = places.iter().map(|at| self.at(*at)).collect();
        seams.inspect(|seams| seams.soften(size, cell, &mut values));
        Some(BlendField::new(size, cell, &values).into())
    }
}
