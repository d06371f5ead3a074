//! Planes of bytes through the affine pieces of a strip, such as the triangles of a mesh.
//!
//! A group is eight pixels of a row. They lie at the same offsets from one another all along a piece, so only one position
//! is worked out for each group. A piece is drawn in whole cells of 8×4 pixels, of which it keeps its own.

use super::border::{self, Copies};
use super::dissolve::toward;
use super::vector::Vector;
use super::weigh::{Cubic, FRACTION_BITS, Linear, Weights};
use super::window::{Picks, WINDOW, can_read};
use super::{Kernel, unrolled};
use crate::geometry::Size;
use crate::raster::Sampler;
use crate::raster::block::{BLOCK, COLUMNS, ROWS};
use crate::raster::kernels::plane::{Levels, fifteen_bits};
use crate::raster::math;
use crate::raster::pieces::{Pass, Piece};
use crate::raster::simd::prefetch_from;
use bytemuck::{bytes_of, cast};
use std::mem::MaybeUninit;
use std::ops::Range;

const GROUP: usize = 8;
/// The groups of a block: each row of its left cell, and then of its right.
const GROUPS: usize = BLOCK / GROUP;
/// Blocks that are located before any is filtered, so that loads need not wait for their addresses.
/// Their columns can be counted in signed bytes.
const BATCH: usize = 8;
/// The same where their windows are copied, near the plane's edge.
const EDGE_BATCH: usize = 2;
/// The fraction bits of a window's position while it steps along.
const STEPPING_BITS: i32 = 16;
const SPARE_BITS: i32 = STEPPING_BITS - FRACTION_BITS;
/// The most rows by which a group may rise.
const STEEPEST: usize = 4;

pub struct Stepped<'a, const C: usize> {
    pub passes: &'a [Pass<'a>],
    pub out: &'a mut [[[u8; BLOCK]; C]],
    /// It sets these for the blocks that it leaves unfinished, because they read too steeply.
    pub left_out: &'a mut [bool],
}

/// One piece of one of its passes.
struct Stepper<'a, const C: usize> {
    planes: Levels<'a, u8>,
    piece: &'a Piece,
    /// With fifteen bits, unless it hides all that is there.
    blend: Option<i16>,
    out: &'a mut [[[u8; BLOCK]; C]],
    left_out: &'a mut [bool],
}

/// What is carried from piece to piece, so as to be set up only once.
struct Room<const C: usize> {
    located: Located,
    /// As tall as a bicubic window gets.
    copies: Copies<C, { 4 + STEEPEST }, { EDGE_BATCH * GROUPS }>,
}

/// Of each group of a batch: the index of its window, and the fractions of the way from there.
struct Located {
    starts: [[u32; GROUPS]; BATCH],
    fractions: [[u32; GROUPS]; BATCH],
}

/// Two vectors are narrowed together, so those of a step take turns at its groups. A step is a cell, or two for the widest.
#[derive(Clone, Copy)]
struct Layout<V> {
    /// For each vector, the order that picks the first word of its groups' rows out of four 32-bit numbers.
    rows: [V; ROWS],
    /// Each pixel's column in the step.
    columns: [V; ROWS],
}

impl<V: Vector> Layout<V> {
    const CELLS: usize = V::GROUPS.div_ceil(2);
    const PAIRS: usize = (ROWS / 2).div_ceil(V::GROUPS);

    #[inline(always)]
    fn new(like: V) -> Self {
        let mut layout = Self { rows: [like; ROWS], columns: [like; ROWS] };
        for vector in 0..2 * Self::PAIRS {
            let (mut rows, mut columns) = ([[0; GROUP]; ROWS], [[0; GROUP]; ROWS]);
            for own in 0..V::GROUPS {
                let group = vector + 2 * own;
                for lane in 0..GROUP {
                    rows[own][lane] = (group % ROWS) as u16 * 0x0404 + 0x0100;
                    columns[own][lane] = (group / ROWS * GROUP + lane) as u16;
                }
            }
            (layout.rows[vector], layout.columns[vector]) = (like.load(bytes_of(&rows)), like.load(bytes_of(&columns)));
        }
        layout
    }

    /// Within their windows, from the `fractions` of a step's groups.
    #[inline(always)]
    fn positions(&self, fractions: &[u32], [across, down]: [V; 2], vector: usize) -> [V; 2] {
        let cells = &fractions.as_chunks::<ROWS>().0[..Self::CELLS];
        // SAFETY: four of these numbers are sixteen bytes.
        let both = unsafe {
            across.groups(
                #[inline(always)]
                |group| cells[(vector + 2 * group) / ROWS].as_ptr().cast(),
            )
        };
        let x = both.pick(self.rows[vector]).add(across);
        let y = both.pick(self.rows[vector].add(across.all(0x0202))).add(down);
        [x, y]
    }
}

impl<const C: usize> Kernel for Stepped<'_, C> {
    #[inline(always)]
    fn run<V: Vector, const VECTORS: usize>(self, like: V) {
        let located = Located { starts: [[0; GROUPS]; BATCH], fractions: [[0; GROUPS]; BATCH] };
        let room = &mut Room { located, copies: Copies::EMPTY };
        for Pass { pieces, level, sampler, blend } in self.passes {
            let (planes, blend) = (Levels::of(level), (*blend < 1.0).then(|| fifteen_bits(*blend)));
            for piece in pieces.iter() {
                let mut stepper = Stepper { planes, piece, blend, out: self.out, left_out: self.left_out };
                match sampler {
                    Sampler::Bilinear => stepper.draw::<V, Linear<V>, 2>(like, room),
                    _ => stepper.draw::<V, Cubic<V>, 4>(like, room),
                }
            }
        }
        // So far each step's planes lie together, and in those each cell's rows.
        for block in self.out {
            let drawn = *block;
            for (plane, out) in block.iter_mut().enumerate() {
                let place = |cell: usize| if Layout::<V>::CELLS == 1 { cell * C + plane } else { plane * 2 + cell };
                let cell = |cell: usize| -> [u64; ROWS] { cast(drawn.as_flattened().as_chunks::<32>().0[place(cell)]) };
                let (left, right) = (cell(0), cell(1));
                *out = cast([left[0], right[0], left[1], right[1], left[2], right[2], left[3], right[3]]);
            }
        }
    }
}

impl<const C: usize> Stepper<'_, C> {
    #[inline(always)]
    fn draw<V: Vector, W: Weights<V, N>, const N: usize>(&mut self, like: V, Room { located, copies }: &mut Room<C>) {
        let (Piece { columns, steps: [across, _], .. }, size) = (self.piece, self.planes.size);
        let mut cells = columns.start / GROUP..columns.end.div_ceil(GROUP);
        let [length, rise] = across.map(|step| (step * (GROUP - 1) as f32).abs());
        if !(length <= (WINDOW - N) as f32 && rise <= STEEPEST as f32 && can_read::<C>(self.planes)) {
            return self.left_out[self.piece.blocks()].fill(true);
        }
        let spread = match rise {
            ..=1.0 => 1,
            ..=2.0 => 2,
            _ => STEEPEST,
        };
        let inside =
            if self.are_inside::<N>(spread, cells.clone()) { cells.clone() } else { self.inside::<N>(spread, &cells) };
        let offsets = [offsets(like, across[0]), offsets(like, across[1])];
        while !cells.is_empty() {
            let is_inside = inside.contains(&cells.start);
            let (end, most) = match is_inside {
                true => (inside.end, BATCH),
                false => (if cells.start < inside.start { inside.start } else { cells.end }, EDGE_BATCH),
            };
            // Batches start on whole blocks, so positions are rounded alike for every width of vector.
            let batch = cells.start..end.min(2 * (cells.start / 2 + most));
            let blocks = batch.start / 2..batch.end.div_ceil(2);
            cells.start = batch.end;
            let planes = if is_inside {
                let last = ((size.height - N - spread + 1) * size.width - WINDOW) as u32;
                self.locate::<N>(blocks, located, |x, y| last.min((y * size.width as i32 + x) as u32));
                self.planes
            } else {
                self.locate::<N>(blocks.clone(), located, border::packed);
                copies.of(like, self.planes, located.starts[..blocks.len()].as_flattened_mut(), N + spread)
            };
            match spread {
                1 => self.fill::<V, W, N, 1>(planes, offsets, located, batch),
                2 => self.fill::<V, W, N, 2>(planes, offsets, located, batch),
                _ => self.fill::<V, W, N, STEEPEST>(planes, offsets, located, batch),
            }
        }
    }

    /// Whether all taps of these cells lie inside the plane, with room below for their windows.
    #[inline(always)]
    fn are_inside<const N: usize>(&self, spread: usize, cells: Range<usize>) -> bool {
        /// Covers the rounding of positions.
        const SLACK: f32 = 0.01;
        let (corner, [across, down], mut is_inside) = (self.piece.at(cells.start * GROUP), self.piece.steps, true);
        let (columns, Size { width, height }) = ((cells.len() * GROUP) as i32 - 1, self.planes.size);
        for (axis, length) in [width, height - spread - 1].into_iter().enumerate() {
            let sides = [across[axis] * columns as f32, down[axis] * (ROWS - 1) as f32];
            let (middle, reach) =
                (corner[axis] + (sides[0] + sides[1]) / 2.0, (sides[0].abs() + sides[1].abs()) / 2.0 + SLACK);
            is_inside &= (middle - reach > (N / 2 - 1) as f32) & (middle + reach < (length - N / 2) as i32 as f32);
        }
        is_inside
    }

    /// Those of `cells` whose whole blocks are inside. They lie together, since the map is affine.
    fn inside<const N: usize>(&self, spread: usize, cells: &Range<usize>) -> Range<usize> {
        let (is_inside, blocks) =
            (|block: &usize| self.are_inside::<N>(spread, 2 * block..2 * block + 2), self.piece.blocks());
        let start = blocks.clone().find(is_inside).unwrap_or(blocks.end);
        let end = (start..blocks.end).rfind(is_inside).map_or(start, |last| last + 1);
        (2 * start).clamp(cells.start, cells.end)..(2 * end).min(cells.end)
    }

    /// `start` gives what is noted of a window, from its column and its row.
    #[inline(always)]
    fn locate<const N: usize>(&self, blocks: Range<usize>, located: &mut Located, start: impl Fn(i32, i32) -> u32) {
        let (piece, mut windows) = (self.piece, [[0; GROUPS]; 2]);
        let [across, down] = [piece.steps[0].map(fixed), piece.steps[1].map(fixed)];
        for (axis, corner) in piece.at(blocks.start * COLUMNS).into_iter().enumerate() {
            let lowest = (across[axis] * (GROUP as i32 - 1)).min(0) - ((N as i32 / 2 - 1) << STEPPING_BITS);
            let first = fixed(corner).wrapping_add(lowest + (1 << (SPARE_BITS - 1)));
            for (group, window) in (0..).zip(&mut windows[axis]) {
                let (column, row) = (group / ROWS as i32 * GROUP as i32, group % ROWS as i32);
                *window = first.wrapping_add(across[axis] * column).wrapping_add(down[axis].wrapping_mul(row));
            }
        }
        let [mut xs, mut ys] = windows;
        for (starts, fractions) in located.starts.iter_mut().zip(&mut located.fractions).take(blocks.len()) {
            for group in 0..GROUPS {
                let (x, y) = (xs[group], ys[group]);
                starts[group] = start(x >> STEPPING_BITS, y >> STEPPING_BITS);
                fractions[group] = (x & 0xffff | y << 16) as u32 >> SPARE_BITS & 0x0fff_0fff;
                (xs[group], ys[group]) =
                    (x.wrapping_add(across[0] * COLUMNS as i32), y.wrapping_add(across[1] * COLUMNS as i32));
            }
            // Or the compiler would vectorise across blocks, and have to transpose.
            std::hint::black_box(());
        }
    }

    #[inline(always)]
    fn fill<V: Vector, W: Weights<V, N>, const N: usize, const SPREAD: usize>(
        &mut self,
        Levels { all, size }: Levels<u8>,
        offsets: [V; 2],
        located: &Located,
        cells: Range<usize>,
    ) {
        let steps = cells.start / Layout::<V>::CELLS..cells.end.div_ceil(Layout::<V>::CELLS);
        let like = offsets[0];
        let (layout, groups, pairs) = (Layout::new(like), Layout::<V>::CELLS * ROWS, Layout::<V>::PAIRS);
        // For each pixel of the first step, how many columns it is to the piece's first and to its last.
        let (mut bounds, first_column) =
            ([[like; 2]; ROWS / 2], like.all((steps.start * Layout::<V>::CELLS * GROUP) as i16));
        for (bound, columns) in [self.piece.starts, self.piece.ends].into_iter().enumerate() {
            let columns = like.each_group(cast(columns)).sub(first_column).sub(like.all(bound as i16));
            for (pair, bounds) in bounds.iter_mut().enumerate().take(pairs) {
                let [even, odd] = [2 * pair, 2 * pair + 1];
                let even = columns.pick(layout.rows[even]).sub(layout.columns[even]);
                bounds[bound] = even.narrow_signed(columns.pick(layout.rows[odd]).sub(layout.columns[odd]));
            }
        }

        let first = steps.start * Layout::<V>::CELLS % 2 * groups;
        let fractions = &located.fractions.as_flattened()[first..][..steps.len() * groups];
        // Weights that take long are all worked out first, or the processor would mostly wait for them.
        let (weighs_first, mut picks) = (N > 2, [[MaybeUninit::<Picks<V, W, N, SPREAD>>::uninit(); ROWS]; 2 * BATCH]);
        if weighs_first {
            for (picks, fractions) in picks[..steps.len()].iter_mut().zip(fractions.chunks_exact(groups)) {
                unrolled!(vector in 2 * pairs, _ = picks[vector].write(Picks::within(layout.positions(fractions, offsets, vector))));
            }
        }

        let (length, mut column) = (C * groups * GROUP, like.all(0));
        let out = self.out.as_flattened_mut().as_flattened_mut()[steps.start * length..steps.end * length]
            .chunks_exact_mut(length);
        let starts = located.starts.as_flattened()[first..].chunks_exact(groups);
        let places = starts.zip(fractions.chunks_exact(groups)).zip(&picks);
        for ((step, out), ((starts, fractions), picks)) in steps.zip(out).zip(places) {
            for plane in 0..C {
                // The next strip but one will most likely want this. Neighbours take turns at its rows.
                let row = plane * size.height + 2 * ROWS + N / 2 + step % ROWS;
                prefetch_from(all.as_ptr().wrapping_add(starts[0] as usize + row * size.width), 1);
            }
            unrolled!(pair in pairs, {
                let mut sums = [[like; C]; 2];
                unrolled!(side in 2, {
                    let vector = 2 * pair + side;
                    let corner = |group: usize| all.as_ptr().wrapping_add(starts[vector + 2 * group] as usize);
                    let picks = match weighs_first {
                        // SAFETY: the loop above wrote those of each of these steps.
                        true => unsafe { picks[vector].assume_init_ref() },
                        false => &Picks::within(layout.positions(fractions, offsets, vector)),
                    };
                    // SAFETY: `draw` has held each start back so that a window of this spread lies in the plane, or copied it.
                    sums[side] = unsafe { picks.sums(size, corner) };
                });
                let is_foreign = column.sub_bytes_saturating(bounds[pair][0]).or(bounds[pair][1].sub_bytes_saturating(column));
                for plane in 0..C {
                    let out = &mut out[(plane * groups + 2 * pair) * GROUP..];
                    let ([mut levels, _], before) = (W::levels([sums[0][plane], sums[1][plane], like]), like.load(out));
                    if let Some(blend) = self.blend {
                        std::hint::cold_path();
                        levels = toward(before, levels, like.all(blend));
                    }
                    is_foreign.where_bytes_are_negative(before, levels).store(out);
                }
            });
            column = column.add(like.all((Layout::<V>::CELLS * GROUP) as i16 * 0x0101));
        }
    }
}

/// From a group's window to each of its pixels, along one axis.
#[inline(always)]
fn offsets<V: Vector>(like: V, step: f32) -> V {
    let (mut words, lowest) = ([0; GROUP], math::min(step * (GROUP - 1) as f32, 0.0));
    for (lane, word) in (0..).zip(&mut words) {
        *word = ((step * lane as f32 - lowest) * (1 << FRACTION_BITS) as f32 + math::ROUNDER).to_bits() as i16;
    }
    like.each_group(words)
}

/// With `STEPPING_BITS`. What is too large wraps around.
#[inline(always)]
fn fixed(position: f32) -> i32 {
    /// Adding this leaves the nearest whole number in the low bits of the sum.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    (f64::from(position) * f64::from(1 << STEPPING_BITS) + ROUNDER).to_bits() as i32
}
