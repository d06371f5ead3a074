//! Sources that need no file: text and colours.

use super::names::is_named;
use super::node::{Node, Value};
use super::section::Settings;
use super::values::{self, Shape, Tracks, Unit};
use super::{Context, settings};
use crate::geometry::{Point, transform};
use crate::media::Media;
use crate::media::drawn::{Align, Drawing, FontChoice, Gradient, Paint, Text, TextStyle};
use crate::{Result, limits};

const WHITE: [f32; 4] = [1.0; 4];
/// What `true` stands for.
const OUTLINE: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
const SHADOW: [f32; 4] = [0.0, 0.0, 0.0, 0.75];
const BOX: [f32; 4] = [0.0, 0.0, 0.0, 0.62];

/// Whether a source is one of these. It refuses keys that a source of its kind has no use for.
pub fn is_generated(table: &Settings) -> Result<bool> {
    let (has_path, has_text) = (table.get("path").is_some(), table.get("text").is_some());
    let first =
        |needs: &[&str]| needs.iter().flat_map(|needs| settings::source_keys(needs)).find_map(|key| table.get(key));
    let (stray, kind) = match (has_path, has_text) {
        (true, _) => (first(&["text", "generated"]), "has a `path`"),
        (false, true) => (first(&["sequence", "video"]).or(table.get("matte")), "is a text"),
        (false, false) if table.get("color").is_none() => {
            return Err(table.node.error("a source needs `path`, `text` or `color`").help("add `path = ...`"));
        }
        (false, false) => (first(&["text", "sequence", "video"]).or(table.get("matte")), "is a colour"),
    };
    match stray {
        Some(node) => Err(node.error(format!("a source that {kind} takes no `{}`", node.key)).help("leave it out")),
        None => Ok(!has_path),
    }
}

/// It has the canvas's size.
pub fn media(table: &Settings, context: &mut Context) -> Result<Media> {
    let (name, canvas) = (&table.node.key, context.canvas);
    let Some(node) = table.get("text") else {
        return Ok(Media::generated(name, Drawing::of_colour(paint(table)?, canvas), canvas));
    };
    let style = style(table, 0.5, context)?;
    text(name, &words(node)?, node, style, context)
}

pub fn words(node: &Node) -> Result<String> {
    node.as_written("text in quotes")
}

/// `node` is where the `words` come from.
pub fn text(name: &str, words: &str, node: &Node, style: TextStyle, context: &mut Context) -> Result<Media> {
    let (length, most) = (words.chars().count(), limits::TEXT_LENGTH);
    if length > most {
        let message = format!("`{}` has {length} characters, past the limit of {most}", node.key);
        return Err(node.error(message).help("share it out among several clips"));
    }
    let (text, warnings) = Text::lay_out(words, style, context.canvas).map_err(|error| error.at(node.span.clone()))?;
    for warning in warnings {
        // Captions share a font, and one word of it is enough.
        if context.said.insert(warning.to_string()) {
            context.warnings.push(warning.at(node.span.clone()));
        }
    }
    Ok(Media::generated(name, Drawing::of_text(text), context.canvas))
}

fn paint(table: &Settings) -> Result<Paint> {
    let colours = |node: &Node| match &node.value {
        Value::List(items) if !items.is_empty() => {
            node.within(items, limits::GRADIENT_STOPS)?.iter().map(values::color).collect()
        }
        _ => Ok(vec![values::color(node)?]),
    };
    let colours = table.optional("color", colours)?.unwrap_or(vec![WHITE]);
    Ok(Paint { colours, gradient: table.choice("gradient", Gradient::NAMES)? })
}

/// Unless it is placed, it lies `height` of the way down the canvas.
pub fn style(table: &Settings, height: f64, context: &mut Context) -> Result<TextStyle> {
    let (written, scale) = (context.written_canvas(), context.length_scale());
    let colour = |key: &str, usual: [f32; 4]| {
        table.value(key, |node| match node.value {
            Value::Bool(is_on) => Ok(is_on.then_some(usual)),
            _ => values::color(node).map(|colour| (colour[3] > 0.0).then_some(colour)),
        })
    };
    let position = table.optional("position", |node| {
        if is_named(node) && table.get("text").is_some() {
            // Each of its clips is attached to that point by its middle.
            return Ok(context.canvas.center());
        }
        match &Tracks::new(context.clock()).read(node, Shape::Position(written))?[..] {
            [x, y] if x.is_constant() && y.is_constant() => {
                Ok(transform(&context.relayout(), Point::new(x.at(0.0), y.at(0.0))))
            }
            _ => Err(node.error("a text's `position` takes no keys").help("key `move` in its clip's `framing`")),
        }
    })?;
    let wrap = table.optional("wrap", |node| match node.value {
        Value::Bool(is_on) => Ok((!is_on).then_some(0.0)),
        _ => values::number(node, Unit::Length(written.width as f64), (0.0, limits::MAGNITUDE)).map(Some),
    })?;
    let font = match table.get("font") {
        Some(node) if FontChoice::names_a_file(node.path()?) => FontChoice::File(context.input(node)?),
        node => FontChoice::Named(node.map(words).transpose()?.unwrap_or_default()),
    };
    Ok(TextStyle {
        font,
        size: table.length("size", written)?.unwrap_or_default() * scale,
        paint: paint(table)?,
        outline: colour("outline", OUTLINE)?,
        outline_width: table.length("outline_width", written)?.map(|width| width * scale),
        shadow: colour("shadow", SHADOW)?,
        backing: colour("box", BOX)?,
        align: table.choice("align", Align::NAMES)?,
        // A column stays as many letters wide, as far as the canvas lets it.
        wrap: wrap.flatten().map(|width| width * scale),
        position: position.map_or((None, height * context.canvas.height as f64 - 0.5), |at| (Some(at.x), at.y)),
    })
}
