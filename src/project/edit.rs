//! Changes a project file and keeps everything else in it as it was written.

use super::node::{Node, Value};
use super::point_keys::PointKeys;
use super::toml_changes::{self, Written};
use super::{Document, syntax};
use crate::media::staged;
use crate::timeline::{Landmark, Source};
use crate::{Error, Result};
use std::path::Path;
use toml_edit::DocumentMut;

/// A path of keys and list indices, and what to put there. `None` removes it.
pub type Change = (Vec<String>, Option<Node>);

/// An entry of a table that goes to another key or another table.
pub struct Move {
    pub from: Vec<String>,
    pub to: Vec<String>,
}

pub fn path(keys: &[&str]) -> Vec<String> {
    keys.iter().map(|key| (*key).to_owned()).collect()
}

/// A point as a project writes it: a position, or keys.
pub fn landmark_node(point: &Landmark) -> Node {
    PointKeys::of(point).into_node()
}

fn no_place(keys: &[String]) -> Error {
    Error::new(format!("the project has no place `{}`", keys.join(".")))
}

impl Document {
    /// The changes that put `points` into a source. If its points come from a file, they and its lines move into the project.
    pub fn point_changes(&self, source: &Source, points: &[Landmark]) -> Vec<Change> {
        let path = |rest: &[&str]| path(&[&["sources", &source.name], rest].concat());
        let put = |point: &Landmark| (path(&["points", &point.name]), Some(landmark_node(point)));
        let mut changes = Vec::new();
        if self.under_source(&source.name, &["points"]).is_some_and(|points| points.path().is_ok()) {
            let names = |through: &[usize]| Node::new_list(through.iter().map(|index| &*source.points[*index].name));
            changes.extend(
                ["points"].into_iter().chain(super::settings::source_keys("landmarks")).map(|key| (path(&[key]), None)),
            );
            changes.extend(source.points.iter().map(put));
            changes.extend(source.curves.iter().map(|(name, through)| (path(&["curves", name]), Some(names(through)))));
        }
        changes.extend(points.iter().map(put));
        changes
    }

    /// The items of the list at `keys`.
    pub fn list(&self, keys: &[impl AsRef<str>]) -> &[Node] {
        self.at(keys).and_then(|list| list.items("", usize::MAX).ok()).unwrap_or_default()
    }

    pub fn at(&self, keys: &[impl AsRef<str>]) -> Option<&Node> {
        keys.iter().try_fold(&self.root, |node, key| node.child(key.as_ref()))
    }

    /// The project after `moves`. Those of entries that are not there are left out.
    pub fn relocated(&self, mut moves: Vec<Move>) -> Result<Self> {
        moves.retain(|own| self.at(&own.from).is_some());
        let Some(first) = moves.first() else { return Ok(self.clone()) };
        let Ok(mut toml) = self.text().parse::<DocumentMut>() else {
            let removals = moves.iter().map(|own| (own.from.clone(), None));
            let arrivals = moves.iter().map(|own| (own.to.clone(), self.at(&own.from).cloned()));
            return self.with_text(self.edited(&removals.chain(arrivals).collect::<Vec<_>>())?);
        };
        toml_changes::relocate(toml.as_item_mut(), &moves).ok_or_else(|| no_place(&first.to))?;
        self.with_text(self.with_line_ends(toml.to_string()))
    }

    /// The file's text with a list that holds its items numbered `order`, each with its comments.
    pub fn reordered(&self, keys: &[String], order: &[usize]) -> Result<String> {
        let Ok(mut toml) = self.text().parse::<DocumentMut>() else {
            let items: Option<Vec<Node>> = order.iter().map(|index| self.list(keys).get(*index).cloned()).collect();
            return self.edited(&[(keys.to_vec(), Some(Node::new_list(items.ok_or_else(|| no_place(keys))?)))]);
        };
        let list = keys.iter().try_fold(toml.as_item_mut(), |item, key| toml_changes::child(item, key));
        list.and_then(|list| toml_changes::reorder(list, order)).ok_or_else(|| no_place(keys))?;
        Ok(self.with_line_ends(toml.to_string()))
    }

    fn with_line_ends(&self, text: String) -> String {
        if self.text().contains("\r\n") { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text }
    }

    /// The file's text after `changes`. TOML keeps its comments and layout; JSON is laid out afresh.
    pub fn edited(&self, changes: &[Change]) -> Result<String> {
        let path = |path: &Path| Ok(path.display().to_string());
        if self.text().trim_start().starts_with('{') {
            let mut copy = self.clone();
            copy.apply(changes)?;
            return Ok(format!("{:#}\n", syntax::to_json(&copy.root, &path)?));
        }
        let mut toml: DocumentMut =
            self.text().parse().map_err(|cause| Error::new(format!("cannot change the project: {cause}")))?;
        for (keys, value) in changes {
            match value {
                Some(value) => toml_changes::put(toml.as_item_mut(), keys, Written::new(value, keys, &path)?)
                    .ok_or_else(|| no_place(keys))?,
                None => toml_changes::remove(toml.as_item_mut(), keys),
            }
        }
        Ok(self.with_line_ends(toml.to_string()))
    }

    /// Makes `changes` to the values alone.
    pub fn apply(&mut self, changes: &[Change]) -> Result<()> {
        for (keys, value) in changes {
            match value {
                Some(value) => self.set(keys, value.clone())?,
                None => self.remove(keys),
            }
        }
        Ok(())
    }

    fn remove(&mut self, keys: &[String]) {
        let find = |node: &Node, key: &String| match &node.value {
            Value::Table(entries) => entries.iter().position(|entry| *entry.key == **key),
            Value::List(items) => key.parse().ok().filter(|index| *index < items.len()),
            _ => None,
        };
        let mut node = &mut self.root;
        for (depth, key) in keys.iter().enumerate() {
            let (Some(index), Value::Table(children) | Value::List(children)) = (find(node, key), &mut node.value)
            else {
                return;
            };
            if depth + 1 == keys.len() {
                children.remove(index);
                return;
            }
            node = &mut children[index];
        }
    }

    /// Writes `text` over the project's file in one step, unless the file has changed since it was read.
    pub fn overwrite(&self, text: &str) -> Result<()> {
        let file = self.file.as_deref().ok_or_else(|| Error::new("this project has no file to write to"))?;
        if super::text_file::read(file)? != self.text() {
            return Err(Error::file("write", file, "it was changed meanwhile").help("run the command again"));
        }
        staged::write_file(file, text.as_bytes())
    }
}
