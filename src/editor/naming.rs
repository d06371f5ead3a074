//! Renames and removes points, wherever the project speaks of them.

use super::points::{Playhead, all_names, free_names};
use super::shown::Shown;
use crate::project::Document;
use crate::project::edit::{Change, Move, path};
use crate::project::found_file::Finder;
use crate::project::looping::LOOP;
use crate::project::node::Node;
use crate::project::point_keys::{Storage, removal};
use crate::timeline::spots::Spot;
use crate::timeline::{Followed, Source};
use crate::{Error, Result};
use std::collections::{BTreeMap, BTreeSet, HashMap};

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
    let has_it = |source: usize| timeline.sources[source].point(name).is_some();
    let names = || HashMap::from([(name.to_owned(), Some(to.to_owned()))]);
    let morphs = shown.joined_sources().filter(|(_, pair)| pair.iter().any(|source| has_it(*source)));
    let renaming = Renaming {
        in_curves: (0..timeline.sources.len()).filter(|source| has_it(*source)).map(|own| (own, names())).collect(),
        in_regions: morphs.map(|(clip, _)| (clip, names())).collect(),
    };
    changes.extend(renaming.changes(shown));
    changes.extend(followers_renamed(&shown.document, |text, place| {
        let before = text.strip_suffix(name)?;
        let is_of_a_source = sources.iter().any(|source| before.strip_suffix('.') == Some(&source.name));
        let is_its_own = match &*place[0] {
            "clips" => has_it(timeline.clips[place[1].parse::<usize>().ok()?].source),
            top => top != "sources",
        };
        (is_of_a_source || (before.is_empty() && is_its_own)).then(|| format!("{before}{to}"))
    }));
    let moves = |source: &&Source| {
        let under = |table: &str, name: &str| path(&["sources", &source.name, table, name]);
        BY_NAME.map(|table| Move { from: under(table, name), to: under(table, to) })
    };
    let document = shown.document.after(&changes)?;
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

/// Which sources morph into which, and so share the points that both have a name for.
pub struct Sharing<'a> {
    shown: &'a Shown,
    /// Each source and point that an effect follows.
    followed: Vec<(usize, usize)>,
}

impl<'a> Sharing<'a> {
    pub fn of(shown: &'a Shown) -> Self {
        let timeline = &shown.film.timeline;
        let point = |own: Followed| {
            if let Some(Spot::Point(point)) = own.spot { Some((timeline.clips[own.clip].source, point)) } else { None }
        };
        Self {
            shown,
            followed: timeline.owners().flat_map(|owner| timeline.followed_by(owner)).filter_map(point).collect(),
        }
    }

    /// The other sources that this one morphs from or into.
    pub fn partners(&self, source: usize) -> BTreeSet<usize> {
        let pairs = self.shown.joined_sources().map(|(_, pair)| pair).filter(|pair| pair.contains(&source));
        pairs.flatten().filter(|other| *other != source).collect()
    }

    /// Those of them, apart from one, that have a point of this name.
    pub fn users(&self, source: usize, name: &str, apart_from: usize) -> Vec<usize> {
        let has_it =
            |other: &usize| *other != apart_from && self.shown.film.timeline.sources[*other].point(name).is_some();
        self.partners(source).into_iter().filter(has_it).collect()
    }

    pub fn is_followed(&self, source: usize, name: &str) -> bool {
        let points = &self.shown.film.timeline.sources[source].points;
        self.followed.iter().any(|(own, point)| *own == source && points[*point].name == name)
    }
}

/// New names for points, or none, by source and by the incoming clip of a morph.
#[derive(Default)]
struct Renaming {
    in_curves: BTreeMap<usize, HashMap<String, Option<String>>>,
    in_regions: BTreeMap<usize, HashMap<String, Option<String>>>,
}

/// Takes pairs of points out of one morph. A source keeps a point that it has in another morph too. If both sources
/// would, those other morphs of the second get it under a new name.
pub fn remove(shown: &Shown, moment: Playhead, names: &[String]) -> Vec<Change> {
    let (sharing, sources) = (Sharing::of(shown), &shown.film.timeline.sources);
    let Some((_, sides)) = shown.joined_sources().find(|(clip, _)| *clip == moment.clip) else { return Vec::new() };
    let (mut changes, mut renaming) = (Vec::new(), Renaming::default());
    let mut free_names = free_names(&shown.film.timeline);
    for name in names {
        renaming.in_morphs(shown, sides, name, None);
        let needed = [0, 1].map(|side| sharing.users(sides[side], name, sides[1 - side]));
        let mut losers: Vec<(usize, Option<String>)> =
            (0..2).filter(|side| needed[*side].is_empty()).map(|side| (sides[side], None)).collect();
        if losers.is_empty() && sides.iter().all(|side| sources[*side].point(name).is_some()) {
            let new = free_names.next().unwrap_or_default();
            for holder in needed[1].iter().copied().chain([sides[1]]) {
                let source = &sources[holder];
                let keys = source.point(name).map(|point| shown.document.point_keys(&source.name, point));
                changes.extend(shown.document.point_changes(source, &new, keys.unwrap_or_default(), Finder::Tracking));
                renaming.in_morphs(shown, [sides[1], holder], name, Some(&new));
                if holder == sides[1] || sharing.users(holder, name, sides[1]).is_empty() {
                    losers.push((holder, Some(new.clone())));
                }
            }
        }
        for (source, new) in losers {
            changes.extend(removal(&sources[source].name, name));
            renaming.in_curves.entry(source).or_default().insert(name.clone(), new);
        }
    }
    [renaming.changes(shown), changes].concat()
}

impl Renaming {
    /// In the morphs between two sources, whichever way they go.
    fn in_morphs(&mut self, shown: &Shown, [first, second]: [usize; 2], name: &str, to: Option<&str>) {
        for (clip, _) in shown.joined_sources().filter(|(_, pair)| [[first, second], [second, first]].contains(pair)) {
            self.in_regions.entry(clip).or_default().insert(name.to_owned(), to.map(str::to_owned));
        }
    }

    fn changes(&self, shown: &Shown) -> Vec<Change> {
        let renamed = |members: Vec<String>, names: &HashMap<String, Option<String>>| {
            let is_touched = members.iter().any(|member| names.contains_key(member));
            let rename = |member: String| names.get(&member).cloned().unwrap_or(Some(member));
            is_touched.then(|| members.into_iter().filter_map(rename).collect::<Vec<_>>())
        };
        let list = |members: &[String]| Node::new_list(members.iter().map(String::as_str));
        let mut changes = Vec::new();
        for (source, names) in &self.in_curves {
            let source = &shown.film.timeline.sources[*source];
            for (curve, through) in source.curves.iter() {
                let members = renamed(through.iter().map(|index| source.points[*index].name.clone()).collect(), names);
                let left = members.map(|members| as_curve(members, through.first() == through.last()));
                let place = path(&["sources", &source.name, "curves", curve]);
                changes.extend(left.map(|left| (place, left.as_deref().map(list))));
            }
        }
        for (clip, names) in &self.in_regions {
            // From the last, since one that is removed renumbers those after it.
            for (number, region) in shown.morphs[clip].plan.regions.iter().enumerate().rev() {
                let place = path(&["clips", &clip.to_string(), "morph", "regions", &number.to_string()]);
                match renamed(region.members.iter().map(|(name, _)| name.clone()).collect(), names).as_deref() {
                    Some([]) => changes.push((place, None)),
                    Some(members) => changes.push(([place, path(&["points"])].concat(), Some(list(members)))),
                    None => {}
                }
            }
        }
        changes
    }
}

/// Rewrites the positions that follow something. `renamed` is given what one names, and its path.
pub fn followers_renamed(document: &Document, renamed: impl Fn(&str, &[String]) -> Option<String>) -> Vec<Change> {
    /// The keys whose values, or the items of whose lists, may be positions.
    const POSITIONS: [&str; 9] = ["center", "centre", "corners", "from", "to", "position", "move", "point", "value"];
    let texts = document.sources().iter().map(|source| path(&["sources", &source.key, "position"]));
    let places = texts.chain(["clips", "effects", LOOP].map(|key| path(&[key])));
    let leaves = places.filter_map(|place| Some(document.at(&place)?.leaves(place))).flatten();
    let change = |(place, leaf): (Vec<String>, &Node)| {
        let new = renamed(leaf.as_text().filter(|_| POSITIONS.contains(&&*leaf.key))?, &place)?;
        Some((place, Some((*new).into())))
    };
    leaves.filter_map(change).collect()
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
