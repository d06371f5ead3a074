//! Lists of effects, read by their declarations.

use super::arguments::Read;
use super::names::{Scope, has_names};
use super::node::{Node, Table};
use super::{Context, masks};
use crate::animation::{Clock, Rate};
use crate::error::phrase;
use crate::geometry::{Size, inverse, is_affine, stretches};
use crate::parameter::{Kind, Parameter, Preset};
use crate::timeline::spots::PICTURE;
use crate::timeline::spread;
use crate::warp::effects::{self, Declaration, Effect, Setting};
use crate::warp::{Edge, Step};
use crate::{Error, Result, limits};
use serde_json::{Value as Json, json};
use std::sync::Arc;

/// The tables of a list of effects.
pub fn items(node: Option<&Node>) -> Result<&[Node]> {
    let toml = "each effect under its own header, with double brackets: [[effects]] or [[clips.effects]]";
    let wanted = phrase![Syntax { toml, python: r#"a list with a dict for each effect, as in [{"type": "twirl"}]"# }];
    Ok(node.map(|node| node.items(wanted, limits::EFFECTS)).transpose()?.unwrap_or_default())
}

/// The effects of an owner that is `frames` long, and has this clock.
pub fn read_list(
    items: &[Node],
    (clock, frames): (Clock, u64),
    scope: &Scope,
    context: &mut Context,
) -> Result<Vec<Arc<Effect>>> {
    let clock = clock.over(frames);
    let read_and_check = |item| {
        let effect = read(item, (clock, scope), context)?;
        if !effect.follows() {
            check(&effect, item, frames, context)?;
        }
        Ok(effect.into())
    };
    items.iter().map(read_and_check).collect()
}

/// The same for the film or a morph, which have no source of their own.
pub fn read_list_without_source(
    items: &[Node],
    span: (Clock, u64),
    scope: &Scope,
    context: &mut Context,
) -> Result<Vec<Arc<Effect>>> {
    let effects = read_list(items, span, scope, context)?;
    let Some((effect, node)) = effects.iter().zip(items).find(|(effect, _)| effect.declaration.is_of_the_source())
    else {
        return Ok(effects);
    };
    let error = node.error(format!("`{}` works on the video of one clip", effect.declaration.name));
    Err(error.help("put it among that clip's effects"))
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
    if let Some(mask) = node.get("mask").filter(|_| declaration.is_of_the_source()) {
        let error = mask.error(format!("`{}` moves the whole picture, so it takes no mask", declaration.name));
        return Err(error.help("leave it out: what moves in front is ignored by itself"));
    }
    let own = declaration.parameters.iter().map(|parameter| parameter.name);
    let mut keys: Vec<&str> = own.chain(declaration.edge().map(|_| "edge")).chain(["mask", "type"]).collect();
    keys.extend((keys.contains(&"center") && node.get("centre").is_some()).then_some("centre"));
    Ok((declaration, node.table(declaration.name, &keys)?))
}

pub fn read(node: &Node, reading: (Clock, &Scope), context: &mut Context) -> Result<Effect> {
    let (declaration, table) = declared(node)?;
    // Files from before there were names pin the canvas.
    if table.get("corners").is_some_and(has_names) && table.get("from").is_none() && !reading.1.own.is_empty() {
        return read(&node.clone().with("from", PICTURE), reading, context);
    }
    read_as(declaration, &table, reading, context)
}

pub fn read_as(
    declaration: &'static Declaration,
    table: &Table,
    reading @ (_, scope): (Clock, &Scope),
    context: &mut Context,
) -> Result<Effect> {
    let read = Read::of(declaration.parameters, table, reading, context)?;
    let edge = table.optional("edge", |node| node.choice(Edge::NAMES))?.or(declaration.edge()).unwrap_or(Edge::Clamp);
    let (source, purpose) = (read.followed_source(), masks::Purpose::of(declaration));
    let mask = table.optional("mask", |node| masks::read(node, purpose, source, reading, context))?;
    Ok(Effect::new(declaration, read.finish(source, (table.node, scope), context.canvas)?, mask, edge))
}

/// The numbers that a parameter has on a canvas when it is left out.
pub fn default_numbers(parameter: &'static Parameter, canvas: Size) -> Result<Vec<f64>> {
    let (empty, mut context) = (Node::new_table(), super::Document::empty().context(canvas));
    let (table, reading) = (empty.table("an effect", &[])?, (context.clock(), &Scope::default()));
    match &Read::of(std::slice::from_ref(parameter), &table, reading, &mut context)?.settings[0] {
        Setting::Numbers(tracks) => Ok(tracks.iter().map(|track| track.at(0.0)).collect()),
        _ => Ok(Vec::new()),
    }
}

/// Makes sure that the effect has a map on every frame, or in a very long film on frames from all over it.
pub fn check(effect: &Effect, node: &Node, frames: u64, context: &mut Context) -> Result<()> {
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
    json!({
        "name": effect.name,
        "help": effect.help,
        "edge": effect.edge().map(Edge::name),
        "mask": !effect.is_of_the_source(),
        "example": effect.example,
        "parameters": effect.parameters.iter().map(parameter_json).collect::<Json>(),
    })
}

pub fn parameter_json(parameter: &Parameter) -> Json {
    json!({
        "name": parameter.name,
        "kind": parameter.kind.name(),
        "default": parameter.default_value().map(|default| default.to_json()),
        "range": [parameter.range.0, parameter.range.1],
        "usual": [parameter.usual.0, parameter.usual.1],
        "required": parameter.default == Preset::Required,
        "choices": parameter.choices(),
        "keyed": parameter.takes_keys(),
        "linked": matches!(parameter.kind, Kind::Factors | Kind::Lengths),
        "help": parameter.explained(),
    })
}

pub fn declarations_json() -> Json {
    effects::ALL.iter().copied().map(declaration_json).collect()
}
