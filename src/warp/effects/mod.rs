//! The effects. Each file declares its parameters as data and builds its map from their values; validation, the
//! help text and every other front end read that declaration.

mod declaration;
mod effect;
mod ripple;
mod transform;
mod twirl;

pub use declaration::{Declaration, Kind, Parameter, Preset};
pub use effect::{Effect, Setting};

use super::{Disc, Edge, Step, in_disc, pointwise};
use crate::raster::math;
use crate::{Error, Result};
use declaration::CENTER;
use effect::Values;

pub const ALL: &[&Declaration] = &[&twirl::TWIRL, &ripple::RIPPLE, &transform::TRANSFORM];

pub fn find(name: &str) -> Result<&'static Declaration> {
    let unknown = || Error::new(format!("unknown effect `{name}`")).suggest(name, ALL.iter().map(|effect| effect.name));
    ALL.iter().copied().find(|effect| effect.name == name).ok_or_else(unknown)
}
