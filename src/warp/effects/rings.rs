//! At τ seconds after `start`, and u = (`speed`·τ − r)/(n·λ) from 0 to 1, reads further out by
//! `amplitude`·2^(−τ/`fade`)·(4u(1 − u))²·sin(2πnu)·r²/(r² + (λ/4)²), where n is `count` and λ is `wavelength`.

use super::*;
use crate::warp::in_rippled_disc;
use std::f32::consts::TAU;

/// In pixels. Lower waves change no picture.
const LEAST_AMPLITUDE: f64 = 1e-3;

pub const RINGS: Declaration = Declaration {
    name: "rings",
    help: "Sends rings out from a point, as from a drop in water",
    parameters: &[
        CENTER,
        Parameter::new("amplitude", Kind::Length, r#""2%""#, "How far the waves move the picture").resting_at(0.0),
        Parameter::new("wavelength", Kind::Length, r#""10%""#, "From one ring to the next").at_least(0.01),
        Parameter::new("count", Kind::Number, "5", "How many rings there are").within(1.0, 1000.0).usually(1.0, 20.0),
        Parameter::new("speed", Kind::Length, r#""50%""#, "How far they spread in a second").at_least(0.0),
        Parameter::new("fade", Kind::Time, "1", "The time in which they sink to half; at 0 they never do")
            .at_least(0.0)
            .usually(0.0, 10.0),
        Parameter::new("start", Kind::Time, "0", "When the drop falls").usually(-10.0, 10.0),
    ],
    example: "start=-1.2 amplitude=4%",
    build: Build::Warp(build, Edge::Mirror),
};

fn build(values: &Values) -> Result<Step> {
    let (age, fade) = (values.time - values.number("start"), values.number("fade"));
    let amplitude = values.number("amplitude") * if fade > 0.0 { (-age / fade).exp2() } else { 1.0 };
    let front = (values.number("speed") * age) as f32;
    if front <= 0.0 || amplitude.abs() < LEAST_AMPLITUDE {
        return Ok(Step::IDENTITY);
    }
    let [wavelength, count] = ["wavelength", "count"].map(|name| values.number(name) as f32);
    let (amplitude, per_train, calm) = (amplitude as f32, (count * wavelength).recip(), (wavelength / 4.0).powi(2));
    Ok(in_rippled_disc(
        Disc { center: values.pair("center"), radius: front },
        wavelength,
        #[inline(always)]
        move |dx, dy, r| {
            let behind = math::min((front - r) * per_train, 1.0);
            let envelope = 4.0 * behind * (1.0 - behind);
            let scale = 1.0 + amplitude * envelope * envelope * math::sin(TAU * count * behind) * r / (r * r + calm);
            (dx * scale, dy * scale)
        },
    ))
}
