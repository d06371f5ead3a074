//! What Fiji's tables mean by their columns. Its `Label` names the picture, and slices count from 1.

use super::columns::{Columns, plain};
use super::found::Annotated;
use super::gather::TimeUnit;
use super::rows::Row;

/// Corrects `columns`, if the header is Fiji's. `rows` are the first few under it.
pub fn adjust(columns: &mut Columns, header: &Row, rows: &[Row], source: Annotated) {
    let find = |wanted: &str| header.cells.iter().position(|cell| plain(cell) == wanted);
    // Manual Tracking heads its columns `Track n°` and `Slice n°`.
    let track = find("trackn");
    if !(header.cell(0).is_empty() || track.is_some()) || !header.cells.iter().any(|cell| cell == "X") {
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
    columns.name = track.or(columns.name);
    if is_measured {
        columns.time = find("frame")
            .or(slice)
            .filter(|_| source.is_video() || track.is_some())
            .map(|column| (column, TimeUnit::FramesFromOne));
    }
}
