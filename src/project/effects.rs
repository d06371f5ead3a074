//! Lists of effects, read by their declarations.

use super::Context;
use super::node::{Node, Table};
use super::values::{Shape, Tracks};
use crate::animation::{Clock, Rate, Track};
use crate::error::phrase;
use crate::geometry::{Size, inverse, is_affine, stretches};
use crate::media::{Media, stmap};
use crate::parameter::{Kind, Parameter, Preset};
use crate::timeline::spread;
use crate::warp::effects::{self, Declaration, Effect, Setting};
use crate::warp::formula::Formula;
use crate::warp::{Edge, Step};
use crate::{Error, Result, limits};
use serde_json::{Value as Json, json};
use std::sync::Arc;

/// The effects of an owner that is `frames` long, and has this clock.
pub fn read_list(
    node: Option<&Node>,
    (clock, frames): (Clock, u64),
    context: &mut Context,
) -> Result<Vec<Arc<Effect>>> {
    let toml = "each effect under its own header, with double brackets: [[effects]] or [[clips.effects]]";
    let wanted = phrase![Syntax { toml, python: r#"a list with a dict for each effect, as in [{"type": "twirl"}]"# }];
    let items = node.map(|node| node.items(wanted, limits::EFFECTS)).transpose()?.unwrap_or_default();
    let clock = clock.over(frames);
    let read_and_check = |item| {
        let effect = read(item, clock, context)?;
        check(&effect, item, frames, context)?;
        Ok(effect.into())
    };
    items.iter().map(read_and_check).collect()
}

/// Finds an unknown effect or parameter, which needs no canvas.
pub fn check_names(node: &Node) -> Result<()> {
    declared(node).map(|_| ())
}

fn declared(node: &Node) -> Result<(&'static Declaration, Table<'_>)> {
    node.entries()?;
    let names = || effects::ALL.iter().map(|effect| effect.name);
    let name = node.get("type").ok_or_else(|| node.error("an effect needs `type`").suggest("", names()))?;
    let declaration = effects::find(name.text()?).map_err(|error| error.at(name.span.clone()))?;
    let own = declaration.parameters.iter().map(|parameter| parameter.name);
    let mut keys: Vec<&str> = own.chain(declaration.edge().map(|_| "edge")).chain(["type"]).collect();
    keys.extend((keys.contains(&"center") && node.get("centre").is_some()).then_some("centre"));
    Ok((declaration, node.table(declaration.name, &keys)?))
}

pub fn read(node: &Node, clock: Clock, context: &mut Context) -> Result<Effect> {
    let (declaration, table) = declared(node)?;
    let settings = declaration.parameters.iter().map(|parameter| setting(parameter, &table, clock, context));
    let settings = settings.collect::<Result<_>>()?;
    let edge = table.optional("edge", |node| node.choice(Edge::NAMES))?.or(declaration.edge()).unwrap_or(Edge::Clamp);
    Ok(Effect::new(declaration, settings, edge, context.canvas))
}

/// The numbers that a parameter has on a canvas when it is left out.
pub fn default_numbers(parameter: &Parameter, canvas: Size) -> Result<Vec<f64>> {
    let (empty, mut context) = (Node::new_table(), super::Document::empty().context(canvas));
    match setting(parameter, &empty.table("an effect", &[])?, context.clock(), &mut context)? {
        Setting::Numbers(tracks) => Ok(tracks.iter().map(|track| track.at(0.0)).collect()),
        _ => Ok(Vec::new()),
    }
}

fn setting(parameter: &Parameter, table: &Table, clock: Clock, context: &mut Context) -> Result<Setting> {
    let default = parameter.default_value();
    let written = table.get(parameter.name).or_else(|| table.get("centre").filter(|_| parameter.name == "center"));
    let node = match written.or(default.as_ref()) {
        Some(node) => node,
        None if parameter.default == Preset::Required => return Err(table.missing(parameter.name)),
        None => return Ok(Setting::Numbers(Vec::new())),
    };
    let canvas = context.written_canvas();
    let unit = parameter.unit(canvas);
    let shape = match parameter.kind {
        Kind::Axis if node.text().is_ok_and(|text| text.starts_with(char::is_alphabetic)) => {
            let degrees = node.choice(&[("vertical", 0.0), ("horizontal", 90.0)])?;
            return Ok(Setting::Numbers(vec![Track::constant(degrees)]));
        }
        Kind::Angle | Kind::Axis => {
            let message = format!("`{}` as a percentage is taken to be of a whole turn", node.key);
            let warning = percentage_in(node).map(|value| value.error(message).help("write degrees, such as 180"));
            context.warnings.extend(warning);
            Shape::One(unit)
        }
        Kind::Number | Kind::Count | Kind::Length => Shape::One(unit),
        Kind::Lengths | Kind::Factors | Kind::Counts => Shape::OneOrTwo(unit),
        Kind::FirstOrTwo => Shape::FirstOrTwo,
        Kind::Position => Shape::Position(canvas),
        Kind::Positions(count) => Shape::Positions(canvas, count),
        Kind::Matrix => Shape::Matrix,
        Kind::Choice(names) => {
            return node.choice(&names.iter().map(|name| (*name, *name)).collect::<Vec<_>>()).map(Setting::Choice);
        }
        Kind::Formula => {
            let formula = Formula::parse(&node.as_written("a formula in quotes")?);
            return formula.map(Setting::Formula).map_err(|error| error.about(parameter.name).at(node.span.clone()));
        }
        Kind::StMap => {
            let path = context.input(node)?;
            let lattice =
                context.memo.media(&path, "path", || Media::probe(&path)).and_then(|media| stmap::read(&media));
            return lattice.map(Setting::Lattice).map_err(|error| error.at(node.span.clone()));
        }
        Kind::Lut => {
            let path = context.input(node)?;
            return context.memo.lut(&path).map(Setting::Lut).map_err(|error| error.at(node.span.clone()));
        }
        other => unreachable!("no effect takes a {}", other.name()),
    };
    let tracks = Tracks { clock, range: parameter.range }.read(node, shape)?;
    let is_whole = |track: &Track| track.is_constant() && track.at(0.0).fract() == 0.0;
    if matches!(parameter.kind, Kind::Count | Kind::Counts) && !tracks.iter().all(is_whole) {
        return Err(node.mismatch("whole numbers, without keys"));
    }
    Ok(Setting::Numbers(context.laid_out(parameter.kind, tracks)))
}

/// The first value, keyed or not, that is written in per cent.
fn percentage_in(node: &Node) -> Option<&Node> {
    let keys = node.items("", limits::KEYS).unwrap_or_default();
    let mut values = keys.iter().filter_map(|key| key.get("value")).chain([node]);
    values.find(|value| value.text().is_ok_and(|text| text.contains('%')))
}

/// Makes sure that the effect has a map on every frame, or in a very long film on frames from all over it.
fn check(effect: &Effect, node: &Node, frames: u64, context: &mut Context) -> Result<()> {
    let mut vanishing = None;
    for time in spread(0..if effect.is_constant() { 1 } else { frames }).map(|frame| context.rate.seconds_of(frame)) {
        let about = |error: Error| {
            error.about(format_args!("{} at {time:.3} s", effect.declaration.name)).at(node.span.clone())
        };
        if matches!(effect.map(time).map_err(about)?, Step::Nothing) && vanishing.is_none() {
            let error = Error::new("a scale of 0 makes the matrix singular, and nothing is shown");
            vanishing = Some(about(error.help("use a small scale such as 0.01")));
        }
    }
    match vanishing {
        Some(error) if effect.is_constant() => return Err(error),
        // Growing from nothing, or flipping over, is a fair thing to animate.
        warning => context.warnings.extend(warning),
    }
    Ok(())
}

/// The most that the affine ones among `effects` enlarge a picture, in an owner that is `frames` long.
pub fn magnification(effects: &[Arc<Effect>], frames: u64, rate: Rate) -> f64 {
    const MOMENTS: u64 = 64;
    let of_effect = |effect: &Arc<Effect>, time: f64| match effect.map(time) {
        Ok(Step::Matrix(backward)) if is_affine(&backward) => {
            inverse(&backward).map_or(1.0, |forward| stretches(&forward).max())
        }
        _ => 1.0,
    };
    let times = (0..=MOMENTS).map(|step| rate.seconds_of(frames.saturating_sub(1) * step / MOMENTS));
    times.map(|time| effects.iter().map(|effect| of_effect(effect, time)).product()).fold(1.0, f64::max)
}

pub fn declaration_json(effect: &Declaration) -> Json {
    let parameter = |parameter: &Parameter| {
        json!({
            "name": parameter.name,
            "kind": parameter.kind.name(),
            "default": parameter.default_value().map(|default| default.to_json()),
            "range": [parameter.range.0, parameter.range.1],
            "usual": [parameter.usual.0, parameter.usual.1],
            "required": parameter.default == Preset::Required,
            "choices": parameter.choices(),
            "help": parameter.help,
        })
    };
    json!({
        "name": effect.name,
        "help": effect.help,
        "edge": effect.edge().map(Edge::name),
        "example": effect.example,
        "parameters": effect.parameters.iter().map(parameter).collect::<Json>(),
    })
}

pub fn declarations_json() -> Json {
    effects::ALL.iter().copied().map(declaration_json).collect()
}
