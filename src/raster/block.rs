//! The order in which frames are drawn: in strips of four rows, each cut into blocks of 16×4 pixels.
//!
//! A block's pixels lie together in memory, row by row. They read a compact patch of the source, which the kernels make
//! use of, while maps and compositing see only a run of pixels.

use crate::geometry::Size;
use std::ops::{Deref, DerefMut};

pub const COLUMNS: usize = 16;
pub const ROWS: usize = 4;
pub const BLOCK: usize = COLUMNS * ROWS;
/// The squares of `ROWS` pixels a side that lie side by side in a block.
pub const CELLS: usize = COLUMNS / ROWS;

/// A number for each pixel of a block.
pub type Lanes = [f32; BLOCK];

/// The same for one of its rows.
pub type Row = [f32; COLUMNS];

/// 0, 1, 2 and so on along a row of a block.
pub const STEPS: Row = {
    let (mut steps, mut column) = ([0.0; COLUMNS], 0);
    while column < COLUMNS {
        steps[column] = column as f32;
        column += 1;
    }
    steps
};

/// How many blocks a strip of this width has.
#[inline(always)]
pub fn count(width: usize) -> usize {
    width.div_ceil(COLUMNS)
}

/// Unlike `array::from_fn` it is always inlined, and so compiled for its caller's vectors.
#[inline(always)]
pub fn each(value: impl Fn(usize) -> f32) -> Row {
    let mut row = [0.0; COLUMNS];
    for (column, slot) in row.iter_mut().enumerate() {
        *slot = value(column);
    }
    row
}

/// A number for each pixel, from one for each pixel or each cell.
#[inline(always)]
pub fn for_each_pixel<const N: usize>(numbers: &[f32; N]) -> Lanes {
    match numbers.first_chunk() {
        Some(all) => *all,
        None => bytemuck::cast([each(|column| numbers[column * N / COLUMNS]); ROWS]),
    }
}

/// Starts on a cache line, so that no vector straddles two.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Aligned<T>(pub T);

/// One coordinate for each block of a strip, aligned likewise.
pub struct Coordinates {
    values: Vec<f32>,
    first: usize,
    blocks: usize,
}

impl Coordinates {
    pub fn new(width: usize) -> Self {
        let blocks = count(width);
        let values = vec![0.0; (blocks + 2) * BLOCK + COLUMNS];
        Self { first: BLOCK + values.as_ptr().align_offset(64) % COLUMNS, values, blocks }
    }

    /// One of the strip's rows, from left to right.
    pub fn row(&self, row: usize) -> impl Iterator<Item = f32> {
        self.iter().flat_map(move |block| block.as_chunks::<COLUMNS>().0[row])
    }

    /// What lies `offset` places after each lane of a block, by up to a block either way. Past an end that is anything.
    #[inline(always)]
    pub fn beside(&self, block: usize, offset: isize) -> &Lanes {
        let start = (self.first + block * BLOCK).wrapping_add_signed(offset);
        self.values[start..].first_chunk().expect("there is a spare block at each end")
    }
}

impl Deref for Coordinates {
    type Target = [Lanes];

    #[inline(always)]
    fn deref(&self) -> &[Lanes] {
        &self.values[self.first..].as_chunks().0[..self.blocks]
    }
}

impl DerefMut for Coordinates {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Lanes] {
        &mut self.values[self.first..].as_chunks_mut().0[..self.blocks]
    }
}

/// How much of a block lies in the frame, for the strip that starts at row `top`.
#[inline(always)]
pub fn extent(frame: Size, top: usize, block: usize) -> Size {
    Size::new((frame.width - block * COLUMNS).min(COLUMNS), (frame.height - top).min(ROWS))
}

/// Gives the pixels of a block that lie outside `extent` the value of the nearest one inside.
pub fn repeat_edges<T: Copy>(block: &mut [T; BLOCK], extent: Size) {
    let rows = block.as_chunks_mut::<COLUMNS>().0;
    for row in &mut rows[..extent.height] {
        let last = row[extent.width - 1];
        row[extent.width..].fill(last);
    }
    let last = rows[extent.height - 1];
    rows[extent.height..].fill(last);
}

/// Copies blocks into a strip of a picture, from block `first` on.
#[inline(always)]
pub fn store<T: Copy>(blocks: &[[T; BLOCK]], first: usize, strip: &mut [&mut [T]]) {
    store_parts(blocks, first, strip, |block| block);
}

/// The same for one part of each, such as a plane.
#[inline(always)]
pub fn store_parts<B, T: Copy>(blocks: &[B], first: usize, strip: &mut [&mut [T]], part: impl Fn(&B) -> &[T; BLOCK]) {
    for (row, out) in strip.iter_mut().enumerate().take(ROWS) {
        let (whole, rest) = out[first * COLUMNS..].as_chunks_mut::<COLUMNS>();
        for (out, block) in whole.iter_mut().zip(blocks) {
            *out = part(block).as_chunks().0[row];
        }
        if let Some(last) = blocks.get(whole.len()) {
            rest.copy_from_slice(&part(last)[row * COLUMNS..][..rest.len()]);
        }
    }
}

/// The reverse of `store`. Pixels outside the strip are left alone.
#[inline(always)]
pub fn load<'a, T: Copy + 'a>(rows: impl Iterator<Item = &'a [T]>, first: usize, blocks: &mut [[T; BLOCK]]) {
    load_parts(rows, first, blocks, |block| block);
}

#[inline(always)]
pub fn load_parts<'a, B, T: Copy + 'a>(
    rows: impl Iterator<Item = &'a [T]>,
    first: usize,
    blocks: &mut [B],
    part: impl Fn(&mut B) -> &mut [T; BLOCK],
) {
    for (row, pixels) in rows.enumerate().take(ROWS) {
        let (whole, rest) = pixels[first * COLUMNS..].as_chunks::<COLUMNS>();
        for (pixels, block) in whole.iter().zip(&mut *blocks) {
            part(block).as_chunks_mut().0[row] = *pixels;
        }
        if let Some(last) = blocks.get_mut(whole.len()) {
            part(last)[row * COLUMNS..][..rest.len()].copy_from_slice(rest);
        }
    }
}
