//! Shifts a dissolve away from a side whose picture's edge has come into view.

use crate::geometry::{Area, Matrix, Size};
use crate::raster::composite::weighed_blend;
use crate::scene::{BorderFade, Transform, inroads};
use crate::warp::Mesh;

pub struct Seams {
    warps: [Transform; 2],
    fades: [BorderFade; 2],
    /// Whether each side has an edge in view.
    are_in_view: [bool; 2],
    /// Whether each goes on past its edges as its mirror image.
    pub mirrors: [bool; 2],
}

impl Seams {
    /// `pictures` lie on the canvas.
    pub fn new(meshes: &[Mesh; 2], pictures: [Area; 2], canvas: Size, are_continued: bool) -> Self {
        let warps = meshes.clone().map(Transform::Mesh);
        let inroads = [0, 1].map(|side| inroads(&warps[side], pictures[side], canvas));
        let fade = |side: usize| match are_continued {
            true => BorderFade::continued(pictures[side], canvas, inroads[side]),
            false => BorderFade::within(pictures[side], canvas, inroads[side]),
        };
        let are_in_view = inroads.map(|inroads| inroads != [0.0; 4]);
        let mirrors = [0, 1].map(|side| are_continued && meshes[side].input != meshes[side].output);
        Self { warps, fades: [0, 1].map(fade), are_in_view, mirrors }
    }

    /// Whether an edge has come in on a side that has a part in this blend.
    pub fn are_seen(&self, blend: f64) -> bool {
        (self.are_in_view[0] && blend < 1.0) || (self.are_in_view[1] && blend > 0.0)
    }

    /// At each place of a grid of this size, whose cells are `cell` pixels wide.
    pub fn soften(&self, grid: Size, cell: f64, blends: &mut [f64]) {
        let [first, second] = [0, 1].map(|side| {
            let warp = [Transform::Matrix(Matrix::new_scaling(cell)), self.warps[side].clone()];
            Transform::positions(&warp, grid).into_iter().map(move |[x, y]| self.fades[side].presence(x, y))
        });
        for (blend, presences) in blends.iter_mut().zip(first.zip(second)) {
            *blend = weighed_blend(*blend as f32, presences.into()).into();
        }
    }
}
