//! Inside `radius` R, reads the offset from the centre times 2^(−`amount`·(1 − r²/R²)³).

use super::*;
use std::f64::consts::LN_2;

/// A harder pinch would fold the picture.
const HARDEST_PINCH: f64 = -1.5;

pub const BULGE: Declaration = Declaration {
    name: "bulge",
    help: "Swells or pinches the picture about a point, with no rim",
    parameters: &[
        CENTER,
        Parameter::new("radius", Kind::Length, r#""30%""#, "How far it reaches").at_least(0.0),
        Parameter::new("amount", Kind::Number, "0.5", "At 1 the centre is twice as large, and at -1 half as large")
            .within(HARDEST_PINCH, 4.0)
            .usually(HARDEST_PINCH, 2.0)
            .resting_at(0.0),
    ],
    example: "radius=50% amount=1",
    build: Build::Warp(build, Edge::Clamp),
};

fn build(values: &Values) -> Result<Step> {
    let (center, radius) = (values.pair("center"), values.number("radius") as f32);
    let power = (-LN_2 * values.number("amount")) as f32;
    if power == 0.0 || radius == 0.0 {
        return Ok(Step::IDENTITY);
    }
    let per_square = (radius * radius).recip();
    Ok(in_disc(
        Disc { center, radius },
        #[inline(always)]
        move |dx, dy, r| {
            let inward = 1.0 - r * r * per_square;
            let scale = math::exp(power * inward * inward * inward);
            (dx * scale, dy * scale)
        },
    ))
}
