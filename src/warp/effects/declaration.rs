//! What an effect tells the rest of Warpline about itself.

use super::{Edge, Step, Values};
use crate::Result;
use crate::geometry::Size;
use crate::parameter::{Kind, Parameter};
use crate::raster::Grade;

pub struct Declaration {
    pub name: &'static str,
    pub help: &'static str,
    pub parameters: &'static [Parameter],
    /// Values that show the effect off, as `apply --effect` takes them.
    pub example: &'static str,
    pub(super) build: Build,
}

#[derive(Clone, Copy)]
pub(super) enum Build {
    /// With the default of the `edge` that every warp has.
    Warp(fn(&Values) -> Result<Step>, Edge),
    /// It gives `None` for values that change nothing.
    Filter(fn(&Values) -> Option<Filter>),
    /// It acts on the clip's source, from what preparing finds in that.
    OfTheSource,
}

/// A change to a picture that moves none of it.
#[derive(Clone, Debug)]
pub enum Filter {
    Grade(Grade),
    /// A Gaussian blur of what lies on the canvas. If it `is_coarse`, that is drawn no larger than the blur needs.
    Blur {
        sigma: f64,
        canvas: Size,
        is_coarse: bool,
    },
}

impl Declaration {
    /// The default of a warp's `edge`. A filter has none.
    pub fn edge(&self) -> Option<Edge> {
        if let Build::Warp(_, edge) = self.build { Some(edge) } else { None }
    }

    pub fn is_of_the_source(&self) -> bool {
        matches!(self.build, Build::OfTheSource)
    }

    /// Whether it may change with no keys.
    pub fn uses_time(&self) -> bool {
        self.parameters.iter().any(|parameter| matches!(parameter.kind, Kind::Formula | Kind::Time))
    }
}

pub const CENTER: Parameter = Parameter::new("center", Kind::Position, r#"["50%", "50%"]"#, "The point it acts about");
