//! A film laid out on another canvas than the one that it was written for.

use super::Context;
use super::size::{SizeRequest, check_canvas};
use crate::animation::Track;
use crate::geometry::{Matrix, Point, Size};
use crate::parameter::Kind;
use crate::{Error, Result, limits};
use std::fmt;

#[derive(Clone, Copy)]
pub enum CanvasRequest {
    /// As in `9:16`. The shorter side stays as long as it was.
    Shape([f64; 2]),
    Size(SizeRequest),
}

impl CanvasRequest {
    pub fn parse(text: &str) -> Result<Self> {
        let Some((width, height)) = text.split_once(':') else {
            return SizeRequest::parse(text).map(Self::Size).map_err(|error| error.hint(", or ", "a shape as in 9:16"));
        };
        let side = |side: &str| side.trim().parse::<f64>().ok().filter(|side| side.is_finite() && *side > 0.0);
        let shape = side(width).zip(side(height)).map(|sides| Self::Shape(sides.into()));
        shape.ok_or_else(|| Error::new(format!("`{text}` is not a shape")).help("write WIDTH:HEIGHT, as in 9:16"))
    }

    pub fn of(self, written: Size) -> Result<Size> {
        match self {
            Self::Size(size) => size.of(written),
            Self::Shape(shape) => {
                let (shape, shorter) = (Point::from(shape), written.extent().min());
                let even =
                    |side: f64| (2.0 * (side / shape.min() * shorter / 2.0).round()).clamp(2.0, limits::MAGNITUDE);
                check_canvas(Size::new(even(shape.x) as usize, even(shape.y) as usize))
            }
        }
    }
}

impl fmt::Display for CanvasRequest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shape([width, height]) => write!(out, "{width}:{height}"),
            Self::Size(size) => size.fmt(out),
        }
    }
}

impl Context {
    /// The canvas whose pixels the project's numbers count.
    pub(super) fn written_canvas(&self) -> Size {
        self.written_for.unwrap_or(self.canvas)
    }

    /// Positions keep their fractions of the width and the height.
    pub(super) fn relayout(&self) -> Matrix {
        self.written_canvas().stretched_to(self.canvas)
    }

    /// Lengths keep their fractions of the shorter side.
    pub(super) fn length_scale(&self) -> f64 {
        self.canvas.extent().min() / self.written_canvas().extent().min()
    }

    /// From the canvas that they were written for to the present one.
    pub(super) fn laid_out(&self, kind: Kind, tracks: Vec<Track>) -> Vec<Track> {
        let (matrix, scale) = (self.relayout(), self.length_scale());
        let moved = |(track, axis): (&Track, usize)| match kind {
            Kind::Length | Kind::Lengths => track.mapped(scale, 0.0),
            Kind::Shift => track.mapped(matrix[(axis, axis)], 0.0),
            Kind::Position | Kind::Positions(_) => track.mapped(matrix[(axis, axis)], matrix[(axis, 2)]),
            _ => track.clone(),
        };
        if self.written_for.is_none() { tracks } else { tracks.iter().zip((0..2).cycle()).map(moved).collect() }
    }
}
