//! Lists of effects, read by their declarations.

use super::node::{Node, Table};
use super::values::{Shape, Tracks, Unit};
use super::{Context, shorthand};
use crate::animation::Clock;
use crate::warp::Edge;
use crate::warp::effects::{self, Declaration, Effect, Kind, Parameter, Preset, Setting};
use crate::{Error, Result, limits};

/// The effects of an owner that is `frames` long.
pub fn read_list(node: Option<&Node>, frames: u64, context: &mut Context) -> Result<Vec<Effect>> {
    let wanted = "each effect under its own header, with double brackets: [[effects]] or [[clips.effects]]";
    let items = node.map(|node| node.items(wanted, limits::EFFECTS)).transpose()?.unwrap_or_default();
    let clock = Clock::spanning(context.rate, frames);
    let read_and_check = |item| {
        let effect = read(item, clock, context)?;
        check(&effect, item, frames, context)?;
        Ok(effect)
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
    let keys: Vec<&str> =
        declaration.parameters.iter().map(|parameter| parameter.name).chain(["edge", "type"]).collect();
    Ok((declaration, node.table(declaration.name, &keys)?))
}

pub fn read(node: &Node, clock: Clock, context: &mut Context) -> Result<Effect> {
    let (declaration, table) = declared(node)?;
    let settings = declaration.parameters.iter().map(|parameter| setting(parameter, &table, clock, context));
    Ok(Effect {
        declaration,
        settings: settings.collect::<Result<_>>()?,
        edge: table.optional("edge", |node| node.choice(Edge::NAMES))?.unwrap_or(declaration.edge),
    })
}

fn setting(parameter: &Parameter, table: &Table, clock: Clock, context: &mut Context) -> Result<Setting> {
    let default;
    let node = match (table.get(parameter.name), parameter.default) {
        (Some(node), _) => node,
        (None, Preset::Value(text)) => {
            default = shorthand::value(text).named(parameter.name);
            &default
        }
    };
    let length = Unit::Length(context.canvas.extent().min());
    let shape = match parameter.kind {
        Kind::Number | Kind::Angle => Shape::NUMBER,
        Kind::Length => Shape::One(length),
        Kind::Lengths => Shape::OneOrTwo(length),
        Kind::Factors => Shape::OneOrTwo(Unit::Plain),
        Kind::Position => Shape::Position(context.canvas),
    };
    Ok(Setting::Numbers(Tracks { clock, range: parameter.range }.read(node, shape)?))
}

/// Makes sure that the effect has a map on every frame, so that rendering cannot fail on one.
fn check(effect: &Effect, node: &Node, frames: u64, context: &mut Context) -> Result<()> {
    let times = (0..if effect.is_constant() { 1 } else { frames }).map(|frame| context.rate.seconds_of(frame));
    for time in times {
        let about = |error: Error| {
            error.about(format_args!("{} at {time:.3} s", effect.declaration.name)).at(node.span.clone())
        };
        effect.map(context.canvas, time).map_err(about)?;
    }
    Ok(())
}
