//! Colours and gradients, as SVG writes them.

use super::svg;
use crate::Result;
use crate::geometry::{Point, Rect, Size};
use resvg::usvg::Tree;

/// The way in which a gradient's colours follow one another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gradient {
    Down,
    Right,
    Diagonal,
    Radial,
}

impl Gradient {
    pub const NAMES: &[(&str, Self)] =
        &[("down", Self::Down), ("right", Self::Right), ("diagonal", Self::Diagonal), ("radial", Self::Radial)];
}

#[derive(Clone, Debug, PartialEq)]
pub struct Paint {
    /// With straight alpha, at even steps. There is at least one.
    pub colours: Vec<[f32; 4]>,
    pub gradient: Gradient,
}

pub(super) fn css(colour: [f32; 4]) -> String {
    format!("#{}", crate::text::hex(&colour.map(|value| (value * 255.0).round() as u8)))
}

impl Paint {
    pub(super) fn is_opaque(&self) -> bool {
        self.colours.iter().all(|colour| colour[3] == 1.0)
    }

    /// What has to be defined first, and the value of a `fill`. A gradient spans `part`.
    pub(super) fn markup(&self, part: Rect) -> (String, String) {
        let [_, _, ..] = self.colours[..] else { return (String::new(), css(self.colours[0])) };
        let stop = |(index, colour): (usize, [f32; 4])| {
            format!(
                r#"<stop offset="{}" stop-color="{}"/>"#,
                index as f32 / (self.colours.len() - 1) as f32,
                css(colour)
            )
        };
        // Clear has no colour of its own, so a fade to it does not pass through black.
        let seen = self.colours.iter().find(|colour| colour[3] > 0.0).unwrap_or(&self.colours[0]);
        let colours =
            self.colours.iter().map(|colour| if colour[3] > 0.0 { *colour } else { [seen[0], seen[1], seen[2], 0.0] });
        let stops: String = colours.enumerate().map(stop).collect();
        let (tag, shape) = match self.gradient {
            Gradient::Down => ("linearGradient", r#"x2="0" y2="1""#),
            Gradient::Right => ("linearGradient", r#"x2="1" y2="0""#),
            Gradient::Diagonal => ("linearGradient", r#"x2="1" y2="1""#),
            Gradient::Radial => ("radialGradient", r#"cx="0.5" cy="0.5" r="0.7071""#),
        };
        let (low, extent) = (part.low, part.extent().sup(&Point::repeat(1.0)));
        let place = format!("matrix({} 0 0 {} {} {})", extent.x, extent.y, low.x, low.y);
        let attributes =
            format!(r#"id="paint" gradientUnits="userSpaceOnUse" gradientTransform="{place}" x1="0" y1="0""#);
        (format!("<{tag} {attributes} {shape}>{stops}</{tag}>"), "url(#paint)".to_owned())
    }

    pub(super) fn over(&self, canvas: Size) -> Result<Tree> {
        let (definition, fill) = self.markup(Rect { low: Point::zeros(), high: canvas.extent() });
        svg::own_tree(
            canvas,
            &format!(r#"{definition}<rect x="-1%" y="-1%" width="102%" height="102%" fill="{fill}"/>"#),
            &[],
        )
    }
}
