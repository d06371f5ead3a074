//! Changes a project file and keeps everything else in it as it was written.

use super::blocks::Abridged;
use super::document::opens_as_json;
use super::found_file::FoundFile;
use super::node::{Node, Value};
use super::syntax::as_it_is;
use super::toml_changes::{self, Written};
use super::{Document, syntax};
use crate::media::staged;
use crate::{Error, Result};
use std::path::Path;

/// A path of keys and list indices, and what to put there. `None` removes it.
/// One that goes on past `found` leads into the file of found points, from a source's name on.
pub type Change = (Vec<String>, Option<Node>);

/// An entry of a table that goes to another key or another table.
pub struct Move {
    pub from: Vec<String>,
    pub to: Vec<String>,
}

pub fn path(keys: &[&str]) -> Vec<String> {
    keys.iter().map(|key| (*key).to_owned()).collect()
}

fn no_place(keys: &[String]) -> Error {
    Error::new(format!("the project has no place `{}`", keys.join(".")))
}

impl Document {
    /// The items of the list at `keys`.
    pub fn list(&self, keys: &[impl AsRef<str>]) -> &[Node] {
        self.at(keys).and_then(|list| list.items("", usize::MAX).ok()).unwrap_or_default()
    }

    pub fn at(&self, keys: &[impl AsRef<str>]) -> Option<&Node> {
        self.as_written(keys).into_iter().try_fold(&self.root, Node::child)
    }

    /// The project after `moves`. Those of entries that are not there are left out.
    pub fn relocated(&self, mut moves: Vec<Move>) -> Result<Self> {
        moves.retain(|own| self.at(&own.from).is_some());
        for keys in moves.iter_mut().flat_map(|own| [&mut own.from, &mut own.to]) {
            *keys = path(&self.as_written(keys));
        }
        let Some(first) = moves.first() else { return Ok(self.clone()) };
        if self.is_json() {
            let removals = moves.iter().map(|own| (own.from.clone(), None));
            let arrivals = moves.iter().map(|own| (own.to.clone(), self.at(&own.from).cloned()));
            return self.after(&removals.chain(arrivals).collect::<Vec<_>>());
        }
        let mut toml = Abridged::of(&self.blocks)?;
        moves.iter().flat_map(|own| [&own.from, &own.to]).for_each(|keys| toml.open_within(keys));
        toml_changes::relocate(toml.opened_to(&[]), &moves).ok_or_else(|| no_place(&first.to))?;
        self.with_text(self.text_of(toml))
    }

    /// The file's text after `changes`, with a list that then holds its items numbered `order`, each with its comments.
    pub fn edited_and_reordered(&self, changes: &[Change], keys: &[String], order: &[usize]) -> Result<String> {
        if self.is_json() {
            let changed = self.after(changes)?;
            let items: Option<Vec<Node>> = order.iter().map(|index| changed.list(keys).get(*index).cloned()).collect();
            return changed.edited(&[(keys.to_vec(), Some(Node::new_list(items.ok_or_else(|| no_place(keys))?)))]);
        }
        let mut toml = self.toml_after(changes)?;
        let list = self.as_written(keys).into_iter().try_fold(toml.opened_to(keys), toml_changes::child);
        list.and_then(|list| toml_changes::reorder(list, order)).ok_or_else(|| no_place(keys))?;
        Ok(self.text_of(toml))
    }

    fn is_json(&self) -> bool {
        opens_as_json(self.text())
    }

    /// With the line ends that the project has.
    fn text_of(&self, toml: Abridged) -> String {
        let text = toml.into_text();
        if self.text().contains("\r\n") { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text }
    }

    /// The file's text after `changes`. TOML keeps its comments and layout; JSON is laid out afresh.
    pub fn edited(&self, changes: &[Change]) -> Result<String> {
        if changes.is_empty() {
            return Ok(self.text().to_owned());
        }
        if self.is_json() {
            let mut copy = self.clone();
            copy.apply(changes)?;
            return Ok(format!("{:#}\n", syntax::to_json(&copy.root, &as_it_is)?));
        }
        Ok(self.text_of(self.toml_after(changes)?))
    }

    /// The project that its [`edited`](Self::edited) text gives.
    pub fn after(&self, changes: &[Change]) -> Result<Self> {
        self.with_text(self.edited(changes)?)
    }

    fn toml_after(&self, changes: &[Change]) -> Result<Abridged<'_>> {
        let mut toml = Abridged::of(&self.blocks)?;
        for (keys, value) in changes {
            let keys = &path(&self.as_written(keys));
            match value {
                Some(value) => toml_changes::put(toml.opened_to(keys), keys, Written::new(value, keys, &as_it_is)?)
                    .ok_or_else(|| no_place(keys))?,
                None => toml_changes::remove(toml.opened_to(keys), keys),
            }
        }
        Ok(toml)
    }

    /// Makes `changes` to the values alone.
    pub fn apply(&mut self, changes: &[Change]) -> Result<()> {
        let (own, found) = self.parted(changes)?;
        self.found = found.map(Into::into).or(self.found.take());
        for (keys, value) in own {
            match value {
                Some(value) => self.set(&keys, value)?,
                None => self.remove(&path(&self.as_written(&keys))),
            }
        }
        Ok(())
    }

    /// The changes to the project itself, and the file of found points after the others, if they alter it.
    fn parted(&self, changes: &[Change]) -> Result<(Vec<Change>, Option<FoundFile>)> {
        let is_beside = |(keys, _): &Change| keys.len() > 1 && keys[0] == "found";
        let (beside, own): (Vec<Change>, Vec<Change>) = changes.iter().cloned().partition(is_beside);
        if beside.is_empty() {
            return Ok((own, None));
        }
        let before = self.found_file()?;
        // Most only make sure that a point is not there, and the file may be large.
        if beside.iter().all(|(keys, value)| value.is_none() && !before.has(&keys[1..])) {
            return Ok((own, None));
        }
        let mut found = FoundFile::clone(&before);
        beside.iter().for_each(|(keys, value)| found.set(&keys[1..], value.as_ref().map(Node::to_json)));
        Ok((own, (found != *before).then_some(found)))
    }

    /// Writes a new file of found points beside `project` if `changes` alter it. Returns the changes for the project
    /// itself, and that file's name.
    pub fn store_beside(&self, changes: &[Change], project: &Path) -> Result<(Vec<Change>, Option<String>)> {
        let (mut own, found) = self.parted(changes)?;
        let name = found.as_ref().map(|found| found.write(project)).transpose()?.flatten();
        own.extend(found.map(|_| (path(&["found"]), name.as_deref().map(Node::from))));
        Ok((own, name))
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

    /// Makes `changes` to the project's file in one step, unless the file has changed since it was read.
    pub fn overwrite(&self, changes: &[Change]) -> Result<()> {
        let file = self.file.as_deref().ok_or_else(|| Error::new("this project has no file to write to"))?;
        if super::text_file::read(file)? != self.text() {
            return Err(Error::file("write", file, "it was changed meanwhile").help("run the command again"));
        }
        staged::write_file(file, self.edited(&self.store_beside(changes, file)?.0)?.as_bytes())?;
        self.found_name().into_iter().for_each(|name| FoundFile::remove_if_unused(name, file));
        Ok(())
    }
}
