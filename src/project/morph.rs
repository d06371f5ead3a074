//! A clip's `morph` table.

use super::node::{Node, Table};
use super::sources::Probed;
use super::values::{self, Tracks, Unit};
use super::{Context, auto, landmarks};
use crate::animation::{Clock, Ease, Key, Time, Track, seconds};
use crate::timeline::{Links, Morph, Outline, Pair, Region, Source, Timeline};
use crate::warp::{Method, MorphMesh, Motion, Pose, Recipe};
use crate::{Error, Result, limits, text};
use std::ops::Range;

pub const KEYS: &[&str] = &["duration", "ease", "shape", "blend", "method", "motion", "auto", "regions"];
pub const REGION_KEYS: &[&str] = &["points", "shape", "blend", "falloff"];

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

/// The `shape` and `blend` of a table, each with its default.
fn curves(table: &Table, clock: Clock, [shape, blend]: [&Track; 2]) -> Result<[Track; 2]> {
    let curve = |key: &str, default: &Track, least: f64, most: f64| match table.get(key) {
        None => Ok(default.clone()),
        node => Tracks::new(clock).within(least, most).number(node, 0.0),
    };
    Ok([curve("shape", shape, -100.0, 100.0)?, curve("blend", blend, 0.0, 1.0)?])
}

pub fn read(plan: &Plan, timeline: &Timeline, probed: &[Probed], context: &mut Context) -> Result<Morph> {
    let Plan { table, clips, frames } = plan;
    let clock = Clock::spanning(context.rate, frames.end - frames.start);
    let ramp = ramp(table.optional("ease", values::ease)?.unwrap_or(Ease::Linear), clock);
    let [shape, blend] = curves(table, clock, [&ramp; 2])?;
    let (method, motion) = (table.choice("method", Method::NAMES)?, table.choice("motion", Motion::NAMES)?);
    let wants_auto = table.optional("auto", Node::boolean)?;

    let indices = clips.map(|clip| timeline.clips[clip].source);
    let sources = indices.map(|index| &timeline.sources[index]);
    let pairs = pair_points(table, sources, indices.map(|index| &probed[index]), context)?;
    let mut links = Links::new(sources, &pairs);
    // A plugin has no pictures here, and matches its host's frames instead.
    if wants_auto.unwrap_or(links.sites.is_empty()) && sources[0].has_picture() && context.stand_in.is_none() {
        let (memo, subject) = (context.memo.clone(), format!("{:?}", (clips, frames)));
        let guides = (!context.is_draft).then(|| format!("{:?}", timeline.poses(*clips, &links, frames)));
        let found = memo
            .found
            .get(subject, guides, || auto::find(plan, &links, timeline, indices.map(|index| &probed[index]), context));
        links.add_found(sources, found.map_err(|error| error.at(table.node.span.clone()))?);
    }
    let poses = timeline.poses(*clips, &links, frames);
    let mesh = MorphMesh::new(
        &poses,
        &Recipe { canvas: context.canvas, method, motion, contours: &links.contours, is_draft: context.is_draft },
    );
    let wants_matches = links.sites.is_empty() && wants_auto != Some(false);
    let mut morph =
        Morph { wants_matches, from: clips[0], frames: frames.clone(), shape, blend, links, regions: Vec::new(), mesh };

    let regions =
        table.optional("regions", |node| node.items("a list of { points, shape, blend }", limits::EFFECTS))?;
    let read = |node| region(node, &morph, sources[0], &poses[poses.len() / 2], clock, context);
    morph.regions = regions.unwrap_or_default().iter().map(read).collect::<Result<_>>()?;
    let warning = fold_warning(&morph, sources, context);
    context.warnings.extend(warning.map(|warning| warning.at(table.node.span.clone())));
    Ok(morph)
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

fn pair_points(table: &Table, sources: [&Source; 2], probed: [&Probed; 2], context: &mut Context) -> Result<Vec<Pair>> {
    if sources[0].has_picture() != sources[1].has_picture() {
        return Err(table
            .node
            .error("a picture cannot morph to or from a sound file")
            .help("put the sound on a layer of its own"));
    }
    if let [Some(first), Some(second)] = probed.map(Probed::points_file) {
        let files = [(first, sources[0].points.len()), (second, sources[1].points.len())];
        landmarks::check_lengths(files).map_err(|error| error.at(table.node.span.clone()))?;
    }
    let names = sources.map(|source| format!("`{}`", source.name));
    let is_shared = |side: usize, name: &String| sources[1 - side].curves.iter().any(|(other, _)| other == name);
    let on_curve = |side: usize, point: usize| {
        sources[side].curves.iter().any(|(name, through)| through.contains(&point) && is_shared(side, name))
    };
    let (pairs, mut warnings) =
        landmarks::pair_by_name([0, 1].map(|side| (&*names[side], &sources[side].points[..])), |side, point| {
            on_curve(side, point) || auto::is_found(&sources[side].points[point].name)
        });
    for side in [0, 1].into_iter().filter(|side| probed[*side].table.get("curves").is_some()) {
        let lone = sources[side].curves.iter().filter(|(name, _)| !is_shared(side, name));
        warnings.extend(
            lone.map(|(name, _)| Error::new(format!("ignoring the curve `{name}`, which only {} has", names[side]))),
        );
    }
    context.warnings.extend(warnings.into_iter().map(|warning| warning.at(table.node.span.clone())));
    Ok(pairs)
}

fn region(node: &Node, morph: &Morph, source: &Source, pose: &Pose, clock: Clock, context: &Context) -> Result<Region> {
    let table = node.table("a region", REGION_KEYS)?;
    let (list, sites) = (table.required("points")?, &morph.links.sites);
    let name_of = |link: usize| morph.links.name(source, link);
    let member = |node: &Node| {
        let (name, known) = (node.as_written("a point's name")?, || (0..sites.len()).map(name_of));
        known()
            .position(|other| other == name)
            .ok_or_else(|| node.error(format!("the morph has no point `{name}`")).suggest(&name, known()))
    };
    let members =
        list.items("a list of points' names", limits::POINTS)?.iter().map(member).collect::<Result<Vec<_>>>()?;
    if members.is_empty() {
        return Err(list.mismatch("the name of at least one point"));
    }
    // Left to itself, a region fades out before the nearest point that is not in it.
    let (side, middle) = (context.canvas.extent().min(), |link| morph.mesh.middle_of(pose, link));
    let outline = Outline::new(&members, middle);
    let others = (0..sites.len()).map(|link| outline.distance(middle(link))).filter(|distance| *distance > 1e-6);
    let usual = others.fold(0.15 * side, f64::min).max(0.04 * side);
    let falloff =
        table.optional("falloff", |node| values::number(node, Unit::Length(side), (1.0, limits::MAGNITUDE)))?;
    let [shape, blend] = curves(&table, clock, [&morph.shape, &morph.blend])?;
    Ok(Region { members, shape, blend, falloff: falloff.unwrap_or(usual) })
}

fn fold_warning(morph: &Morph, sources: [&Source; 2], context: &Context) -> Option<Error> {
    let name = |link: usize| morph.links.name(sources[0], link);
    let time_at = |shape: f64| {
        let miss = |frame: &u64| (morph.shape.at(context.rate.seconds_of(frame - morph.frames.start)) - shape).abs();
        context.rate.seconds_of(morph.frames.clone().min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0))
    };
    let mut seen = std::collections::HashSet::new();
    let collisions = morph.mesh.collisions.iter().filter(|collision| seen.insert(collision.points.map(name)));
    let meetings: Vec<String> = collisions
        .map(|c| format!("`{}` and `{}` at {:.2} s", name(c.points[0]), name(c.points[1]), time_at(c.shape)))
        .collect();
    if !meetings.is_empty() {
        let message = format!("the picture folds where the paths of points collide: {}", text::list(&meetings));
        return Some(
            Error::new(message)
                .help("see whether they are swapped on one side; if the subject turns, use `motion = \"rigid\"`"),
        );
    }
    let fold = morph.mesh.fold.filter(|_| !context.is_draft)?;
    let message = format!(
        "points pass so near each other or the border that the picture folds near ({:.0}, {:.0})",
        fold.x, fold.y
    );
    Some(Error::new(message).help("look at it with `render --show points,mesh`, and move or remove a point"))
}
