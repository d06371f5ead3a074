//! Reads a plane through a mesh or a matrix, a strip at a time, mostly without a position for each pixel.
//!
//! Only blocks that may need antialiasing, or that the kernel leaves out, get positions. It knows nothing of a source's
//! outline, so it is for one that fills the frame.

use super::lower::Input;
use super::settings::RenderSettings;
use crate::geometry::Size;
use crate::raster::block::{self, Coordinates, ROWS};
use crate::raster::footprint::Filter;
use crate::raster::pieces::Piece;
use crate::raster::steps::Surroundings;
use crate::raster::{Colours, SourceImage};
use crate::warp::{BAND_ROWS, Band, Chain};
use std::ops::Range;

pub struct PieceScan<'a> {
    chain: &'a Chain,
    filter: Filter<'a>,
    settings: &'a RenderSettings,
    output: Size,
    /// Even and odd ones. A strip and its neighbours lie in two at most.
    bands: [Band; 2],
    pieces: Vec<Piece>,
    /// Of the strips above, at and below the current one.
    positions: [[Coordinates; 2]; 3],
    /// For each block, whether the chain might shrink the picture there.
    suspect: Vec<bool>,
    /// The same for the strip below, with its first row.
    below: (Option<usize>, Vec<bool>),
    needs_positions: Vec<bool>,
}

impl<'a> PieceScan<'a> {
    /// `None` unless both the chain and `C` can go by pieces.
    pub fn new<C: Colours>(
        input: &'a Input,
        image: &'a SourceImage,
        settings: &'a RenderSettings,
        output: Size,
    ) -> Option<Self> {
        let (filter, flags) =
            (Filter::new(image, input.base, settings.sampler), vec![false; block::count(output.width)]);
        (input.chain.has_pieces() && filter.has_shortcuts::<C>(0)).then(|| Self {
            chain: &input.chain,
            filter,
            settings,
            output,
            bands: Default::default(),
            pieces: Vec::new(),
            positions: [[output.width; 2]; 3].map(|widths| widths.map(Coordinates::new)),
            suspect: flags.clone(),
            below: (None, flags.clone()),
            needs_positions: flags,
        })
    }

    /// All blocks of the strip that starts at row `top`.
    pub fn read<C: Colours>(&mut self, top: usize, out: &mut [C]) {
        if self.settings.antialias {
            self.find_suspects(top);
        }
        self.pieces.clear();
        let is_plain = |steps| !(self.settings.antialias && self.filter.is_needed(steps));
        if self.chain.pieces(top, band_of(&mut self.bands, top), is_plain, &mut self.pieces) {
            self.needs_positions.copy_from_slice(&self.suspect);
            C::sample_pieces(self.settings.sampler, self.filter.level(0), &self.pieces, out, &mut self.needs_positions);
        } else {
            self.needs_positions.fill(true);
        }
        let mut end = 0;
        while let Some(run) = next_run(&self.needs_positions, end) {
            end = run.end;
            self.read_by_positions(top, run.clone(), &mut out[run]);
        }
    }

    fn find_suspects(&mut self, top: usize) {
        let mut mark = |top: usize, marks: &mut [bool]| {
            self.chain.mark_blocks(top, band_of(&mut self.bands, top), |steps| self.filter.is_needed(steps), marks)
        };
        match self.below.0.replace(top + ROWS) {
            Some(known) if known == top => std::mem::swap(&mut self.suspect, &mut self.below.1),
            _ => mark(top, &mut self.suspect),
        }
        if top + ROWS < self.output.height {
            // The steps down from the last row end in the next strip.
            mark(top + ROWS, &mut self.below.1);
            self.suspect.iter_mut().zip(&self.below.1).for_each(|(here, below)| *here |= below);
        }
    }

    fn read_by_positions<C: Colours>(&mut self, top: usize, run: Range<usize>, out: &mut [C]) {
        let mut map = |slot: usize, blocks: Range<usize>| {
            if let Some(top) = (top + slot * ROWS).checked_sub(ROWS).filter(|top| *top < self.output.height) {
                self.chain.blocks(top, blocks, &mut self.positions[slot], band_of(&mut self.bands, top));
            }
        };
        let (suspect, mut end) = (&self.suspect[..run.end], run.start);
        while let Some(filtered) = next_run(suspect, end) {
            end = filtered.end;
            map(0, filtered.clone());
            map(2, filtered);
        }
        // Filtering looks at a block's neighbours.
        let margin = usize::from(end > run.start);
        map(1, run.start.saturating_sub(margin)..self.suspect.len().min(run.end + margin));
        let around = Surroundings { strips: self.positions.each_ref(), frame: self.output, top };
        self.filter.read(&around, run.start, &self.suspect[run], out);
    }
}

fn band_of(bands: &mut [Band; 2], top: usize) -> &mut Band {
    &mut bands[top / BAND_ROWS % 2]
}

/// The first run of flags that are set, from `start` on.
fn next_run(flags: &[bool], start: usize) -> Option<Range<usize>> {
    let start = start + flags[start..].iter().position(|flag| *flag)?;
    Some(start..start + flags[start..].iter().take_while(|flag| **flag).count())
}
