//! At an angle θ clockwise from straight up, reads at the same distance and at the angle `angle` + |θ − `rotate` − k·w|,
//! where w is 360° over `segments`, and k the whole number that makes this least.

use super::*;
use std::f32::consts::TAU;

pub const KALEIDOSCOPE: Declaration = Declaration {
    name: "kaleidoscope",
    help: "Mirrors one wedge of the picture all around a point",
    parameters: &[
        CENTER,
        Parameter::new("segments", Kind::Count, "6", "How often the wedge and its mirror image go round")
            .within(1.0, 360.0)
            .usually(1.0, 24.0),
        Parameter::new("angle", Kind::Angle, "0", "Where the wedge begins in the picture, from straight up"),
        Parameter::new("rotate", Kind::Angle, "0", "Turns the whole pattern"),
    ],
    example: "segments=5 angle=100",
    build: Build::Warp(build, Edge::Mirror),
};

fn build(values: &Values) -> Result<Step> {
    let ([cx, cy], width) = (values.pair("center"), TAU / values.number("segments") as f32);
    let [angle, rotate] = ["angle", "rotate"].map(|name| (values.number(name) % 360.0).to_radians() as f32);
    let per_radian = width.recip();
    Ok(pointwise(
        #[inline(always)]
        move |x, y| {
            let (dx, dy) = (x - cx, y - cy);
            let segments = (math::atan2(dx, -dy) - rotate) * per_radian;
            let nearest = (segments + math::ROUNDER) - math::ROUNDER;
            let ((sin, cos), r) =
                (math::sin_cos(angle + (segments - nearest).abs() * width), (dx * dx + dy * dy).sqrt());
            (cx + r * sin, cy - r * cos)
        },
    ))
}
