//! Constrained Delaunay triangulation that keeps the caller's point indices.

use super::Point;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// Indices of a triangle's corners, clockwise on screen.
pub type Triangle = [usize; 3];

struct Builder {
    mesh: ConstrainedDelaunayTriangulation<Point2<f64>>,
    handles: Vec<Option<FixedVertexHandle>>,
    /// The first point at each vertex: spade merges coincident ones, which shifts its indices.
    owners: Vec<usize>,
}

impl Builder {
    fn new(points: &[Point]) -> Self {
        let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        let mut owners = Vec::new();
        let mut insert = |(index, point): (usize, &Point)| {
            let handle = mesh.insert(spade::mitigate_underflow(Point2::new(point.x, point.y))).ok()?;
            if handle.index() == owners.len() {
                owners.push(index);
            }
            Some(handle)
        };
        let handles = points.iter().enumerate().map(&mut insert).collect();
        Self { mesh, handles, owners }
    }
}

/// Triangulates `points`, keeping each of `edges` that crosses no earlier one.
/// Of coincident points only the first is used.
pub fn triangulate(points: &[Point], edges: &[[usize; 2]]) -> Vec<Triangle> {
    let Builder { mut mesh, handles, owners } = Builder::new(points);
    for &[from, to] in edges {
        if let (Some(from), Some(to)) = (handles[from], handles[to])
            && from != to
        {
            mesh.try_add_constraint(from, to);
        }
    }
    mesh.inner_faces().map(|face| face.vertices().map(|vertex| owners[vertex.fix().index()])).collect()
}

/// The edges of the convex hull, anticlockwise on screen. Empty when the points lie on one line.
pub fn convex_hull(points: &[Point]) -> Vec<[usize; 2]> {
    let Builder { mesh, owners, .. } = Builder::new(points);
    if mesh.all_vertices_on_line() {
        return Vec::new();
    }
    mesh.convex_hull().map(|edge| edge.vertices().map(|vertex| owners[vertex.fix().index()])).collect()
}
