//! BigWarp's CSV, with no header: a name, whether the pair is active, the moving point and the fixed one, in two or
//! three dimensions. A point that was not placed is at infinity.

use super::side;
use crate::Result;
use crate::project::landmarks::found::{Annotated, Landmarks, Scope};
use crate::project::landmarks::gather::Gathered;
use crate::project::landmarks::rows::Row;
use crate::project::landmarks::sheet::Sheet;

fn is_active(row: &Row) -> Option<bool> {
    row.cell(1).to_lowercase().parse().ok()
}

pub fn read(sheet: &Sheet, source: Annotated) -> Option<Result<Landmarks>> {
    let first = sheet.find(|row| is_active(row).is_some() && matches!(row.cells.len(), 6 | 8))?;
    let dimensions = first.cells.len() / 2 - 1;
    let parse = || {
        let side = side(source)?;
        let mut gathered = Gathered::default();
        for row in [Ok(first.clone())].into_iter().chain(sheet.body(&first)) {
            let row = row?;
            if is_active(&row).ok_or_else(|| {
                row.error("this row has no `true` or `false` after its name").help("correct it or remove it")
            })? {
                let [moving, fixed] = [2, 2 + dimensions].map(|x| sheet.point_if_placed(&row, [x, x + 1]));
                if let Some(pair) = moving?.zip(fixed?).map(<[_; 2]>::from) {
                    gathered.add(Some(row.cell(0)), None, Some(pair[side]), row.span.clone())?;
                }
            }
        }
        Ok(Landmarks { scope: Scope::BothSides, ..gathered.finish()? })
    };
    Some(parse())
}
