//! Reads the offset from the centre times 1 + k1·s² + k2·s⁴, where s is its length over half the canvas's diagonal.

use super::*;

pub const BARREL: Declaration = Declaration {
    name: "barrel",
    help: "Adds or corrects the radial distortion of a camera lens",
    parameters: &[
        CENTER,
        Parameter::new("k1", Kind::Number, "0", "Positive bulges like a barrel, negative pinches like a cushion")
            .usually(-1.0, 1.0)
            .resting_at(0.0),
        Parameter::new("k2", Kind::Number, "0", "The same, felt mostly in the corners")
            .usually(-1.0, 1.0)
            .resting_at(0.0),
    ],
    example: "k1=0.4",
    build: Build::Warp(build, Edge::Transparent),
};

fn build(values: &Values) -> Result<Step> {
    let ([cx, cy], k1, k2) = (values.pair("center"), values.number("k1") as f32, values.number("k2") as f32);
    if k1 == 0.0 && k2 == 0.0 {
        return Ok(Step::IDENTITY);
    }
    let per_square = (4.0 / values.canvas.extent().norm_squared()) as f32;
    Ok(pointwise(
        #[inline(always)]
        move |x, y| {
            let (dx, dy) = (x - cx, y - cy);
            let square = (dx * dx + dy * dy) * per_square;
            let growth = square * (k1 + k2 * square);
            (x + dx * growth, y + dy * growth)
        },
    ))
}
