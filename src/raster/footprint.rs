//! Filters over the patch of source that each output pixel covers, wherever a map shrinks the picture.

use super::block::{Aligned, BLOCK, CELLS, Coordinates, Lanes, for_each_pixel};
use super::patches::{LEVELS, Patches, any, filters_needed, needs_filter, shorter_steps};
use super::pieces::{self, Pass, Piece, Pieces};
use super::simd::vectorised;
use super::steps::{Steps, Surroundings};
use super::{Colours, Frame, Sampler, SourceImage, math};
use crate::geometry::Size;
use std::cell::{OnceCell, RefCell};
use std::slice::{from_mut, from_ref};

/// A row of taps for each pixel of a block or for each cell, in the pixels of one level.
pub struct Taps<'a, const N: usize = BLOCK> {
    pub centers: [&'a Lanes; 2],
    /// From one tap to the next.
    pub step: &'a [[f32; N]; 2],
    /// Of either tap that is one step from the centre, two steps, and so on. The centre's is what is left of 1.
    /// These taps are there to blur, so they are bilinear whatever the sampler.
    pub weights: &'a [[f32; N]],
}

/// With more pairs of taps, the rounding of each pass over a piece would add up.
const MOST_PAIRS_IN_PASSES: usize = 3;
/// Blocks whose cells' patches are worked out together, which fills the widest vectors.
const BATCH: usize = 4;

/// What tells how far a map moves from pixel to pixel in a strip.
#[derive(Clone, Copy)]
pub enum Jacobians<'a> {
    /// The differences between positions.
    Measured(Surroundings<'a>),
    /// The strip's positions, and at least those of its pieces that need a filter.
    OfPieces(&'a [Coordinates; 2], &'a [Piece]),
}

impl<'a> Jacobians<'a> {
    #[inline(always)]
    fn positions(&self) -> &'a [Coordinates; 2] {
        match self {
            Self::Measured(around) => around.strips[1],
            Self::OfPieces(positions, _) => positions,
        }
    }

    /// Those of a block's cells, if they can stand for their pixels.
    #[inline(always)]
    fn of_cells(&self, block: usize) -> Option<Steps<CELLS>> {
        match self {
            Self::Measured(around) => around.smooth_steps(block),
            Self::OfPieces(_, all) => pieces::smooth_steps(all, block),
        }
    }

    /// Those of its pixels, unless none needs a filter.
    #[inline(always)]
    fn of_pixels(&self, block: usize, has_finer: bool) -> Option<Steps> {
        match self {
            Self::Measured(around) => {
                let on = around.steps::<true>(block);
                if !any(&filters_needed(&on, has_finer)) {
                    return None;
                }
                Some(shorter_steps(on, &around.steps::<false>(block)))
            }
            Self::OfPieces(_, all) if all.iter().any(|piece| piece.blocks().contains(&block)) => {
                Some(pieces::steps(all, block))
            }
            Self::OfPieces(..) => None,
        }
    }
}

/// Reads one picture through a map that addresses its `base` level.
pub struct Filter<'a> {
    image: &'a SourceImage,
    base: Size,
    sampler: Sampler,
    /// The level that is the full picture.
    finest: f32,
    /// Of the picture, and of the next frame if it lies between two.
    levels: [[OnceCell<Frame>; 2]; 2 * LEVELS as usize + 2],
    /// Room for `Taps::weights`.
    weights: RefCell<Vec<f32>>,
    /// The same for those of cells, once they are given to each pixel.
    widened: RefCell<Vec<Lanes>>,
}

#[inline(always)]
fn on_level(scale: f32, position: f32) -> f32 {
    position * scale + (scale - 1.0) / 2.0
}

#[inline(always)]
fn to_level(scale: [f32; 2], positions: &mut [Lanes; 2]) {
    for (positions, scale) in positions.iter_mut().zip(scale) {
        positions.iter_mut().for_each(|position| *position = on_level(scale, *position));
    }
}

impl<'a> Filter<'a> {
    pub fn new(image: &'a SourceImage, base: Size, sampler: Sampler) -> Self {
        let shrunk = image.pictures()[0].size().extent().component_div(&base.extent()).max();
        let finest = -(2.0 * shrunk.log2()).ceil().clamp(0.0, LEVELS.into()) as f32;
        Self {
            image,
            base,
            sampler,
            finest,
            levels: std::array::from_fn(|_| Default::default()),
            weights: RefCell::default(),
            widened: RefCell::default(),
        }
    }

    fn level_of(&self, picture: usize, level: i32) -> &Frame {
        self.levels[(level + LEVELS) as usize][picture]
            .get_or_init(|| self.image.pictures()[picture].level(self.base, level))
    }

    pub fn level(&self, level: i32) -> &Frame {
        self.level_of(0, level)
    }

    /// Whether a pixel of the base level is the picture's colour at that place.
    pub fn can_copy(&self) -> bool {
        matches!(self.image, SourceImage::Frame(_))
    }

    /// The positions count that level's pixels.
    fn sample<C: Colours>(&self, sampler: Sampler, level: i32, xs: &[Lanes], ys: &[Lanes], out: &mut [C]) {
        match self.image {
            SourceImage::Frame(_) => C::sample(sampler, self.level(level), xs, ys, out),
            SourceImage::Between(_, interpolation) => {
                interpolation.sample(sampler, [0, 1].map(|picture| self.level_of(picture, level)), xs, ys, out)
            }
        }
    }

    /// One tap of a level for each position, which is used up.
    #[inline(always)]
    pub fn tap<C: Colours>(&self, sampler: Sampler, level: i32, positions: &mut [Lanes; 2], out: &mut C) {
        if level != 0 {
            to_level(self.scale_of(level), positions);
        }
        self.sample(sampler, level, &positions[..1], &positions[1..], from_mut(out));
    }

    fn scale_of(&self, level: i32) -> [f32; 2] {
        self.level(level).size.extent().component_div(&self.base.extent()).cast().into()
    }

    pub fn has_shortcuts<C: Colours>(&self, level: i32) -> bool {
        self.can_copy() && C::has_shortcuts(self.level(level))
    }

    /// Whether a patch might need more than one tap of the base level. It errs toward yes.
    pub fn is_needed(&self, [across, down]: [[f32; 2]; 2]) -> bool {
        needs_filter(across, down, self.finest < 0.0)
    }

    /// One tap of the base level for each position.
    pub fn plain<C: Colours>(&self, xs: &[Lanes], ys: &[Lanes], out: &mut [C]) {
        if !out.is_empty() {
            self.sample(self.sampler, 0, xs, ys, out);
        }
    }

    /// Reads the blocks from `first` on. Filtering is looked into only for those that are `suspect`.
    pub fn read<C: Colours>(&self, jacobians: &Jacobians, first: usize, suspect: &[bool], out: &mut [C]) {
        let (mut done, [xs, ys]) = (0, jacobians.positions());
        let plain = |done: usize, out: &mut [C]| self.plain(&xs[first + done..], &ys[first + done..], out);
        for (start, suspect) in (0..).step_by(BATCH).zip(suspect.chunks(BATCH)).filter(|(_, own)| own.contains(&true)) {
            let is_filtered =
                vectorised!(self.filter_where_needed(jacobians, first + start, suspect, &mut out[start..]));
            for index in (start..start + BATCH).filter(|index| is_filtered[index - start]) {
                plain(done, &mut out[done..index]);
                done = index + 1;
            }
        }
        plain(done, &mut out[done..]);
    }

    /// For up to a `BATCH` of blocks. Says which it has read.
    #[inline(always)]
    fn filter_where_needed<C: Colours>(
        &self,
        jacobians: &Jacobians,
        first: usize,
        suspect: &[bool],
        out: &mut [C],
    ) -> [bool; BATCH] {
        let ([xs, ys], has_finer) = (jacobians.positions(), self.finest < 0.0);
        let centers = |index: usize| [&xs[first + index], &ys[first + index]];
        let (mut cells, mut is_filtered) = (Steps::<{ BATCH * CELLS }>::plain(), [false; BATCH]);
        for index in (0..suspect.len()).filter(|index| suspect[*index]) {
            match jacobians.of_cells(first + index) {
                Some(steps) => cells.set_block(index, &steps),
                None => is_filtered[index] = self.filter_pixels(jacobians, first + index, &mut out[index]),
            }
        }
        let needs = filters_needed(&cells, has_finer);
        if any(&needs) {
            let patches = Patches::new(&cells, self.finest);
            for index in (0..BATCH).filter(|index| any(&needs.as_chunks::<CELLS>().0[*index])) {
                self.filter(centers(index), &patches.of_block(index), &mut out[index], Self::smear_cells);
                is_filtered[index] = true;
            }
        }
        is_filtered
    }

    /// Gives each pixel of a block a filter of its own, if any needs one. Says whether it has.
    fn filter_pixels<C: Colours>(&self, jacobians: &Jacobians, block: usize, out: &mut C) -> bool {
        vectorised!({
            let Some(steps) = jacobians.of_pixels(block, self.finest < 0.0) else { return false };
            let [xs, ys] = jacobians.positions();
            self.filter([&xs[block], &ys[block]], &Patches::new(&steps, self.finest), out, Self::smear);
            true
        })
    }

    #[inline(always)]
    fn filter<C: Colours, const N: usize>(
        &self,
        centers: [&Lanes; 2],
        patches: &Patches<N>,
        out: &mut C,
        smear: impl Fn(&Self, i32, &Taps<N>, &mut C),
    ) {
        let (levels, room) = (patches.levels(), &mut *self.weights.borrow_mut());
        let weights = patches.pair_weights(room);
        if levels == (0..=0) {
            return smear(self, 0, &Taps { centers, step: &patches.step, weights }, out);
        }
        let (first, Aligned(other)) = (*levels.start(), &mut Aligned(C::BLANK));
        for level in levels {
            let (scale, Aligned(step)) = (self.scale_of(level), &mut Aligned(patches.step));
            for (steps, scale) in step.iter_mut().zip(scale) {
                steps.iter_mut().for_each(|step| *step *= scale);
            }
            let Aligned(moved) = &mut Aligned([*centers[0], *centers[1]]);
            to_level(scale, moved);
            let taps = Taps { centers: moved.each_ref(), step, weights };
            smear(self, level, &taps, if level == first { &mut *out } else { &mut *other });
            if level > first {
                let mut blends = patches.level;
                blends.iter_mut().for_each(|blend| *blend = math::clamp(*blend - (level - 1) as f32, 0.0, 1.0));
                out.dissolve(other, &Aligned(for_each_pixel(&blends)).0);
            }
        }
    }

    /// The pass over pieces that need no filter.
    pub fn plain_pass<'b>(&'b self, pieces: &'b [Piece]) -> Pass<'b> {
        Pass { pieces: Pieces::AsTheyAre(pieces), level: self.level(0), sampler: self.sampler, blend: 1.0 }
    }

    /// Adds the passes that do for a piece what `filter` does for a block, unless they would be too many. Says whether it has.
    pub fn add_passes<'b>(&'b self, piece: &Piece, passes: &mut Vec<Pass<'b>>) -> bool {
        let (patch, room) =
            (Patches::<1>::new(&Steps::even(piece.steps), self.finest), &mut *self.weights.borrow_mut());
        let (weights, first) = (patch.pair_weights(room), passes.len());
        if weights.len() > MOST_PAIRS_IN_PASSES {
            return false;
        }
        let rest = 1.0 - 2.0 * weights.iter().map(|weights| weights[0]).sum::<f32>();
        for level in patch.levels() {
            let (scale, share) = (self.scale_of(level), 1.0 - (patch.level[0] - level as f32).abs());
            let steps = piece.steps.map(|[x, y]| [x * scale[0], y * scale[1]]);
            for distance in -(weights.len() as i32)..=weights.len() as i32 {
                let tap = |axis: usize| piece.corner[axis] + patch.step[axis][0] * distance as f32;
                let corner = [on_level(scale[0], tap(0)), on_level(scale[1], tap(1))];
                let (sampler, weight) = match distance.unsigned_abs() as usize {
                    0 => (self.sampler, rest),
                    pair => (Sampler::Bilinear, weights[pair - 1][0]),
                };
                let pieces = Pieces::Moved(Piece { corner, steps, ..piece.clone() });
                passes.push(Pass { pieces, level: self.level(level), sampler, blend: weight * share });
            }
        }
        // The faintest go first, so that their rounding fades with them.
        passes[first..].sort_by(|a, b| a.blend.total_cmp(&b.blend));
        let mut total = 0.0;
        for pass in &mut passes[first..] {
            total += pass.blend;
            pass.blend = if total > 0.0 { pass.blend / total } else { 1.0 };
        }
        true
    }

    #[inline(always)]
    fn smear_cells<C: Colours>(&self, level: i32, taps: &Taps<CELLS>, out: &mut C) {
        let Taps { centers, step: [across, down], weights } = *taps;
        if !weights.is_empty()
            && self.has_shortcuts::<C>(level)
            && out.smear_cells(self.sampler, self.level(level), taps)
        {
            return;
        }
        vectorised!({
            let (Aligned(step), widened) =
                (&Aligned([for_each_pixel(across), for_each_pixel(down)]), &mut *self.widened.borrow_mut());
            widened.resize(weights.len(), [0.0; BLOCK]);
            for (widened, weights) in widened.iter_mut().zip(weights) {
                *widened = for_each_pixel(weights);
            }
            self.smear(level, &Taps { centers, step, weights: widened }, out);
        });
    }

    fn smear<C: Colours>(&self, level: i32, taps: &Taps, out: &mut C) {
        let Taps { centers, step, weights } = *taps;
        if !weights.is_empty() && self.has_shortcuts::<C>(level) {
            return out.smear(self.sampler, self.level(level), taps);
        }
        self.sample(self.sampler, level, from_ref(centers[0]), from_ref(centers[1]), from_mut(out));
        if weights.is_empty() {
            return;
        }
        vectorised!({
            let (mut sums, mut rest) = ([[0.0; BLOCK]; 4], [1.0; BLOCK]);
            let (Aligned([xs, ys]), Aligned(pair)) =
                (&mut Aligned([[[0.0; BLOCK]; 2]; 2]), &mut Aligned([C::BLANK; 2]));
            for (distance, weights) in (1..).zip(weights) {
                for (side, distance) in [distance as f32, -distance as f32].into_iter().enumerate() {
                    for i in 0..BLOCK {
                        (xs[side][i], ys[side][i]) =
                            (centers[0][i] + step[0][i] * distance, centers[1][i] + step[1][i] * distance);
                    }
                }
                self.sample(Sampler::Bilinear, level, xs, ys, pair);
                for i in 0..BLOCK {
                    let (before, after) = (pair[0].pixel(i), pair[1].pixel(i));
                    for channel in 0..4 {
                        sums[channel][i] += (before[channel] + after[channel]) * weights[i];
                    }
                    rest[i] -= 2.0 * weights[i];
                }
            }
            for i in 0..BLOCK {
                let mut pixel = out.pixel(i);
                for channel in 0..4 {
                    pixel[channel] = pixel[channel] * rest[i] + sums[channel][i];
                }
                out.set_pixel(i, pixel);
            }
        });
    }
}
