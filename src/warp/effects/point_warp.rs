//! Reads through a model fitted to point pairs. A matrix is fitted forward and inverted; the other models have no
//! inverse, so they are fitted from `to` back to `from`.

use super::*;
use crate::geometry::fit::{Fitted, Model};
use crate::geometry::{Point, inverse};
use crate::warp::{MorphMesh, Recipe, fitted};
use std::sync::Arc;

pub const MODELS: &[&str] =
    &["thin_plate", "similarity", "affine", "projective", "bilinear", "polynomial", "triangles"];

pub const POINT_WARP: Declaration = Declaration {
    name: "point_warp",
    help: "Carries points of the picture to new places",
    parameters: &[
        Parameter::required("from", Kind::Positions(None), "Points of the picture"),
        Parameter::required("to", Kind::Positions(None), "Where each of them goes"),
        Parameter::choice("model", MODELS, "thin_plate and triangles hit every point; the rest fit by least squares"),
        Parameter::new("order", Kind::Count, "2", "The degree of a polynomial").within(1.0, 5.0),
    ],
    example: "from=0%,0%;100%,0%;100%,100%;0%,100%;50%,50% to=5%,5%;95%,5%;95%,95%;5%,95%;65%,35%",
    build: Build::Warp(build, Edge::Transparent),
};

/// `from` and `to`, if they pair up.
pub(super) fn pairs(values: &Values) -> Result<(Vec<Point>, Vec<Point>)> {
    let (from, to) = (values.points("from"), values.points("to"));
    if from.len() != to.len() {
        return Err(
            Error::new(format!("`from` has {} points, but `to` has {}", from.len(), to.len())).help("pair them up")
        );
    }
    Ok((from, to))
}

fn build(values: &Values) -> Result<Step> {
    let (from, to) = pairs(values)?;
    let Some(model) = Model::named(values.choice("model"), values.number("order") as usize) else {
        // The mesh is that of the last moment throughout, because a changing one would make the picture pop.
        let last = values.at(f64::MAX);
        let recipe = Recipe::plain(values.canvas);
        let mesh = values.kept(|| MorphMesh::new(&[[last.points("from"), last.points("to")]], &recipe));
        let [step, _] = mesh.meshes(&[from, to], |_| 1.0).map(Step::from);
        return Ok(step);
    };
    let is_matrix = matches!(model, Model::Similarity | Model::Affine | Model::Projective);
    Ok(match if is_matrix { model.fit(&from, &to)? } else { model.fit(&to, &from)? } {
        Fitted::Matrix(forward) => inverse(&forward).map_or(Step::Nothing, Step::Matrix),
        Fitted::Polynomial(polynomial) => fitted::polynomial(&polynomial),
        Fitted::ThinPlate(spline) => Step::Map(Arc::new(spline)),
    })
}
