//! Cuts a picture's subject out. A network says roughly where it is, and the picture's own colours settle its edge.

mod edges;

pub(super) use edges::Matting;

use super::Tools;
use super::grid::Grid;
use super::motion::{LumaPyramid, Motion};
use super::shot::Shot;
use super::subject::mask::{self, SIZE};
use crate::Result;
use crate::geometry::{Matrix, Rect, Size, inverse, ramp, transform};
use crate::raster::Picture;
use std::sync::Arc;

/// The longer side at which a subject is held, and followed through a video.
const STILL_SIDE: f64 = 640.0;
pub(super) const VIDEO_SIDE: f64 = 400.0;
/// A subject that takes less than this fraction of a still's box is looked at again from closer, with this much room.
const SMALL: f64 = 0.4;
const ROOM: f64 = 0.15;
/// The closer look counts if the two overlap by this fraction of their union.
const SAME_SUBJECT: f32 = 0.75;
/// A subject is not clear if the network is uncertain of more than this fraction of it.
const MOST_UNCERTAIN: f64 = 0.5;
/// A hole is filled if it is under this fraction of the subject. A larger one is a gap, as inside a bent arm.
const LARGEST_HOLE: f64 = 0.02;
/// So is one near the outline, as behind a strand of hair: its surroundings must be about this full of the subject.
const INNER: (f64, f64) = (0.85, 0.95);
const INNER_HALVINGS: usize = 3;
/// If more of a frame than this cannot be found in another, the two are not of one shot.
pub(super) const OTHER_SHOT: f32 = 0.3;

/// Roughly where one frame has its subject.
pub struct Saliency {
    pyramid: LumaPyramid,
    /// At the pyramid's size.
    cover: Grid<f32>,
    pub is_clear: bool,
}

/// Where a subject lies, stretched over its picture.
pub struct Cover(Grid<f32>);

/// The network's view of a window of the picture, laid on a grid of `size` over the whole, and whether it is clear.
fn saliency_in(picture: &Arc<Picture>, window: Rect, size: Size, tools: &Tools) -> Result<(Grid<f32>, bool)> {
    let shot = Shot { picture: picture.clone(), to_canvas: Matrix::identity(), face: None };
    let to_picture = window.filled_by(SIZE);
    let raw = mask::salient(&shot, &to_picture, tools)?;
    let inside = mask::inside(&raw).count() as f64;
    let is_clear = mask::USUAL_FRACTION.contains(&(inside / SIZE.area() as f64)) && mask::doubt(&raw) < MOST_UNCERTAIN;

    // A hole is often only a dip, and its rim would be left faint.
    let largest_hole = (LARGEST_HOLE * inside) as usize;
    let solid = mask::with_holes_filled(raw.map(|cover| f32::from(cover > mask::UNCERTAIN.end)), largest_hole);
    let inner = solid.local_mean(INNER_HALVINGS).map(|around| ramp(around.into(), INNER.0, INNER.1) as f32);
    let cover = mask::without_specks(raw.zip(&solid.zip(&inner, f32::min), f32::max));
    let to_picture_from_grid = size.stretched_to(picture.size());
    let from_picture = inverse(&to_picture).unwrap_or_default();
    let cell = |at| {
        let place = transform(&to_picture_from_grid, at);
        if window.depth(place) >= 0.0 { cover.at_point(transform(&from_picture, place)) } else { 0.0 }
    };
    Ok((Grid::from_position(size, cell), is_clear))
}

fn overlap(first: &Grid<f32>, second: &Grid<f32>) -> f32 {
    let total = |pick: fn(f32, f32) -> f32| first.zip(second, pick).cells.iter().sum::<f32>();
    total(f32::min) / total(f32::max)
}

impl Saliency {
    pub fn in_still(picture: &Arc<Picture>, tools: &Tools) -> Result<Self> {
        let mut saliency = Self::new(picture, STILL_SIDE, tools)?;
        let (full, size) = (picture.size(), saliency.cover.size);
        let bounds = Rect::around(mask::inside(&saliency.cover)).moved(&size.stretched_to(full));
        let window = bounds.grown(ROOM * bounds.extent().max()).overlap(Rect::covering(full));
        if saliency.is_clear && window.extent().product() < SMALL * full.area() as f64 {
            let (closer, _) = saliency_in(picture, window, size, tools)?;
            if overlap(&closer, &saliency.cover) > SAME_SUBJECT {
                saliency.cover = closer;
            }
        }
        Ok(saliency)
    }

    pub fn in_video(picture: &Arc<Picture>, tools: &Tools) -> Result<Self> {
        Self::new(picture, VIDEO_SIDE, tools)
    }

    fn new(picture: &Arc<Picture>, side: f64, tools: &Tools) -> Result<Self> {
        let pyramid = LumaPyramid::within(picture, side);
        let (cover, is_clear) = saliency_in(picture, Rect::covering(picture.size()), pyramid.size(), tools)?;
        Ok(Self { pyramid, cover, is_clear })
    }

    pub fn cover(&self) -> Cover {
        Cover(self.cover.clone())
    }
}

impl Cover {
    /// The weighted mean of nearby frames' saliency, each carried along the motion to this one. That evens out what the
    /// network sees differently from frame to frame. `None` if none is of this shot.
    pub fn among(picture: &Picture, saliencies: &[(Arc<Saliency>, f32)]) -> Option<Self> {
        let pyramid = LumaPyramid::within(picture, VIDEO_SIDE);
        let motion = |(saliency, _): &(Arc<Saliency>, f32)| Motion::between([&pyramid, &saliency.pyramid]);
        let motions: Vec<Motion> = saliencies.iter().map(motion).collect();
        let covers =
            motions.iter().zip(saliencies).map(|(motion, (saliency, weight))| (motion, &saliency.cover, *weight));
        Self::mean(covers.filter(|(motion, ..)| motion.unexplained < OTHER_SHOT)).map(Self)
    }

    /// Of other frames' covers, each with the motion to its frame and its weight.
    pub(super) fn mean<'a>(covers: impl Iterator<Item = (&'a Motion, &'a Grid<f32>, f32)>) -> Option<Grid<f32>> {
        /// So that a place in which no frame has confidence still has a cover.
        const LEAST_CONFIDENCE: f32 = 1e-3;
        let weighted = covers.map(|(motion, cover, weight)| {
            motion.warped_back(cover).map(|(cover, confidence)| {
                let weight = weight * (confidence * confidence + LEAST_CONFIDENCE);
                [cover * weight, weight]
            })
        });
        let sums = weighted.reduce(|sums, more| sums.zip(&more, |a, b| [a[0] + b[0], a[1] + b[1]]))?;
        Some(sums.map(|[cover, weight]| cover / weight))
    }

    pub(super) fn at_size(&self, size: Size) -> Grid<f32> {
        self.0.resized(size)
    }

    /// Makes all but the subject transparent, in a picture of `size` with straight alpha.
    pub fn cut(&self, size: Size, pixels: &mut [[f32; 4]]) {
        edges::cut(&self.0.map(|cover| ramp(cover.into(), 0.2, 0.8) as f32), size, pixels);
    }
}
