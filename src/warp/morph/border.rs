//! The vertices that hold the canvas's border still.

use super::motion::{Paths, Trail};
use crate::geometry::{Point, Rect, Size, distance_to_segment, signed_area};

/// A point this near the border, in pixels, counts as lying on it.
const ON_BORDER: f64 = 1.5;

pub struct Border {
    /// Corners and middles of sides, then four far corners that close the mesh. Their indices follow the points'.
    pub anchors: Vec<Point>,
    pub edges: Vec<[usize; 2]>,
    /// The ends of each side that no point crosses, and a margin inside it that no point enters.
    pinned: Vec<([Point; 2], f64)>,
}

fn depth([from, to]: [Point; 2], point: Point) -> f64 {
    signed_area([from, to, point]) / (to - from).norm()
}

/// Each quarter of each point's way.
fn stretches(paths: &[Paths]) -> Vec<(Point, Point)> {
    let of = |paths: &Paths| {
        let stops = [0.0, 0.25, 0.5, 0.75, 1.0].map(|shape| paths.all_at(shape));
        stops.windows(2).flat_map(|pair| pair[0].iter().copied().zip(pair[1].iter().copied())).collect::<Vec<_>>()
    };
    paths.iter().flat_map(of).collect()
}

fn far_corners(canvas: Size, stretches: &[(Point, Point)]) -> [Point; 4] {
    let all = Rect::around(stretches.iter().flat_map(|(a, b)| [*a, *b]).chain(canvas.corners()));
    Rect { low: all.low - all.extent(), high: all.high + all.extent() }.corners()
}

impl Border {
    /// `points` and their `hull` are those of the mean shape.
    pub fn new(canvas: Size, paths: &[Paths], points: &[Point], hull: &[[usize; 2]]) -> Self {
        let stretches = stretches(paths);
        let in_hull = |at: Point| {
            !hull.is_empty() && hull.iter().all(|&[from, to]| signed_area([points[from], points[to], at]) <= 0.0)
        };
        let is_free =
            |at: &Point| !in_hull(*at) && stretches.iter().all(|(a, b)| distance_to_segment(*at, *a, *b) > ON_BORDER);

        let (corners, mut ring, mut pinned) = (canvas.corners(), Vec::new(), Vec::new());
        for (index, &from) in corners.iter().enumerate() {
            let side = [from, corners[(index + 1) % 4]];
            let moving = stretches.iter().filter(|(a, b)| a != b).flat_map(|(a, b)| [*a, *b]);
            let margin =
                moving.map(|point| depth(side, point)).fold(0.08 * canvas.extent().min() + ON_BORDER, f64::min);
            pinned.extend((margin >= ON_BORDER).then_some((side, margin)));
            ring.extend([(from, true), ((from + side[1]) / 2.0, margin >= ON_BORDER)]);
        }
        let mut anchors = Vec::new();
        // Scripts often pin the border with points of their own, which then stand in for the anchors.
        let is_still = |index: usize| {
            paths.iter().all(|paths| paths.pairs.iter().all(|side| (side[index] - points[index]).norm() < 1e-6))
        };
        let mut place = |(anchor, is_wanted): (Point, bool)| {
            if is_wanted && is_free(&anchor) {
                anchors.push(anchor);
                return Some(points.len() + anchors.len() - 1);
            }
            (0..points.len())
                .find(|index| is_wanted && (points[*index] - anchor).norm() <= ON_BORDER && is_still(*index))
        };
        let ring: Vec<Option<usize>> = ring.into_iter().map(&mut place).collect();
        let edges = (0..ring.len()).filter_map(|index| Some([ring[index]?, ring[(index + 1) % ring.len()]?])).collect();

        anchors.extend(far_corners(canvas, &stretches));
        Self { anchors, edges, pinned }
    }

    /// With only the far corners.
    pub fn free(canvas: Size, paths: &[Paths]) -> Self {
        Self { anchors: far_corners(canvas, &stretches(paths)).into(), edges: Vec::new(), pinned: Vec::new() }
    }

    /// The trails of the points and then of the anchors.
    pub fn trails_with(&self, paths: &Paths) -> Vec<Trail> {
        (0..paths.len()).map(|index| paths.trail(index)).chain(self.anchors.iter().copied().map(Trail::still)).collect()
    }

    /// Places that a smooth field must leave still.
    pub fn still_points(&self) -> Vec<Point> {
        let along =
            |([from, to], _): &([Point; 2], f64)| [1.0, 2.0, 4.0, 5.0].map(|sixths| from.lerp(to, sixths / 6.0));
        self.anchors.iter().copied().chain(self.pinned.iter().flat_map(along)).collect()
    }

    /// How much of a field's movement is allowed at a position: none on a pinned side, all of it where points are.
    pub fn freedom(&self, at: Point) -> f64 {
        let depths = self.pinned.iter().map(|(side, margin)| (depth(*side, at) / margin).clamp(0.0, 1.0));
        depths.map(|depth| 1.0 - (1.0 - depth).powi(2)).product()
    }
}
