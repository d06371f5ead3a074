//! Projects as a plugin reads them. The host supplies the pictures, so sources matter only for their size.

use super::node::{Node, Value};
use super::output::Output;
use super::{Document, Resolved, effects, values};
use crate::Result;
use crate::animation::{Clock, Rate, Time};
use crate::geometry::Size;
use crate::timeline::{Look, Timeline};
use crate::warp::effects::Effect;

/// One effect, from its table.
pub fn effect(table: &Node, frame: Size) -> Result<Effect> {
    effects::read(table, Clock::spanning(Rate::DEFAULT, 1), &mut Document::empty().context(frame))
}

/// The whole project. A source that is not a still is taken to have `size`, or else the canvas's or the frame's.
pub fn film(document: &Document, size: Option<Size>, frame: Size) -> Result<Resolved> {
    let output = Output::read(document.root.get("output")).map_err(|error| document.locate(error))?;
    let stand_in = size.or(output.size).or(Some(frame));
    let mut resolved = document.resolve_with(super::Context { stand_in, ..document.context(frame) })?;
    show_through(document, &mut resolved);
    Ok(resolved)
}

/// Where there is no picture the host's lower tracks show, unless the project names a background.
fn show_through(document: &Document, resolved: &mut Resolved) {
    if document.root.get("output").and_then(|output| output.get("background")).is_none() {
        resolved.timeline.look.background = Look::HOSTED.background;
    }
}

/// A project for its top-level effects. One without clips lasts `duration`, or until its last key, or a second.
pub fn film_effects(document: &Document, frame: Size, duration: Option<&str>) -> Result<Resolved> {
    if document.root.get("clips").is_some() && duration.is_none() {
        return film(document, None, frame);
    }
    let read = || {
        let root = document.table()?;
        let output = Output::read(root.get("output"))?;
        let mut context = document.context(output.canvas(Some(frame))?);
        context.rate = output.rate.unwrap_or(Rate::DEFAULT);
        let last_key =
            root.get("effects").and_then(|node| last_key(node, context.clock())).filter(|time| *time > Time::ZERO);
        let span = duration.map(|text| context.clock().parse(text)).transpose()?.or(last_key).unwrap_or(1.into());
        let frames = context.rate.nearest_frame(span).max(1) + 1;
        let effects = effects::read_list(root.get("effects"), frames, &mut context)?;
        let timeline = Timeline { effects, ..Timeline::empty(context.canvas, context.rate, frames, output.look) };
        Ok(Resolved { timeline, media: Vec::new(), inputs: context.inputs, warnings: context.warnings })
    };
    let mut resolved = read().map_err(|error| document.locate(error))?;
    show_through(document, &mut resolved);
    Ok(resolved)
}

/// The latest key that is not a share.
fn last_key(node: &Node, clock: Clock) -> Option<Time> {
    match &node.value {
        Value::List(children) | Value::Table(children) => {
            children.iter().filter_map(|child| last_key(child, clock)).max()
        }
        _ => values::time(node, clock).ok().filter(|_| &*node.key == "at"),
    }
}
