//! A tree of values that remembers where each was written, whether in TOML, in JSON or on the command line.

use super::children::Children;
use crate::error::{Phrase, phrase};
use crate::{Error, Result};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Node {
    /// The key it stands under. Items of a list share the list's.
    pub key: Arc<str>,
    pub value: Value,
    pub span: Option<Range<usize>>,
    pub key_span: Option<Range<usize>>,
}

#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    Number(f64),
    Text(String),
    /// A path from the command line, which need not be text.
    Path(PathBuf),
    List(Children),
    Table(Children),
}

/// Of what it says, wherever that is written.
impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.key, std::mem::discriminant(&self.value)).hash(state);
        match &self.value {
            Value::Bool(flag) => flag.hash(state),
            Value::Number(number) => number.to_bits().hash(state),
            Value::Text(text) => text.hash(state),
            Value::Path(path) => path.hash(state),
            Value::List(children) | Value::Table(children) => children.hash(state),
        }
    }
}

impl<T: Into<Value>> From<T> for Node {
    fn from(value: T) -> Self {
        Self { key: "".into(), value: value.into(), span: None, key_span: None }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<&Path> for Value {
    fn from(path: &Path) -> Self {
        Self::Path(path.to_owned())
    }
}

impl Node {
    pub fn new_list(items: impl IntoIterator<Item = impl Into<Node>>) -> Self {
        Value::List(items.into_iter().map(Into::into).collect()).into()
    }

    pub fn new_point(point: crate::geometry::Point) -> Self {
        Self::new_list([point.x, point.y])
    }

    pub fn new_table() -> Self {
        Value::Table(Children::default()).into()
    }

    pub fn named(mut self, key: impl Into<Arc<str>>) -> Self {
        self.key = key.into();
        if let Value::List(items) = &mut self.value {
            *items = items.drain(..).map(|item| item.named(self.key.clone())).collect();
        }
        self
    }

    /// Adds or replaces an entry of a table.
    pub fn set(&mut self, key: &str, value: impl Into<Node>) {
        if let Value::Table(entries) = &mut self.value {
            let node = value.into().named(key);
            match entries.iter_mut().find(|entry| *entry.key == *key) {
                Some(entry) => *entry = node,
                None => entries.push(node),
            }
        }
    }

    pub fn with(mut self, key: &str, value: impl Into<Node>) -> Self {
        self.set(key, value);
        self
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        let Value::Table(entries) = &self.value else { return None };
        entries.iter().find(|entry| *entry.key == *key)
    }

    /// As `text`, for where anything else is no mistake, since wording one takes time.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    /// An entry of a table, or an item of a list by its index.
    pub fn child(&self, key: &str) -> Option<&Node> {
        match &self.value {
            Value::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => self.get(key),
        }
    }

    /// Each value within it that is no list or table, with its path. `place` is the path of this one.
    pub fn leaves(&self, place: Vec<String>) -> Vec<(Vec<String>, &Node)> {
        let inner = |key: String| [&place[..], &[key]].concat();
        match &self.value {
            Value::Table(entries) => entries.iter().flat_map(|own| own.leaves(inner(own.key.to_string()))).collect(),
            Value::List(items) => (0..).zip(items).flat_map(|(at, own)| own.leaves(inner(format!("{at}")))).collect(),
            _ => vec![(place, self)],
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        super::syntax::to_json(self, &super::syntax::as_it_is).unwrap_or_default()
    }

    /// Says what its value cannot be.
    pub fn refusal(&self, value: impl std::fmt::Display) -> Error {
        self.error(phrase![Setting(self.key.to_string()), format!(" cannot be {value}")])
    }

    pub fn error(&self, message: impl Into<Phrase>) -> Error {
        Error::new(message).at(self.span.clone().or(self.key_span.clone()))
    }

    /// The value is of the wrong kind; `wanted` names the right one, with an example.
    pub fn mismatch(&self, wanted: impl Into<Phrase>) -> Error {
        let found = match &self.value {
            Value::Bool(value) => value.to_string(),
            Value::Number(value) => format!("the number {value}"),
            Value::Text(text) => format!("the text {:?}", text.chars().take(40).collect::<String>()),
            Value::Path(_) => "a path".to_owned(),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".to_owned(),
        };
        self.refusal(found).help(Phrase([vec!["write ".into()], wanted.into().0].concat()))
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.value {
            Value::Bool(value) => Ok(value),
            _ => Err(self.mismatch(phrase![Syntax { toml: "true or false, without quotes", python: "True or False" }])),
        }
    }

    pub fn integer(&self) -> Result<i64> {
        match self.value {
            Value::Number(value) if value.fract() == 0.0 && value.abs() < 1e15 => Ok(value as i64),
            _ => Err(self.mismatch("a whole number")),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.mismatch("text in quotes")),
        }
    }

    /// A number or text, for values that can be written either way.
    pub fn as_written(&self, wanted: &str) -> Result<String> {
        match &self.value {
            Value::Number(value) => Ok(value.to_string()),
            Value::Text(text) => Ok(text.clone()),
            _ => Err(self.mismatch(wanted)),
        }
    }

    pub fn path(&self) -> Result<&Path> {
        match &self.value {
            Value::Path(path) => Ok(path),
            Value::Text(text) => Ok(Path::new(text)),
            _ => Err(self.mismatch("a file's name in quotes")),
        }
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let names = || choices.iter().map(|(name, _)| *name);
        let text = self.text().map_err(|error| error.suggest("", names()))?;
        let unknown = || self.error(format!("unknown {} `{text}`", self.key)).suggest(text, names());
        let chosen = choices.iter().find(|(name, _)| spellings(name).any(|spelling| spelling == text));
        chosen.map(|(_, value)| *value).ok_or_else(unknown)
    }

    pub fn items(&self, wanted: impl Into<Phrase>, limit: usize) -> Result<&[Node]> {
        match &self.value {
            Value::List(items) => self.within(items, limit),
            _ => Err(self.mismatch(wanted)),
        }
    }

    pub fn within<'a>(&self, items: &'a [Node], limit: usize) -> Result<&'a [Node]> {
        if items.len() > limit {
            let message = format!("`{}` has {} entries, past the limit of {limit}", self.key, items.len());
            return Err(self.error(message).help("use fewer"));
        }
        Ok(items)
    }

    pub fn entries(&self) -> Result<&[Node]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.mismatch(phrase![Syntax { toml: "a table of `key = value` entries", python: "a dict" }])),
        }
    }

    /// A table that may hold only `keys`. `what` names it in messages.
    pub fn table<'a>(&'a self, what: &'a str, keys: &[&str]) -> Result<Table<'a>> {
        let Some(stray) = self.entries()?.iter().find(|entry| !keys.contains(&&*entry.key)) else {
            return Ok(Table { node: self, what });
        };
        let error = Error::new(format!("unknown key `{}` in {what}", stray.key));
        Err(error.at(stray.key_span.clone()).suggest(&stray.key, keys.iter().copied()))
    }
}

/// A choice's name, and the other ways in which people write it.
pub fn spellings(name: &str) -> impl Iterator<Item = String> {
    let as_in_css = matches!(name, "in" | "out" | "in-out").then(|| format!("ease-{name}"));
    let marks = [('_', "-"), ('-', "_")].into_iter().filter(|(mark, _)| name.contains(*mark));
    let rejoined = marks.map(|(mark, other)| name.replace(mark, other));
    [name.to_owned()].into_iter().chain(rejoined).chain(as_in_css)
}

/// A table whose keys are all known.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub node: &'a Node,
    what: &'a str,
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.node.get(key)
    }

    pub fn missing(&self, key: &str) -> Error {
        self.node.error(format!("{} needs `{key}`", self.what)).help(format!("add `{key} = ...`"))
    }

    pub fn required(&self, key: &str) -> Result<&'a Node> {
        self.get(key).ok_or_else(|| self.missing(key))
    }

    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }
}
