//! Draws a display list straight from its sources' luma and chroma into an encoder's, where nothing needs RGB.
//!
//! Luma and chroma are each read as a picture of their own. Chroma goes through the same steps, between its own pixels and luma's.

use super::cover::is_inside;
use super::lower::{Content, DisplayList, Input, Layer};
use super::pace::Pace;
use super::piece_scan::PieceScan;
use super::scan::Scan;
use super::source::Between;
use super::tree::Dissolve;
use crate::geometry::Size;
use crate::raster::block::{self, BLOCK, COLUMNS, ROWS};
use crate::raster::simd::{prefetch, vectorised};
use crate::raster::yuv::{self, PlanarPicture, Planes, Sample, Yuv, chroma_size};
use crate::raster::{ColorSpace, Colours, Depth, Frame, kernels};
use crate::warp::{BAND_ROWS, Map};
use rayon::prelude::*;
use std::array::from_fn;
use std::cell::LazyCell;
use std::ops::Range;

impl Input {
    /// In slow motion some frames would be, and their chroma would be sharper than that of the rest.
    fn may_be_planar(&self) -> bool {
        let is_plain = matches!(&self.content, Content::Source(read) if read.frame.between == Between::Nearest);
        is_plain && self.sweep.is_empty() && self.grades.is_empty() && self.cuts.is_empty()
    }

    fn covers_the_corners(&self, frame: Size) -> bool {
        let (right, bottom) = (frame.width as f32 - 1.0, frame.height as f32 - 1.0);
        let (mut xs, mut ys) = ([0.0, right, 0.0, right], [0.0, 0.0, bottom, bottom]);
        self.chain.stays_within(self.base) || {
            self.chain.apply(&mut xs, &mut ys);
            xs.into_iter().zip(ys).all(|(x, y)| is_inside(self.base, x, y))
        }
    }

    fn for_chroma(&self, picture: &PlanarPicture, yuv: Yuv, frame: Size) -> Option<Self> {
        let Content::Source(read) = &self.content else { return None };
        let ends = [yuv.siting.to_luma(), picture.to_base_chroma(self.base)];
        let (content, chain) =
            (Content::Source(read.clone()), self.chain.for_a_plane(&self.steps, ends, chroma_size(frame)));
        let (base, (steps, sweep, grades, cuts)) = (chroma_size(self.base), Default::default());
        Some(Self { content, chain, steps, base, sweep, grades, cuts, color_space: self.color_space })
    }
}

impl Layer {
    /// The inputs that have a part in it.
    fn shown(&self) -> Range<usize> {
        match (self.inputs.len(), self.blend) {
            (1, _) | (_, 0.0) => 0..1,
            (_, 1.0) => 1..2,
            _ => 0..2,
        }
    }
}

impl DisplayList {
    /// Whether it is one source, or an even dissolve of two, that is only warped and seems to fill the frame.
    pub fn may_be_planar(&self) -> bool {
        let ([layer], settings) = (&self.layers[..], &self.settings) else { return false };
        // The last chroma of an odd side would lie outside the frame.
        if !(self.size.width.is_multiple_of(2) && self.size.height.is_multiple_of(2)) {
            return false;
        }
        let is_bare = self.grades.is_empty() && self.marks.is_empty() && self.stencils.is_empty();
        let is_even = layer.dissolve == Dissolve::Plain && layer.local_blend.is_none() && layer.outline.is_none();
        let has_kernel = settings.color_space == ColorSpace::Srgb && kernels::plane::takes(settings.sampler);
        let fills = || layer.inputs[layer.shown()].iter().all(|input| input.covers_the_corners(self.size));
        is_bare && is_even && has_kernel && layer.is_plain() && layer.inputs.iter().all(Input::may_be_planar) && fills()
    }

    /// For a list that `may_be_planar`, with a picture for each read. `None` if it is stopped, or a part turns out to be bare.
    /// A frame that nothing has touched shares its source's planes. Any other is drawn into what `blank` gives.
    pub fn draw_planes(
        &self,
        pictures: &[PlanarPicture],
        yuv: Yuv,
        blank: impl FnOnce() -> Planes,
        pace: &dyn Pace,
    ) -> Option<Planes> {
        let layer = &self.layers[0];
        let (inputs, pictures) = (&layer.inputs[layer.shown()], &pictures[layer.shown()]);
        let for_chroma = |(input, picture): (&Input, _)| input.for_chroma(picture, yuv, self.size);
        let chroma = inputs.iter().zip(pictures).map(for_chroma).collect::<Option<Vec<_>>>()?;
        if let ([luma], [chroma]) = (inputs, &chroma[..])
            && (luma.base == self.size && luma.chain.is_identity() && chroma.chain.is_identity())
        {
            return Some(pictures[0].base_levels(self.size));
        }
        let mut planes = blank();
        let [luma_out, chroma_out] = &mut planes;
        match yuv.depth {
            Depth::Byte => self
                .paint_planes::<u8, 1>(inputs, pictures, luma_out, pace)
                .and_then(|()| self.paint_planes::<u8, 2>(&chroma, pictures, chroma_out, pace)),
            _ => self
                .paint_planes::<u16, 1>(inputs, pictures, luma_out, pace)
                .and_then(|()| self.paint_planes::<u16, 2>(&chroma, pictures, chroma_out, pace)),
        }?;
        Some(planes)
    }

    /// Paints the plane of luma, which alone says what is bare, or the two of chroma.
    fn paint_planes<T: Sample, const C: usize>(
        &self,
        inputs: &[Input],
        pictures: &[PlanarPicture],
        out: &mut Frame,
        pace: &dyn Pace,
    ) -> Option<()> {
        let (size, blend, is_luma) = (out.size, self.layers[0].blend, C == 1);
        let mut bands: Vec<[&mut [T]; C]> =
            (0..size.height.div_ceil(BAND_ROWS)).map(|_| from_fn(|_| &mut [][..])).collect();
        for (index, plane) in out.pixels_mut().chunks_mut(size.area()).enumerate() {
            bands.iter_mut().zip(plane.chunks_mut(BAND_ROWS * size.width)).for_each(|(band, rows)| band[index] = rows);
        }
        let source = pictures[0].planes[C - 1].pictures()[0].level(inputs[0].base, 0);
        let readers = || {
            let reader = |side: usize| {
                let (input, image) = (&inputs[side], &pictures[side].planes[C - 1]);
                let fills = !is_luma || input.chain.stays_within(input.base);
                let by_pieces = fills.then(|| PieceScan::new::<[[T; BLOCK]; C]>(input, image, &self.settings, size));
                let by_positions = move || {
                    let scan = Scan::new(input, image, &self.settings, size);
                    if fills { scan.filling() } else { scan }
                };
                let scan = PlaneScan { by_pieces: by_pieces.flatten(), by_positions: LazyCell::new(by_positions) };
                (scan, vec![<[[T; BLOCK]; C]>::BLANK; block::count(size.width)])
            };
            Vec::from_iter((0..inputs.len()).map(reader))
        };
        bands.into_par_iter().enumerate().try_for_each_init(readers, |readers, (index, mut band)| {
            if !pace.goes_on() {
                return None;
            }
            for top in (index * BAND_ROWS..size.height.min((index + 1) * BAND_ROWS)).step_by(ROWS) {
                let mut strips: [[&mut [T]; ROWS]; C] = from_fn(|_| Default::default());
                for (strip, rows) in strips.iter_mut().zip(&mut band) {
                    let rows = rows[top % BAND_ROWS * size.width..].chunks_mut(size.width);
                    strip.iter_mut().zip(rows).for_each(|(slot, row)| *slot = row);
                }
                strips.as_flattened().iter().for_each(|row| prefetch(row));
                let drawn = match &mut readers[..] {
                    [(scan, blocks)] => scan.read(top, blocks, Unmoved::Skip)?,
                    [(scan, blocks), (other, others)] => {
                        other.read(top, others, Unmoved::Read)?;
                        let all = scan.read(top, blocks, Unmoved::Read)?;
                        yuv::dissolve(blocks.as_flattened_mut(), others.as_flattened(), blend);
                        all
                    }
                    _ => unreachable!("a layer has one input or two"),
                };
                let columns = size.width.min(drawn.start * COLUMNS)..size.width.min(drawn.end * COLUMNS);
                vectorised!(for (plane, strip) in strips.iter_mut().enumerate() {
                    let strip = &mut strip[..ROWS.min(size.height - top)];
                    if columns.len() < size.width {
                        copy_around(&columns, &source.pixels()[(plane * size.height + top) * size.width..], strip);
                    }
                    if !drawn.is_empty() {
                        block::store_parts(&readers[0].1[drawn.clone()], drawn.start, strip, |block| &block[plane]);
                    }
                });
            }
            Some(())
        })
    }
}

/// Fills a strip outside `columns` from `levels`, whose rows are as long.
fn copy_around<T: Copy>(columns: &Range<usize>, levels: &[T], strip: &mut [&mut [T]]) {
    let rows = levels.chunks(strip[0].len());
    for (out, row) in strip.iter_mut().zip(rows) {
        out[..columns.start].copy_from_slice(&row[..columns.start]);
        out[columns.end..].copy_from_slice(&row[columns.end..]);
    }
}

/// What is done with blocks that are simply the source's own.
#[derive(PartialEq)]
enum Unmoved {
    Read,
    Skip,
}

struct PlaneScan<'a, F> {
    by_pieces: Option<PieceScan<'a>>,
    by_positions: LazyCell<Scan<'a>, F>,
}

impl<'a, F: FnOnce() -> Scan<'a>> PlaneScan<'a, F> {
    /// Says which blocks of the strip at `top` it has read. `None` unless the source covers all of it.
    fn read<C: Colours>(&mut self, top: usize, out: &mut [C], unmoved: Unmoved) -> Option<Range<usize>> {
        if self.by_pieces.as_mut().is_some_and(|scan| scan.read(top, out)) {
            return Some(0..out.len());
        }
        let scan = &mut *self.by_positions;
        scan.go_to(top);
        let blocks = if unmoved == Unmoved::Skip { scan.moved() } else { 0..out.len() };
        scan.read(blocks.start, &mut out[blocks.clone()]);
        scan.is_whole().then_some(blocks)
    }
}
