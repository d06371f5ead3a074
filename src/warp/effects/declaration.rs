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
    /// An angle from upright, or the word for 0 or 90.
    Axis,
    /// Pixels, or a share of the canvas's shorter side.
    Length,
    /// Two lengths, x and y, or one for both.
    Lengths,
    /// Two numbers, or one for both.
    Factors,
    /// Two numbers, or the first with 0 for the second.
    FirstOrTwo,
    /// Canvas coordinates, in pixels or as shares of the canvas.
    Position,
    /// A list of positions, of a fixed length if one is given.
    Positions(Option<usize>),
    Matrix,
    /// A whole number, which takes no keys.
    Count,
    Counts,
    Choice(&'static [&'static str]),
    Formula,
    /// The path of an ST map.
    StMap,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Angle | Self::Axis => "angle",
            Self::Length => "length",
            Self::Lengths => "two lengths",
            Self::Factors | Self::FirstOrTwo => "one or two numbers",
            Self::Position => "position",
            Self::Positions(_) => "positions",
            Self::Matrix => "matrix",
            Self::Count => "whole number",
            Self::Counts => "two whole numbers",
            Self::Choice(_) => "choice",
            Self::Formula => "formula",
            Self::StMap => "path",
        }
    }
}

/// What a parameter is when a project leaves it out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Preset {
    /// A value as a project file would write it, or a bare word.
    Value(&'static str),
    Absent,
    Required,
}

impl Preset {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Value(text) => text,
            Self::Absent => "none",
            Self::Required => "required",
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
    /// The span that a slider should offer for a plain number.
    pub usual: (f64, f64),
    pub help: &'static str,
}

impl Parameter {
    pub const fn required(name: &'static str, kind: Kind, help: &'static str) -> Self {
        let range = (-limits::MAGNITUDE, limits::MAGNITUDE);
        Self { name, kind, default: Preset::Required, range, usual: range, help }
    }

    pub const fn optional(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self { default: Preset::Absent, ..Self::required(name, kind, help) }
    }

    pub const fn new(name: &'static str, kind: Kind, default: &'static str, help: &'static str) -> Self {
        Self { default: Preset::Value(default), ..Self::required(name, kind, help) }
    }

    /// The first of `choices` is the default.
    pub const fn choice(name: &'static str, choices: &'static [&'static str], help: &'static str) -> Self {
        Self::new(name, Kind::Choice(choices), choices[0], help)
    }

    pub const fn at_least(self, least: f64) -> Self {
        self.within(least, self.range.1)
    }

    pub const fn within(self, least: f64, most: f64) -> Self {
        Self { range: (least, most), usual: (least, most), ..self }
    }

    pub const fn usually(self, least: f64, most: f64) -> Self {
        Self { usual: (least, most), ..self }
    }
}

pub const CENTER: Parameter = Parameter::new("center", Kind::Position, r#"["50%", "50%"]"#, "The point it acts about");
