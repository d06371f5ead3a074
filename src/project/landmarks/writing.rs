//! Writes points so that a spreadsheet runs nothing in them, and so that they read back with the same names.

use super::export::{Entry, Format};
use super::found::{Annotated, Landmarks};
use crate::geometry::Point;
use crate::text::{printable, rounded};
use std::path::{Path, PathBuf};

/// Whether a spreadsheet would take it for a formula, were it not for any apostrophes in front.
fn is_formula(name: &str) -> bool {
    name.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
}

/// An apostrophe makes a cell text.
pub(super) fn guarded(name: &str) -> String {
    if is_formula(name) { format!("'{name}") } else { name.to_owned() }
}

pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| is_formula(name)).unwrap_or(cell)
}

/// A name for a line of tab-separated values. One that would start a comment has its first letter escaped.
pub fn tabbed_name(name: &str) -> String {
    let escaped = printable(&guarded(name).replace('\\', "\\\\"));
    let mut letters = escaped.chars();
    match letters.next().filter(|_| super::rows::comment(&escaped).is_some()) {
        Some(first) => format!("{}{}", first.escape_unicode(), letters.as_str()),
        None => escaped,
    }
}

pub(super) fn name_from_tabbed(cell: &str) -> String {
    let mut name = String::new();
    let mut rest = cell;
    while let Some((before, after)) = rest.split_once('\\') {
        let coded = |after: &str| {
            let (digits, _) = after.strip_prefix("u{")?.split_once('}')?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 3))
        };
        let (letter, length) = match after.as_bytes().first() {
            Some(b't') => ('\t', 1),
            Some(b'n') => ('\n', 1),
            Some(b'r') => ('\r', 1),
            Some(b'\\') => ('\\', 1),
            _ => coded(after).unwrap_or(('\\', 0)),
        };
        name.extend(before.chars().chain([letter]));
        rest = &after[length..];
    }
    unguarded(&(name + rest)).to_owned()
}

impl Landmarks {
    /// With its points at other places.
    pub fn entry_at(&self, shape: &[Point]) -> Entry {
        let points = self.points.iter().map(|point| point.name.clone()).zip(shape.iter().copied()).collect();
        Entry { points, lines: self.lines.clone(), ..Entry::default() }
    }
}

/// `shape` in the kind of file that `model` came from, under a name that is found beside the source's picture.
pub fn beside(source: Annotated, (model_file, model): (&Path, &Landmarks), shape: &[Point]) -> (PathBuf, String) {
    let (picture, entry) = (source.picture, model.entry_at(shape));
    let names = || model.points.iter().map(|point| &point.name);
    if crate::text::has_extension(model_file, &["tem"]) {
        return (picture.with_extension("tem"), entry.text(Format::Tem));
    }
    if names().enumerate().all(|(index, name)| *name == index.to_string()) {
        let rows = shape.iter().map(|at| format!("{} {}\n", rounded(at.x), rounded(at.y)));
        return (picture.with_added_extension("txt"), rows.collect());
    }
    let table = entry.text(Format::Csv);
    let reads_back =
        super::formats::read(&table, source).is_ok_and(|read| read.points.iter().map(|point| &point.name).eq(names()));
    if reads_back && !names().any(|name| name.contains(char::is_control)) {
        return (picture.with_extension("csv"), table);
    }
    // A table cannot hold every name, as one with spaces round it.
    (picture.with_added_extension("points.json"), entry.text(Format::Json))
}
