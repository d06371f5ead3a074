//! What OpenFace's and py-feat's tables share: a row for each face, with its pixels in `x_0`… and `y_0`… among hundreds
//! of other columns.

use crate::Result;
use crate::project::landmarks::choosing::Face;
use crate::project::landmarks::rows::Row;
use crate::project::landmarks::sheet::Sheet;
use std::collections::HashMap;

/// The columns of x and y for each point. The first of each heading counts, since a later `X_0` is in millimetres.
pub fn pixel_columns(header: &Row) -> Option<Vec<[usize; 2]>> {
    let columns: HashMap<String, usize> =
        header.cells.iter().enumerate().rev().map(|(at, cell)| (cell.to_lowercase(), at)).collect();
    let pair = |index| Some([*columns.get(&format!("x_{index}"))?, *columns.get(&format!("y_{index}"))?]);
    let pairs: Vec<[usize; 2]> = (0..).map_while(pair).collect();
    (!pairs.is_empty()).then_some(pairs)
}

pub fn face(sheet: &Sheet, row: &Row, columns: &[[usize; 2]]) -> Result<Face> {
    let mut face = Face { span: row.span.clone(), ..Face::default() };
    for (index, pair) in columns.iter().enumerate() {
        face.add(index, sheet.point_if_placed(row, *pair)?);
    }
    Ok(face)
}
