//! The one mesh that a morph keeps for its whole length, and how it is kept from folding.
//!
//! The Delaunay mesh of the mean shape is used if it can be. Where it would fold, edges are flipped; if that is not
//! enough, vertices are added that drift with a smooth flow through the points. A thin-plate morph is the same mesh,
//! made fine enough to follow the spline.

mod border;
mod carrier;
mod collisions;
mod flips;
mod motion;
mod refine;

pub use carrier::smooth_values;
pub use motion::{Motion, Pose};

use super::{Mesh, Step};
use crate::geometry::triangulation::{Triangle, convex_hull, triangulate};
use crate::geometry::{Point, Size};
use border::Border;
use carrier::{Carrier, Field};
use collisions::Collision;
use motion::{Paths, Trail};
use refine::{Refinement, Refiner};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Triangles,
    ThinPlate,
}

impl Method {
    pub const NAMES: &[(&str, Self)] = &[("triangles", Self::Triangles), ("thin_plate", Self::ThinPlate)];
}

pub struct Recipe<'a> {
    pub canvas: Size,
    pub method: Method,
    pub motion: Motion,
    /// Pairs of points that stay joined by an edge.
    pub contours: &'a [[usize; 2]],
    /// Little time is spent on refining it.
    pub is_draft: bool,
}

impl Recipe<'_> {
    pub fn plain(canvas: Size) -> Self {
        Self { canvas, method: Method::Triangles, motion: Motion::Linear, contours: &[], is_draft: false }
    }
}

pub struct MorphMesh {
    /// Over the points, then the border's anchors, then the added vertices.
    triangles: Arc<[Triangle]>,
    border: Border,
    motion: Motion,
    /// The points as the mesh was made for them.
    paths: Paths,
    field: Field,
    added: Vec<Trail>,
    pub collisions: Vec<Collision>,
    /// Where a fold that can be seen is left, if anywhere.
    pub fold: Option<Point>,
}

impl MorphMesh {
    /// `poses` are taken evenly across the morph.
    pub fn new(poses: &[Pose], recipe: &Recipe) -> Self {
        let paths = Paths::new(poses[poses.len() / 2].clone(), recipe.motion, None);
        let all_paths: Vec<Paths> =
            poses.iter().map(|pose| Paths::new(pose.clone(), recipe.motion, Some(&paths))).collect();
        // Just short of half way, so that two points that meet there stay two vertices.
        let middles: Vec<Vec<Point>> = all_paths.iter().map(|paths| paths.all_at(0.499_99)).collect();
        let mean = |index: usize| middles.iter().map(|middle| middle[index]).sum::<Point>() / poses.len() as f64;
        let mut vertices: Vec<Point> = (0..paths.len()).map(mean).collect();

        // With the hull as an edge, whatever lies among the points follows them alone.
        let hull = convex_hull(&vertices);
        let border = Border::new(recipe.canvas, &all_paths, &vertices, &hull);
        vertices.extend(&border.anchors);
        let kept: Vec<[usize; 2]> = recipe.contours.iter().chain(&border.edges).copied().collect();
        let mut triangles = triangulate(&vertices, &[recipe.contours, &hull, &border.edges].concat());

        let trails: Vec<Vec<Trail>> = all_paths.iter().map(|paths| border.trails_with(paths)).collect();
        let folds = flips::flip_edges(&mut triangles, &trails, &kept);
        let collisions: Vec<_> =
            trails.iter().filter(|_| folds).flat_map(|trails| collisions::find(&trails[..paths.len()])).collect();

        let mut refinement = Refinement { triangles, added: Vec::new(), fold: None };
        let mut field = Field::Flow;
        let refiner = Refiner {
            canvas: recipe.canvas,
            trails: &trails[poses.len() / 2],
            kept: &kept,
            method: recipe.method,
            is_draft: recipe.is_draft,
        };
        let refine = |field| Carrier::new(field, &paths, &border).map(|carrier| refiner.run(&carrier));
        let spline = (recipe.method == Method::ThinPlate && recipe.motion == Motion::Linear)
            .then(|| refine(Field::Spline))
            .flatten();
        // No flow can take points through each other, so a collision is left to fold.
        let is_curable = collisions.is_empty();
        match spline {
            Some(spline) if spline.fold.is_none() || !is_curable => (refinement, field) = (spline, Field::Spline),
            _ if is_curable && (folds || recipe.method == Method::ThinPlate) => {
                refinement = refine(Field::Flow).unwrap_or(refinement)
            }
            _ => {}
        }
        let Refinement { triangles, added, fold } = refinement;
        Self {
            triangles: triangles.into(),
            border,
            motion: recipe.motion,
            paths,
            field,
            added,
            collisions,
            fold: fold.filter(|_| is_curable),
        }
    }

    /// The meshes from the in-between picture back to each side. `shape` says how far the part that lies at a position,
    /// half way through, has gone. The first vertices are the points.
    pub fn meshes(&self, pose: &Pose, shape: impl Fn(Point) -> f64) -> [Mesh; 2] {
        let paths = Paths::new(pose.clone(), self.motion, Some(&self.paths));
        let moved = (!self.added.is_empty() && *pose != self.paths.pose).then(|| self.added_for(&paths)).flatten();
        let added = moved.as_deref().unwrap_or(&self.added);
        let vertices = |points: &[Point], place: &dyn Fn(&Trail) -> Point| -> Arc<[Point]> {
            points.iter().chain(&self.border.anchors).copied().chain(added.iter().map(place)).collect()
        };
        let between: Vec<Point> = (0..paths.len()).map(|index| paths.at(index, shape(paths.at(index, 0.5)))).collect();
        let output = vertices(&between, &|trail| trail.at(shape(trail.middle())));
        [0, 1].map(|side| {
            let input = vertices(&pose[side], &|trail| trail.at(side as f64));
            Mesh { triangles: self.triangles.clone(), output: output.clone(), input }
        })
    }

    /// The added vertices when tracks have moved the points.
    fn added_for(&self, paths: &Paths) -> Option<Vec<Trail>> {
        let shift = Paths::new([self.paths.all_at(0.5), paths.all_at(0.5)], Motion::Linear, None);
        let mut seeds: Vec<Point> = self.added.iter().map(Trail::middle).collect();
        Carrier::new(Field::Flow, &shift, &self.border)?.carry_through(&mut seeds);
        Some(Carrier::new(self.field, paths, &self.border)?.trails(&seeds))
    }

    /// Where a point of `pose` lies half way through.
    pub fn middle_of(&self, pose: &Pose, point: usize) -> Point {
        match self.motion {
            Motion::Linear => pose[0][point].lerp(&pose[1][point], 0.5),
            Motion::Rigid => Paths::new(pose.clone(), self.motion, Some(&self.paths)).at(point, 0.5),
        }
    }
}

impl From<Mesh> for Step {
    /// A mesh that moves nothing is left out, so that the picture is copied exactly.
    fn from(mesh: Mesh) -> Self {
        if mesh.input == mesh.output { Self::IDENTITY } else { Self::Mesh(mesh) }
    }
}
