//! Changes some keys of a point, and leaves the others as they are written.

use super::Document;
use super::node::Node;
use super::values::is_keyed;
use crate::geometry::Point;
use crate::timeline::Landmark;
use std::ops::RangeInclusive;

/// Keys whose times differ by less than this many seconds are on one frame.
pub const SAME_TIME: f64 = 0.002;

/// In order of time.
#[derive(Default)]
pub struct PointKeys(Vec<(f64, Node)>);

fn key(time: f64, at: Point) -> (f64, Node) {
    (time, Node::new_table().with("at", time).with("value", Node::new_point(at)))
}

impl PointKeys {
    pub fn of(point: &Landmark) -> Self {
        Self(point.key_times().into_iter().map(|time| key(time, point.at(time))).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn insert(&mut self, time: f64, key: Node) {
        self.remove_within(time..=time);
        self.0.insert(self.0.partition_point(|(other, _)| *other < time), (time, key));
    }

    fn near(&mut self, time: f64) -> Option<&mut Node> {
        self.0.iter_mut().find(|(other, _)| (other - time).abs() < SAME_TIME).map(|(_, key)| key)
    }

    pub fn set(&mut self, time: f64, at: Point) {
        match self.near(time) {
            Some(key) => key.set("value", Node::new_point(at)),
            None => self.insert(time, key(time, at).1),
        }
    }

    pub fn shift(&mut self, from: f64, to: f64) {
        if let Some(key) = self.near(from).cloned() {
            self.remove_within(from..=from);
            self.insert(to, key.with("at", to));
        }
    }

    pub fn remove_within(&mut self, times: RangeInclusive<f64>) {
        self.0.retain(|(time, _)| *time <= times.start() - SAME_TIME || *time >= times.end() + SAME_TIME);
    }

    pub fn replace_within(&mut self, times: RangeInclusive<f64>, new: Self) {
        self.remove_within(times);
        self.0.extend(new.0);
        self.0.sort_by(|a, b| a.0.total_cmp(&b.0));
    }

    /// One key at time 0 is a plain position.
    pub fn into_node(self) -> Node {
        let plain = self.0.first().filter(|(time, _)| *time == 0.0 && self.0.len() == 1);
        let plain = plain.and_then(|(_, key)| key.get("value").cloned());
        plain.unwrap_or_else(|| Node::new_list(self.0.into_iter().map(|(_, key)| key)))
    }
}

impl Document {
    pub fn point_keys(&self, source: &str, point: &Landmark) -> PointKeys {
        let written = self.under_source(source, &["points", &point.name]).filter(|node| is_keyed(node));
        match written.and_then(|node| node.items("", usize::MAX).ok()) {
            Some(items) => PointKeys(point.tracks[0].keys().iter().map(|key| key.at).zip(items.to_vec()).collect()),
            None => PointKeys::of(point),
        }
    }
}
