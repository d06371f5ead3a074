//! One matrix on sRGB values. Gains of light come first, taken through a gamma of 2.2. Then saturation scales the
//! distance from BT.709 luma, and contrast the distance from mid grey.

use super::*;
use crate::raster::Grade;
use nalgebra::{Matrix3, Vector3};

const GAMMA: f64 = 2.2;
const LUMA: Vector3<f64> = Vector3::new(0.2126, 0.7152, 0.0722);
/// At a temperature of 1, red gains this many stops on green, and blue loses as many.
const WARMEST: f64 = 0.6;

pub const COLOR: Declaration = Declaration {
    name: "color",
    help: "Changes exposure, contrast, saturation and colour temperature",
    parameters: &[
        Parameter::new("exposure", Kind::Number, "0", "In stops: 1 doubles the light")
            .within(-16.0, 16.0)
            .usually(-4.0, 4.0)
            .resting_at(0.0),
        Parameter::new("contrast", Kind::Number, "1", "About mid grey: 0 is flat")
            .within(0.0, 100.0)
            .usually(0.0, 4.0)
            .resting_at(1.0),
        Parameter::new("saturation", Kind::Number, "1", "0 is grey")
            .within(0.0, 100.0)
            .usually(0.0, 4.0)
            .resting_at(1.0),
        Parameter::new("temperature", Kind::Number, "0", "-1 is cold and 1 warm")
            .within(-4.0, 4.0)
            .usually(-1.0, 1.0)
            .resting_at(0.0),
    ],
    example: "contrast=1.2 saturation=0.6 temperature=1",
    build: Build::Filter(build),
};

fn build(values: &Values) -> Option<Filter> {
    let [exposure, contrast, saturation, temperature] =
        ["exposure", "contrast", "saturation", "temperature"].map(|name| values.number(name));
    let gain = |stops: f64| (stops / GAMMA).exp2();
    let tint = Vector3::new(1.0, 0.0, -1.0).map(|sign| gain(sign * WARMEST * temperature));
    let gains = Matrix3::from_diagonal(&(tint * gain(exposure) / tint.dot(&LUMA)));
    let grey = Vector3::repeat(1.0) * LUMA.transpose();
    let matrix = (grey * (1.0 - saturation) + Matrix3::identity() * saturation) * gains * contrast;
    let row = |row: usize| [matrix[(row, 0)], matrix[(row, 1)], matrix[(row, 2)], (1.0 - contrast) / 2.0];
    let rows = [0, 1, 2].map(|index| row(index).map(|number| number as f32));
    (!matrix.is_identity(1e-9)).then_some(Filter::Grade(Grade::Matrix(rows)))
}
