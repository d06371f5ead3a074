//! Constrained Delaunay triangulation that keeps the caller's point indices.
//! Chew (1989), "Constrained Delaunay triangulations". The `spade` crate builds it.

use super::point::{Point, bounds};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// Indices of a triangle's corners, clockwise on screen.
pub type Triangle = [usize; 3];

/// Fewer would leave many cells without a vertex to start from.
const POINTS_IN_A_CELL: usize = 32;

/// A triangulation that points can be added to.
#[derive(Clone, Default)]
pub struct Vertices {
    mesh: ConstrainedDelaunayTriangulation<Point2<f64>>,
    handles: Vec<Option<FixedVertexHandle>>,
    /// The first point at each vertex: spade merges coincident ones, which shifts its indices.
    owners: Vec<usize>,
}

impl Vertices {
    fn new(points: &[Point]) -> Self {
        let mut vertices = Self::default();
        vertices.extend(points);
        vertices
    }

    pub fn len(&self) -> usize {
        self.handles.len()
    }

    pub fn extend(&mut self, points: &[Point]) {
        // spade walks to each point from the last one, which among many in no order takes most of the time. So the walk
        // starts from the latest vertex in the same cell of a grid.
        let (low, high) = bounds(points.iter().copied());
        let cells = (points.len() / POINTS_IN_A_CELL).isqrt().max(1);
        let mut nearby = vec![None; cells * cells];
        for point in points {
            let cell = (point - low)
                .component_div(&(high - low))
                .map(|fraction| ((fraction * cells as f64) as usize).min(cells - 1));
            let hint = &mut nearby[cell.y * cells + cell.x];
            let position = spade::mitigate_underflow(Point2::new(point.x, point.y));
            let handle = match *hint {
                Some(near) => self.mesh.insert_with_hint(position, near),
                None => self.mesh.insert(position),
            };
            let handle = handle.ok();
            *hint = handle.or(*hint);
            if handle.is_some_and(|handle| handle.index() == self.owners.len()) {
                self.owners.push(self.len());
            }
            self.handles.push(handle);
        }
    }

    /// Keeps each of `edges` that crosses no earlier one. Of coincident points only the first is used.
    pub fn triangles(self, edges: &[[usize; 2]]) -> Vec<Triangle> {
        let Self { mut mesh, handles, owners } = self;
        for &[from, to] in edges {
            if let (Some(from), Some(to)) = (handles[from], handles[to])
                && from != to
            {
                mesh.try_add_constraint(from, to);
            }
        }
        mesh.inner_faces().map(|face| face.vertices().map(|vertex| owners[vertex.fix().index()])).collect()
    }
}

/// `Vertices::triangles` for these points.
pub fn triangulate(points: &[Point], edges: &[[usize; 2]]) -> Vec<Triangle> {
    Vertices::new(points).triangles(edges)
}

/// The edges of the convex hull, anticlockwise on screen. Empty when the points lie on one line.
pub fn convex_hull(points: &[Point]) -> Vec<[usize; 2]> {
    let Vertices { mesh, owners, .. } = Vertices::new(points);
    if mesh.all_vertices_on_line() {
        return Vec::new();
    }
    mesh.convex_hull().map(|edge| edge.vertices().map(|vertex| owners[vertex.fix().index()])).collect()
}
