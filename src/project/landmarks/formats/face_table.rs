//! What OpenFace's and py-feat's tables share: a row for each face, with its pixels in `x_0`… and `y_0`… among hundreds
//! of other columns.

use crate::Result;
use crate::project::landmarks::choosing::Face;
use crate::project::landmarks::rows::Row;
use crate::project::landmarks::sheet::Sheet;
use std::collections::HashMap;

pub struct PixelColumns(Vec<[usize; 2]>);

impl PixelColumns {
    /// The first of each heading counts, since a later `X_0` is in millimetres.
    pub fn find(header: &Row) -> Option<Self> {
        let columns: HashMap<String, usize> =
            header.cells.iter().enumerate().rev().map(|(at, cell)| (cell.to_lowercase(), at)).collect();
        let pair = |index| Some([*columns.get(&format!("x_{index}"))?, *columns.get(&format!("y_{index}"))?]);
        let pairs: Vec<[usize; 2]> = (0..).map_while(pair).collect();
        (!pairs.is_empty()).then_some(Self(pairs))
    }

    pub fn face(&self, sheet: &Sheet, row: &Row) -> Result<Face> {
        let mut face = Face { span: row.span.clone(), ..Face::default() };
        for (index, pair) in self.0.iter().enumerate() {
            face.add(index, sheet.point_if_placed(row, *pair)?);
        }
        Ok(face)
    }
}
