//! Moves the canvas's centre to a point. It is how a text or a framing follows one, and is in no list of effects.

use super::*;
use crate::geometry::translation;

pub const ATTACHMENT: Declaration = Declaration {
    name: "attachment",
    help: "Keeps a clip on a point",
    parameters: &[Parameter::required("position", Kind::Position, "Where the middle of the canvas goes")],
    example: "",
    build: Build::Warp(build, Edge::Transparent),
};

fn build(values: &Values) -> Result<Step> {
    Ok(Step::Matrix(translation(values.canvas.center() - values.point("position"))))
}
