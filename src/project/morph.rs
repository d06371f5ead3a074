//! A clip's `morph` table.

use super::node::{Node, Value};
use super::pairing::{Linked, Pairer};
use super::plan::{MorphPlan, RegionPlan};
use super::section::Settings;
use super::sources::Probed;
use super::{Context, settings, values};
use crate::animation::{Clock, Ease, Key, Time, Track, seconds};
use crate::geometry::{Matrix, transform};
use crate::scene::Dissolve;
use crate::timeline::{Layering, Look, OutlineRule, PointOrigin, Timeline};
use crate::warp::{Method, Motion, Step};
use crate::{Result, limits};
use std::ops::Range;

/// A morph whose place in time is settled.
pub struct Entry<'a> {
    pub table: Settings<'a>,
    /// Outgoing and incoming.
    pub clips: [usize; 2],
    pub frames: Range<u64>,
}

pub fn table_and_length(node: &Node, clock: Clock) -> Result<(Settings<'_>, Time)> {
    let table = Settings::of(node, settings::MORPH)?;
    Ok((table, table.time("duration", clock)?.ok_or_else(|| table.missing("duration"))?))
}

/// The `shape` and `blend` of a table, each with its default.
fn curves(table: &Settings, clock: Clock, [shape, blend]: [&Track; 2]) -> Result<[Track; 2]> {
    let curve = |key: &str, default: &Track| {
        table.track_if_given(key, clock).map(|track| track.unwrap_or_else(|| default.clone()))
    };
    Ok([curve("shape", shape)?, curve("blend", blend)?])
}

pub fn read(entry: Entry, pairer: &Pairer, context: &mut Context) -> Result<MorphPlan> {
    let (&Entry { table, clips, ref frames }, Pairer { timeline, probed, .. }) = (&entry, pairer);
    let clock = context.clock().over(frames.end - frames.start);
    let ramp = ramp(table.value("ease", values::ease)?, clock);
    let [shape, blend] = curves(&table, clock, [&ramp; 2])?;
    let method = table.choice("method", Method::NAMES)?;
    let motion = table.choice("motion", Motion::NAMES)?;
    let regions =
        table.optional("regions", |node| node.items("a list of { points, shape, blend }", limits::EFFECTS))?;
    let regions = regions.unwrap_or_default().iter().map(|node| region(node, [&shape, &blend], clock, context));
    let regions = regions.collect::<Result<Vec<_>>>()?;

    let indices = clips.map(|clip| timeline.clips[clip].source);
    let sources = indices.map(|index| &timeline.sources[index]);
    let probed = indices.map(|index| &probed[index]);
    let wants_auto = table.optional("auto", Node::boolean)?;
    let Linked { links, found_before } = &*pairer.link(&entry, wants_auto == Some(true), &regions, context)?;
    // A plain colour has nothing to match.
    let is_colour = |side: &&Probed| side.is_generated && side.table.get("text").is_none();
    let auto =
        wants_auto.unwrap_or(links.sites.is_empty()) && sources[0].has_picture() && !probed.iter().any(is_colour);
    let members = regions.iter().flat_map(|region| &region.members);
    for member in members.filter(|(name, _)| PointOrigin::of_name(name) == PointOrigin::User) {
        links.named(sources[0], member)?;
    }
    let look = look(table.node)?;
    let look = if sources[0].has_picture() { look } else { Look::default() };
    if (auto || !links.sites.is_empty()) && is_transformed_apart(timeline, clips, frames) {
        let warning =
            table.node.error("a `transform` moves one side of this morph after it has been morphed, so both will show");
        context.warnings.push(warning.help("place the clip with `framing`, which its points go along with"));
    }
    let span = table.node.span.clone();
    Ok(MorphPlan {
        clips,
        frames: frames.clone(),
        shape,
        blend,
        method,
        motion,
        look,
        links: links.clone(),
        auto,
        holds_border: false,
        found_before: found_before.clone(),
        regions,
        span,
    })
}

/// Whether the two clips' `transform` effects differ in the middle of their morph.
fn is_transformed_apart(timeline: &Timeline, clips: [usize; 2], frames: &Range<u64>) -> bool {
    let [first, second] = clips.map(|clip| {
        let clip = &timeline.clips[clip];
        let time = clip.time_at(frames.start.midpoint(frames.end - 1), timeline.rate);
        let maps =
            clip.effects.iter().filter(|effect| effect.declaration.name == "transform").map(|effect| effect.map(time));
        maps.filter_map(|map| if let Ok(Step::Matrix(matrix)) = map { Some(matrix) } else { None }).product::<Matrix>()
    });
    timeline
        .canvas
        .corners()
        .iter()
        .any(|corner| (transform(&first, *corner) - transform(&second, *corner)).norm() > 1.0)
}

/// From those of its keys that a table has.
pub fn look(table: &Node) -> Result<Look> {
    let layers = |node: &Node| match node.value {
        Value::Bool(is_on) => Ok(if is_on { Layering::Always } else { Layering::Never }),
        _ => node.choice(Layering::NAMES),
    };
    Ok(Look {
        layers: table.get("layers").map(layers).transpose()?,
        outline: table.get("outline").map(|node| node.choice(OutlineRule::NAMES)).transpose()?,
        dissolve: table.get("dissolve").map(|node| node.choice(Dissolve::NAMES)).transpose()?,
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

fn region(node: &Node, usual_curves: [&Track; 2], clock: Clock, context: &Context) -> Result<RegionPlan> {
    let table = Settings::of(node, settings::REGION)?;
    let list = table.required("points")?;
    let member = |node: &Node| Ok((node.as_written("a point's name")?, node.span.clone()));
    let members =
        list.items("a list of points' names", limits::POINTS)?.iter().map(member).collect::<Result<Vec<_>>>()?;
    if members.is_empty() {
        return Err(list.mismatch("the name of at least one point"));
    }
    let falloff = table.length("falloff", context.written_canvas())?.map(|length| length * context.length_scale());
    let [shape, blend] = curves(&table, clock, usual_curves)?;
    Ok(RegionPlan { members, shape, blend, falloff })
}
