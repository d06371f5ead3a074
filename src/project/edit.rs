//! Changes a project file and keeps everything else in it as it was written.

use super::node::{Node, Value};
use super::{Document, syntax};
use crate::media::staged;
use crate::timeline::{Landmark, Source};
use crate::{Error, Result};
use std::path::Path;
use toml_edit::{DocumentMut, Item};

/// A path of keys and list indices, and what to put there. `None` removes it.
pub type Change = (Vec<String>, Option<Node>);

/// A point as a project writes it: a position, or keys.
pub fn landmark_node(point: &Landmark) -> Node {
    let key = |time: f64| Node::new_table().with("at", time).with("value", Node::new_point(point.at(time)));
    match &point.key_times()[..] {
        [0.0] => Node::new_point(point.at(0.0)),
        times => Node::new_list(times.iter().copied().map(key)),
    }
}

impl Document {
    /// The changes that put `points` into a source. If its points come from a file, they and its lines move into the project.
    pub fn point_changes(&self, source: &Source, points: &[Landmark]) -> Vec<Change> {
        let path = |rest: &[&str]| ["sources", &source.name].iter().chain(rest).map(|key| (*key).to_owned()).collect();
        let put = |point: &Landmark| (path(&["points", &point.name]), Some(landmark_node(point)));
        let mut changes = Vec::new();
        if self.root.get("sources").and_then(|sources| sources.get(&source.name)?.get("points")?.path().ok()).is_some()
        {
            let names = |through: &[usize]| Node::new_list(through.iter().map(|index| &*source.points[*index].name));
            changes.extend(["points"].iter().chain(&super::sources::READING_KEYS).map(|key| (path(&[key]), None)));
            changes.extend(source.points.iter().map(put));
            changes.extend(source.curves.iter().map(|(name, through)| (path(&["curves", name]), Some(names(through)))));
        }
        changes.extend(points.iter().map(put));
        changes
    }

    /// The file's text with two items of a list traded, each with its comments.
    pub fn swapped(&self, keys: &[String], [first, second]: [usize; 2]) -> Result<String> {
        let missing = || Error::new(format!("the project has no such items in `{}`", keys.join(".")));
        let at = |index: usize| [keys, &[index.to_string()]].concat();
        let node = |index: usize| {
            at(index).iter().try_fold(&self.root, |node, key| node.child(key)).cloned().ok_or_else(missing)
        };
        let changes = [(at(first), Some(node(second)?)), (at(second), Some(node(first)?))];
        let Ok(mut toml) = self.text().parse::<DocumentMut>() else { return self.edited(&changes) };
        let list = keys.iter().try_fold(toml.as_item_mut(), |item, key| match key.parse::<usize>() {
            Ok(index) => item.get_mut(index),
            Err(_) => item.get_mut(key),
        });
        let Some(tables) = list.and_then(Item::as_array_of_tables_mut) else { return self.edited(&changes) };
        let old: Vec<toml_edit::Table> = tables.iter().cloned().collect();
        for (table, index) in tables.iter_mut().zip(0..).filter(|(_, index)| [first, second].contains(index)) {
            *table = old[first + second - index].clone();
            table.set_position(old[index].position());
        }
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
            let value = value.as_ref().map(|value| written(value, &path)).transpose()?;
            change(toml.as_item_mut(), keys, value)
                .ok_or_else(|| Error::new(format!("the project has no place `{}`", keys.join("."))))?;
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

/// Keys go one to a line.
fn written(node: &Node, path: syntax::PathWriter) -> Result<toml_edit::Value> {
    let mut value = syntax::inline_value(node, path)?;
    if let Some(keys) =
        value.as_array_mut().filter(|keys| keys.len() > 2 && keys.iter().all(toml_edit::Value::is_inline_table))
    {
        keys.iter_mut().for_each(|key| key.decor_mut().set_prefix("\n  "));
        keys.set_trailing("\n");
        keys.set_trailing_comma(true);
    }
    Ok(value)
}

fn change(item: &mut Item, keys: &[String], value: Option<toml_edit::Value>) -> Option<()> {
    let (key, rest) = keys.split_first()?;
    let has = |item: &Item| item.get(key).or_else(|| item.get(key.parse::<usize>().ok()?)).is_some();
    if value.is_none() && !has(item) {
        return Some(());
    }
    let child = match (item.is_table_like(), key.parse::<usize>()) {
        (true, _) if rest.is_empty() && value.is_none() => {
            return item.as_table_like_mut().map(|table| drop(table.remove(key)));
        }
        (true, _) => {
            let is_inline = item.is_value();
            let fresh = || match (
                rest.first().is_some_and(|next| key == "effects" && next.parse::<usize>().is_ok()),
                is_inline,
            ) {
                (true, true) => Item::Value(toml_edit::Array::new().into()),
                (true, false) => Item::ArrayOfTables(Default::default()),
                (false, true) => Item::Value(toml_edit::InlineTable::new().into()),
                (false, false) => {
                    let mut table = toml_edit::Table::new();
                    table.set_dotted(true);
                    Item::Table(table)
                }
            };
            item.as_table_like_mut()?.entry(key).or_insert(fresh())
        }
        (false, Ok(index)) => {
            match (&mut *item, &value) {
                (Item::ArrayOfTables(tables), None) if rest.is_empty() => {
                    return (index < tables.len()).then(|| drop(tables.remove(index)));
                }
                (Item::Value(toml_edit::Value::Array(items)), None) if rest.is_empty() => {
                    return (index < items.len()).then(|| drop(items.remove(index)));
                }
                (Item::ArrayOfTables(tables), _) if index == tables.len() => tables.push(toml_edit::Table::new()),
                (Item::Value(toml_edit::Value::Array(items)), _) if index == items.len() => {
                    items.push(toml_edit::InlineTable::new())
                }
                _ => {}
            }
            item.get_mut(index)?
        }
        _ => return None,
    };
    if !rest.is_empty() {
        return change(child, rest, value);
    }
    let mut value = value?;
    // A comment after the old value belongs to the line, and stays.
    child.as_value().into_iter().for_each(|old| *value.decor_mut() = old.decor().clone());
    *child = Item::Value(value);
    Some(())
}
