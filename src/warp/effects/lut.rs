//! Colours from a look-up table, which is given sRGB values.

use super::*;
use crate::raster::Grade;

pub const LUT: Declaration = Declaration {
    name: "lut",
    help: "Grades the picture by a look-up table",
    parameters: &[
        Parameter::required("path", Kind::Lut, "A .cube file with a 3D table, a 1D one or both"),
        Parameter::new("amount", Kind::Number, "1", "How much of its change is made").within(0.0, 1.0).resting_at(0.0),
    ],
    example: "path=dusk.cube",
    build: Build::Filter(build),
};

fn build(values: &Values) -> Option<Filter> {
    let amount = values.number("amount") as f32;
    (amount > 0.0).then(|| Filter::Grade(Grade::Lut(values.lut("path").clone(), amount)))
}
