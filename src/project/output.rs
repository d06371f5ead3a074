//! The `[output]` table.

use super::node::{Node, Value};
use super::size::{SizeRequest, check_canvas};
use super::values::{self, Unit};
use crate::animation::Rate;
use crate::geometry::Size;
use crate::raster::{ColorSpace, Sampler, light};
use crate::scene::RenderSettings;
use crate::{Error, Result};

pub const KEYS: &[&str] = &[
    "size",
    "fps",
    "background",
    "sampler",
    "antialias",
    "linear_light",
    "gaussian_sigma",
    "tanimoto_s",
    "expand",
    "shutter",
];
/// In degrees: two frames.
pub const MOST_SHUTTER: f64 = 720.0;

pub struct Output {
    pub size: Option<SizeRequest>,
    pub rate: Option<Rate>,
    pub settings: RenderSettings,
    pub expand: bool,
}

impl Output {
    pub fn read(node: Option<&Node>) -> Result<Self> {
        let empty = Node::new_table();
        let table = node.unwrap_or(&empty).table("[output]", KEYS)?;
        let linear_light = table.optional("linear_light", Node::boolean)?.unwrap_or(false);
        let mut background = [table.optional("background", values::color)?.unwrap_or([0.0, 0.0, 0.0, 1.0])];
        if linear_light {
            light::map_colours(&mut background, light::to_linear);
        }
        let [[red, green, blue, alpha]] = background;
        let number = |key, range| table.optional(key, |node| Ok(values::number(node, Unit::Plain, range)? as f32));
        let (sigma, s) = (number("gaussian_sigma", (0.1, 100.0))?, number("tanimoto_s", (0.0, 1e6))?);
        let sampler = match table.choice("sampler", Sampler::NAMES)? {
            Sampler::Gaussian(usual) => Sampler::Gaussian(sigma.unwrap_or(usual)),
            Sampler::Tanimoto(usual) => Sampler::Tanimoto(s.unwrap_or(usual)),
            other => other,
        };
        let shutter = table.optional("shutter", |node| values::number(node, Unit::Degrees, (0.0, MOST_SHUTTER)))?;
        let antialias = table.optional("antialias", Node::boolean)?.unwrap_or(true);
        Ok(Self {
            size: table.optional("size", size)?,
            rate: table.optional("fps", rate)?,
            settings: RenderSettings {
                background: [red * alpha, green * alpha, blue * alpha, alpha],
                sampler,
                antialias,
                color_space: if linear_light { ColorSpace::Linear } else { ColorSpace::Srgb },
                shutter: shutter.unwrap_or(0.0),
            },
            expand: table.optional("expand", Node::boolean)?.unwrap_or(false),
        })
    }

    pub fn canvas(&self, first_source: Option<Size>) -> Result<Size> {
        let unknown = || {
            Error::new("no clip has a picture to take the size from").help("set `size = [WIDTH, HEIGHT]` in [output]")
        };
        match (self.size, first_source) {
            (Some(SizeRequest::Exact(size)), _) => Ok(size),
            (Some(request), Some(usual)) => request.of(usual),
            (_, usual) => usual.ok_or_else(unknown).and_then(check_canvas),
        }
    }
}

pub fn rate(node: &Node) -> Result<Rate> {
    Rate::parse(&node.as_written("a number, or \"30000/1001\"")?).map_err(|error| error.at(node.span.clone()))
}

fn size(node: &Node) -> Result<SizeRequest> {
    let size = match &node.value {
        Value::List(items) if items.len() == 2 => {
            check_canvas(Size::new(items[0].integer()?.max(0) as usize, items[1].integer()?.max(0) as usize))
                .map(SizeRequest::Exact)
        }
        Value::Text(text) => SizeRequest::parse(text),
        Value::Number(width) => SizeRequest::parse(&width.to_string()),
        _ => Err(node.mismatch("[width, height]")),
    };
    size.map_err(|error| error.at(node.span.clone()))
}
