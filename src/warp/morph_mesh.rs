//! The one mesh that a morph keeps for its whole length.

use super::{Mesh, Step};
use crate::geometry::triangulation::{Triangle, convex_hull, triangulate};
use crate::geometry::{Point, Size, bounds, distance_to_segment, signed_area};
use std::sync::Arc;

/// Where a morph's points lie on the canvas at one moment: in the outgoing clip, then in the incoming one.
pub type Pose = [Vec<Point>; 2];

pub struct MorphMesh {
    triangles: Arc<[Triangle]>,
    /// Vertices that never move. Their indices follow those of the morph's points.
    anchors: Vec<Point>,
}

/// A point this near the border, in pixels, counts as lying on it.
const ON_BORDER: f64 = 1.5;

impl MorphMesh {
    /// Triangulates the mean of `poses`, which are taken across the morph, when the points have gone `shape` of the way.
    pub fn new(poses: &[Pose], canvas: Size, shape: f64) -> Self {
        // Just short of it, so that two points that meet there stay two vertices.
        let halfway = |index: usize| poses.iter().map(|[a, b]| a[index].lerp(&b[index], shape - 1e-5)).sum::<Point>();
        let mut vertices: Vec<Point> = (0..poses[0][0].len()).map(|i| halfway(i) / poses.len() as f64).collect();
        let point_count = vertices.len();
        // With the hull as an edge, whatever lies among the points follows them alone.
        let mut edges = convex_hull(&vertices);

        let paths = || poses.iter().flat_map(|[a, b]| a.iter().copied().zip(b.iter().copied()));
        let in_hull = |at: Point| {
            !edges.is_empty() && edges.iter().all(|&[from, to]| signed_area([vertices[from], vertices[to], at]) <= 0.0)
        };
        let is_free = |at: &Point| !in_hull(*at) && paths().all(|(a, b)| distance_to_segment(*at, a, b) > ON_BORDER);
        let corners = canvas.corners();
        let mut border = Vec::new();
        for (side, &from) in corners.iter().enumerate() {
            let to = corners[(side + 1) % 4];
            let beyond = |point: Point| signed_area([from, to, point]) / (to - from).norm() < ON_BORDER;
            let pinned = !paths().any(|(a, b)| a != b && (beyond(a) || beyond(b)));
            border.extend([Some(from).filter(is_free), Some((from + to) / 2.0).filter(|at| pinned && is_free(at))]);
        }
        let mut place = |anchor: Point| {
            vertices.push(anchor);
            vertices.len() - 1
        };
        let border: Vec<Option<usize>> = border.into_iter().map(|anchor| anchor.map(&mut place)).collect();
        edges.extend((0..border.len()).filter_map(|index| Some([border[index]?, border[(index + 1) % border.len()]?])));

        let (low, high) = bounds(paths().flat_map(|(a, b)| [a, b]).chain(corners));
        let (low, high) = (low - (high - low), high + (high - low));
        vertices.extend([low, Point::new(high.x, low.y), high, Point::new(low.x, high.y)]);
        Self { triangles: triangulate(&vertices, &edges).into(), anchors: vertices.split_off(point_count) }
    }

    /// The maps from the in-between picture back to each side, when the points have gone `shape` of the way.
    pub fn steps(&self, [a, b]: &Pose, shape: f64) -> [Step; 2] {
        let between: Vec<Point> = a.iter().zip(b).map(|(a, b)| if a == b { *a } else { a.lerp(b, shape) }).collect();
        let anchored = |points: &[Point]| points.iter().chain(&self.anchors).copied().collect::<Arc<[Point]>>();
        let output = anchored(&between);
        [a, b].map(|side| match *side == between {
            true => Step::IDENTITY,
            false => {
                Step::Mesh(Mesh { triangles: self.triangles.clone(), output: output.clone(), input: anchored(side) })
            }
        })
    }
}
