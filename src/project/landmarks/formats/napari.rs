//! napari's layers of points and shapes. The last two of `axis-0`, `axis-1`… are y and x; in a video the first of more
//! is the frame.

use crate::Result;
use crate::project::landmarks::columns::{Columns, plain};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::project::landmarks::gather::TimeUnit;
use crate::project::landmarks::rows::Row;
use crate::project::landmarks::sheet::Sheet;
use crate::project::landmarks::table;
use std::collections::HashSet;

pub fn read(sheet: &Sheet, source: Annotated) -> Option<Result<Landmarks>> {
    let header = sheet.find(|row| row.cells.iter().any(|cell| plain(cell) == "axis0"))?;
    let find = |wanted: &str| header.cells.iter().position(|cell| plain(cell) == wanted);
    let axes: Vec<usize> = (0..).map_while(|axis| find(&format!("axis{axis}"))).collect();
    let [leading @ .., y, x] = &axes[..] else { return None };
    let time = leading.first().filter(|_| source.is_video()).map(|column| (*column, TimeUnit::Frames));
    let is_a_box = |row: &Row| find("shapetype").is_some_and(|kind| ["rectangle", "ellipse"].contains(&row.cell(kind)));
    let rows = || sheet.body(&header).filter(|row| !row.as_ref().is_ok_and(is_a_box));
    // A feature that repeats holds classes, and no names.
    let names_each = |column: &usize| {
        let mut seen = HashSet::new();
        let key = |row: &Row| (time.map(|(frame, _)| row.cell(frame).to_owned()), row.cell(*column).to_owned());
        rows().flatten().all(|row| !row.cell(*column).is_empty() && seen.insert(key(&row)))
    };
    let name = ["name", "label", "trackid"].into_iter().filter_map(find).find(names_each);
    Some(table::gather(sheet, rows(), &Columns::of_one_point(name, time, [*x, *y], header.cells.len()), source))
}
