//! A clip's `morph` table.

use super::node::{Node, Value};
use super::plan::{MorphPlan, RegionPlan};
use super::section::Settings;
use super::sources::Probed;
use super::{Context, landmarks, settings, values};
use crate::animation::{Clock, Ease, Key, Time, Track, seconds};
use crate::geometry::{Matrix, transform};
use crate::scene::Dissolve;
use crate::timeline::{Landmark, Layering, Links, Look, OutlineRule, Pair, PointOrigin, Source, Timeline};
use crate::warp::{Method, Motion, Step};
use crate::{Error, Result, limits};
use std::collections::HashSet;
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

pub fn read(entry: Entry, timeline: &Timeline, probed: &[Probed], context: &mut Context) -> Result<MorphPlan> {
    let Entry { table, clips, frames } = entry;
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
    let pairs = pair_points(&table, sources, &timeline.sources, probed, context)?;
    let pairs = without_other_morphs(pairs, sources[0], clips[1]);
    let (found_before, own_pairs) = part_found_from_own(&pairs, sources, &regions);
    let wants_auto = table.optional("auto", Node::boolean)?;
    let links = Links::new(sources, if wants_auto == Some(true) { &own_pairs } else { &pairs });
    // A plain colour has nothing to match.
    let is_colour = |side: &&Probed| side.is_generated && side.table.get("text").is_none();
    let auto =
        wants_auto.unwrap_or(links.sites.is_empty()) && sources[0].has_picture() && !probed.iter().any(is_colour);
    let members = regions.iter().flat_map(|region| &region.members);
    for member in members.filter(|(name, _)| !auto || PointOrigin::of_name(name) == PointOrigin::User) {
        links.named(sources[0], member)?;
    }
    let look = look(table.node)?;
    let look = if sources[0].has_picture() { look } else { Look::default() };
    if (auto || !links.sites.is_empty()) && is_transformed_apart(timeline, clips, &frames) {
        let warning =
            table.node.error("a `transform` moves one side of this morph after it has been morphed, so both will show");
        context.warnings.push(warning.help("place the clip with `framing`, which its points go along with"));
    }
    let span = table.node.span.clone();
    Ok(MorphPlan {
        clips,
        frames,
        shape,
        blend,
        method,
        motion,
        look,
        links,
        auto,
        holds_border: false,
        found_before,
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

/// Where two morphs join the same sources, as in a loop, each keeps to the points that were found for it.
fn without_other_morphs(mut pairs: Vec<Pair>, source: &Source, clip: usize) -> Vec<Pair> {
    let owner = |pair: &Pair| source.points[pair[0]].origin.matched_clip();
    if pairs.iter().any(|pair| owner(pair) == Some(clip)) {
        pairs.retain(|pair| owner(pair).is_none_or(|owner| owner == clip));
    }
    pairs
}

/// The pairs that matching may replace, and the user's own: those that were placed, moved, or put in a curve or region.
fn part_found_from_own(pairs: &[Pair], sources: [&Source; 2], regions: &[RegionPlan]) -> (Vec<Pair>, Vec<Pair>) {
    let in_regions: HashSet<&str> =
        regions.iter().flat_map(|region| &region.members).map(|(name, _)| &**name).collect();
    let in_curves = sources.map(|source| source.curves.iter().flat_map(|(_, through)| through).collect::<HashSet<_>>());
    let is_found = |side: usize, point: usize| {
        let is_used = in_curves[side].contains(&point) || in_regions.contains(&*sources[side].points[point].name);
        sources[side].points[point].is_as_matched && !is_used
    };
    pairs.iter().partition(|pair| is_found(0, pair[0]) && is_found(1, pair[1]))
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

fn pair_points(
    table: &Settings,
    sources: [&Source; 2],
    all: &[Source],
    probed: [&Probed; 2],
    context: &mut Context,
) -> Result<Vec<Pair>> {
    if sources[0].has_picture() != sources[1].has_picture() {
        let error = table.node.error("a picture cannot morph to or from a sound file");
        return Err(error.help("put the sound on a layer of its own"));
    }
    if let [Some(first), Some(second)] = probed.map(Probed::points_file) {
        let [first_count, second_count] = sources.map(|source| landmarks::Listed {
            count: source.points.iter().filter(|point| point.is_in_project()).count() + source.absent,
            is_labelled: source.is_labelled,
        });
        let files = [(first, first_count), (second, second_count)];
        landmarks::check_lengths(files).map_err(|error| error.at(table.node.span.clone()))?;
    }
    let names = sources.map(|source| format!("`{}`", source.name));
    let is_shared = |side: usize, name: &String| sources[1 - side].curves.iter().any(|(other, _)| other == name);
    let on_curve = |side: usize, point: usize| {
        sources[side].curves.iter().any(|(name, through)| through.contains(&point) && is_shared(side, name))
    };
    // Corrections to a match belong to one morph, so the source's other morphs need not share them.
    let are_corrections = table.optional("auto", Node::boolean)? == Some(true);
    let elsewhere = |side: usize| all.iter().filter(move |other| are_corrections && other.name != sources[side].name);
    let points_elsewhere = [0, 1]
        .map(|side| elsewhere(side).flat_map(|other| &other.points).map(|point| &point.name).collect::<HashSet<_>>());
    let (pairs, mut warnings) =
        landmarks::pair_by_name([0, 1].map(|side| (&*names[side], &sources[side].points[..])), |side, point| {
            let Landmark { name, origin, .. } = &sources[side].points[point];
            on_curve(side, point) || *origin != PointOrigin::User || points_elsewhere[side].contains(name)
        });
    for side in [0, 1].into_iter().filter(|side| probed[*side].table.get("curves").is_some()) {
        let is_elsewhere = |name: &String| elsewhere(side).flat_map(|other| &other.curves).any(|(own, _)| own == name);
        let lone = sources[side].curves.iter().filter(|(name, _)| !is_shared(side, name) && !is_elsewhere(name));
        warnings.extend(
            lone.map(|(name, _)| Error::new(format!("ignoring the curve `{name}`, which only {} has", names[side]))),
        );
    }
    context.warnings.extend(warnings.into_iter().map(|warning| warning.at(table.node.span.clone())));
    Ok(pairs)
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
