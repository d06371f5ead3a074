//! A Gaussian blur, whose `radius` is the standard deviation, as in CSS.

use super::*;

/// A narrower blur changes no pixel.
const LEAST_SIGMA: f64 = 0.05;

pub const BLUR: Declaration = Declaration {
    name: "blur",
    help: "Blurs the picture",
    parameters: &[Parameter::new("radius", Kind::Length, r#""1%""#, "The Gaussian's standard deviation")
        .at_least(0.0)
        .resting_at(0.0)],
    example: "radius=2%",
    build: Build::Filter(build),
};

fn build(values: &Values) -> Option<Filter> {
    let sigma = values.number("radius");
    (sigma > LEAST_SIGMA).then_some(Filter::Blur { sigma, canvas: values.canvas, is_coarse: false })
}
