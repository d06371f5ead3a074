//! What an effect tells the rest of Warpline about itself.

use super::{Edge, Step, Values};
use crate::Result;
use crate::parameter::{Kind, Parameter};

pub struct Declaration {
    pub name: &'static str,
    pub help: &'static str,
    pub parameters: &'static [Parameter],
    /// The default of the `edge` that every effect has.
    pub edge: Edge,
    /// Values that show the effect off, as `apply --effect` takes them.
    pub example: &'static str,
    pub(super) build: fn(&Values) -> Result<Step>,
}

pub const CENTER: Parameter = Parameter::new("center", Kind::Position, r#"["50%", "50%"]"#, "The point it acts about");
