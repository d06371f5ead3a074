//! Inside `radius` R, the offset from the centre is turned anticlockwise by `angle`·(R − r)/R.

use super::*;

pub const TWIRL: Declaration = Declaration {
    name: "twirl",
    help: "Turns the picture about a point, most at the centre and not at all at the rim",
    parameters: &[
        CENTER,
        Parameter::new("radius", Kind::Length, r#""50%""#, "How far it reaches").at_least(0.0),
        Parameter::new("angle", Kind::Angle, "90", "The turn at the centre").resting_at(0.0),
    ],
    example: "angle=200",
    build: Build::Warp(build, Edge::Clamp),
};

fn build(values: &Values) -> Result<Step> {
    let (center, radius) = (values.pair("center"), values.number("radius") as f32);
    let angle = values.radians("angle") as f32;
    if angle == 0.0 || radius == 0.0 {
        return Ok(Step::IDENTITY);
    }
    let per_pixel = angle / radius;
    Ok(in_disc(
        Disc { center, radius },
        #[inline(always)]
        move |dx, dy, r| {
            let (sin, cos) = math::sin_cos(per_pixel * (radius - r));
            (dx * cos + dy * sin, dy * cos - dx * sin)
        },
    ))
}
