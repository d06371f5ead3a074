//! The `[output]` table.

use super::node::{Node, Value};
use super::section::Settings;
use super::size::{SizeRequest, check_canvas};
use super::{settings, values};
use crate::animation::{Clock, Rate, Tempo};
use crate::error::phrase;
use crate::geometry::Size;
use crate::raster::{ColorSpace, GamutChoice, Sampler, light, premultiplied};
use crate::scene::{Levels, RenderSettings};
use crate::timeline::Fades;
use crate::{Error, Result};

pub struct Output {
    pub size: Option<SizeRequest>,
    pub rate: Option<Rate>,
    pub settings: RenderSettings,
    pub levels: Levels,
    pub gamut: Option<GamutChoice>,
    pub expand: bool,
}

impl Output {
    pub fn read(node: Option<&Node>) -> Result<Self> {
        let empty = Node::new_table();
        let table = Settings::of(node.unwrap_or(&empty), settings::OUTPUT)?;
        let (is_linear, mut background) =
            (table.value("linear_light", Node::boolean)?, [table.value("background", values::color)?]);
        if is_linear {
            light::map_colours(&mut background, light::to_linear);
        }
        let (sigma, s) = (table.number("gaussian_sigma")?, table.number("tanimoto_s")?);
        let sampler = match table.choice("sampler", Sampler::NAMES)? {
            Sampler::Gaussian(_) => Sampler::Gaussian(sigma as f32),
            Sampler::Tanimoto(_) => Sampler::Tanimoto(s as f32),
            other => other,
        };
        let color_space = if is_linear { ColorSpace::Linear } else { ColorSpace::Srgb };
        let antialias = table.optional("antialias", Node::boolean)?.unwrap_or(sampler != Sampler::Nearest);
        let shutter = table.number("shutter")?;
        let settings =
            RenderSettings { background: premultiplied(background[0]), sampler, antialias, color_space, shutter };
        let (size, rate) = (table.optional("size", size)?, table.optional("fps", rate)?);
        let level = |key: &str| table.optional(key, |_| table.number(key));
        let levels = Levels { luminance: level("luminance")?, contrast: level("contrast")? };
        let gamut = table.optional("color_space", |node| node.choice(GamutChoice::NAMES))?;
        Ok(Self { size, rate, settings, levels, gamut, expand: table.value("expand", Node::boolean)? })
    }

    /// Its times, which can be read only once the film's rate is known.
    pub fn times(node: Option<&Node>, rate: Rate) -> Result<(Option<Tempo>, Fades)> {
        let (empty, clock) = (Node::new_table(), Clock::new(rate));
        let table = Settings::of(node.unwrap_or(&empty), settings::OUTPUT)?;
        let bpm = table.optional("bpm", |_| table.number("bpm"))?;
        let from = |first| bpm.map(|bpm| Tempo::new(bpm, first));
        let tempo = from(table.time("first_beat", clock.with_tempo(from(Default::default())))?.unwrap_or_default());
        Ok((tempo, table.fades(clock.with_tempo(tempo))?))
    }

    pub fn canvas(&self, first_source: Option<Size>) -> Result<Size> {
        let unknown = || {
            let error = Error::new("no clip has a picture to take the size from").help("give the film a size");
            error.hint(": ", phrase![Set("output.size", "[WIDTH, HEIGHT]")])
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
