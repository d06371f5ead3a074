//! A moment between two frames. Both are read where its pixels lie in them, so nothing is resampled twice.

use super::block::{Aligned, BLOCK, Lanes};
use super::simd::{Backend, vectorised};
use super::{Channels, Colours, Floats, Picture, Pixels, Plane, Sampler, kernels};
use crate::geometry::Size;
use std::slice::{from_mut, from_ref};

/// What leads a picture on toward the next frame.
#[derive(Debug)]
pub struct Onward {
    /// Of the same size and form as the picture.
    pub next: Picture,
    pub mix: Mix,
}

#[derive(Debug)]
pub enum Mix {
    /// A dissolve, with this share of the next frame.
    Even(f32),
    /// For each of the two frames a plane of `Mix::way`s, of any size, stretched over the picture.
    Along(Box<[Plane<Floats>; 2]>),
}

impl Mix {
    /// The way from a place to a frame, in widths and heights of the picture, and the next frame's share of the colour.
    /// It is packed as a valid pixel, so that the kernels can interpolate it.
    pub fn way([across, down]: [f32; 2], share: f32) -> Floats {
        [across * 0.5 + 0.5, down * 0.5 + 0.5, share, 1.0]
    }

    /// `frames` are the two at one level, whose pixels the positions count.
    pub fn sample<C: Colours>(
        &self,
        sampler: Sampler,
        frames: [&Pixels; 2],
        xs: &[Lanes],
        ys: &[Lanes],
        out: &mut [C],
    ) {
        let Aligned(later) = &mut Aligned(C::BLANK);
        let Aligned([moved_xs, moved_ys]) = &mut Aligned([[0.0; BLOCK]; 2]);
        let mut ways = Channels::BLANK;
        vectorised!(for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
            for (side, colours) in [&mut *out, &mut *later].into_iter().enumerate() {
                match self {
                    Self::Even(share) => (*moved_xs, *moved_ys, ways.0[2]) = (*xs, *ys, [*share; BLOCK]),
                    Self::Along(planes) => {
                        follow(&planes[side], frames[side].size(), [xs, ys], [moved_xs, moved_ys], &mut ways)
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
fn follow(plane: &Plane<Floats>, size: Size, positions: [&Lanes; 2], moved: [&mut Lanes; 2], ways: &mut Channels) {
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
