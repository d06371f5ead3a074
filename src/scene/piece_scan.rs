//! Reads a plane through a mesh or a matrix, a strip at a time, mostly without a position for each pixel.
//!
//! Only blocks that the kernel leaves out get positions. It knows nothing of a source's outline, so it is for one that
//! fills the frame.

use super::lower::Input;
use super::settings::RenderSettings;
use crate::geometry::Size;
use crate::raster::block::{self, Coordinates};
use crate::raster::footprint::{Filter, Jacobians};
use crate::raster::pieces::Piece;
use crate::raster::{Colours, SourceImage};
use crate::warp::{Band, Chain};
use std::ops::Range;

pub struct PieceScan<'a> {
    chain: &'a Chain,
    filter: Filter<'a>,
    antialias: bool,
    band: Band,
    /// The strip's pieces that need no filter, and those that do.
    plain: Vec<Piece>,
    filtered: Vec<Piece>,
    positions: [Coordinates; 2],
    left_out: Vec<bool>,
}

impl<'a> PieceScan<'a> {
    /// `None` unless `C` can go by pieces.
    pub fn new<C: Colours>(
        input: &'a Input,
        image: &'a SourceImage,
        settings: &RenderSettings,
        output: Size,
    ) -> Option<Self> {
        let filter = Filter::new(image, input.base, settings.sampler);
        filter.has_shortcuts::<C>(0).then(|| Self {
            chain: &input.chain,
            filter,
            antialias: settings.antialias,
            band: Band::default(),
            plain: Vec::new(),
            filtered: Vec::new(),
            positions: [output.width; 2].map(Coordinates::new),
            left_out: vec![false; block::count(output.width)],
        })
    }

    /// All blocks of the strip that starts at row `top`, if that is made of pieces. Says whether it is.
    pub fn read<C: Colours>(&mut self, top: usize, out: &mut [C]) -> bool {
        let Self { chain, filter, antialias, band, plain, filtered, positions, left_out } = self;
        plain.clear();
        filtered.clear();
        let add = |piece: Piece| match *antialias && filter.is_needed(piece.steps) {
            true => filtered.push(piece),
            false => plain.push(piece),
        };
        if !chain.pieces(top, band, add) {
            return false;
        }
        let mut passes = vec![filter.plain_pass(plain)];
        left_out.fill(false);
        for piece in filtered.iter().filter(|piece| !filter.add_passes(piece, &mut passes)) {
            left_out[piece.blocks()].fill(true);
        }
        C::sample_pieces(&passes, out, left_out);
        let mut end = 0;
        while let Some(run) = next_run(left_out, end) {
            end = run.end;
            chain.blocks(top, run.clone(), positions, band);
            filter.read(&Jacobians::OfPieces(positions, filtered), run.start, &left_out[run.clone()], &mut out[run]);
        }
        true
    }
}

/// The first run of flags that are set, from `start` on.
fn next_run(flags: &[bool], start: usize) -> Option<Range<usize>> {
    let start = start + flags[start..].iter().position(|flag| *flag)?;
    Some(start..start + flags[start..].iter().take_while(|flag| **flag).count())
}
