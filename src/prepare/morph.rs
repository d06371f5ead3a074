//! Turns a morph's plan into a morph: its found points, its mesh and its regions.

use super::cache::hash_of;
use super::matches::{Matcher, Matches};
use super::prepared::{Effort, Prepared};
use super::separator::Separator;
use super::task::Task;
use crate::error::phrase;
use crate::geometry::thin_plate::ThinPlate;
use crate::geometry::{Point, transform};
use crate::media::Media;
use crate::media::drawn::Drawing;
use crate::project::{MorphPlan, RegionPlan};
use crate::timeline::{Morph, Outline, OutlineRule, Region, Source, SubjectPair, Timeline};
use crate::vision::{Found, FoundSubjects, Remark};
use crate::warp::{Method, MorphMesh, PointPairs, Recipe};
use crate::{Error, Result, text};
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

/// Left to itself, a region fades out before the nearest point that is not in it, within these fractions of the canvas.
const LEAST_FALLOFF: f64 = 0.04;
const MOST_FALLOFF: f64 = 0.15;

/// Only a match that goes on past the border has points which lie this fraction outside both pictures half way.
const PAST_THE_BORDER: f64 = 0.03;

pub fn add(mut plan: MorphPlan, prepared: &mut Prepared, matcher: &mut Matcher) -> Result<()> {
    let matches = if plan.needs_pictures() { add_matches(&mut plan, prepared, matcher)? } else { None };
    let is_unmatched = plan.needs_pictures() && !matches.as_ref().is_some_and(|matches| matches.are_current);
    let is_layered = matches.as_ref().is_some_and(|matches| matches.splitters.is_some());
    let subjects = subjects(&plan, matches, matcher);
    prepared.is_draft |= is_unmatched;
    let timeline = &prepared.timeline;
    let MorphPlan { clips, frames, shape, blend, method, motion, look, links, auto, regions, span, .. } = plan;
    let source = &timeline.sources[timeline.clips[clips[0]].source];
    let pair_sets = timeline.pair_sets(clips, &links, &frames);
    let has_found_points = (0..links.sites.len()).any(|link| links.point(source, link).origin.matched_clip().is_some());
    // Found points are samples of a field that is smooth already, and close enough for triangles to follow it.
    let method = if has_found_points { Method::Triangles } else { method };
    let pictures = clips.map(|clip| timeline.area_of(clip, frames.start));
    let is_outside =
        |side: usize, at: &Point| pictures[side].depth(*at) < -PAST_THE_BORDER * pictures[side].upright.extent().min();
    let mut ends = pair_sets[0][0].iter().zip(&pair_sets[0][1]);
    let is_continued =
        has_found_points && ends.any(|(from, to)| [0, 1].iter().all(|side| is_outside(*side, &from.lerp(to, 0.5))));
    // A text has no edge that could come into view, and a border that is held would bend its letters.
    let is_text = |clip: usize| prepared.media[timeline.clips[clip].source].drawing().and_then(Drawing::text).is_some();
    let is_free = is_layered || (is_unmatched && !auto) || clips.into_iter().all(is_text);
    let recipe =
        Recipe { canvas: timeline.canvas, method, motion, contours: &links.contours, is_free, is_draft: false };
    let (mesh, is_draft) = mesh(&pair_sets, recipe, matcher);
    prepared.is_draft |= is_draft;
    let mut morph = Morph {
        from: clips[0],
        frames,
        shape,
        blend,
        links,
        regions: Vec::new(),
        mesh,
        look,
        finds_points: auto,
        is_unmatched,
        has_found_points,
        is_continued,
        is_layered,
        subjects,
    };
    for (number, mut plan) in (1..).zip(regions) {
        let absent: Vec<_> = plan.members.extract_if(.., |member| morph.links.named(source, member).is_err()).collect();
        prepared.warnings.extend(absence_warning(number, &absent).filter(|_| !is_unmatched));
        if !plan.members.is_empty() {
            morph.regions.push(region(plan, &morph, source, &pair_sets[pair_sets.len() / 2], timeline)?);
        }
    }
    timeline.spread_leads(clips[1], &mut morph);
    let warning = collision_warning(&morph, source, timeline).or(fold_warning(&morph).filter(|_| !is_draft));
    prepared.warnings.extend(warning.into_iter().chain(spline_warning(&morph)).map(|warning| warning.at(span.clone())));
    prepared.timeline.clips[clips[1]].morph = Some(morph);
    Ok(())
}

fn subjects(plan: &MorphPlan, matches: Option<Matches>, matcher: &Matcher) -> Option<SubjectPair> {
    let have_alpha = plan.auto && matches.as_ref().is_some_and(|matches| matches.found.subjects.have_alpha);
    let layers = matches.and_then(|matches| matches.splitters);
    let is_solid = plan.look.outline.map_or(layers.is_some() || have_alpha, |outline| outline == OutlineRule::Solid);
    let by_own_alpha = || is_solid.then(|| [(); 2].map(|()| Separator::of(Vec::new(), &matcher.cache.layers)));
    Some(SubjectPair { splitters: layers.or_else(by_own_alpha)?, retreats: is_solid.then(Arc::default) })
}

/// Also says whether it is a draft, which it need not be if the cache has the mesh in full.
fn mesh(pair_sets: &[PointPairs], recipe: Recipe, matcher: &Matcher) -> (Arc<MorphMesh>, bool) {
    let numbers: Vec<_> = pair_sets.iter().flatten().flatten().map(|point| point.map(f64::to_bits)).collect();
    let Recipe { canvas, method, motion, contours, is_free, .. } = recipe;
    let shape = hash_of((numbers, pair_sets.len(), canvas, method as u8, motion as u8, contours, is_free));
    let key = |is_draft: bool| hash_of((shape, is_draft));
    let is_draft = matcher.effort == Effort::Draft && matcher.cache.meshes.get(key(false)).is_none();
    let make = || MorphMesh::new(pair_sets, &Recipe { is_draft, ..recipe });
    (matcher.cache.meshes.get_or_insert(key(is_draft), make), is_draft)
}

/// Between two texts, their layout says more than their pictures, unless the user has given points.
fn letter_matches(task: &Task, media: &[Media]) -> Option<Matches> {
    let text = |side: usize| media[task.samples[0].frames[side].source].drawing()?.text();
    let points = text(0)?.paired_with(text(1)?).filter(|_| task.plan.auto && task.plan.links.sites.is_empty())?;
    let pairs =
        [0, 1].map(|side| points[side].iter().map(|at| transform(&task.placements[side].to_canvas, *at)).collect());
    let subjects = FoundSubjects { covers: None, have_alpha: true };
    let found = Found { face_points: Vec::new(), pair_sets: vec![pairs], remarks: Vec::new(), subjects };
    Some(Matches { found: found.into(), are_current: true, splitters: None })
}

/// Gives the plan any points that it asks for.
fn add_matches(plan: &mut MorphPlan, prepared: &mut Prepared, matcher: &mut Matcher) -> Result<Option<Matches>> {
    let timeline = &prepared.timeline;
    let task = Task::new(plan, timeline);
    let by_letters = letter_matches(&task, &prepared.media).inspect(|_| matcher.pass_over(&task));
    let Some(matches) = by_letters.map_or_else(|| matcher.matches(&task), |matches| Ok(Some(matches)))? else {
        return Ok(None);
    };
    for remark in &matches.found.remarks {
        if !matches!(remark, Remark::ModelMissing(_)) {
            prepared.warnings.push(task.warning(remark).at(plan.span.clone()));
        } else if !std::mem::replace(&mut prepared.lacks_a_model, true) {
            prepared.warnings.push(task.warning(remark));
        }
    }
    if plan.auto {
        let landmarks = task.landmarks(&matches.found);
        let sources = plan.clips.map(|clip| &timeline.sources[timeline.clips[clip].source]);
        Arc::make_mut(&mut plan.links).add_found(sources, landmarks);
        prepared.replaced.push((plan.clips[1], plan.found_before.to_vec()));
    }
    Ok(Some(matches))
}

fn region(plan: RegionPlan, morph: &Morph, source: &Source, pairs: &PointPairs, timeline: &Timeline) -> Result<Region> {
    let members = plan.members.iter().map(|member| morph.links.named(source, member)).collect::<Result<Vec<_>>>()?;
    let side = timeline.canvas.extent().min();
    let middle = |link| morph.mesh.middle_of(pairs, link);
    let outline = Outline::new(&members, middle);
    // Found points lie everywhere, and mark nothing that should be spared.
    let others =
        (0..morph.links.sites.len()).filter(|link| morph.links.point(source, *link).origin.matched_clip().is_none());
    let others = others.map(|link| outline.distance(middle(link))).filter(|distance| *distance > 1e-6);
    let falloff = plan.falloff.unwrap_or_else(|| others.fold(MOST_FALLOFF * side, f64::min).max(LEAST_FALLOFF * side));
    Ok(Region { falloff, shape_falloff: falloff, members, shape: plan.shape, blend: plan.blend })
}

/// Which points are found depends on the pictures and on the morph's settings, so a region that lacks some stops nothing.
fn absence_warning(number: usize, absent: &[(String, Option<Range<usize>>)]) -> Option<Error> {
    let (_, span) = absent.first()?;
    let names: Vec<_> = absent.iter().map(|(name, _)| format!("`{name}`")).collect();
    let message = format!("region {number} leaves out points that its morph does not find: {}", text::list(&names));
    Some(Error::new(message).at(span.clone()).help("remove the region, or make it of other points"))
}

fn collision_warning(morph: &Morph, source: &Source, timeline: &Timeline) -> Option<Error> {
    let name = |link: usize| {
        // Their names are nowhere in the project.
        let is_found = morph.links.sites[link][0].nearest() >= source.points.len();
        if is_found { "a found point".to_owned() } else { format!("`{}`", morph.links.name(source, link)) }
    };
    let time_at = |shape: f64| {
        let miss = |frame: &u64| (morph.shape.at(timeline.rate.seconds_of(frame - morph.frames.start)) - shape).abs();
        timeline.rate.seconds_of(morph.frames.clone().min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0))
    };
    let mut seen = HashSet::new();
    let collisions = morph.mesh.collisions.iter().filter(|collision| seen.insert(collision.points.map(name)));
    let meetings: Vec<String> = collisions
        .map(|c| format!("{} and {} at {:.2} s", name(c.points[0]), name(c.points[1]), time_at(c.shape)))
        .collect();
    let warning = Error::new(format!("the picture folds where the paths of points collide: {}", text::list(&meetings)));
    (!meetings.is_empty()).then(|| {
        warning
            .help("see whether they are swapped on one side")
            .hint("; ", phrase!["if the subject turns, ", Set("motion", "\"rigid\"")])
    })
}

fn spline_warning(morph: &Morph) -> Option<Error> {
    let (count, most) = (morph.links.sites.len(), ThinPlate::MOST_POINTS);
    let message = format!(
        "{count} points are past the limit of {most} for a thin plate, so this morph is drawn as triangles that only approach one"
    );
    let help = phrase!["use fewer points, or ", Set("method", "\"triangles\""), ", which differs little with so many"];
    morph.mesh.is_past_spline_limit.then(|| Error::new(message).help(help))
}

fn fold_warning(morph: &Morph) -> Option<Error> {
    let place = morph.mesh.fold.map(|fold| format!("({:.0}, {:.0})", fold.x, fold.y))?;
    let message = format!("points pass so near each other or the border that the picture folds or tears near {place}");
    let help = phrase!["look at it with ", FlagWith("show", "points,mesh".into())];
    Some(Error::new(message).help(help).hint(", and ", "move or remove a point"))
}
