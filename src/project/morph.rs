//! A clip's `morph` table.

use super::Context;
use super::node::{Node, Table};
use super::sources::Probed;
use super::values::{self, Tracks};
use crate::animation::{Clock, Ease, Key, Time, Track, seconds};
use crate::timeline::{Morph, Pair, Source, Timeline};
use crate::{Result, text};
use std::collections::HashMap;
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
    if let [Some(first), Some(second)] = indices.map(|index| probed[index].points_file())
        && let [count, other] = sources.map(|source| source.points.len())
        && count != other
    {
        let (first, second) = (first.display(), second.display());
        return Err(table
            .node
            .error(format!("{first} has {count} points, but {second} has {other}"))
            .help("a morph needs landmark files with the same points in the same order"));
    }
    let pairs = pair_by_name(sources, table.node, context);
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

fn pair_by_name(sources: [&Source; 2], morph: &Node, context: &mut Context) -> Vec<Pair> {
    let indices: [HashMap<&str, usize>; 2] =
        sources.map(|source| source.points.iter().enumerate().map(|(index, point)| (&*point.name, index)).collect());
    for (side, other) in [(0, 1), (1, 0)] {
        let names = sources[side].points.iter().map(|point| &*point.name);
        let lone: Vec<String> =
            names.filter(|name| !indices[other].contains_key(name)).map(|name| format!("`{name}`")).collect();
        if !lone.is_empty() {
            let (has, lacks) = (&sources[side].name, &sources[other].name);
            let warning = morph
                .error(format!("the morph ignores points that `{has}` has and `{lacks}` lacks: {}", text::list(&lone)));
            context.warnings.push(warning.help("give both sources the same names"));
        }
    }
    sources[0]
        .points
        .iter()
        .enumerate()
        .filter_map(|(index, point)| Some([index, *indices[1].get(&*point.name)?]))
        .collect()
}
