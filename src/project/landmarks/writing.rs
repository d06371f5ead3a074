//! Writes points so that a spreadsheet runs nothing in them, and so that they read back with the same names.

use super::found::{Annotated, Landmarks};
use crate::geometry::Point;
use crate::text::{printable, rounded};
use std::path::{Path, PathBuf};

/// Whether a spreadsheet would take it for a formula, were it not for any apostrophes in front.
fn is_formula(name: &str) -> bool {
    name.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
}

/// An apostrophe makes a cell text.
fn guarded(name: &str) -> String {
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

/// `shape` in the kind of file that `model` came from, under a name that is found beside the source's picture.
pub fn beside(source: Annotated, (model_file, model): (&Path, &Landmarks), shape: &[Point]) -> (PathBuf, String) {
    let picture = source.picture;
    let rows = |separator: char| shape.iter().map(move |at| format!("{}{separator}{}\n", rounded(at.x), rounded(at.y)));
    let names = || model.points.iter().map(|point| &point.name);
    if crate::text::has_extension(model_file, &["tem"]) {
        let line = |line: &Vec<usize>| {
            format!("0\n{}\n{}\n", line.len(), line.iter().map(usize::to_string).collect::<Vec<_>>().join(" "))
        };
        let points: String = rows('\t').collect();
        let lines: String = model.lines.iter().map(line).collect();
        return (picture.with_extension("tem"), format!("{}\n{points}{}\n{lines}", shape.len(), model.lines.len()));
    }
    if names().enumerate().all(|(index, name)| *name == index.to_string()) {
        return (picture.with_added_extension("txt"), rows(' ').collect());
    }
    let row = |(name, row): (&String, String)| format!("\"{}\",{row}", guarded(name).replace('"', "\"\""));
    let table: String = ["name,x,y\n".to_owned()].into_iter().chain(names().zip(rows(',')).map(row)).collect();
    let reads_back =
        super::formats::read(&table, source).is_ok_and(|read| read.points.iter().map(|point| &point.name).eq(names()));
    if reads_back && !names().any(|name| name.contains(char::is_control)) {
        return (picture.with_extension("csv"), table);
    }
    // A table cannot hold every name, as one with spaces round it.
    let point =
        |(name, at): (&String, &Point)| serde_json::json!({ "name": name, "x": rounded(at.x), "y": rounded(at.y) });
    let points: serde_json::Value = names().zip(shape).map(point).collect();
    (picture.with_added_extension("points.json"), format!("{points:#}\n"))
}
