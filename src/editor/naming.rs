//! Renames and removes points, wherever the project speaks of them.

use super::points::{Playhead, all_names};
use super::session::Shown;
use crate::project::Document;
use crate::project::edit::{Change, Move, path};
use crate::project::found_file::Finder;
use crate::project::node::{Node, Value};
use crate::project::point_keys::{Storage, removal};
use crate::timeline::{Clip, Source, Timeline};
use crate::{Error, Result};

/// The tables of a source that have an entry for each point.
const BY_NAME: [&str; 2] = ["points", "lost"];

/// The project with the point's new name, and the changes that are left to make to that.
/// The point is renamed in every source that has it, so that all its morphs keep it.
pub fn rename(shown: &Shown, name: &str, to: &str) -> Result<(Document, Vec<Change>)> {
    let timeline = &shown.film.timeline;
    if to.is_empty() || all_names(timeline).contains(to) {
        let cause =
            if to.is_empty() { "a point needs a name".to_owned() } else { format!("there is already a point `{to}`") };
        return Err(Error::new(cause));
    }
    let sources: Vec<&Source> = timeline.sources.iter().filter(|source| source.point(name).is_some()).collect();
    let mut changes: Vec<Change> = sources.iter().flat_map(|source| shown.document.moving_in(source)).collect();
    changes.extend(mentions_replaced(shown, &sources, &[name.to_owned()], Some(to)));
    changes.extend(followers_renamed(shown, &sources, name, to));
    let moves = |source: &&Source| {
        let under = |table: &str, name: &str| path(&["sources", &source.name, table, name]);
        BY_NAME.map(|table| Move { from: under(table, name), to: under(table, to) })
    };
    let document = shown.document.with_text(shown.document.edited(&changes)?)?;
    let document = document.relocated(sources.iter().flat_map(moves).collect())?;
    let mut beside = Vec::new();
    for source in sources {
        let Some(point) = source.point(name).filter(|point| !point.keys_beside.is_empty()) else { continue };
        let keys = shown.document.point_keys(&source.name, point);
        let mut renamed = document.point_changes(source, to, keys, Finder::Tracking);
        // The project's own keys have moved already, as they were written.
        renamed.retain(|(path, _)| path[0] == "found" || !point.is_in_project());
        let lost = source.lost.get(name).into_iter().flat_map(|lost| Storage::Beside.put_lost(&source.name, to, lost));
        beside.extend(removal(&source.name, name).into_iter().chain(renamed).chain(lost));
    }
    Ok((document, beside))
}

pub fn remove(shown: &Shown, moment: Playhead, names: &[String]) -> Vec<Change> {
    let sides = moment.sides(&shown.film.timeline);
    let sources: Vec<&Source> = sides.iter().map(|side| side.source).collect();
    let mut changes = mentions_replaced(shown, &sources, names, None);
    changes.extend(sources.iter().flat_map(|source| names.iter().flat_map(|name| removal(&source.name, name))));
    changes
}

/// Gives points another name, or none, in curves and regions.
fn mentions_replaced(shown: &Shown, sources: &[&Source], names: &[String], to: Option<&str>) -> Vec<Change> {
    let renamed = |members: Vec<String>| {
        let is_touched = members.iter().any(|member| names.contains(member));
        let rename = |member: String| if names.contains(&member) { to.map(str::to_owned) } else { Some(member) };
        is_touched.then(|| members.into_iter().filter_map(rename).collect::<Vec<_>>())
    };
    let list = |members: &[String]| Node::new_list(members.iter().map(String::as_str));
    let mut changes = Vec::new();
    for source in sources {
        let under = |table: &str, name: &str| path(&["sources", &source.name, table, name]);
        for (curve, through) in &source.curves {
            let members = renamed(through.iter().map(|index| source.points[*index].name.clone()).collect());
            let is_closed = through.first() == through.last();
            let left = members.map(|members| as_curve(members, is_closed));
            changes.extend(left.map(|left| (under("curves", curve), left.as_deref().map(list))));
        }
    }
    for index in morphs_of(&shown.film.timeline, sources) {
        let regions = ["clips", &index.to_string(), "morph", "regions"].map(str::to_owned);
        // From the last, since one that is removed renumbers those after it.
        for (number, region) in shown.document.list(&regions).iter().enumerate().rev() {
            let written = region.get("points").and_then(|points| points.items("", usize::MAX).ok()).unwrap_or_default();
            let place = [&regions[..], &[number.to_string()]].concat();
            match renamed(written.iter().filter_map(|name| name.as_written("").ok()).collect()).as_deref() {
                Some([]) => changes.push((place, None)),
                Some(members) => changes.push(([place, path(&["points"])].concat(), Some(list(members)))),
                None => {}
            }
        }
    }
    changes
}

/// Gives a point its new name in the positions that follow it.
fn followers_renamed(shown: &Shown, sources: &[&Source], name: &str, to: &str) -> Vec<Change> {
    /// The keys whose values, or the items of whose lists, may be positions.
    const POSITIONS: [&str; 9] = ["center", "centre", "corners", "from", "to", "position", "move", "point", "value"];
    fn visit(node: &Node, place: Vec<String>, renamed: &dyn Fn(&str) -> Option<String>, changes: &mut Vec<Change>) {
        let inner = |key: String| [&place[..], &[key]].concat();
        match &node.value {
            Value::Table(entries) => {
                entries.iter().for_each(|own| visit(own, inner(own.key.to_string()), renamed, changes))
            }
            Value::List(items) => {
                (0..).zip(items).for_each(|(index, own)| visit(own, inner(format!("{index}")), renamed, changes))
            }
            Value::Text(text) if POSITIONS.contains(&&*node.key) => {
                changes.extend(renamed(text).map(|new| (place, Some((*new).into()))))
            }
            _ => {}
        }
    }
    let (Shown { document, film, .. }, mut changes) = (shown, Vec::new());
    let has_it = |clip: &Clip| film.timeline.sources[clip.source].point(name).is_some();
    let clips = film
        .timeline
        .clips
        .iter()
        .enumerate()
        .map(|(index, clip)| (path(&["clips", &index.to_string()]), has_it(clip)));
    let texts = document.sources().iter().map(|source| (path(&["sources", &source.key, "position"]), false));
    for (place, is_its_own) in clips.chain(texts).chain([(path(&["effects"]), true)]) {
        let renamed = |text: &str| {
            let before = text.strip_suffix(name)?;
            let is_of_a_source = sources.iter().any(|source| before.strip_suffix('.') == Some(&source.name));
            (is_of_a_source || (before.is_empty() && is_its_own)).then(|| format!("{before}{to}"))
        };
        let node = place.iter().try_fold(&document.root, |node, key| node.child(key));
        node.into_iter().for_each(|node| visit(node, place.clone(), &renamed, &mut changes));
    }
    changes
}

/// What is left of a curve, which stays closed while it has three points.
fn as_curve(mut members: Vec<String>, is_closed: bool) -> Option<Vec<String>> {
    if is_closed && members.first() == members.last() {
        members.pop();
    }
    if is_closed && members.len() > 2 {
        members.push(members[0].clone());
    }
    (members.len() > 1).then_some(members)
}

/// The incoming clips of the morphs that have one of `sources` as a side.
fn morphs_of(timeline: &Timeline, sources: &[&Source]) -> Vec<usize> {
    let is_among =
        |clip: usize| sources.iter().any(|source| source.name == timeline.sources[timeline.clips[clip].source].name);
    let touches = |index: &usize| {
        timeline.clips[*index].morph.as_ref().is_some_and(|morph| is_among(morph.from) || is_among(*index))
    };
    (0..timeline.clips.len()).filter(touches).collect()
}
