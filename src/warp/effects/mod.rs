//! The effects. Each file declares its parameters as data and builds its map or filter from their values; validation, the
//! help text and every other front end read that declaration.

mod arguments;
mod attachment;
mod barrel;
mod blur;
mod bulge;
mod color;
mod corner_pin;
mod cylinder;
mod declaration;
mod effect;
mod expression;
mod grid_warp;
mod kaleidoscope;
mod lens;
mod lut;
mod mask;
mod point_warp;
mod push;
mod reproject;
mod rings;
mod ripple;
mod stabilize;
mod stmap;
mod transform;
mod turbulence;
mod twirl;

pub use arguments::{Arguments, Reference, Setting, Target, Term, Values};
pub use attachment::ATTACHMENT;
pub use corner_pin::sense_of;
pub use declaration::{Declaration, Filter};
pub use effect::Effect;
pub use mask::{MASK, Mask, Pixels, SHAPES};
pub use point_warp::MODELS as POINT_WARP_MODELS;

use super::{Disc, Edge, Step, in_disc, pointwise};
use crate::parameter::{Kind, Parameter};
use crate::raster::math;
use crate::{Error, Result};
use declaration::{Build, CENTER};

pub const ALL: &[&Declaration] = &[
    &twirl::TWIRL,
    &ripple::RIPPLE,
    &bulge::BULGE,
    &rings::RINGS,
    &turbulence::TURBULENCE,
    &kaleidoscope::KALEIDOSCOPE,
    &push::PUSH,
    &lens::LENS,
    &barrel::BARREL,
    &transform::TRANSFORM,
    &corner_pin::CORNER_PIN,
    &point_warp::POINT_WARP,
    &grid_warp::GRID_WARP,
    &reproject::REPROJECT,
    &cylinder::CYLINDER,
    &expression::EXPRESSION,
    &stmap::STMAP,
    &stabilize::STABILIZE,
    &color::COLOR,
    &lut::LUT,
    &blur::BLUR,
];

pub fn find(name: &str) -> Result<&'static Declaration> {
    let unknown = || Error::new(format!("unknown effect `{name}`")).suggest(name, ALL.iter().map(|effect| effect.name));
    ALL.iter().copied().find(|effect| effect.name == name).ok_or_else(unknown)
}
