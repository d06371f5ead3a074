//! A face that is alike on both sides: the middle of a morph between a portrait and its mirror image.
//! After Perrett et al. (1999), "Symmetry and human facial attractiveness".

use super::faces::Eyes;
use super::{Shot, heads};
use crate::Result;
use crate::geometry::{Matrix, Point, inverse, transform};
use crate::raster::composite::Gaps;
use crate::raster::{Floats, Frame, Picture, PixelFormat, SourceImage, Texel};
use crate::scene::{Amount, Dissolve, Node, RenderSettings, Scene, Transform};
use crate::warp::{Edge, MorphMesh, PointPairs, Recipe};
use std::sync::Arc;

/// About the line half way between the eyes.
fn reflection(eyes: Eyes) -> Matrix {
    let (to_canvas, flip) = (heads::to_canvas(eyes), heads::CANVAS.centered_on(heads::CANVAS, Point::new(-1.0, 1.0)));
    inverse(&to_canvas).unwrap_or_default() * flip * to_canvas
}

/// Places in a portrait, and where its mirror image has the same parts.
pub fn mirror_pairs(picture: &Arc<Picture>, eyes: Eyes) -> Result<PointPairs> {
    let (own, reflection) = (Shot::of_a_head(picture, eyes), reflection(eyes));
    let mirrored = Shot { to_canvas: own.to_canvas * reflection, ..own.clone() };
    let [places, opposites] = heads::matched(&[own, mirrored])?;
    Ok([places, opposites.iter().map(|at| transform(&reflection, *at)).collect()])
}

/// One warp serves both halves of the mix, so the result is exactly symmetric. Its eyes stay where they were.
pub fn symmetric(picture: &Arc<Picture>, eyes: Eyes, pairs: &PointPairs) -> Frame {
    let size = picture.size();
    let recipe = Recipe { is_free: true, ..Recipe::plain(size) };
    let [halfway, _] = MorphMesh::new(std::slice::from_ref(pairs), &recipe).meshes(pairs, |_| 0.5);
    let own = Node::input(0, size).warped([Transform::Mesh(halfway), Transform::Edge(Edge::Clamp, size)]);
    let mirrored = own.clone().warped([Transform::Matrix(reflection(eyes)), Transform::Edge(Edge::Clamp, size)]);
    let (inputs, amount) = ([own, mirrored].into(), Amount::Even(0.5));
    let mix = Node::Mix { inputs, amount, gaps: Gaps::Closed, dissolve: Dissolve::Plain };
    let format = if picture.is_bytes() { PixelFormat::RGBA8 } else { Floats::FORMAT };
    let images = [picture.clone(), picture.clone()].map(SourceImage::Frame);
    let mut frame = Scene::new(size, RenderSettings::HOSTED, mix).lower().to_frame(&images, format).to_texels();
    frame.color_space = picture.frame().color_space;
    frame
}
