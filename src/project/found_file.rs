//! The file of found points, which lies beside a project so that thousands of keys need not stand in it.
//!
//! It is JSON. Under `sources.NAME`, the tables `matched` and `tracked` give each point its keys as `[seconds, x, y]`,
//! and `lost`, `matched_in` and `tracked_in` are as in a project. A hash of the text is in the file's name, and no file is
//! ever changed. So a project's text alone says which points it has, and undoing or copying that is safe.

use super::memo::hash_of;
use super::point_keys::SAME_TIME;
use super::text_file;
use crate::animation::{Key, Track};
use crate::geometry::Point;
use crate::media::staged;
use crate::timeline::{Landmark, PointOrigin};
use crate::{Error, Result, limits, text};
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

const VERSION: u64 = 1;
const EXTENSION: &str = "found";

/// What wrote some points.
#[derive(Clone, Copy, PartialEq)]
pub enum Finder {
    Matching,
    Tracking,
}

impl Finder {
    pub const ALL: [Self; 2] = [Self::Matching, Self::Tracking];

    /// A source's table of them in the file.
    pub fn table(self) -> &'static str {
        if self == Self::Matching { "matched" } else { "tracked" }
    }

    /// The key of the signature of the picture that they were found in.
    pub fn signature_key(self) -> &'static str {
        if self == Self::Matching { "matched_in" } else { "tracked_in" }
    }
}

#[derive(Clone, Default)]
pub struct FoundFile {
    sources: Value,
    /// A hash of each source's entry, once one has been asked for.
    hashes: OnceLock<HashMap<String, u64>>,
}

impl PartialEq for FoundFile {
    fn eq(&self, other: &Self) -> bool {
        self.sources == other.sources
    }
}

pub fn entries(table: &Value) -> impl Iterator<Item = (&String, &Value)> {
    table.as_object().into_iter().flatten()
}

/// One or more, in order of time.
fn keys(written: &Value) -> Option<Vec<(f64, Point)>> {
    let number = |value: &Value| value.as_f64().filter(|number| number.abs() <= limits::MAGNITUDE);
    let key = |key: &Value| {
        let [time, x, y] = &key.as_array()?[..] else { return None };
        Some((number(time)?, Point::new(number(x)?, number(y)?)))
    };
    let keys: Vec<_> = written.as_array()?.iter().map(key).collect::<Option<_>>()?;
    ((1..=limits::KEYS).contains(&keys.len()) && keys.is_sorted_by(|a, b| a.0 <= b.0)).then_some(keys)
}

impl FoundFile {
    pub fn read(path: &Path) -> Result<Self> {
        let help = "it holds the project's found points, so copy it along with the project; or remove `found`, and match or track again";
        let damaged = |cause: &dyn std::fmt::Display| Error::file("read", path, cause).help(help);
        let text = text_file::read(path).map_err(|error| error.help(help))?;
        let mut root: Value =
            serde_json::from_str(&text).map_err(|cause| damaged(&format_args!("it is damaged: {cause}")))?;
        match (root["version"].as_u64(), root.get_mut("sources").filter(|sources| sources.is_object())) {
            (Some(VERSION), Some(sources)) => {
                let tables = entries(sources).flat_map(|(_, source)| Finder::ALL.map(|finder| &source[finder.table()]));
                let is_sound = |table: &Value| {
                    entries(table).count() <= limits::POINTS
                        && entries(table).all(|(_, written)| keys(written).is_some())
                };
                let is_whole = tables.into_iter().all(is_sound);
                is_whole
                    .then(|| Self { sources: sources.take(), hashes: OnceLock::new() })
                    .ok_or_else(|| damaged(&"a point's keys are not [seconds, x, y] in order of time"))
            }
            (Some(version), _) if version > VERSION => {
                Err(damaged(&"a newer Warpline wrote it").help("update Warpline"))
            }
            _ => Err(damaged(&"it is no file of found points")),
        }
    }

    pub fn source_names(&self) -> impl Iterator<Item = &str> {
        entries(&self.sources).map(|(name, _)| &**name)
    }

    /// Null if it has nothing for that source.
    pub fn source(&self, name: &str) -> &Value {
        &self.sources[name]
    }

    /// A hash of all that it has for a source.
    pub fn fingerprint(&self, source: &str) -> Option<u64> {
        let hashes = || entries(&self.sources).map(|(name, entry)| (name.clone(), hash_of(entry))).collect();
        self.hashes.get_or_init(hashes).get(source).copied()
    }

    /// Whether anything lies at a path of keys from a source's name on.
    pub fn has(&self, keys: &[String]) -> bool {
        !keys.iter().fold(&self.sources, |table, key| &table[key]).is_null()
    }

    /// Joins a source's found keys to the points that the project gives, whose own keys win. Returns the names of the
    /// user's points that have a track here, but that the project no longer has.
    pub fn add_to(&self, source: &str, points: &mut Vec<Landmark>) -> Vec<&str> {
        let (mut places, mut strays): (HashMap<String, usize>, _) =
            (points.iter().map(|point| point.name.clone()).zip(0..).collect(), Vec::new());
        for finder in Finder::ALL {
            for (name, written) in entries(&self.source(source)[finder.table()]) {
                let Some(keys) = keys(written) else { continue };
                let mut found = Landmark::through(name, &keys);
                match places.get(name) {
                    Some(&place) => join(&mut points[place], &found),
                    None if found.origin == PointOrigin::User => strays.push(&**name),
                    None => {
                        (found.keys_beside, found.is_as_matched) =
                            (keys.iter().map(|key| key.0).collect(), finder == Finder::Matching);
                        places.insert(name.clone(), points.len());
                        points.push(found);
                    }
                }
            }
        }
        strays
    }

    /// Puts `value` at a path of keys from a source's name on, or removes what is there. Empty tables go too.
    pub fn set(&mut self, keys: &[String], value: Option<Value>) {
        set(&mut self.sources, keys, value);
        self.hashes.take();
    }

    /// Writes it beside `project`, and returns its name. An empty one needs no file.
    pub fn write(&self, project: &Path) -> Result<Option<String>> {
        if self.source_names().next().is_none() {
            return Ok(None);
        }
        let text = laid_out(&json!({ "version": VERSION, "sources": self.sources }), "") + "\n";
        let stem = project.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{stem}.{}.{EXTENSION}", text::hex(&Sha256::digest(&text)[..5]));
        staged::write_file(&project.with_file_name(&name), text.as_bytes()).map(|()| Some(name))
    }

    /// Removes one that `project` no longer needs, unless a project or a backup in the folder names it.
    pub fn remove_if_unused(name: &str, project: &Path) {
        let may_be_project = |file: &Path| {
            file == project
                || [".toml", ".json"].iter().any(|kind| {
                    file.file_name().is_some_and(|name| name.to_string_lossy().to_lowercase().contains(kind))
                })
        };
        let names_it =
            |file: &Path| may_be_project(file) && text_file::read(file).is_ok_and(|text| text.contains(name));
        let is_ours = Path::new(name).file_name() == Some(name.as_ref()) && name.ends_with(&format!(".{EXTENSION}"));
        let Ok(files) = crate::system::files::folder_of(project).read_dir() else { return };
        if is_ours
            && !files.flatten().any(|file| file.path().is_file() && names_it(&project.with_file_name(file.file_name())))
        {
            let _ = std::fs::remove_file(project.with_file_name(name));
        }
    }
}

fn join(own: &mut Landmark, found: &Landmark) {
    let taken = own.key_times();
    let is_free = |key: &&Key| !taken.iter().any(|time| (time - key.at).abs() < SAME_TIME);
    own.keys_beside = found.tracks[0].keys().iter().filter(is_free).map(|key| key.at).collect();
    own.is_as_matched = false;
    for (own, found) in own.tracks.iter_mut().zip(&found.tracks) {
        let mut keys: Vec<Key> = own.keys().iter().chain(found.keys().iter().filter(is_free)).copied().collect();
        keys.sort_by(|a, b| a.at.total_cmp(&b.at));
        *own = Track::new(keys);
    }
}

fn set(table: &mut Value, keys: &[String], value: Option<Value>) {
    let Some((key, rest)) = keys.split_first() else { return *table = value.unwrap_or_default() };
    let mut entries = if let Value::Object(entries) = table.take() { entries } else { Map::new() };
    set(entries.entry(key).or_insert(Value::Null), rest, value);
    if entries[key].is_null() {
        entries.shift_remove(key);
    }
    *table = if entries.is_empty() { Value::Null } else { entries.into() };
}

/// With one line for each point.
fn laid_out(value: &Value, indent: &str) -> String {
    let inner = format!("{indent} ");
    let line = |(key, value): (&String, &Value)| format!("{inner}{}: {}", json!(key), laid_out(value, &inner));
    match value.as_object() {
        Some(table) => format!("{{\n{}\n{indent}}}", table.iter().map(line).collect::<Vec<_>>().join(",\n")),
        None => value.to_string(),
    }
}
