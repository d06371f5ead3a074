//! With u the distance from the axis and R the radius, `unroll` reads R·sin(u/R) and `wrap` reads R·asin(u/R).

use super::*;
use std::f32::consts::FRAC_PI_2;

pub const CYLINDER: Declaration = Declaration {
    name: "cylinder",
    help: "Unrolls a label from a pole seen from afar, or wraps the picture round one",
    parameters: &[
        CENTER,
        Parameter::new("radius", Kind::Length, r#""50%""#, "The pole's radius").at_least(0.01),
        Parameter::new("axis", Kind::Axis, r#""vertical""#, "vertical, horizontal, or the pole's tilt from upright"),
        Parameter::choice("direction", &["unroll", "wrap"], "From the pole to flat, or from flat to the pole"),
    ],
    example: "direction=wrap radius=55%",
    build: Build::Warp(build, Edge::Transparent),
};

fn build(values: &Values) -> Result<Step> {
    fn across_axis(values: &Values, bend: impl Fn(f32) -> f32 + Copy + Send + Sync + 'static) -> Step {
        let ([cx, cy], radius) = (values.pair("center"), values.number("radius") as f32);
        let (sin, cos) = values.radians("axis").sin_cos();
        let (sin, cos) = (sin as f32, cos as f32);
        pointwise(
            #[inline(always)]
            move |x, y| {
                let u = (x - cx) * cos + (y - cy) * sin;
                let change = radius * bend(u / radius) - u;
                (x + change * cos, y + change * sin)
            },
        )
    }
    Ok(match values.choice("direction") {
        "wrap" => across_axis(values, math::asin),
        _ => across_axis(
            values,
            #[inline(always)]
            |u| if u.abs() <= FRAC_PI_2 { math::sin(u) } else { f32::NAN },
        ),
    })
}
