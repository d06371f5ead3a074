//! What a source shows at one moment: a frame of its own, or a moment between two.

use super::block::{Aligned, BLOCK, Lanes};
use super::simd::{Backend, vectorised};
use super::{ByteBlock, Bytes, Channels, Colours, Floats, Frame, Picture, Sampler, kernels, math};
use crate::geometry::{Matrix, Size, transform};
use std::slice::{from_mut, from_ref};
use std::sync::Arc;

#[derive(Clone)]
pub enum SourceImage {
    Frame(Arc<Picture>),
    /// Two frames of one size and form. Each is read where the moment's pixels lie in it, so nothing is resampled twice.
    Between([Arc<Picture>; 2], Arc<Interpolation>),
}

impl From<Frame> for SourceImage {
    fn from(frame: Frame) -> Self {
        Self::Frame(Picture::new(frame))
    }
}

impl SourceImage {
    pub fn between(frames: [Arc<Picture>; 2], interpolation: Interpolation) -> Self {
        let has_one_form = frames[0].is_bytes() == frames[1].is_bytes();
        let widened = |picture: Arc<Picture>| {
            if has_one_form || !picture.is_bytes() {
                return picture;
            }
            let words = picture.frame().pixels::<Bytes>().iter().map(|pixel| pixel.map(|level| 257 * u16::from(level)));
            Picture::new(picture.frame().with_pixels(picture.size(), words.collect()))
        };
        Self::Between(frames.map(widened), interpolation.into())
    }

    pub fn pictures(&self) -> &[Arc<Picture>] {
        match self {
            Self::Frame(picture) => from_ref(picture),
            Self::Between(pictures, _) => pictures,
        }
    }
}

/// The most pixels from one tap of a blur to the next, while there are no more than `MOST_TAPS`.
const TAP_SPACING: f32 = 1.2;
const MOST_TAPS: f32 = 32.0;
/// What a frame counts for where it is hidden.
const HIDDEN: f32 = 1e-3;

/// The x and the y of a block's pixels.
type Positions = [Lanes; 2];

pub enum Interpolation {
    /// A dissolve, with this fraction of the second frame.
    Blend(f32),
    Flow(Ways),
}

/// Where the pixels of a moment lie in the frames before and after. Its frames have any size, and are stretched over
/// the picture.
pub struct Ways {
    /// For each of the two frames, of `Ways::packed`.
    pub fields: [Frame; 2],
    /// Its red is what stands still in front. That stays where it is, and hides what passes behind it.
    pub held: Option<Frame>,
    /// How far the moment is from the first frame to the second, and over how much of that way it is blurred.
    pub fraction: f32,
    pub exposure: f32,
}

impl Interpolation {
    /// A dissolve of two frames of `size`, each read through a map.
    pub fn aligned_blend(maps: &[Matrix; 2], size: Size, fraction: f32) -> Self {
        /// The maps are affine, so more cells would only help at the very border.
        const CELLS: Size = Size::new(64, 64);
        let field = |map: &Matrix| {
            let places = (0..CELLS.area()).map(|index| transform(&CELLS.stretched_to(size), CELLS.position(index)));
            let ways = places.map(|at| (transform(map, at) - at).component_div(&size.extent()).cast().into());
            Frame::of(CELLS, ways.map(|way| Ways::packed(way, fraction)).collect())
        };
        Self::Flow(Ways { fields: maps.each_ref().map(field), held: None, fraction, exposure: 0.0 })
    }

    /// `frames` are the two at one level, whose pixels the positions count.
    pub fn sample<C: Colours>(&self, sampler: Sampler, frames: [&Frame; 2], xs: &[Lanes], ys: &[Lanes], out: &mut [C]) {
        vectorised!(for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
            let Aligned(at) = &Aligned([*xs, *ys]);
            match self {
                Self::Blend(fraction) => dissolve(sampler, frames, [at, at], &[*fraction; BLOCK], out),
                Self::Flow(ways) => ways.sample(sampler, frames, at, out),
            }
        });
    }
}

#[inline(always)]
fn dissolve<C: Colours>(sampler: Sampler, frames: [&Frame; 2], at: [&Positions; 2], blends: &Lanes, out: &mut C) {
    let Aligned(later) = &mut Aligned(C::BLANK);
    for (side, colours) in [&mut *out, &mut *later].into_iter().enumerate() {
        C::sample(sampler, frames[side], from_ref(&at[side][0]), from_ref(&at[side][1]), from_mut(colours));
    }
    out.dissolve(later, blends);
}

/// Positions in a picture of one size as those in another.
#[inline(always)]
fn stretched(at: &Positions, from: Size, to: Size) -> Aligned<Positions> {
    let scales = [to.width as f32 / from.width as f32, to.height as f32 / from.height as f32];
    let mut moved = Aligned(*at);
    for (positions, scale) in moved.0.iter_mut().zip(scales) {
        positions.iter_mut().for_each(|position| *position = (*position + 0.5) * scale - 0.5);
    }
    moved
}

/// From 0 to 1.
#[inline(always)]
fn red_at(frame: &Frame, size: Size, at: &Positions) -> Lanes {
    let (Aligned([xs, ys]), Aligned(pixels)) = (&stretched(at, size, frame.size), &mut Aligned(ByteBlock::BLANK));
    ByteBlock::sample(Sampler::Bilinear, frame, from_ref(xs), from_ref(ys), from_mut(pixels));
    let mut reds = [0.0; BLOCK];
    reds.iter_mut().enumerate().for_each(|(lane, red)| *red = pixels.pixel(lane)[0] / 255.0);
    reds
}

impl Ways {
    /// The way from a place to a frame, in widths and heights of the picture, and the next frame's fraction of the colour.
    /// It is packed as a valid pixel, so that the kernels can interpolate it.
    pub fn packed([across, down]: [f32; 2], fraction: f32) -> Floats {
        [across * 0.5 + 0.5, down * 0.5 + 0.5, fraction, 1.0]
    }

    #[inline(always)]
    fn sample<C: Colours>(&self, sampler: Sampler, frames: [&Frame; 2], at: &Positions, out: &mut C) {
        let (size, mut ways) = (frames[0].size, Channels::BLANK);
        let (Aligned([xs, ys]), Aligned(ends)) = (&stretched(at, size, self.fields[0].size), &mut Aligned([*at; 2]));
        for (field, end) in self.fields.iter().zip(ends.iter_mut()) {
            let (plane, ways) = (&field.plane::<Floats>(), &mut ways);
            kernels::deep(Backend::current(), Sampler::Bilinear, plane, from_ref(xs), from_ref(ys), from_mut(ways));
            for (axis, length) in [size.width as f32, size.height as f32].into_iter().enumerate() {
                end[axis].iter_mut().zip(&ways.0[axis]).for_each(|(end, way)| *end += (way - 0.5) * (2.0 * length));
            }
        }
        match self.exposure > 0.0 {
            true => self.blur(sampler, frames, at, ends, &ways.0[2], out),
            false => self.read(sampler, frames, at, ends, &ways.0[2], out),
        }
    }

    /// The colours at `at`, whose ways have these `ends`.
    #[inline(always)]
    fn read<C: Colours>(
        &self,
        sampler: Sampler,
        frames: [&Frame; 2],
        at: &Positions,
        ends: &[Positions; 2],
        blends: &Lanes,
        out: &mut C,
    ) {
        let Some(held) = &self.held else { return dissolve(sampler, frames, [&ends[0], &ends[1]], blends, out) };
        let size = frames[0].size;
        let (mut stays, hidden) =
            (red_at(held, size, at), [red_at(held, size, &ends[0]), red_at(held, size, &ends[1])]);
        let (mut blends, mut does_any_stay) = (*blends, false);
        for lane in 0..BLOCK {
            let first = (1.0 - blends[lane] + HIDDEN) * (1.0 - hidden[0][lane]);
            let second = (blends[lane] + HIDDEN) * (1.0 - hidden[1][lane]);
            blends[lane] = second / math::max(first + second, f32::MIN_POSITIVE);
            // What neither frame shows is dissolved where it lies, too.
            stays[lane] = math::max(stays[lane], math::min(hidden[0][lane], hidden[1][lane]));
            does_any_stay |= stays[lane] > 0.0;
        }
        dissolve(sampler, frames, [&ends[0], &ends[1]], &blends, out);
        if does_any_stay {
            let Aligned(still) = &mut Aligned(C::BLANK);
            dissolve(sampler, frames, [at, at], &[self.fraction; BLOCK], still);
            out.dissolve(still, &stays);
        }
    }

    /// The mean of what passes each pixel during the exposure.
    #[inline(always)]
    fn blur<C: Colours>(
        &self,
        sampler: Sampler,
        frames: [&Frame; 2],
        at: &Positions,
        ends: &[Positions; 2],
        blends: &Lanes,
        out: &mut C,
    ) {
        let mut travels = [[0.0; BLOCK]; 2];
        for (axis, travels) in travels.iter_mut().enumerate() {
            for (lane, travel) in travels.iter_mut().enumerate() {
                *travel = (ends[1][axis][lane] - ends[0][axis][lane]) * self.exposure;
            }
        }
        let longest =
            travels[0].iter().zip(&travels[1]).fold(0.0, |most, (x, y)| math::max(most, x * x + y * y)).sqrt();
        let (taps, mut sums) = ((longest / TAP_SPACING).ceil().clamp(1.0, MOST_TAPS), Channels::BLANK);
        for tap in 0..taps as usize {
            let (Aligned(moved), along) = (&mut Aligned(*ends), (tap as f32 + 0.5) / taps - 0.5);
            for end in moved.iter_mut() {
                let positions = end.as_flattened_mut().iter_mut().zip(travels.as_flattened());
                positions.for_each(|(position, travel)| *position -= travel * along);
            }
            self.read(sampler, frames, at, moved, blends, out);
            for lane in 0..BLOCK {
                for (sums, level) in sums.0.iter_mut().zip(out.pixel(lane)) {
                    sums[lane] += level * taps.recip();
                }
            }
        }
        (0..BLOCK).for_each(|lane| out.set_pixel(lane, sums.pixel(lane)));
    }
}
