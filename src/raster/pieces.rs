//! The parts of a strip in which a map is affine, so that a kernel can step along them without a position for each pixel.

use super::block::ROWS;
use std::ops::Range;

/// What one triangle of a mesh has of a strip. The pieces of a strip fill it, and do not overlap.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The first column that it has in each row, and the one after the last. They may be the same or reversed.
    pub starts: [u32; ROWS],
    pub ends: [u32; ROWS],
    /// Those that it has in any row.
    pub columns: Range<usize>,
    /// What the top row would read in the first of them.
    pub corner: [f32; 2],
    /// How far that moves for a step to the right, and for one down.
    pub steps: [[f32; 2]; 2],
}

impl Piece {
    /// What the top row would read in this column.
    #[inline(always)]
    pub fn at(&self, column: usize) -> [f32; 2] {
        let distance = (column as i32 - self.columns.start as i32) as f32;
        [self.corner[0] + self.steps[0][0] * distance, self.corner[1] + self.steps[0][1] * distance]
    }
}
