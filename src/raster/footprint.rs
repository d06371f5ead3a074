//! Filters over the patch of source that each output pixel covers, wherever a map shrinks the picture.

use super::block::{Aligned, BLOCK, Coordinates, Lanes};
use super::patches::{LEVELS, Patches, any_needs_filter, needs_filter, repeat, shorter_steps};
use super::pieces::{self, Pass, Piece};
use super::simd::vectorised;
use super::steps::{SmoothSteps, Surroundings};
use super::{Colours, Frame, Sampler, SourceImage, math};
use crate::geometry::Size;
use std::cell::{OnceCell, RefCell};
use std::slice::{from_mut, from_ref};

/// A row of taps for each pixel of a block, in the pixels of one level.
pub struct Taps<'a> {
    pub centers: [&'a Lanes; 2],
    /// From one tap to the next.
    pub step: &'a [Lanes; 2],
    /// Of either tap that is one step from the centre, two steps, and so on. The centre's is what is left of 1.
    /// These taps are there to blur, so they are bilinear whatever the sampler.
    pub weights: &'a [Lanes],
}

/// With more pairs of taps, the rounding of each pass over a piece would add up.
const MOST_PAIRS_IN_PASSES: usize = 3;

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
    weights: RefCell<Vec<Lanes>>,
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
        for index in (0..out.len()).filter(|index| suspect[*index]) {
            if vectorised!(self.filter_if_needed(jacobians, first + index, &mut out[index])) {
                plain(done, &mut out[done..index]);
                done = index + 1;
            }
        }
        plain(done, &mut out[done..]);
    }

    #[inline(always)]
    fn filter_if_needed<C: Colours>(&self, jacobians: &Jacobians, block: usize, out: &mut C) -> bool {
        let ([xs, ys], has_finer) = (jacobians.positions(), self.finest < 0.0);
        let centers = [&xs[block], &ys[block]];
        let smooth = match jacobians {
            Jacobians::Measured(around) => around.smooth_steps(block),
            Jacobians::OfPieces(_, all) if !all.iter().any(|piece| piece.blocks().contains(&block)) => return false,
            Jacobians::OfPieces(_, all) => pieces::smooth_steps(all, block),
        };
        match smooth {
            Some(SmoothSteps::Even(one)) if any_needs_filter(&one, has_finer) => {
                self.filter(centers, &Patches::new(&one, self.finest), out)
            }
            Some(SmoothSteps::ByColumn(row)) if any_needs_filter(&row, has_finer) => {
                self.filter(centers, &Patches::new(&row, self.finest), out)
            }
            Some(_) => return false,
            None => {
                let steps = match jacobians {
                    Jacobians::Measured(around) => {
                        let on = around.steps::<true>(block);
                        if !any_needs_filter(&on, has_finer) {
                            return false;
                        }
                        shorter_steps(on, &around.steps::<false>(block))
                    }
                    Jacobians::OfPieces(_, all) => pieces::steps(all, block),
                };
                self.filter(centers, &Patches::new(&steps, self.finest), out);
            }
        }
        true
    }

    #[inline(always)]
    fn filter<C: Colours, const N: usize>(&self, centers: [&Lanes; 2], patches: &Patches<N>, out: &mut C) {
        let (Patches { level: levels, step, range: [lowest, highest], .. }, room) =
            (patches, &mut *self.weights.borrow_mut());
        let weights = patches.pair_weights(room);
        let (first, Aligned(other)) = (lowest.floor() as i32, &mut Aligned(C::BLANK));
        for level in first..=highest.ceil() as i32 {
            let (scale, Aligned(steps)) =
                (if level == 0 { [1.0; 2] } else { self.scale_of(level) }, &mut Aligned([[0.0; BLOCK]; 2]));
            for axis in 0..2 {
                repeat::<N>(&mut steps[axis], |i| step[axis][i] * scale[axis]);
            }
            let mut moved;
            let centers = match level {
                0 => centers,
                _ => {
                    moved = Aligned([*centers[0], *centers[1]]);
                    to_level(scale, &mut moved.0);
                    moved.0.each_ref()
                }
            };
            self.smear(
                level,
                &Taps { centers, step: steps, weights },
                if level == first { &mut *out } else { &mut *other },
            );
            if level > first {
                let Aligned(blends) = &mut Aligned([0.0; BLOCK]);
                repeat::<N>(blends, |i| math::clamp(levels[i] - (level - 1) as f32, 0.0, 1.0));
                out.dissolve(other, blends);
            }
        }
    }

    /// The pass over a piece that needs no filter.
    pub fn plain_pass(&self, piece: Piece) -> Pass<'_> {
        Pass { piece, level: self.level(0), sampler: self.sampler, blend: 1.0 }
    }

    /// Adds the passes that do for a piece what `filter` does for a block, unless they would be too many. Says whether it has.
    pub fn add_passes<'b>(&'b self, piece: &Piece, passes: &mut Vec<Pass<'b>>) -> bool {
        let (patch, room) = (Patches::new(&piece.even_steps(), self.finest), &mut *self.weights.borrow_mut());
        let (weights, [lowest, highest], first) = (patch.pair_weights(room), patch.range, passes.len());
        if weights.len() > MOST_PAIRS_IN_PASSES {
            return false;
        }
        let rest = 1.0 - 2.0 * weights.iter().map(|weights| weights[0]).sum::<f32>();
        for level in lowest.floor() as i32..=highest.ceil() as i32 {
            let (scale, share) = (self.scale_of(level), 1.0 - (patch.level[0] - level as f32).abs());
            let steps = piece.steps.map(|[x, y]| [x * scale[0], y * scale[1]]);
            for distance in -(weights.len() as i32)..=weights.len() as i32 {
                let tap = |axis: usize| piece.corner[axis] + patch.step[axis][0] * distance as f32;
                let corner = [on_level(scale[0], tap(0)), on_level(scale[1], tap(1))];
                let (sampler, weight) = match distance.unsigned_abs() as usize {
                    0 => (self.sampler, rest),
                    pair => (Sampler::Bilinear, weights[pair - 1][0]),
                };
                let piece = Piece { corner, steps, ..piece.clone() };
                passes.push(Pass { piece, level: self.level(level), sampler, blend: weight * share });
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
