//! Reads where an ST map says: red is s, from 0 at the left edge to 1 at the right; green is t, from 0 at the bottom.

use super::*;
use crate::geometry::{Matrix, Point, transform};
use std::sync::Arc;

const PATH_HELP: &str = "The map, best as 32-bit EXR. It is stretched over the canvas";

pub const STMAP: Declaration = Declaration {
    name: "stmap",
    help: "Warps by an ST map, as from Nuke, Natron, Blender or `render --stmap`",
    parameters: &[Parameter::required("path", Kind::StMap, PATH_HELP)],
    example: "path=map.exr",
    build: Build::Warp(build, Edge::Transparent),
};

fn build(values: &Values) -> Result<Step> {
    let (map, extent) = (values.lattice("path"), values.canvas.extent());
    let pixel = |at: Point| transform(&map.size().stretched_to(values.canvas), at);
    let placed = map.spanning(pixel(Point::zeros()), pixel(map.size().extent().add_scalar(-1.0)));
    let to_pixels = Matrix::new(extent.x, 0.0, -0.5, 0.0, -extent.y, extent.y - 0.5, 0.0, 0.0, 1.0);
    let steps = [Step::Map(Arc::new(placed)), Step::Matrix(to_pixels)];
    Ok(Step::Map(Arc::new(crate::warp::Chain::new(steps, values.canvas))))
}
