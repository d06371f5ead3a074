//! The inverse of scaling, turning and moving, in that order.

use super::*;
use crate::geometry::{Matrix, translation};

pub const TRANSFORM: Declaration = Declaration {
    name: "transform",
    help: "Scales, rotates and moves the picture, in that order",
    parameters: &[
        CENTER,
        Parameter::new("scale", Kind::Factors, "1", "Magnification; negative flips"),
        Parameter::new("rotate", Kind::Angle, "0", "The turn"),
        Parameter::new("translate", Kind::Lengths, "[0, 0]", "The move to the right and down"),
    ],
    edge: Edge::Transparent,
    example: "scale=0.7 rotate=20",
    build,
};

fn build(values: &Values) -> Result<Step> {
    let (center, scale) = (values.point("center"), values.point("scale"));
    if scale.abs().min() < 1e-9 {
        return Ok(Step::nothing());
    }
    let unscale = Matrix::new_nonuniform_scaling(&scale.map(f64::recip));
    let linear = unscale * Matrix::new_rotation(-values.radians("rotate"));
    Ok(Step::Matrix(translation(center) * linear * translation(-center - values.point("translate"))))
}
