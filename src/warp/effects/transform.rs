//! The inverse of scaling, shearing, turning and moving, in that order; or of a matrix.

use super::*;
use crate::geometry::{Matrix, Point, inverse, translation};

const SHEAR_HELP: &str = "Adds the first number times y to x, and any second times x to y";
const MATRIX_HELP: &str = "In place of the rest: three rows that carry (x, y, 1) to its new place";

pub const TRANSFORM: Declaration = Declaration {
    name: "transform",
    help: "Scales, shears, rotates and moves the picture, in that order",
    parameters: &[
        CENTER,
        Parameter::new("scale", Kind::Factors, "1", "Magnification; negative flips").usually(-5.0, 5.0).resting_at(1.0),
        Parameter::new("shear", Kind::FirstOrTwo, "0", SHEAR_HELP).usually(-2.0, 2.0).resting_at(0.0),
        Parameter::new("rotate", Kind::Angle, "0", "The turn").resting_at(0.0),
        Parameter::new("translate", Kind::Lengths, "[0, 0]", "The move to the right and down").resting_at(0.0),
        Parameter::optional("matrix", Kind::Matrix, MATRIX_HELP),
    ],
    example: "scale=0.7 shear=0.2 rotate=20",
    build: Build::Warp(build, Edge::Transparent),
};

fn build(values: &Values) -> Result<Step> {
    let (center, scale, shear) = (values.point("center"), values.point("scale"), values.point("shear"));
    let shear = Matrix::new(1.0, shear.x, 0.0, shear.y, 1.0, 0.0, 0.0, 0.0, 1.0);
    let linear = Matrix::new_rotation(values.radians("rotate")) * shear * Matrix::new_nonuniform_scaling(&scale);
    let moved = values.point("translate");
    let mut forward = translation(center + moved) * linear * translation(-center);
    if let numbers @ [_, ..] = &values.numbers("matrix")[..] {
        if linear != Matrix::identity() || moved != Point::zeros() {
            return Err(
                Error::new("`matrix` stands in place of scale, shear, rotate and translate").help("use two effects")
            );
        }
        forward = Matrix::from_row_slice(numbers);
        // The canvas's centre is taken to lie on the near side of any horizon.
        forward *= (forward * values.canvas.center().push(1.0)).z.signum();
    } else if scale.abs().min() < 1e-9 {
        return Ok(Step::Nothing);
    }
    let singular = || Error::new("the matrix is singular: it flattens the picture to a line").help("change its values");
    inverse(&forward).map(Step::Matrix).ok_or_else(singular)
}
