//! What Fiji's tables mean by their columns. Its `Label` names the picture, and slices count from 1.

use super::columns::{Columns, plain};
use super::found::Annotated;
use super::gather::TimeUnit;
use super::rows::Row;
use std::collections::HashSet;

/// Corrects `columns`, if the header is Fiji's. `rows` are the first few under it.
pub fn adjust(columns: &mut Columns, header: &Row, rows: &[Row], source: Annotated) {
    let find = |wanted: &str| header.cells.iter().position(|cell| plain(cell) == wanted);
    // Manual Tracking heads its columns `Track n°` and `Slice n°`.
    let track = find("trackn");
    // The row numbers, which have no heading, can be turned off.
    let has_own_column = track.or(find("counter")).is_some() || header.cells.iter().any(|cell| cell == "Slice");
    if !(header.cell(0).is_empty() || has_own_column) || !header.cells.iter().any(|cell| cell == "X") {
        return;
    }
    let names_the_picture = |label: usize| match rows {
        [first, second, ..] if first.cell(label) == second.cell(label) => true,
        _ => rows.iter().any(|row| row.cell(label).contains(':')),
    };
    let slice = find("slicen").or(find("slice"));
    let is_measured = slice.is_some() || find("area").is_some() || find("ch").is_some();
    if columns.name == header.column("Label") && (is_measured || columns.time.is_none()) {
        columns.name = columns.name.filter(|label| !names_the_picture(*label));
    }
    // Unless the user picks counters, a multi-point has all its points in one.
    let tells_points_apart = |counter: &usize| {
        let slices: HashSet<_> =
            rows.iter().map(|row| find("frame").or(slice).map(|column| row.cell(column))).collect();
        rows.iter().any(|row| row.cell(*counter) != rows[0].cell(*counter)) || slices.len() == rows.len()
    };
    let counter = find("counter").filter(|_| track.or(columns.name).is_none()).filter(tells_points_apart);
    (columns.name, columns.may_repeat_names) = (track.or(columns.name).or(counter), counter.is_some());
    if is_measured {
        columns.time = find("frame")
            .or(slice)
            .filter(|_| source.is_video() || track.is_some())
            .map(|column| (column, TimeUnit::FramesFromOne));
    }
}
