//! The `[output]` table.

use super::node::{Node, Value};
use super::values::{self, Unit};
use crate::animation::Rate;
use crate::geometry::Size;
use crate::raster::{Sampler, light};
use crate::timeline::Look;
use crate::{Error, Result, limits};

pub const KEYS: &[&str] =
    &["size", "fps", "background", "sampler", "antialias", "linear_light", "gaussian_sigma", "tanimoto_s", "expand"];

pub struct Output {
    pub size: Option<Size>,
    pub rate: Option<Rate>,
    pub look: Look,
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
        let antialias = table.optional("antialias", Node::boolean)?.unwrap_or(true);
        Ok(Self {
            size: table.optional("size", size)?,
            rate: table.optional("fps", rate)?,
            look: Look {
                background: [red * alpha, green * alpha, blue * alpha, alpha],
                sampler,
                antialias,
                linear_light,
            },
            expand: table.optional("expand", Node::boolean)?.unwrap_or(false),
        })
    }

    pub fn canvas(&self, first_source: Option<Size>) -> Result<Size> {
        let unknown = || Error::new("no clip has a picture to take the size from").help("set `size` in [output]");
        self.size.or(first_source).ok_or_else(unknown).and_then(check_canvas)
    }
}

pub fn rate(node: &Node) -> Result<Rate> {
    Rate::parse(&node.as_written("a number, or \"30000/1001\"")?).map_err(|error| error.at(node.span.clone()))
}

fn size(node: &Node) -> Result<Size> {
    let size = match &node.value {
        Value::List(items) if items.len() == 2 => {
            check_canvas(Size::new(items[0].integer()?.max(0) as usize, items[1].integer()?.max(0) as usize))
        }
        Value::Text(text) => parse_size(text),
        _ => Err(node.mismatch("[width, height]")),
    };
    size.map_err(|error| error.at(node.span.clone()))
}

/// Reads `1280x720`.
pub fn parse_size(text: &str) -> Result<Size> {
    let sides = text.split_once(['x', 'X']).and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()));
    let malformed = || Error::new(format!("`{text}` is not a size")).help("write WIDTHxHEIGHT, as in 1280x720");
    check_canvas(sides.map(|(width, height)| Size::new(width, height)).ok_or_else(malformed)?)
}

pub fn check_canvas(size: Size) -> Result<Size> {
    if size.area() == 0 || size.width.max(size.height) > limits::SIDE || size.area() > limits::CANVAS_PIXELS {
        let (side, megapixels) = (limits::SIDE, limits::CANVAS_PIXELS / 1_000_000);
        return Err(Error::new(format!("a picture's size cannot be {size}"))
            .help(format!("use from 1 to the limit of {side} pixels a side, and at most {megapixels} megapixels")));
    }
    Ok(size)
}
