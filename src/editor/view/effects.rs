//! Effects and masks, with their values at a frame.

use crate::geometry::{Point, Rect};
use crate::project::node::Node;
use crate::timeline::spots::Spot;
use crate::timeline::{Locator, Owner, Timeline};
use crate::warp::Step;
use crate::warp::effects::{ATTACHMENT, Effect, Mask, Values};
use serde_json::{Value, json};
use std::sync::Arc;

/// At the owner's frame that is nearest to `frame`.
pub fn locator(timeline: &Timeline, owner: Owner, frame: u64) -> Locator<'_> {
    let frames = timeline.frames_of(owner);
    Locator::new(timeline, frame.min(frames.end.saturating_sub(1)).max(frames.start))
}

pub fn is_written(effect: &Arc<Effect>) -> bool {
    effect.declaration.name != ATTACHMENT.name
}

pub fn pairs(points: impl IntoIterator<Item = Point>) -> Value {
    points.into_iter().map(|at| json!([at.x, at.y])).collect()
}

/// Each parameter's numbers. One that follows something also has `NAME.anchor` without its offsets, or `NAME.face`, the
/// width of that face.
fn numbers(values: &Values) -> Value {
    let entries = values.all_numbers().flat_map(|(name, numbers)| {
        let more = [("anchor", values.anchors(name)), ("face", values.face_width(name).map(|width| vec![width]))];
        let more = more.into_iter().filter_map(move |(part, numbers)| Some((format!("{name}.{part}"), numbers?)));
        more.chain([(name.to_owned(), numbers)])
    });
    entries.collect()
}

pub fn mask(mask: &Mask, time: f64) -> Value {
    let values = mask.arguments.at(time);
    json!({ "shape": values.choice("shape"), "values": numbers(&values), "outline": pairs(mask.corners(time)) })
}

/// Each with its table, from `written`.
pub fn list(timeline: &Timeline, owner: Owner, frame: u64, written: &[Node]) -> Value {
    let locator = locator(timeline, owner, frame);
    let (time, effects) = (locator.time(owner), locator.effects(owner, 0.0));
    let picture = match owner {
        Owner::Clip(clip) => timeline.picture_corners(clip, frame),
        _ => Rect::covering(timeline.canvas).corners(),
    };
    let moved = |corners: &mut [Point; 4], effect: &Arc<Effect>| {
        if let Ok(step @ Step::Matrix(_)) = effect.map(time) {
            *corners = corners.map(|corner| step.forward(corner, timeline.canvas));
        }
        Some((effect.clone(), *corners))
    };
    let one = |((effect, outline), written): ((Arc<Effect>, [Point; 4]), &Node)| {
        json!({
            "type": effect.declaration.name,
            "written": written.to_json(),
            "values": numbers(&effect.values(time)),
            "mask": effect.mask.as_ref().map(|own| mask(own, time)),
            "outline": pairs(outline),
        })
    };
    effects.iter().scan(picture, moved).filter(|(effect, _)| is_written(effect)).zip(written).map(one).collect()
}

/// The values of the first thing that keeps a clip on a point.
pub fn attachment(locator: &Locator, clip: usize) -> Option<Value> {
    let (effects, time) = (locator.effects(Owner::Clip(clip), 0.0), locator.time(Owner::Clip(clip)));
    effects.first().filter(|effect| !is_written(effect)).map(|effect| numbers(&effect.values(time)))
}

/// Where those of a clip's source show.
pub fn surfaces(timeline: &Timeline, locator: &Locator, clip: usize) -> Value {
    let all = timeline.sources[timeline.clips[clip].source].surfaces.iter().enumerate();
    let corners =
        |surface: usize| pairs((0..4).map(|corner| locator.shown_place(clip, Spot::Surface(surface, Some(corner)))));
    all.map(|(index, surface)| json!({ "name": surface.name, "corners": corners(index) })).collect()
}
