//! What an effect tells the rest of Warpline about itself.

use super::{Edge, Step, Values};
use crate::{Result, limits};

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    /// Degrees, clockwise on screen.
    Angle,
    /// Pixels, or a share of the canvas's shorter side.
    Length,
    /// Two lengths: x and y.
    Lengths,
    /// Two numbers, or one for both.
    Factors,
    /// Canvas coordinates, in pixels or as shares of the canvas.
    Position,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Angle => "angle",
            Self::Length => "length",
            Self::Lengths => "two lengths",
            Self::Factors => "one or two numbers",
            Self::Position => "position",
        }
    }
}

/// What a parameter is when a project leaves it out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Preset {
    /// A value as a project file would write it.
    Value(&'static str),
}

impl Preset {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Value(text) => text,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub kind: Kind,
    pub default: Preset,
    /// The least and greatest valid values.
    pub range: (f64, f64),
    pub help: &'static str,
}

impl Parameter {
    pub const fn new(name: &'static str, kind: Kind, default: &'static str, help: &'static str) -> Self {
        Self { name, kind, default: Preset::Value(default), range: (-limits::MAGNITUDE, limits::MAGNITUDE), help }
    }

    pub const fn at_least(mut self, least: f64) -> Self {
        self.range.0 = least;
        self
    }
}

pub const CENTER: Parameter = Parameter::new("center", Kind::Position, r#"["50%", "50%"]"#, "The point it acts about");
