//! Reads one source through its chain, a strip at a time.

use super::cover::{self, ALL, Cover};
use super::field;
use super::lower::Input;
use super::settings::RenderSettings;
use super::sweep::Sweep;
use crate::geometry::Size;
use crate::raster::block::{self, Aligned, BLOCK, COLUMNS, Coordinates, Lanes, ROWS};
use crate::raster::footprint::{Filter, Jacobians};
use crate::raster::grade::Values;
use crate::raster::pieces::Piece;
use crate::raster::simd::vectorised;
use crate::raster::steps::Surroundings;
use crate::raster::{ByteBlock, Channels, ColorSpace, Colours, SourceImage, composite};
use crate::warp::{Band, Edge, Map};
use std::ops::Range;
use std::slice::{from_mut, from_ref};

/// Blocks that are read as floats at a time: few enough for every buffer to stay in the first-level cache.
pub const FLOAT_RUN: usize = 4;

/// Sub-pixel offsets at which an outline is tested: no two share a row or a column.
const OUTLINE_SAMPLES: usize = 16;

/// The source positions of one strip of the output.
struct Strip {
    positions: [Coordinates; 2],
    /// For a subject whose positions leave its picture, the same mirrored back into it.
    mirrored: Option<[Coordinates; 2]>,
    /// The blocks that are sampled. The others copy the pixels that they are at.
    moved: Range<usize>,
    /// For each block, which pixels lie on the source. Empty if all do.
    inside: Vec<u64>,
    /// For each block, whether the chain might shrink the picture there.
    suspect: Vec<bool>,
    /// If it is made of a few affine pieces, those that need a filter.
    pieces: Option<Vec<Piece>>,
}

impl Strip {
    fn inside(&self, block: usize) -> u64 {
        self.inside.get(block).copied().unwrap_or(ALL)
    }
}

pub struct Scan<'a> {
    input: &'a Input,
    filter: Filter<'a>,
    has_bytes: bool,
    /// Its outline needs the positions of every block, and its colours go on past its border.
    is_subject: bool,
    /// Whether the source is known to cover the frame.
    fills: bool,
    settings: &'a RenderSettings,
    output: Size,
    /// The first row of the current strip.
    top: Option<usize>,
    /// Above, at and below `top`. Without antialiasing only the middle one is used.
    strips: [Strip; 3],
    /// For each block of the current strip. Empty if all are whole.
    covers: Vec<Cover>,
    band: Band,
    sweep: Option<Sweep<'a>>,
}

impl<'a> Scan<'a> {
    pub fn new(input: &'a Input, image: &'a SourceImage, settings: &'a RenderSettings, output: Size) -> Self {
        let strips = [settings.antialias, true, settings.antialias].map(|is_used| {
            let width = if is_used { output.width } else { 0 };
            let (positions, suspect) = ([width; 2].map(Coordinates::new), vec![false; block::count(width)]);
            Strip { positions, mirrored: None, moved: 0..0, inside: Vec::new(), suspect, pieces: None }
        });
        let (filter, has_bytes) = (Filter::new(image, input.base, settings.sampler), image.pictures()[0].is_bytes());
        let sweep = Sweep::new(input, settings, output);
        let (top, covers, band) = Default::default();
        let fills = input.chain.stays_within(input.base);
        Self { sweep, input, filter, has_bytes, is_subject: false, fills, settings, output, top, strips, covers, band }
    }

    pub fn of_a_subject(self) -> Self {
        Self { is_subject: true, ..self }
    }

    /// For a source whose outline does not matter.
    pub fn filling(self) -> Self {
        Self { fills: true, ..self }
    }

    /// What a block of the current strip reads.
    #[inline(always)]
    pub fn positions(&self, block: usize) -> [&Lanes; 2] {
        let [xs, ys] = &self.strips[1].positions;
        [&xs[block], &ys[block]]
    }

    /// The blocks of the current strip that are not simply the source's own, unless they are swept.
    pub fn moved(&self) -> Range<usize> {
        self.strips[1].moved.clone()
    }

    pub fn is_swept(&self, block: usize) -> bool {
        self.swept(block).is_some()
    }

    fn top(&self) -> usize {
        self.top.unwrap_or(0)
    }

    /// Moves to the strip that starts at row `top`.
    pub fn go_to(&mut self, top: usize) {
        match self.top.replace(top) {
            Some(current) if current == top => return,
            _ if !self.settings.antialias => self.map(1),
            Some(current) if current + ROWS == top => {
                self.strips.rotate_left(1);
                self.map(2);
            }
            _ => (0..3).for_each(|slot| self.map(slot)),
        }
        if self.top_of(2).is_some() {
            // The steps down from the last row end in the next strip.
            let [_, here, below] = &mut self.strips;
            here.suspect.iter_mut().zip(&below.suspect).for_each(|(here, below)| *here |= below);
        }
        self.sweep.iter_mut().for_each(|sweep| sweep.go_to(top));
        let mut covers = std::mem::take(&mut self.covers);
        covers.clear();
        if self.sweep.is_some() || self.strips.iter().any(|strip| !strip.inside.is_empty()) {
            let cover = |block: usize| match (
                self.sharp_cover(block),
                self.sweep.as_ref().and_then(|sweep| sweep.cover(block)),
            ) {
                (sharp, Some(swept)) if sharp != swept => Cover::Part,
                (sharp, _) => sharp,
            };
            covers.extend((0..block::count(self.output.width)).map(cover));
        }
        self.covers = covers;
    }

    /// The first row of one of `strips`, unless it lies outside the frame.
    fn top_of(&self, slot: usize) -> Option<usize> {
        (self.top() + slot * ROWS).checked_sub(ROWS).filter(|top| *top < self.output.height)
    }

    /// The blocks of a strip that cannot simply be copied, and those within `margin` pixels of them.
    fn moved_blocks(&self, top: usize, margin: f32) -> Range<usize> {
        let keeps_pixels = self.settings.sampler.interpolates() || self.input.chain.is_identity();
        match self.input.base == self.output && keeps_pixels && self.filter.can_copy() && !self.is_subject {
            true => self.input.chain.moved_blocks(top, margin),
            false => 0..block::count(self.output.width),
        }
    }

    fn map(&mut self, slot: usize) {
        self.strips[slot].inside.clear();
        let Some(top) = self.top_of(slot) else { return };
        let (moved, count) = (self.moved_blocks(top, 1.0), block::count(self.output.width));
        // Filtering looks at the neighbours of whatever moved, in this strip and the next.
        let mapped = match self.settings.antialias.then(|| self.moved_blocks(top, 3.0)) {
            Some(near) if !near.is_empty() => near.start.saturating_sub(1)..(near.end + 1).min(count),
            _ => moved.clone(),
        };
        let (Input { chain, base, .. }, strip) = (self.input, &mut self.strips[slot]);
        chain.blocks(top, mapped, &mut strip.positions, &mut self.band);
        if self.settings.antialias {
            let (filter, mut pieces) = (&self.filter, strip.pieces.take().unwrap_or_default());
            pieces.clear();
            let add = |piece: Piece| pieces.extend(filter.is_needed(piece.steps).then_some(piece));
            strip.pieces = chain.pieces(top, &mut self.band, add).then_some(pieces);
            chain.mark_blocks(top, &mut self.band, |steps| filter.is_needed(steps), &mut strip.suspect);
        }
        strip.moved = moved.clone();
        let [xs, ys] = strip.positions.each_ref().map(|axis| &axis[moved.clone()]);
        let is_within = || {
            vectorised!(
                cover::all_within(xs.as_flattened(), base.width) && cover::all_within(ys.as_flattened(), base.height)
            )
        };
        let leaves_source = !self.fills && !is_within();
        if self.is_subject {
            strip.mirrored = leaves_source.then(|| {
                let [mut across, mut down] =
                    strip.mirrored.take().unwrap_or_else(|| [self.output.width; 2].map(Coordinates::new));
                across.copy_from_slice(xs);
                down.copy_from_slice(ys);
                Edge::Mirror.apply(*base, across.as_flattened_mut(), down.as_flattened_mut());
                [across, down]
            });
        } else if leaves_source {
            strip.inside.resize(count, ALL);
            vectorised!(for (inside, (xs, ys)) in strip.inside[moved].iter_mut().zip(xs.iter().zip(ys)) {
                *inside = cover::inside_bits(*base, xs, ys);
            });
        }
    }

    /// The pixels of a block that the source's outline passes by, where that is antialiased.
    fn outline(&self, block: usize) -> u64 {
        if !self.settings.antialias {
            return 0;
        }
        let beside = |block: usize| (block < block::count(self.output.width)).then(|| self.strips[1].inside(block));
        let in_strip = |slot: usize| self.top_of(slot).map(|_| self.strips[slot].inside(block));
        let neighbours = [beside(block.wrapping_sub(1)), beside(block + 1), in_strip(0), in_strip(2)];
        cover::outline(self.strips[1].inside(block), neighbours)
    }

    fn sharp_cover(&self, block: usize) -> Cover {
        match self.strips[1].inside(block) {
            ALL if self.outline(block) == 0 => Cover::Whole,
            0 if self.outline(block) == 0 => Cover::None,
            _ => Cover::Part,
        }
    }

    pub fn cover(&self, block: usize) -> Cover {
        self.covers.get(block).copied().unwrap_or(Cover::Whole)
    }

    /// Whether the source covers all of the current strip.
    pub fn is_whole(&self) -> bool {
        self.covers.iter().all(|cover| *cover == Cover::Whole)
    }

    /// Ends a run where its cover changes.
    pub fn shorten(&self, run: &mut Range<usize>) {
        if let Some(covers) = self.covers.get(run.clone()) {
            run.end = run.start + covers.iter().take_while(|cover| **cover == covers[0]).count();
        }
    }

    /// The fraction of each pixel that lies on the source. Along the outline it is counted at sub-pixel positions
    /// taken through the chain itself, which is right for any map and never darkens a frame that is filled.
    fn block_coverage(&self, block: usize, colours: &mut Channels, out: &mut Lanes) {
        let (inside, outline) = (self.strips[1].inside(block), self.outline(block));
        *out = std::array::from_fn(|lane| f32::from(inside >> lane & 1 == 1));
        for lane in (0..BLOCK).filter(|lane| outline >> lane & 1 == 1) {
            let (x, y) = ((block * COLUMNS + lane % COLUMNS) as f32, (self.top() + lane / COLUMNS) as f32);
            let offset = |step: usize| ((step % OUTLINE_SAMPLES) as f32 + 0.5) / OUTLINE_SAMPLES as f32 - 0.5;
            let mut xs: [f32; OUTLINE_SAMPLES] = std::array::from_fn(|step| x + offset(step));
            let mut ys: [f32; OUTLINE_SAMPLES] = std::array::from_fn(|step| y + offset(step * 5 + 2));
            self.input.chain.apply(&mut xs, &mut ys);
            let mut hits = xs.into_iter().zip(ys).filter(|(x, y)| cover::is_inside(self.input.base, *x, *y));
            out[lane] = hits.clone().count() as f32 / OUTLINE_SAMPLES as f32;
            // A centre that reads nothing, as beside a globe's rim, has no colour of its own.
            if inside >> lane & 1 == 0
                && self.swept(block).is_none()
                && self.strips[1].positions.iter().any(|axis| axis[block][lane].is_nan())
                && let Some((x, y)) = hits.next()
            {
                colours.set_pixel(lane, self.colours_at(block, x, y).pixel(lane));
            }
        }
        self.swept(block).inspect(|sweep| sweep.blur_coverage(block, out));
    }

    fn swept(&self, block: usize) -> Option<&Sweep<'a>> {
        self.sweep.as_ref().filter(|sweep| sweep.cover(block).is_some())
    }

    /// What a block would show if all of it read one place.
    fn colours_at(&self, block: usize, x: f32, y: f32) -> Channels {
        let mut channels = [Channels::BLANK];
        let (xs, ys) = ([[x; BLOCK]], [[y; BLOCK]]);
        if self.has_bytes {
            let mut bytes = [ByteBlock::BLANK];
            self.filter.plain(&xs, &ys, &mut bytes);
            self.grade(block, &mut bytes);
            composite::widen(&bytes, &mut channels);
        } else {
            self.filter.plain(&xs, &ys, &mut channels);
            self.grade(block, &mut channels);
        }
        self.cut(block, &mut channels);
        channels[0]
    }

    /// Whether it can be read in bytes, which have no alpha.
    pub fn is_opaque(&self) -> bool {
        self.has_bytes && self.input.cuts.is_empty()
    }

    /// Colours of the blocks from `first` on, with the source's edge repeated outside it. `C` must be the form that reads
    /// this source.
    pub fn read<C: Colours>(&self, first: usize, out: &mut [C]) {
        let strips = self.strips.each_ref().map(|strip| strip.mirrored.as_ref().unwrap_or(&strip.positions));
        self.read_at(&self.filter, strips, first, out);
        self.grade(first, out);
    }

    fn grade<C: Colours>(&self, first: usize, colours: &mut [C]) {
        for (grade, mask) in &self.input.grades {
            let is_linear = self.input.color_space == ColorSpace::Linear;
            let values = Values { is_linear, is_unbounded: !self.filter.level(0).is_bounded() };
            let Some(mask) = mask else {
                C::grade(colours, from_ref(grade), values);
                continue;
            };
            for (block, colours) in (first..).zip(&mut *colours) {
                let Aligned(weights) = &mut Aligned([0.0; BLOCK]);
                field::fill(mask, self.top(), block, from_mut(weights));
                if weights.iter().any(|weight| *weight > 0.0) {
                    let mut graded = *colours;
                    C::grade(from_mut(&mut graded), from_ref(grade), values);
                    vectorised!(colours.dissolve(&graded, weights));
                }
            }
        }
    }

    fn cut(&self, first: usize, colours: &mut [Channels]) {
        for mask in &self.input.cuts {
            let weights = &mut Aligned([[0.0; BLOCK]; FLOAT_RUN]).0[..colours.len()];
            field::fill(mask, self.top(), first, weights);
            composite::cover(colours, weights);
        }
    }

    /// The same from another picture of its size, which is never mirrored or graded.
    pub fn read_from<C: Colours>(&self, filter: &Filter, first: usize, out: &mut [C]) {
        self.read_at(filter, self.strips.each_ref().map(|strip| &strip.positions), first, out);
    }

    fn read_at<C: Colours>(&self, filter: &Filter, strips: [&[Coordinates; 2]; 3], first: usize, out: &mut [C]) {
        let (strip, end) = (&self.strips[1], first + out.len());
        let moved = strip.moved.start.clamp(first, end)..strip.moved.end.clamp(first, end);
        for copied in [first..moved.start, moved.end..end].into_iter().filter(|run| !run.is_empty()) {
            let out = &mut out[copied.start - first..copied.end - first];
            C::copy(filter.level(0), self.top(), copied.start, out);
        }
        let jacobians = match (&strip.pieces, &strip.mirrored) {
            (Some(pieces), None) => Jacobians::OfPieces(strips[1], pieces),
            _ => Jacobians::Measured(Surroundings { strips, frame: self.output, top: self.top() }),
        };
        let sampled = &mut out[moved.start - first..moved.end - first];
        filter.read(&jacobians, moved.start, &strip.suspect[moved.clone()], sampled);
        self.sweep.iter().for_each(|sweep| sweep.blur(filter, first, out));
    }

    /// The same from any source.
    pub fn read_floats(&self, first: usize, out: &mut [Channels]) {
        if self.has_bytes {
            let bytes = &mut Aligned([ByteBlock::BLANK; FLOAT_RUN]).0[..out.len()];
            self.read(first, bytes);
            composite::widen(bytes, out);
        } else {
            self.read(first, out);
        }
        self.cut(first, out);
    }

    /// How much the source covers of each pixel that was read.
    pub fn coverage(&self, first: usize, colours: &mut [Channels], out: &mut [Lanes]) {
        for (block, (colours, coverages)) in (first..).zip(colours.iter_mut().zip(out)) {
            match self.cover(block) {
                Cover::Part => self.block_coverage(block, colours, coverages),
                cover => coverages.fill(f32::from(cover == Cover::Whole)),
            }
        }
    }
}
