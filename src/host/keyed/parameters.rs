//! Parameters, in the kinds that compositors have.

use crate::geometry::Point;

pub struct Parameter {
    pub name: String,
    pub help: String,
    pub kind: ParameterKind,
    /// In a list whose length another parameter gives, counted from 0.
    pub(super) place: Option<usize>,
}

pub enum ParameterKind {
    /// One or two. `usual` is what a slider should span.
    Numbers {
        default: Vec<f64>,
        unit: Unit,
        range: (f64, f64),
        usual: (f64, f64),
    },
    /// It takes no keys.
    Count {
        default: i32,
        range: (i32, i32),
    },
    /// With its default in fractions of the frame, from the top left.
    Position(Point),
    Switch(bool),
    Choice {
        names: Vec<&'static str>,
        default: usize,
    },
    Text(String),
    File,
    Button,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Plain,
    Degrees,
    Factor,
}

impl Parameter {
    pub(super) fn new(name: &str, help: &str, kind: ParameterKind) -> Self {
        Self { name: name.to_owned(), help: help.to_owned(), kind, place: None }
    }

    /// A plain number that starts at 0.
    pub(super) fn number(name: &str, help: &str, range: (f64, f64), usual: (f64, f64)) -> Self {
        Self::new(name, help, ParameterKind::Numbers { default: vec![0.0], unit: Unit::Plain, range, usual })
    }

    pub(super) fn fraction(name: &str, help: &str) -> Self {
        Self::number(name, help, (0.0, 1.0), (0.0, 1.0))
    }

    pub(super) fn choice(name: &str, help: &str, names: Vec<&'static str>, default: &str) -> Self {
        let default = names.iter().position(|name| *name == default).unwrap_or(0);
        Self::new(name, help, ParameterKind::Choice { names, default })
    }
}
