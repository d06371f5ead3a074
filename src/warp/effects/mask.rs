//! The part of the canvas that an effect keeps to, or that a clip shows in.

use super::arguments::{Arguments, Locate, Values};
use crate::geometry::{Matrix, Point, Rect, mean, translation};
use crate::parameter::Kind::*;
use crate::parameter::{Parameter, Section};
use crate::warp::weights::{Coverage, Figure, Weights};
use std::sync::Arc;

pub const SHAPES: &[&str] = &["ellipse", "rectangle", "polygon", "face", "subject", "picture"];

/// What a control `needs` is the shapes that take it.
#[rustfmt::skip]
pub const MASK: &Section = &Section { name: "a mask", settings: &[
    Parameter::derived("shape", Choice(SHAPES), "polygon with `corners`, picture with `path`, and else ellipse", "What outlines it"),
    Parameter::derived("center", Position, "the middle of the canvas, or of a polygon or picture as it lies", "Where its middle is")
        .needs("ellipse rectangle polygon picture"),
    Parameter::derived("radius", Lengths, "25%, or a picture's own", "Half its width and half its height")
        .at_least(0.0).needs("ellipse rectangle picture"),
    Parameter::new("rotate", Angle, "0", "Turns it about its middle").needs("ellipse rectangle polygon picture"),
    Parameter::optional("corners", Positions(None), "A polygon's, in order").needs("polygon"),
    Parameter::optional("path", Path, "A picture or video, in which white is inside").needs("picture"),
    Parameter::derived("source", Source, "what the clip shows", "Whose face or subject it is").needs("face subject"),
    Parameter::derived("feather", Length, "soft on an effect, and sharp on a clip", "The width over which it fades")
        .at_least(0.0),
    Parameter::new("invert", Switch, "false", "Takes what lies outside it"),
    Parameter::new("scale", Number, "1", "Makes a face's outline larger or smaller about its middle").within(0.0, 10.0).needs("face"),
] };

/// What a mask that is no geometric shape is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pixels {
    /// Of this source, or of what the mask's owner shows.
    Subject(Option<usize>),
    /// A source of its own.
    Picture(usize),
}

#[derive(Clone)]
pub struct Mask {
    pub arguments: Arguments,
    pub pixels: Option<Pixels>,
    /// Its feather was not given, so it gives way where it would leave a small shape no middle.
    pub has_usual_feather: bool,
    /// Those pixels at the moment that it is located for.
    coverage: Option<Arc<Coverage>>,
}

impl Mask {
    pub fn new(arguments: Arguments, pixels: Option<Pixels>, has_usual_feather: bool) -> Self {
        Self { arguments, pixels, has_usual_feather, coverage: None }
    }

    pub fn located(&self, locate: Locate, coverage: Option<Arc<Coverage>>) -> Self {
        Self { arguments: self.arguments.located(locate), coverage, ..*self }
    }

    /// The outline of a polygon or a face on the canvas. Other shapes have none.
    pub fn corners(&self, time: f64) -> Vec<Point> {
        let values = self.arguments.at(time);
        let corners = values.points("corners");
        let (middle, turn) = (mean(&corners), nalgebra::Rotation2::new(values.radians("rotate")));
        if values.choice("shape") == "face" {
            return subdivided(&corners).iter().map(|corner| middle.lerp(corner, values.number("scale"))).collect();
        }
        let center = values.points("center").first().copied().unwrap_or(middle);
        corners.iter().map(|corner| center + turn * (corner - middle)).collect()
    }

    pub fn weights(&self, time: f64) -> Weights {
        let values = self.arguments.at(time);
        let half_width = match values.choice("shape") {
            "ellipse" | "rectangle" => values.point("radius").min(),
            "polygon" => Rect::around(values.points("corners")).extent().min() / 2.0,
            _ => f64::INFINITY,
        };
        let feather =
            values.number("feather").min(if self.has_usual_feather { half_width / 2.0 } else { f64::INFINITY });
        let figure = match values.choice("shape") {
            "ellipse" => Figure::Ellipse(to_own_axes(&values), values.point("radius")),
            "rectangle" => Figure::Rectangle(to_own_axes(&values), values.point("radius")),
            "polygon" => Figure::Polygon(self.corners(time), 0.0),
            // All of a face is wanted, so it fades across its outline and not within it.
            "face" => Figure::Polygon(self.corners(time), feather / 2.0),
            _ => Figure::Pixels(self.coverage.clone().unwrap_or_default()),
        };
        Weights::new(figure, feather, values.number("invert") != 0.0)
    }
}

/// From the canvas to a shape's own middle and directions.
fn to_own_axes(values: &Values) -> Matrix {
    Matrix::new_rotation(-values.radians("rotate")) * translation(-values.point("center"))
}

/// A closed curve with a point added between each two, by the four-point scheme of Dyn, Levin and Gregory (1987).
fn subdivided(points: &[Point]) -> Vec<Point> {
    let at = |index: usize| points[index % points.len()];
    let between = |first: usize| ((at(first + 1) + at(first + 2)) * 9.0 - at(first) - at(first + 3)) / 16.0;
    (0..points.len()).flat_map(|first| [at(first + 1), between(first)]).collect()
}
