//! Reads x + ax·sin(2πy/τx + φ), y + ay·sin(2πx/τy + φ).

use super::*;
use std::f64::consts::TAU;

pub const RIPPLE: Declaration = Declaration {
    name: "ripple",
    help: "Sways rows sideways and columns up and down in sine waves",
    parameters: &[
        Parameter::new("amplitude", Kind::Lengths, "[10, 15]", "How far rows and columns sway").resting_at(0.0),
        Parameter::new("wavelength", Kind::Lengths, "[120, 250]", "The lengths of the two waves").at_least(0.01),
        Parameter::new("phase", Kind::Angle, "0", "Moves the waves along: 360 is one wavelength"),
    ],
    example: "amplitude=3%,3% wavelength=30%,45%",
    build: Build::Warp(build, Edge::Clamp),
};

fn build(values: &Values) -> Result<Step> {
    let [ax, ay] = values.pair("amplitude");
    if ax == 0.0 && ay == 0.0 {
        return Ok(Step::IDENTITY);
    }
    let [kx, ky]: [f32; 2] = values.point("wavelength").map(|length| (TAU / length) as f32).into();
    let phase = (values.radians("phase") % TAU) as f32;
    Ok(pointwise(
        #[inline(always)]
        move |x, y| (x + ax * math::sin(kx * y + phase), y + ay * math::sin(ky * x + phase)),
    ))
}
