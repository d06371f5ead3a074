//! The one mesh that a morph keeps for its whole length, and how it is kept from folding and tearing.
//!
//! The Delaunay mesh of the mean shape is used if it can be. Where it would fold, or distort the picture much more
//! than the points demand, edges are flipped; if that is not enough, vertices are added that drift with a smooth flow
//! through the points. A thin-plate morph is the same mesh, made fine enough to follow the spline.

mod advection;
mod border;
mod collisions;
mod distortion;
mod flips;
mod motion;
mod refine;

pub use advection::smooth_values;
pub use motion::{Motion, PointPairs};

use super::{Mesh, Step};
use crate::geometry::thin_plate::ThinPlate;
use crate::geometry::triangulation::{Triangle, convex_hull, triangulate};
use crate::geometry::{Point, Size};
use advection::{Advector, Field};
use border::Border;
use collisions::Collision;
use distortion::{Distortion, DistortionCheck};
use flips::Flipper;
use motion::{ALMOST_HALF, Paths, Trail};
use refine::{Refinement, Refiner};
use std::sync::Arc;

/// So many points, as automatic matching gives, spell out the warp themselves: all distortion is taken to be meant.
const DENSE: usize = 600;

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
    /// Nothing holds the canvas's border still.
    pub is_free: bool,
    /// Little time is spent on refining it.
    pub is_draft: bool,
}

impl Recipe<'_> {
    pub fn plain(canvas: Size) -> Self {
        Self {
            canvas,
            method: Method::Triangles,
            motion: Motion::Linear,
            contours: &[],
            is_free: false,
            is_draft: false,
        }
    }
}

pub struct MorphMesh {
    /// Over the points, then the border's anchors, then the added vertices.
    triangles: Arc<[Triangle]>,
    border: Border,
    pub method: Method,
    pub motion: Motion,
    /// The points as the mesh was made for them.
    paths: Paths,
    field: Field,
    added: Vec<Trail>,
    pub collisions: Vec<Collision>,
    /// A thin plate was asked for, with more points than one can have.
    pub is_past_spline_limit: bool,
    /// Where a fold that can be seen is left, or needless distortion that looks like one, if anywhere.
    pub fold: Option<Point>,
}

impl MorphMesh {
    /// `pair_sets` are taken evenly across the morph.
    pub fn new(pair_sets: &[PointPairs], recipe: &Recipe) -> Self {
        let paths = Paths::new(pair_sets[pair_sets.len() / 2].clone(), recipe.motion, None);
        let all_paths: Vec<Paths> =
            pair_sets.iter().map(|pairs| Paths::new(pairs.clone(), recipe.motion, Some(&paths))).collect();
        let (border, mut triangles) = delaunay_mesh(&all_paths, recipe);
        // No repair may flip these edges.
        let kept = [recipe.contours, &border.edges].concat();

        let trails: Vec<Vec<Trail>> = all_paths.iter().map(|paths| border.trails_with(paths)).collect();
        let trails: Vec<&[Trail]> = trails.iter().map(Vec::as_slice).collect();
        let flipper = Flipper { trails: &trails, kept: &kept };
        let folds = flipper.unfold(&mut triangles);
        let collisions: Vec<_> =
            trails.iter().filter(|_| folds).flat_map(|trails| collisions::find(&trails[..paths.len()])).collect();

        let trails = trails[pair_sets.len() / 2];
        // Contours cannot bend to make room, so the distortion between them is taken to be meant too.
        let is_checked = paths.len() < DENSE && recipe.contours.is_empty();
        let check = is_checked.then(|| DistortionCheck::new(recipe.canvas, &paths.pairs, &kept, &triangles, trails));
        let distortion = check.as_ref().map_or_else(Distortion::default, |check| {
            flipper.relax(&mut triangles, check);
            check.measure(&triangles, trails)
        });
        let plain = Refinement { triangles, added: Vec::new(), field: None, fold: None, distortion };

        let &Recipe { canvas, method, motion, is_draft, .. } = recipe;
        let is_past_spline_limit = method == Method::ThinPlate && paths.len() > ThinPlate::MOST_POINTS;
        let refiner = Refiner { canvas, trails, kept: &kept, check: check.as_ref(), method, is_draft };
        let refine = |field| Advector::new(field, &paths, &border).map(|advector| refiner.run(&advector));
        let spline = (method == Method::ThinPlate && motion == Motion::Linear).then(|| refine(Field::Spline)).flatten();
        // No flow can take points through each other, so a collision is left to fold.
        let is_curable = collisions.is_empty();
        let first = match spline {
            Some(spline) if spline.fold.is_none() || !is_curable => spline,
            _ if is_curable && (folds || method == Method::ThinPlate) => refine(Field::Flow).unwrap_or(plain),
            _ => plain,
        };
        let best = if is_curable { try_other_flows(first, recipe, refine) } else { first };
        let (fold, field) =
            (best.fold.or(best.distortion.tear).filter(|_| is_curable), best.field.unwrap_or(Field::Flow));
        let (triangles, added) = (best.triangles.into(), best.added);
        Self { fold, triangles, border, method, motion, paths, field, added, collisions, is_past_spline_limit }
    }

    /// The meshes from the in-between picture back to each side. `shape` says how far the part that lies at a position,
    /// half way through, has gone. The first vertices are the points.
    pub fn meshes(&self, pairs: &PointPairs, shape: impl Fn(Point) -> f64) -> [Mesh; 2] {
        let paths = Paths::new(pairs.clone(), self.motion, Some(&self.paths));
        let moved = (!self.added.is_empty() && *pairs != self.paths.pairs).then(|| self.added_for(&paths)).flatten();
        let added = moved.as_deref().unwrap_or(&self.added);
        let vertices = |points: &[Point], place: &dyn Fn(&Trail) -> Point| -> Arc<[Point]> {
            points.iter().chain(&self.border.anchors).copied().chain(added.iter().map(place)).collect()
        };
        let between: Vec<Point> = (0..paths.len()).map(|index| paths.at(index, shape(paths.at(index, 0.5)))).collect();
        let output = vertices(&between, &|trail| trail.at(shape(trail.middle())));
        [0, 1].map(|side| {
            let input = vertices(&pairs[side], &|trail| trail.at(side as f64));
            Mesh { triangles: self.triangles.clone(), output: output.clone(), input }
        })
    }

    /// The added vertices when tracks have moved the points.
    fn added_for(&self, paths: &Paths) -> Option<Vec<Trail>> {
        let shift = Paths::new([self.paths.all_at(0.5), paths.all_at(0.5)], Motion::Linear, None);
        let mut seeds: Vec<Point> = self.added.iter().map(Trail::middle).collect();
        Advector::new(Field::Flow, &shift, &self.border)?.advect(&mut seeds);
        Some(Advector::new(self.field, paths, &self.border)?.trails(&seeds))
    }

    /// Where a point of `pairs` lies half way through.
    pub fn middle_of(&self, pairs: &PointPairs, point: usize) -> Point {
        match self.motion {
            Motion::Linear => pairs[0][point].lerp(&pairs[1][point], 0.5),
            Motion::Rigid => Paths::new(pairs.clone(), self.motion, Some(&self.paths)).at(point, 0.5),
        }
    }
}

/// The border, and the Delaunay mesh of the mean shape before any repair.
fn delaunay_mesh(all_paths: &[Paths], recipe: &Recipe) -> (Border, Vec<Triangle>) {
    let mean = |i| all_paths.iter().map(|paths| paths.at(i, ALMOST_HALF)).sum::<Point>() / all_paths.len() as f64;
    let mut vertices: Vec<Point> = (0..all_paths[0].len()).map(mean).collect();
    // With the hull as an edge, whatever lies among the points follows them alone.
    let hull = convex_hull(&vertices);
    let border = match recipe.is_free {
        true => Border::free(recipe.canvas, all_paths),
        false => Border::new(recipe.canvas, all_paths, &vertices, &hull),
    };
    vertices.extend(&border.anchors);
    let triangles = triangulate(&vertices, &[recipe.contours, &hull, &border.edges].concat());
    (border, triangles)
}

/// Refines along other flows for as long as a fold or needless distortion is left, and keeps the best mesh.
fn try_other_flows(first: Refinement, recipe: &Recipe, refine: impl Fn(Field) -> Option<Refinement>) -> Refinement {
    // Merely setting up a spline flow can take longer than a draft may.
    let flows = if recipe.is_draft { &[Field::Flow][..] } else { &[Field::SplineFlow, Field::Flow] };
    let tried = first.field;
    flows.iter().filter(|field| Some(**field) != tried).fold(first, |best, field| {
        if best.is_sound() { best } else { refine(*field).filter(|other| other.is_better_than(&best)).unwrap_or(best) }
    })
}

/// Whether a position lies on the canvas or just outside it.
fn is_near(canvas: Size, at: Point) -> bool {
    (at - canvas.center()).abs() <= canvas.extent() * 0.6
}

impl From<Mesh> for Step {
    /// A mesh that moves nothing is left out, so that the picture is copied exactly.
    fn from(mesh: Mesh) -> Self {
        if mesh.input == mesh.output { Self::IDENTITY } else { Self::Mesh(mesh) }
    }
}
