//! The parts of a strip in which a map is affine. They need no position for each pixel, and their steps are known exactly.

use super::block::{CELLS, COLUMNS, ROWS};
use super::steps::Steps;
use super::{Frame, Sampler};
use std::hint::select_unpredictable;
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

/// One tap for each pixel of some pieces. A piece that needs antialiasing takes several, each blended into those before.
pub struct Pass<'a> {
    /// In the pixels of `level`.
    pub pieces: Pieces<'a>,
    pub level: &'a Frame,
    pub sampler: Sampler,
    /// How much it hides of what is there.
    pub blend: f32,
}

pub enum Pieces<'a> {
    AsTheyAre(&'a [Piece]),
    Moved(Piece),
}

impl Pieces<'_> {
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &Piece> {
        match self {
            Self::AsTheyAre(all) => all.iter(),
            Self::Moved(one) => std::slice::from_ref(one).iter(),
        }
    }
}

impl Piece {
    /// What the top row would read in this column.
    #[inline(always)]
    pub fn at(&self, column: usize) -> [f32; 2] {
        let distance = (column as i32 - self.columns.start as i32) as f32;
        [self.corner[0] + self.steps[0][0] * distance, self.corner[1] + self.steps[0][1] * distance]
    }

    #[inline(always)]
    pub fn blocks(&self) -> Range<usize> {
        self.columns.start / COLUMNS..self.columns.end.div_ceil(COLUMNS)
    }
}

/// The steps of a block, if it lies within one of `pieces`.
#[inline(always)]
pub fn smooth_steps(pieces: &[Piece], block: usize) -> Option<Steps<CELLS>> {
    let (start, end) = ((block * COLUMNS) as u32, ((block + 1) * COLUMNS) as u32);
    let holds =
        |piece: &&Piece| piece.starts.iter().all(|own| *own <= start) && piece.ends.iter().all(|own| *own >= end);
    pieces.iter().find(holds).map(|piece| Steps::even(piece.steps))
}

/// Those of each pixel's piece. A pixel that has none is taken to keep its size.
#[inline(always)]
pub fn steps(pieces: &[Piece], block: usize) -> Steps {
    let mut steps = Steps::plain();
    for piece in pieces.iter().filter(|piece| piece.blocks().contains(&block)) {
        for (steps, own) in steps.across.iter_mut().chain(&mut steps.down).zip(piece.steps.as_flattened()) {
            for (row, steps) in steps.as_chunks_mut::<COLUMNS>().0.iter_mut().enumerate() {
                for (column, step) in ((block * COLUMNS) as u32..).zip(steps) {
                    // Adding zero keeps the compiler from masked stores, which are very slow on some processors.
                    let is_own = (piece.starts[row] <= column) & (column < piece.ends[row]);
                    *step = select_unpredictable(is_own, *own, *step + 0.0);
                }
            }
        }
    }
    steps
}
