//! napari's layers of points and shapes. The last two of `axis-0`, `axis-1`… are y and x; in a video the first of more
//! is the frame.

use crate::Result;
use crate::project::landmarks::columns::{Columns, plain};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::project::landmarks::gather::TimeUnit;
use crate::project::landmarks::sheet::Sheet;
use crate::project::landmarks::table;

pub fn read(sheet: &Sheet, source: Annotated) -> Option<Result<Landmarks>> {
    let header = sheet.find(|row| row.cells.iter().any(|cell| plain(cell) == "axis0"))?;
    let find = |wanted: &str| header.cells.iter().position(|cell| plain(cell) == wanted);
    let axes: Vec<usize> = (0..).map_while(|axis| find(&format!("axis{axis}"))).collect();
    let [leading @ .., y, x] = &axes[..] else { return None };
    let time = leading.first().filter(|_| source.is_video()).map(|column| (*column, TimeUnit::Frames));
    let columns = Columns::of_one_point(find("name").or(find("label")), time, [*x, *y], header.cells.len());
    Some(table::gather(sheet, sheet.body(&header), &columns, source))
}
