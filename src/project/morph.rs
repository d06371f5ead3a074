//! A clip's `morph` table.

use super::node::{Node, Table};
use super::sources::Probed;
use super::values::{self, Tracks};
use super::{Context, landmarks};
use crate::Result;
use crate::animation::{Clock, Ease, Key, Time, Track, seconds};
use crate::timeline::{Morph, Timeline};
use std::ops::Range;

const KEYS: &[&str] = &["duration", "ease", "shape", "blend", "method", "motion", "auto"];

/// A morph whose place in time is settled.
pub struct Plan<'a> {
    pub table: Table<'a>,
    /// Outgoing and incoming.
    pub clips: [usize; 2],
    pub frames: Range<u64>,
}

pub fn table_and_length(node: &Node, clock: Clock) -> Result<(Table<'_>, Time)> {
    let table = node.table("a morph", KEYS)?;
    Ok((table, values::length_of_time(table.required("duration")?, clock)?))
}

pub fn read(plan: &Plan, timeline: &Timeline, probed: &[Probed], context: &mut Context) -> Result<Morph> {
    let Plan { table, clips, frames } = plan;
    let clock = Clock::spanning(context.rate, frames.end - frames.start);
    let ramp = ramp(table.optional("ease", values::ease)?.unwrap_or(Ease::Linear), clock);
    let curve = |key: &str, least: f64, most: f64| match table.get(key) {
        None => Ok(ramp.clone()),
        node => Tracks::new(clock).within(least, most).number(node, 0.0),
    };
    table.choice("method", &[("triangles", ())])?;
    table.choice("motion", &[("linear", ())])?;
    table.optional("auto", Node::boolean)?;

    let indices = clips.map(|clip| timeline.clips[clip].source);
    let sources = indices.map(|index| &timeline.sources[index]);
    if sources[0].has_picture() != sources[1].has_picture() {
        return Err(table
            .node
            .error("a picture cannot morph to or from a sound file")
            .help("put the sound on a layer of its own"));
    }
    if let [Some(first), Some(second)] = indices.map(|index| probed[index].points_file()) {
        let files = [(first, sources[0].points.len()), (second, sources[1].points.len())];
        landmarks::check_lengths(files).map_err(|error| error.at(table.node.span.clone()))?;
    }
    let names = sources.map(|source| format!("`{}`", source.name));
    let (pairs, warnings) = landmarks::pair_by_name([0, 1].map(|side| (&*names[side], &sources[side].points[..])));
    context.warnings.extend(warnings.into_iter().map(|warning| warning.at(table.node.span.clone())));
    Ok(Morph {
        from: clips[0],
        frames: frames.clone(),
        shape: curve("shape", -100.0, 100.0)?,
        blend: curve("blend", 0.0, 1.0)?,
        mesh: timeline.mesh(*clips, &pairs, frames),
        pairs,
    })
}

/// From 0 on the first frame to 1 on the last. A single frame shows the middle.
fn ramp(ease: Ease, clock: Clock) -> Track {
    // A spline through just two keys would be a straight line.
    let ease = if ease == Ease::Smooth { Ease::IN_OUT } else { ease };
    match clock.span.map_or(0.0, seconds) {
        0.0 => Track::constant(0.5),
        span => Track::new(vec![Key { at: 0.0, value: 0.0, ease }, Key { at: span, value: 1.0, ease }]),
    }
}
