//! Changes some keys of a point, and leaves the others as they are written, in the project or beside it.

use super::Document;
use super::edit::{Change, path};
use super::found_file::Finder;
use super::node::Node;
use super::settings::source_keys;
use super::values::is_keyed;
use crate::geometry::Point;
use crate::text::rounded;
use crate::timeline::{Landmark, PointOrigin, Source};
use std::ops::{Range, RangeInclusive};

/// Keys whose times differ by less than this many seconds are on one frame.
pub const SAME_TIME: f64 = 0.002;

/// Where the results of matching and tracking are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Project,
    Beside,
}

#[derive(Clone)]
struct PointKey {
    time: f64,
    at: Point,
    /// As the project has it. `None` for one in the file of found points.
    written: Option<Node>,
}

impl PointKey {
    fn new(time: f64, at: Point) -> Self {
        Self { time, at, written: Some(Node::new_table().with("at", time).with("value", Node::new_point(at))) }
    }
}

/// In order of time.
#[derive(Clone, Default)]
pub struct PointKeys(Vec<PointKey>);

impl PointKeys {
    pub fn of(point: &Landmark, storage: Storage) -> Self {
        let key = |(time, at)| {
            if storage == Storage::Beside { PointKey { time, at, written: None } } else { PointKey::new(time, at) }
        };
        Self(point.keys().into_iter().map(key).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Takes out the key at a time, as one of the project's: whoever changes a found key makes it their own.
    fn take(&mut self, time: f64) -> Option<PointKey> {
        let key = self.0.remove(self.0.iter().position(|key| (key.time - time).abs() < SAME_TIME)?);
        Some(if key.written.is_some() { key } else { PointKey::new(key.time, key.at) })
    }

    fn insert(&mut self, key: PointKey) {
        self.remove_within(key.time..=key.time);
        self.0.insert(self.0.partition_point(|other| other.time < key.time), key);
    }

    pub fn set(&mut self, time: f64, at: Point) {
        let key = self.take(time).unwrap_or_else(|| PointKey::new(time, at));
        self.insert(PointKey { at, written: key.written.map(|node| node.with("value", Node::new_point(at))), ..key });
    }

    /// A key that is not the user's own.
    pub fn set_found(&mut self, time: f64, at: Point) {
        self.insert(PointKey { time, at, written: None });
    }

    pub fn shift(&mut self, from: f64, time: f64) {
        if let Some(key) = self.take(from) {
            self.insert(PointKey { time, written: key.written.map(|node| node.with("at", time)), ..key });
        }
    }

    pub fn remove_within(&mut self, times: RangeInclusive<f64>) {
        self.0.retain(|key| key.time <= times.start() - SAME_TIME || key.time >= times.end() + SAME_TIME);
    }

    /// A key of the project's that `new` has too stays as it is written.
    pub fn replace_within(&mut self, times: RangeInclusive<f64>, new: Self) {
        /// In pixels, by which tracking may round a key.
        const SAME_PLACE: f64 = 0.01;
        let written: Vec<PointKey> = self.0.iter().filter(|key| key.written.is_some()).cloned().collect();
        let is_same =
            |a: &PointKey, b: &PointKey| (a.time - b.time).abs() < SAME_TIME && (a.at - b.at).amax() < SAME_PLACE;
        self.remove_within(times);
        self.0
            .extend(new.0.into_iter().map(|key| written.iter().find(|own| is_same(own, &key)).cloned().unwrap_or(key)));
        self.0.sort_by(|a, b| a.time.total_cmp(&b.time));
    }

    /// Those in the project. One key at time 0 is a plain position.
    pub fn node(&self) -> Option<Node> {
        let own: Vec<(f64, &Node)> = self.0.iter().filter_map(|key| Some((key.time, key.written.as_ref()?))).collect();
        match own[..] {
            [] => None,
            [(0.0, only)] => only.get("value").cloned(),
            _ => Some(Node::new_list(own.into_iter().map(|(_, key)| key.clone()))),
        }
    }

    fn node_beside(&self) -> Option<Node> {
        let beside = self.0.iter().filter(|key| key.written.is_none());
        beside.clone().next().map(|_| Node::new_list(beside.map(|key| Node::new_list([key.time, key.at.x, key.at.y]))))
    }
}

impl Storage {
    /// Puts a value under a source here, and takes it from the other place.
    pub fn put(self, source: &str, keys: &[&str], value: Option<Node>) -> [Change; 2] {
        [(Self::Project, "sources"), (Self::Beside, "found")]
            .map(|(storage, top)| (path(&[&[top, source], keys].concat()), value.clone().filter(|_| storage == self)))
    }

    pub fn put_signature(self, source: &str, finder: Finder, signature: &str) -> [Change; 2] {
        self.put(source, &[finder.signature_key()], Some(signature.into()))
    }

    /// A point that is listed as lost, even at no time, is known to be tracked and not keyed by hand.
    pub fn put_lost(self, source: &str, point: &str, lost: &[Range<f64>]) -> [Change; 2] {
        let spans = lost.iter().map(|span| Node::new_list([span.start, span.end].map(rounded)));
        self.put(source, &["lost", point], Some(Node::new_list(spans)))
    }
}

/// Takes a point's keys from the file of found points, or else puts `keys` there.
fn changes_beside(source: &str, point: &str, keys: Option<(Finder, Node)>) -> [Change; 2] {
    let keys_of = |finder: Finder| keys.clone().filter(|(own, _)| *own == finder).map(|(_, keys)| keys);
    Finder::ALL.map(|finder| (path(&["found", source, finder.table(), point]), keys_of(finder)))
}

/// Takes a point out of a source, wherever it is written.
pub fn removal(source: &str, point: &str) -> Vec<Change> {
    let own = (path(&["sources", source, "points", point]), None);
    [&[own][..], &Storage::Project.put(source, &["lost", point], None), &changes_beside(source, point, None)].concat()
}

impl Document {
    pub fn point_keys(&self, source: &str, point: &Landmark) -> PointKeys {
        let written = self.under_source(source, &["points", &point.name]).filter(|node| is_keyed(node));
        let mut items = written.and_then(|node| node.items("", usize::MAX).ok()).unwrap_or_default().iter();
        let times = if written.is_some() {
            point.tracks[0].keys().iter().map(|key| key.at).collect()
        } else {
            point.key_times()
        };
        let key = |time: f64| {
            let key = PointKey::new(time, point.at(time));
            let written = if point.is_key_beside(time) { None } else { items.next().cloned().or(key.written) };
            PointKey { written, ..key }
        };
        PointKeys(times.into_iter().map(key).collect())
    }

    /// Gives a point `keys`. A point of the user's keeps at least one in the project, so that it can be found there.
    pub fn point_changes(&self, source: &Source, name: &str, mut keys: PointKeys, finder: Finder) -> Vec<Change> {
        if let (None, PointOrigin::User, Some(first)) = (keys.node(), PointOrigin::of_name(name), keys.0.first_mut()) {
            *first = PointKey::new(first.time, first.at);
        }
        let before = source.point(name).and_then(|point| self.point_keys(&source.name, point).node());
        let own = (path(&["sources", &source.name, "points", name]), keys.node());
        let is_new = own.1.as_ref().map(Node::to_json) != before.as_ref().map(Node::to_json);
        let beside = changes_beside(&source.name, name, keys.node_beside().map(|keys| (finder, keys)));
        is_new.then_some(own).into_iter().chain(beside).collect()
    }

    /// Moves a source's points and lines from its landmark file into the project, if they come from one.
    pub fn moving_in(&self, source: &Source) -> Vec<Change> {
        if self.under_source(&source.name, &["points"]).is_none_or(|points| points.path().is_err()) {
            return Vec::new();
        }
        let path = |rest: &[&str]| path(&[&["sources", &source.name], rest].concat());
        let names = |through: &[usize]| Node::new_list(through.iter().map(|index| &*source.points[*index].name));
        let file = ["points"].into_iter().chain(source_keys("landmarks")).map(|key| (path(&[key]), None));
        let keys = |point: &Landmark| self.point_keys(&source.name, point).node();
        let points = source.points.iter().map(|point| (path(&["points", &point.name]), keys(point)));
        let curves = source.curves.iter().map(|(name, through)| (path(&["curves", name]), Some(names(through))));
        file.chain(points).chain(curves).collect()
    }

    /// `changes`, after the points that they touch have moved in from their landmark files.
    pub fn with_points_moved_in(&self, sources: &[Source], changes: Vec<Change>) -> Vec<Change> {
        let touches = |source: &Source, (path, value): &Change| match &path[..] {
            [top, name, key, entry, ..] if top == "sources" && *name == source.name => {
                key == "curves"
                    || key == "points" && (value.is_some() || source.point(entry).is_some_and(Landmark::is_in_project))
            }
            _ => false,
        };
        let touched = sources.iter().filter(|source| changes.iter().any(|change| touches(source, change)));
        [touched.flat_map(|source| self.moving_in(source)).collect(), changes].concat()
    }
}
