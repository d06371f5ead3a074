//! What a source shows at one moment: a frame of its own, or a moment between two.

use super::block::{Aligned, BLOCK, Lanes};
use super::simd::{Backend, vectorised};
use super::{Bytes, Channels, Colours, Floats, Frame, Picture, Sampler, kernels};
use crate::geometry::Size;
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

pub enum Interpolation {
    /// A dissolve, with this fraction of the second frame.
    Blend(f32),
    /// For each of the two frames a field of `Interpolation::way`s, of any size, stretched over the picture.
    Flow([Frame; 2]),
}

impl Interpolation {
    /// The way from a place to a frame, in widths and heights of the picture, and the next frame's fraction of the colour.
    /// It is packed as a valid pixel, so that the kernels can interpolate it.
    pub fn way([across, down]: [f32; 2], fraction: f32) -> Floats {
        [across * 0.5 + 0.5, down * 0.5 + 0.5, fraction, 1.0]
    }

    /// `frames` are the two at one level, whose pixels the positions count.
    pub fn sample<C: Colours>(&self, sampler: Sampler, frames: [&Frame; 2], xs: &[Lanes], ys: &[Lanes], out: &mut [C]) {
        let Aligned(later) = &mut Aligned(C::BLANK);
        let Aligned([moved_xs, moved_ys]) = &mut Aligned([[0.0; BLOCK]; 2]);
        let mut ways = Channels::BLANK;
        vectorised!(for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
            for (side, colours) in [&mut *out, &mut *later].into_iter().enumerate() {
                match self {
                    Self::Blend(fraction) => (*moved_xs, *moved_ys, ways.0[2]) = (*xs, *ys, [*fraction; BLOCK]),
                    Self::Flow(fields) => {
                        follow(&fields[side], frames[side].size, [xs, ys], [moved_xs, moved_ys], &mut ways)
                    }
                }
                C::sample(sampler, frames[side], from_ref(moved_xs), from_ref(moved_ys), from_mut(colours));
            }
            out.dissolve(later, &ways.0[2]);
        });
    }
}

/// Moves positions in a picture of `size` along their ways.
#[inline(always)]
fn follow(field: &Frame, size: Size, positions: [&Lanes; 2], moved: [&mut Lanes; 2], ways: &mut Channels) {
    let plane = &field.plane::<Floats>();
    let lengths = [size.width as f32, size.height as f32];
    let scales = [plane.size().width as f32 / lengths[0], plane.size().height as f32 / lengths[1]];
    for axis in 0..2 {
        for (moved, position) in moved[axis].iter_mut().zip(positions[axis]) {
            *moved = (position + 0.5) * scales[axis] - 0.5;
        }
    }
    kernels::deep(Backend::current(), Sampler::Bilinear, plane, from_ref(moved[0]), from_ref(moved[1]), from_mut(ways));
    for axis in 0..2 {
        for (moved, (position, way)) in moved[axis].iter_mut().zip(positions[axis].iter().zip(&ways.0[axis])) {
            *moved = position + (way - 0.5) * (2.0 * lengths[axis]);
        }
    }
}
