//! A source's `lost`: the stretches of time in which tracking could not follow each point.
//! A point that is listed there, even with none, is known to be tracked and not keyed by hand.

use super::Document;
use super::edit::{Change, path};
use super::node::Node;
use super::values::{self, Unit};
use crate::{Result, limits, text};
use std::ops::Range;

fn spans(node: &Node) -> Result<Vec<Range<f64>>> {
    let wanted = "stretches of seconds, as in [[1.2, 1.8]]";
    let second = |node| values::number(node, Unit::Plain, (0.0, limits::MAGNITUDE));
    let span = |item| match Node::items(item, wanted, limits::KEYS)? {
        [start, end] => Ok(second(start)?..second(end)?),
        _ => Err(item.mismatch(wanted)),
    };
    node.items(wanted, limits::KEYS)?.iter().map(span).collect()
}

pub fn check(table: &Node) -> Result<()> {
    table.entries()?.iter().try_for_each(|point| spans(point).map(drop))
}

pub fn change(source: &str, point: &str, lost: &[Range<f64>]) -> Change {
    let written = lost.iter().map(|span| Node::new_list([span.start, span.end].map(text::rounded)));
    (path(&["sources", source, "lost", point]), Some(Node::new_list(written)))
}

impl Document {
    /// `None` for a point that is not listed.
    pub fn lost(&self, source: &str, point: &str) -> Option<Vec<Range<f64>>> {
        spans(self.under_source(source, &["lost", point])?).ok()
    }
}
