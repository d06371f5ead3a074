//! How much triangles distort the picture, and how much of that the points demand.
//!
//! Distortion is a factor of 1 or more: the most that any direction is shortened or lengthened between a stage and
//! either side. A triangle that nearly collapses has a great deal, and tears the picture as one that turns over does.

use super::flips::{Edge, corners, edges, turns};
use super::is_near;
use super::motion::{PointPairs, STAGES, Trail};
use crate::geometry::triangulation::Triangle;
use crate::geometry::{Point, Size, mean, signed_area};
use std::collections::HashSet;

/// Distortion up to this many times what the points demand is left alone. Affine pieces cannot do much better.
const TOLERATED: f64 = 3.0;
/// What is left beyond this many times the demand looks like a fold.
const LIKE_A_FOLD: f64 = 8.0;
/// A corner that shifts against the other two by less than this fraction of the canvas's diagonal tears nothing.
const VISIBLE_SHIFT: f64 = 0.03;
/// Nor is distortion noticed on less of the picture than a square whose side is this fraction of the diagonal.
const VISIBLE_PATCH: f64 = 0.01;
/// A warning takes a larger patch, because the slivers along a crease in a flow add up without showing.
const PATCH_FOR_WARNING: f64 = 0.02;
/// The widest gap that is taken for a mouth or an eye when it closes, as a fraction of the canvas's diagonal.
const WIDEST_GAP: f64 = 0.08;
/// A wider gap may narrow this many times, as a neck does under a lower chin.
const MOST_NARROWING: f64 = 12.0;
/// Lips keep their length as they close, give or take a smile. An edge that a twist drags flat grows by more.
const LIP_GROWTH: f64 = 1.3;
/// Where the points demand this much, as between closed lips, the picture is a mere line and no repair would show.
const AS_GOOD_AS_FLAT: f64 = 16.0;
/// The distortion of a triangle that is flat or turned over.
const COLLAPSED: f64 = 1e6;

const SIDES: [usize; 2] = [0, STAGES];

/// The distortion of the affine map between two triangles, from its singular values.
fn distortion_between(from: [Point; 3], to: [Point; 3]) -> f64 {
    let [from_area, to_area] = [from, to].map(signed_area);
    if from_area <= 0.0 || to_area <= 0.0 {
        return COLLAPSED;
    }
    let [[p, q], [u, v]] = [from, to].map(|[a, b, c]| [b - a, c - a]);
    let squares = ((u * q.y - v * p.y).norm_squared() + (v * p.x - u * q.x).norm_squared()) / from_area.powi(2);
    let growth = to_area / from_area;
    let longest = ((squares + (squares * squares - 4.0 * growth * growth).max(0.0).sqrt()) / 2.0).sqrt();
    longest.max(longest / growth).min(COLLAPSED)
}

/// The greatest distortion of a triangle on its way.
pub fn distortion(triangle: &Triangle, trails: &[Trail]) -> f64 {
    let sides = SIDES.map(|side| corners(triangle, trails, side));
    let at_stage = |stage| sides.map(|side| distortion_between(side, corners(triangle, trails, stage)));
    (0..=STAGES).flat_map(at_stage).fold(1.0, f64::max)
}

/// The distortion that no warp can avoid between two points, because their distance changes by as much.
fn distortion_along([a, b]: Edge, trails: &[Trail]) -> f64 {
    let squares: [f64; STAGES + 1] =
        std::array::from_fn(|stage| (trails[a].0[stage] - trails[b].0[stage]).norm_squared().max(1e-12));
    let ratios =
        squares.iter().flat_map(|square| SIDES.map(|side| (square / squares[side]).max(squares[side] / square)));
    ratios.fold(1.0, f64::max).sqrt()
}

/// A triangle as its longest edge sees it.
struct Profile {
    base: f64,
    /// The third corner along and across the base, in lengths of it.
    apex: Point,
}

impl Profile {
    fn new([from, to, apex]: [Point; 3]) -> Self {
        let (base, offset) = (to - from, apex - from);
        let square = base.norm_squared().max(1e-12);
        Self { base: square.sqrt(), apex: Point::new(base.dot(&offset), base.perp(&offset)) / square }
    }

    fn height(&self) -> f64 {
        self.apex.y * self.base
    }
}

/// The same triangle, starting with the edge that is longest at `stage`.
fn longest_first(triangle: &Triangle, trails: &[Trail], stage: usize) -> Triangle {
    let length = |[a, b, _]: &Triangle| (trails[*a].0[stage] - trails[*b].0[stage]).norm_squared();
    turns(*triangle).into_iter().max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(*triangle)
}

/// How far a corner moves against the other two from half way to either side, and so how long a tear can be, in pixels.
fn shift(triangle: &Triangle, trails: &[Trail]) -> f64 {
    let triangle = longest_first(triangle, trails, STAGES / 2);
    let [first, middle, last] = [0, STAGES / 2, STAGES].map(|stage| Profile::new(corners(&triangle, trails, stage)));
    [first, last].iter().map(|side| (side.apex - middle.apex).norm() * side.base.min(middle.base)).sum()
}

/// The mean distance of points from their centre, but at least a pixel.
fn spread(points: &[Point]) -> f64 {
    let center = mean(points);
    (points.iter().map(|point| (point - center).norm()).sum::<f64>() / points.len() as f64).max(1.0)
}

/// Distortion beyond what the points demand.
#[derive(Clone, Copy)]
struct Excess {
    /// How many times more.
    factor: f64,
    /// Half way through.
    at: Point,
}

/// What is wrong with the distortion of a whole mesh.
#[derive(Clone, Copy, Default)]
pub struct Distortion {
    /// How many times more than demanded a visible patch is distorted, if that is more than is tolerated.
    pub excess: Option<f64>,
    /// Where it looks like a fold.
    pub tear: Option<Point>,
}

/// Tells the distortion that a mesh causes from the distortion that its points demand.
pub struct DistortionCheck {
    canvas: Size,
    kept: HashSet<Edge>,
    /// How many points and anchors there are.
    given: usize,
    /// How large the points' figure is on each side.
    spreads: [f64; 2],
    /// The triangles of the plain mesh half way through, each with the most that is demanded at any of its corners.
    surroundings: Vec<([Point; 3], f64)>,
}

impl DistortionCheck {
    /// `plain` is a mesh over the points and anchors, whose `trails` these are.
    pub fn new(canvas: Size, pairs: &PointPairs, kept: &[Edge], plain: &[Triangle], trails: &[Trail]) -> Self {
        let kept = kept.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        let spreads = pairs.each_ref().map(|points| spread(points));
        let check = Self { canvas, kept, given: trails.len(), spreads, surroundings: Vec::new() };
        let mut at_vertex = vec![1f64; trails.len()];
        for triangle in plain {
            let demand = check.demand_of(triangle, trails);
            triangle.iter().for_each(|&vertex| at_vertex[vertex] = at_vertex[vertex].max(demand));
        }
        let most = |triangle: &Triangle| triangle.iter().map(|&vertex| at_vertex[vertex]).fold(1.0, f64::max);
        let surrounding = |triangle: &Triangle| (corners(triangle, trails, STAGES / 2), most(triangle));
        Self { surroundings: plain.iter().map(surrounding).collect(), ..check }
    }

    /// Whether a triangle distorts needlessly, and is large enough for that to show.
    pub fn tears(&self, triangle: &Triangle, trails: &[Trail]) -> bool {
        shift(triangle, trails) > VISIBLE_SHIFT * self.diagonal() && self.excess(triangle, trails).is_some()
    }

    pub fn measure(&self, triangles: &[Triangle], trails: &[Trail]) -> Distortion {
        // The triangles of a fine mesh are too small to tear one by one, but they add up.
        let counts = |triangle: &&Triangle| !self.is_plain(triangle) || self.tears(triangle, trails);
        let with_area = |triangle: &Triangle| {
            let areas = [0, STAGES / 2, STAGES].map(|stage| signed_area(corners(triangle, trails, stage)) / 2.0);
            Some((self.excess(triangle, trails)?, areas.into_iter().fold(0.0, f64::max)))
        };
        let mut excesses: Vec<(Excess, f64)> = triangles.iter().filter(counts).filter_map(with_area).collect();
        excesses.sort_by(|a, b| b.0.factor.total_cmp(&a.0.factor));
        let over_patch = |fraction: f64| {
            let mut missing_area = (fraction * self.diagonal()).powi(2);
            excesses.iter().find_map(|(excess, area)| {
                missing_area -= area;
                (missing_area < 0.0).then_some(*excess)
            })
        };
        Distortion {
            excess: over_patch(VISIBLE_PATCH).map(|excess| excess.factor),
            tear: over_patch(PATCH_FOR_WARNING).filter(|excess| excess.factor > LIKE_A_FOLD).map(|excess| excess.at),
        }
    }

    fn diagonal(&self) -> f64 {
        self.canvas.extent().norm()
    }

    fn is_plain(&self, triangle: &Triangle) -> bool {
        triangle.iter().all(|vertex| *vertex < self.given)
    }

    fn excess(&self, triangle: &Triangle, trails: &[Trail]) -> Option<Excess> {
        let at = mean(&corners(triangle, trails, STAGES / 2));
        let found = is_near(self.canvas, at).then(|| distortion(triangle, trails)).filter(|d| *d > TOLERATED)?;
        let demand = if self.is_plain(triangle) { self.demand_of(triangle, trails) } else { self.demand_around(at) };
        Some(Excess { factor: found / demand, at })
            .filter(|excess| excess.factor > TOLERATED && demand < AS_GOOD_AS_FLAT)
    }

    /// What the corners of a plain triangle demand.
    fn demand_of(&self, triangle: &Triangle, trails: &[Trail]) -> f64 {
        if (0..2).any(|side| self.closes_at(side, triangle, trails)) {
            return distortion(triangle, trails);
        }
        edges(*triangle).into_iter().map(|edge| distortion_along(edge, trails)).fold(1.0, f64::max)
    }

    /// What the points around a position demand. Added vertices have no say, since they may be the cause.
    fn demand_around(&self, at: Point) -> f64 {
        let holds = |[a, b, c]: [Point; 3]| {
            [[a, b, at], [b, c, at], [c, a, at]].into_iter().all(|part| signed_area(part) >= 0.0)
        };
        self.surroundings.iter().find(|(corners, _)| holds(*corners)).map_or(1.0, |(_, demand)| *demand)
    }

    /// Whether a triangle is a gap that the points close on one side: a corner lands on the border, or
    /// comes straight down onto the opposite edge, as a lip does between two points of the other.
    fn closes_at(&self, side: usize, triangle: &Triangle, trails: &[Trail]) -> bool {
        let triangle @ [from, to, _] = longest_first(triangle, trails, SIDES[side]);
        let [shut, open] = [side, 1 - side].map(|side| Profile::new(corners(&triangle, trails, SIDES[side])));
        if shut.height().abs() * TOLERATED >= open.height() {
            return false;
        }
        let is_modest = open.height() < (WIDEST_GAP * self.diagonal()).max(MOST_NARROWING * shut.height());
        let is_straight = (shut.apex.x - open.apex.x).abs() * open.base < open.height();
        let keeps_length = shut.base / self.spreads[side] < LIP_GROWTH * open.base / self.spreads[1 - side];
        self.kept.contains(&[from.min(to), from.max(to)]) || is_modest && is_straight && keeps_length
    }
}
