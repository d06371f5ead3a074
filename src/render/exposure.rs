//! Adds up the moments of a video that a shutter takes in.

use crate::raster::{Bytes, Floats, Frame, Picture, SourceImage, Texel};
use crate::scene::{Node, RenderSettings, Scene};
use crate::vision::motion::FrameInterpolator;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// What lies in front of what is worked out anew whenever something has moved this many cells of the flow, but no more
/// often than that between two frames. In between each pixel is blurred along its own way.
const CELLS_APART: f32 = 2.0;
const MOST_MOMENTS: f32 = 8.0;

#[derive(Default)]
pub struct Exposure {
    sums: Vec<Floats>,
    seconds: f32,
    /// Whether any of the frames has alpha or more than 8 bits.
    is_deep: bool,
    /// One of them.
    model: Option<Frame>,
}

impl Exposure {
    /// Takes in some `fractions` of the way between two frames, which last `seconds`.
    pub fn add(
        &mut self,
        frames: [Arc<Picture>; 2],
        interpolator: &FrameInterpolator,
        fractions: Range<f32>,
        seconds: f32,
    ) {
        let (size, length) = (frames[0].size(), fractions.end - fractions.start);
        let count = (interpolator.longest_travel() * length / CELLS_APART).ceil().clamp(1.0, MOST_MOMENTS);
        let list = Scene::new(size, RenderSettings::HOSTED, Node::input(0, size)).lower();
        self.sums.resize(size.area(), [0.0; 4]);
        for moment in 0..count as usize {
            let interpolation =
                interpolator.at(fractions.start + length * (moment as f32 + 0.5) / count, length / count);
            let drawn = list.to_frame(&[SourceImage::between(frames.clone(), interpolation)], Floats::FORMAT);
            self.sums.par_iter_mut().zip(drawn.pixels::<Floats>()).for_each(|(sum, pixel)| {
                sum.iter_mut().zip(pixel).for_each(|(sum, level)| *sum += level * (seconds / count));
            });
        }
        self.seconds += seconds;
        self.is_deep |= !frames.iter().all(|frame| frame.is_bytes());
        self.model = Some(frames[0].frame().clone());
    }

    /// `None` if it took in nothing.
    pub fn mean(self) -> Option<Arc<Picture>> {
        let (model, means) = (self.model?, self.sums.into_par_iter().map(|sum| sum.map(|level| level / self.seconds)));
        Some(Picture::new(match self.is_deep {
            true => model.with_pixels::<Floats>(model.size, means.collect()),
            false => model.with_pixels::<Bytes>(
                model.size,
                means.map(|mean| mean.map(|level| (level * 255.0 + 0.5) as u8)).collect(),
            ),
        }))
    }
}
