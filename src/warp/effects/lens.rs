//! Inside `radius` R, with z = √(R² − r²), reads x − z·tan((1 − 1/ρ)·asin(dx/√(dx² + z²))), and likewise y.

use super::*;

pub const LENS: Declaration = Declaration {
    name: "lens",
    help: "Looks through a glass hemisphere that lies on the picture",
    parameters: &[
        CENTER,
        Parameter::new("radius", Kind::Length, r#""50%""#, "The radius of the glass").at_least(0.0),
        Parameter::new("refraction", Kind::Number, "1.8", "The refractive index; 1 changes nothing")
            .within(0.1, 100.0)
            .usually(0.5, 4.0)
            .resting_at(1.0),
    ],
    example: "radius=45%",
    build: Build::Warp(build, Edge::Clamp),
};

fn build(values: &Values) -> Result<Step> {
    let (center, radius) = (values.pair("center"), values.number("radius") as f32);
    let bend = (1.0 - 1.0 / values.number("refraction")) as f32;
    if bend == 0.0 || radius == 0.0 {
        return Ok(Step::IDENTITY);
    }
    Ok(in_disc(
        Disc { center, radius },
        #[inline(always)]
        move |dx, dy, r| {
            let z = ((radius - r) * (radius + r)).sqrt();
            (dx - z * math::tan(bend * math::atan2(dx, z)), dy - z * math::tan(bend * math::atan2(dy, z)))
        },
    ))
}
