//! Makes curves and regions of a morph's points.

use super::points::{self, Pane, Playhead};
use super::shown::Shown;
use crate::geometry::{Point, distance_to_segment};
use crate::project::edit::{Change, path};
use crate::project::node::Node;
use crate::{Error, Result};
use std::collections::{BTreeSet, HashSet};

/// Among found points a region fades over this fraction of the canvas's shorter side. Left to itself it would fade
/// before the nearest of them, which is so near that the picture folds.
const FALLOFF_OVER_MATCHES: f64 = 0.15;
/// The most passes that look for a shorter way through points.
const UNTANGLING_PASSES: usize = 20;

/// A curve that is being drawn. Undoing may have taken it, or its first point, away again.
#[derive(Default, serde::Deserialize, serde::Serialize)]
pub struct Drawing {
    name: Option<String>,
    first: Option<String>,
    /// The point that it now ends on, if more can follow.
    last: Option<String>,
}

#[derive(serde::Deserialize)]
#[serde(untagged)]
pub enum Knot {
    Point(String),
    NewPair([f64; 2]),
}

fn members(side: &Pane, curve: &str) -> Option<Vec<String>> {
    let (_, through) = side.source.curves.iter().find(|(name, _)| name == curve)?;
    Some(through.iter().map(|point| side.source.points[*point].name.clone()).collect())
}

fn change(side: &Pane, curve: &str, through: &[String]) -> Change {
    (path(&["sources", &side.source.name, "curves", curve]), Some(Node::new_list(through.iter().map(String::as_str))))
}

fn free_name(shown: &Shown) -> String {
    let curves = shown.film.timeline.sources.iter().flat_map(|source| source.curves.iter());
    let taken: HashSet<&String> = curves.map(|(name, _)| name).collect();
    (1..).map(|number| format!("curve{number}")).find(|name| !taken.contains(name)).unwrap_or_default()
}

/// Makes those of some points that matching found the user's own, since only those can be on a curve.
fn adopted(shown: &Shown, sides: &[Pane; 2], names: &[String]) -> Vec<Change> {
    let own = |side: &Pane, name: &String| {
        let found = side.position_of(name).filter(|_| side.source.point(name).is_none());
        found.map(|at| side.placed(shown, name, at)).unwrap_or_default()
    };
    sides.iter().flat_map(|side| names.iter().flat_map(move |name| own(side, name))).collect()
}

/// Takes a curve on to a knot. Its first point closes it, and its last ends it.
pub fn extend(
    shown: &Shown,
    moment: Playhead,
    side: usize,
    drawing: Drawing,
    knot: Knot,
) -> Result<(Vec<Change>, Drawing)> {
    let sides = moment.pair(&shown.film.timeline)?;
    let begun = drawing.first.filter(|first| sides[side].source.point(first).is_some());
    let drawn = drawing.name.and_then(|name| Some((members(&sides[side], &name)?, name)));
    let (mut through, name) = drawn.unwrap_or_else(|| (Vec::from_iter(begun), free_name(shown)));
    let (mut changes, point) = match knot {
        Knot::NewPair(at) => points::add(shown, moment, side, at.into())?,
        Knot::Point(point) => (adopted(shown, &sides, std::slice::from_ref(&point)), point),
    };
    let closes = through.len() > 2 && through[0] == point;
    let ends = closes || through.last() == Some(&point);
    if closes || !through.contains(&point) {
        through.push(point);
        changes.extend(sides.iter().filter(|_| through.len() > 1).map(|side| change(side, &name, &through)));
    }
    let last = through.last().cloned().filter(|_| !ends);
    Ok((changes, Drawing { name: Some(name), first: through.first().cloned(), last }))
}

/// Adds a pair, and puts it into a curve between the two points that it lies nearest. Also returns its name.
pub fn insert(shown: &Shown, moment: Playhead, side: usize, curve: &str, at: Point) -> Result<(Vec<Change>, String)> {
    let sides = moment.pair(&shown.film.timeline)?;
    let (mut changes, name) = points::add(shown, moment, side, at)?;
    let partner = moment.partner(&shown.film.timeline, side, at).unwrap_or(at);
    let mut neighbours = Vec::new();
    for (pane, at) in [(&sides[side], at), (&sides[1 - side], partner)] {
        let mut through = members(pane, curve).ok_or_else(|| Error::new(format!("there is no curve `{curve}`")))?;
        let distance = |before: &usize| {
            let [from, to] = [*before, before + 1].map(|knot| pane.position_of(&through[knot]).unwrap_or_default());
            distance_to_segment(at, from, to)
        };
        let nearest = || (0..through.len() - 1).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let before = through.windows(2).position(|ends| ends == neighbours).or_else(nearest).unwrap_or(0);
        neighbours = through[before..before + 2].to_vec();
        through.insert(before + 1, name.clone());
        changes.push(change(pane, curve, &through));
    }
    Ok((changes, name))
}

/// Joins points by a short way through them, whatever order they were selected in.
pub fn join(shown: &Shown, moment: Playhead, side: usize, names: &[String]) -> Result<Vec<Change>> {
    let sides = moment.pair(&shown.film.timeline)?;
    let places: Vec<(&String, Point)> =
        names.iter().filter_map(|name| Some((name, sides[side].position_of(name)?))).collect();
    let wanted: BTreeSet<&String> = places.iter().map(|(name, _)| *name).collect();
    let is_the_same =
        |(curve, _): &(String, _)| members(&sides[side], curve).is_some_and(|own| wanted == own.iter().collect());
    if places.len() < 2 || sides[side].source.curves.iter().any(is_the_same) {
        return Ok(Vec::new());
    }
    let order = short_way(&Vec::from_iter(places.iter().map(|(_, at)| *at)));
    let (through, name) = (Vec::from_iter(order.into_iter().map(|index| places[index].0.clone())), free_name(shown));
    Ok([adopted(shown, &sides, &through), sides.iter().map(|side| change(side, &name, &through)).collect()].concat())
}

/// An open path from the leftmost point by nearest neighbours, then improved by 2-opt (Croes, 1958).
fn short_way(points: &[Point]) -> Vec<usize> {
    let (count, apart) = (points.len(), |a: usize, b: usize| (points[a] - points[b]).norm());
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|a, b| points[*a].x.total_cmp(&points[*b].x));
    for place in 1..count {
        let distance = |other: &usize| apart(order[place - 1], order[*other]);
        let nearest = (place..count).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(place);
        order.swap(place, nearest);
    }
    for _ in 0..UNTANGLING_PASSES {
        let before = order.clone();
        for (from, to) in (0..count).flat_map(|from| (from + 1..count).map(move |to| (from, to))) {
            let (earlier, later) = (from.checked_sub(1).map(|place| order[place]), order.get(to + 1).copied());
            let links = |first: usize, last: usize| {
                earlier.map_or(0.0, |own| apart(own, first)) + later.map_or(0.0, |own| apart(last, own))
            };
            if links(order[to], order[from]) < links(order[from], order[to]) {
                order[from..=to].reverse();
            }
        }
        if order == before {
            break;
        }
    }
    order
}

/// Gives points a region whose shape and blend have these `keys`, unless they have one.
pub fn add_region(shown: &Shown, clip: usize, names: &[String], keys: Node) -> Result<Vec<Change>> {
    let plan =
        &shown.morphs.get(&clip).ok_or_else(|| Error::new("regions belong to a morph, and this clip has none"))?.plan;
    let wanted: BTreeSet<&String> = names.iter().collect();
    if plan.regions.iter().any(|region| wanted == region.members.iter().map(|(name, _)| name).collect()) {
        return Ok(Vec::new());
    }
    let points = Node::new_list(names.iter().map(String::as_str));
    let mut region = Node::new_table().with("points", points).with("shape", keys.clone()).with("blend", keys);
    if plan.auto {
        region.set("falloff", (FALLOFF_OVER_MATCHES * shown.film.timeline.canvas.extent().min()).ceil());
    }
    Ok(vec![(path(&["clips", &clip.to_string(), "morph", "regions", &plan.regions.len().to_string()]), Some(region))])
}
