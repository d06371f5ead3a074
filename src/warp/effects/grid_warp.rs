//! Each cell of a regular grid over `bounds` reads its quadrilateral of `from`, bilinearly.

use super::*;
use crate::geometry::Size;
use crate::warp::Lattice;
use std::sync::Arc;

const BOUNDS_HELP: &str = "Where the first and last vertices go. Beyond them the nearest cell carries on";

pub const GRID_WARP: Declaration = Declaration {
    name: "grid_warp",
    help: "Straightens a bent grid, such as the lines of a curled page",
    parameters: &[
        Parameter::required("grid", Kind::Counts, "Columns and rows of vertices").within(2.0, 1000.0),
        Parameter::required("from", Kind::Positions(None), "Where the vertices lie in the picture, row by row"),
        Parameter::new("bounds", Kind::Positions(Some(2)), r#"[["0%", "0%"], ["100%", "100%"]]"#, BOUNDS_HELP),
    ],
    example: "grid=3,3 from=0%,0%;50%,20%;100%,0%;15%,50%;50%,60%;85%,50%;0%,100%;50%,85%;100%,100%",
    build: Build::Warp(build, Edge::Transparent),
};

fn build(values: &Values) -> Result<Step> {
    let (grid, from, bounds) = (values.point("grid"), values.points("from"), values.points("bounds"));
    let size = Size::new(grid.x as usize, grid.y as usize);
    if from.len() != size.area() {
        let message = format!("a {size} grid has {} vertices, but `from` has {}", size.area(), from.len());
        return Err(Error::new(message).help("list every vertex, row by row"));
    }
    if (bounds[1] - bounds[0]).abs().min() < 1e-6 {
        return Err(Error::new("`bounds` has no width or no height").help("give two opposite corners"));
    }
    let vertices = from.iter().map(|point| point.cast().into()).collect();
    Ok(Step::Map(Arc::new(Lattice::new(size, vertices).spanning(bounds[0], bounds[1]))))
}
