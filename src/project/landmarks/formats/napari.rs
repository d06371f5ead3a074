//! napari's layers of points and shapes. The last two of `axis-0`, `axis-1`… are y and x; in a video the first of more
//! is the frame.

use crate::Result;
use crate::project::landmarks::columns::{Columns, plain};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::project::landmarks::gather::TimeUnit;
use crate::project::landmarks::sheet::Sheet;
use crate::project::landmarks::table;

pub fn read(sheet: &Sheet, subject: Annotated) -> Option<Result<Landmarks>> {
    let header = sheet.find(|row| row.cells.iter().any(|cell| plain(cell) == "axis0"))?;
    let find = |wanted: &str| header.cells.iter().position(|cell| plain(cell) == wanted);
    let axes: Vec<usize> = (0..).map_while(|axis| find(&format!("axis{axis}"))).collect();
    let [leading @ .., y, x] = &axes[..] else { return None };
    let columns = Columns {
        name: find("name").or(find("label")),
        time: leading.first().filter(|_| subject.is_video()).map(|column| (*column, TimeUnit::Frames)),
        pairs: vec![(None, [*x, *y])],
        count: header.cells.len(),
        left_out: Vec::new(),
    };
    Some(table::gather(sheet, sheet.body(&header), &columns, subject))
}
