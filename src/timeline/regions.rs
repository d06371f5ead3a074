//! Parts of a morph that have their own timing.

use crate::animation::Track;
use crate::geometry::triangulation::convex_hull;
use crate::geometry::{Point, Size, bounds, distance_to_segment, signed_area};
use crate::warp::{Lattice, Step};
use std::sync::Arc;

pub struct Region {
    /// Indices of the morph's links.
    pub members: Vec<usize>,
    pub shape: Track,
    pub blend: Track,
    /// The distance outside its outline over which it fades, in pixels.
    pub falloff: f64,
}

/// The convex outline of a region's points.
pub struct Outline {
    edges: Vec<[Point; 2]>,
    is_solid: bool,
    bounds: (Point, Point),
}

impl Outline {
    pub fn new(members: &[usize], place: impl Fn(usize) -> Point) -> Self {
        let points: Vec<Point> = members.iter().map(|member| place(*member)).collect();
        let hull: Vec<[Point; 2]> = convex_hull(&points).iter().map(|edge| edge.map(|index| points[index])).collect();
        let is_solid = !hull.is_empty();
        let edges = if is_solid { hull } else { points.iter().map(|point| [points[0], *point]).collect() };
        Self { edges, is_solid, bounds: bounds(points) }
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
    everywhere: f64,
    parts: Vec<(Outline, f64, f64)>,
}

impl Blend {
    pub fn new(
        everywhere: f64,
        regions: &[Region],
        value: impl Fn(&Region) -> f64,
        place: impl Fn(usize) -> Point,
    ) -> Self {
        let parts = regions.iter().map(|region| (Outline::new(&region.members, &place), region.falloff, value(region)));
        Self { everywhere, parts: parts.collect() }
    }

    pub fn at(&self, at: Point) -> f64 {
        self.parts.iter().fold(self.everywhere, |value, (outline, falloff, own)| {
            value + (own - value) * outline.weight(at, *falloff)
        })
    }

    /// A map whose x is the value, unless that is the same everywhere.
    pub fn as_step(&self, canvas: Size) -> Option<Step> {
        self.parts.iter().find(|(.., own)| *own != self.everywhere)?;
        let cell = (canvas.extent().max() / 300.0).max(1.0);
        let size = Size::new((canvas.width as f64 / cell) as usize + 2, (canvas.height as f64 / cell) as usize + 2);
        let place = |index: usize| Point::new((index % size.width) as f64, (index / size.width) as f64) * cell;
        let values = (0..size.area()).map(|index| [self.at(place(index)) as f32, 0.0]).collect();
        Some(Step::Map(Arc::new(Lattice::new(size, values).spanning(Point::zeros(), place(size.area() - 1)))))
    }
}
