//! Cuts a picture's subject out. A network says roughly where it is, and the picture's own colours settle its edge.

mod backdrop;
mod edges;
pub(super) mod people;
mod strokes;

pub(super) use edges::Matting;
pub use strokes::{Sight, Verdict};

use super::Tools;
use super::faces::{FaceFinder, Sizes};
use super::grid::Grid;
use super::motion::{LumaPyramid, Motion};
use super::shot::Shot;
use super::subject::mask::{self, SIZE};
use crate::Result;
use crate::geometry::{Point, Rect, Size, inverse, ramp, transform};
use crate::raster::Picture;
use backdrop::Backdrop;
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
/// The network's values over which a subject's edge rises.
const EDGE: (f64, f64) = (0.15, 0.7);
/// A hole is filled if it is under this fraction of the subject. A larger one is a gap, as inside a bent arm.
const LARGEST_HOLE: f64 = 0.02;
/// So is one near the outline, as behind a strand of hair: its surroundings must be about this full of the subject.
const INNER: (f64, f64) = (0.85, 0.95);
const INNER_HALVINGS: usize = 3;
/// Half the width, in cells, of what is tidied away beside a part that a stroke has changed.
const SLIVER: isize = 3;
/// If more of a frame than this cannot be found in another, the two are not of one shot.
pub(super) const OTHER_SHOT: f32 = 0.3;

/// Roughly where one frame has its subject.
pub struct Saliency {
    pyramid: LumaPyramid,
    /// At the pyramid's size.
    cover: Cover,
    pub is_clear: bool,
}

/// Where a subject lies, stretched over its picture.
#[derive(Clone)]
pub struct Cover {
    rough: Grid<f32>,
    /// How far its edge goes by the colour of a plain backdrop alone.
    keyed: Grid<f32>,
    /// What is keyed is hair, and no drawing.
    is_hair: bool,
}

/// What a network makes of a picture.
struct Look {
    cover: Grid<f32>,
    is_clear: bool,
    is_a_person: bool,
}

/// At a window of the picture, laid on a grid of `size` over the whole.
fn look(shot: &Shot, window: Rect, size: Size, face: Option<&[Point]>, tools: &Tools) -> Result<Look> {
    let to_picture = window.filled_by(SIZE);
    let (raw, is_a_person) = mask::found(shot, &to_picture, face, tools)?;
    let inside = mask::inside(&raw).count() as f64;
    let is_clear = mask::USUAL_FRACTION.contains(&(inside / SIZE.area() as f64)) && mask::doubt(&raw) < MOST_UNCERTAIN;

    // A hole is often only a dip, and its rim would be left faint.
    let largest_hole = (LARGEST_HOLE * inside) as usize;
    let solid = mask::with_holes_filled(raw.map(|cover| f32::from(cover > mask::UNCERTAIN.end)), largest_hole);
    let inner = solid.local_mean(INNER_HALVINGS).map(|around| ramp(around.into(), INNER.0, INNER.1) as f32);
    let cover = mask::without_specks(raw.zip(&solid.zip(&inner, f32::min), f32::max));
    let to_picture_from_grid = size.stretched_to(shot.picture.size());
    let from_picture = inverse(&to_picture).unwrap_or_default();
    let cell = |at| {
        let place = transform(&to_picture_from_grid, at);
        if window.depth(place) >= 0.0 { cover.at_point(transform(&from_picture, place)) } else { 0.0 }
    };
    Ok(Look { cover: Grid::from_position(size, cell), is_clear, is_a_person })
}

fn without_pieces(mut cover: Grid<f32>, is_unwanted: impl Fn(&[usize]) -> bool) -> Grid<f32> {
    let pieces = mask::regions(&cover.map(|cover| cover > 0.0));
    pieces.iter().filter(|piece| is_unwanted(piece)).flatten().for_each(|cell| cover.cells[*cell] = 0.0);
    cover
}

fn overlap(first: &Grid<f32>, second: &Grid<f32>) -> f32 {
    let total = |pick: fn(f32, f32) -> f32| first.zip(second, pick).cells.iter().sum::<f32>();
    total(f32::min) / total(f32::max)
}

/// The same from closer, if the subject is small.
fn closer_look(shot: &Shot, first: Look, face: Option<&[Point]>, tools: &Tools) -> Result<Look> {
    let (full, size) = (shot.picture.size(), first.cover.size);
    let bounds = Rect::around(mask::inside(&first.cover)).moved(&size.stretched_to(full));
    let window = bounds.grown(ROOM * bounds.extent().max()).overlap(Rect::covering(full));
    if !first.is_clear || window.extent().product() >= SMALL * full.area() as f64 {
        return Ok(first);
    }
    let closer = look(shot, window, size, face, tools)?;
    Ok(if overlap(&closer.cover, &first.cover) > SAME_SUBJECT { Look { is_clear: true, ..closer } } else { first })
}

impl Saliency {
    pub fn in_still(picture: &Arc<Picture>, tools: &Tools) -> Result<Self> {
        Self::new(picture, true, tools)
    }

    pub fn in_video(picture: &Arc<Picture>, tools: &Tools) -> Result<Self> {
        Self::new(picture, false, tools)
    }

    fn new(picture: &Arc<Picture>, is_still: bool, tools: &Tools) -> Result<Self> {
        let pyramid = LumaPyramid::within(picture, if is_still { STILL_SIDE } else { VIDEO_SIDE });
        let (shot, size) = (Shot::of(picture), pyramid.size());
        let face = FaceFinder::new().map_or(Ok(None), |finder| finder.upright(picture, None, Sizes::Large))?;
        let first = look(&shot, shot.bounds(), size, face.as_deref(), tools)?;
        let Look { cover, is_clear, is_a_person } =
            if is_still { closer_look(&shot, first, face.as_deref(), tools)? } else { first };
        let rough = cover.map(|cover| ramp(cover.into(), EDGE.0, EDGE.1) as f32);
        let rough = without_pieces(rough.clone(), |piece| piece.iter().all(|cell| rough.cells[*cell] < 1.0));
        let colours = shot.view(&size.stretched_to(picture.size()), size);
        let cover = match (Backdrop::find(&colours, &rough), face.filter(|_| is_a_person)) {
            (Some(backdrop), Some(face)) => {
                let to_grid = picture.size().stretched_to(size);
                backdrop.with_hair(rough, &Vec::from_iter(face.iter().map(|at| transform(&to_grid, *at))))
            }
            (Some(backdrop), None) => backdrop.with_parts(rough),
            (None, _) => Cover::unkeyed(rough),
        };
        let is_keyed = cover.keyed.cells.iter().any(|keyed| *keyed > 0.0);
        Ok(Self { pyramid, cover, is_clear: is_clear || is_keyed })
    }

    pub fn cover(&self) -> Cover {
        self.cover.clone()
    }
}

impl Cover {
    fn unkeyed(rough: Grid<f32>) -> Self {
        Self { keyed: rough.map(|_| 0.0), rough, is_hair: false }
    }

    /// The weighted mean of nearby frames' covers, each carried along the motion to this one. That evens out what the
    /// network sees differently from frame to frame. `None` if none is of this shot.
    pub fn among(picture: &Picture, others: &[(Arc<Saliency>, Self, f32)]) -> Option<Self> {
        let pyramid = LumaPyramid::within(picture, VIDEO_SIDE);
        let with_motion = |other: &(Arc<Saliency>, _, _)| Motion::between([&pyramid, &other.0.pyramid]);
        let motions: Vec<Motion> = others.iter().map(with_motion).collect();
        let of_this_shot = || motions.iter().zip(others).filter(|(motion, _)| motion.unexplained < OTHER_SHOT);
        // Where a subject fades in, the frames that do not show it yet have no say.
        let any_is_clear = of_this_shot().any(|(_, (saliency, ..))| saliency.is_clear);
        let counted = || of_this_shot().filter(|(_, (saliency, ..))| saliency.is_clear == any_is_clear);
        let mean = |part: fn(&Self) -> &Grid<f32>| {
            Self::mean(counted().map(|(motion, (_, cover, weight))| (motion, part(cover), *weight)))
        };
        let is_hair = counted().any(|(_, (_, cover, _))| cover.is_hair);
        Some(Self { rough: mean(|cover| &cover.rough)?, keyed: mean(|cover| &cover.keyed)?, is_hair })
    }

    /// As strokes have it.
    pub fn corrected(self, verdict: &Verdict) -> Self {
        let verdict = verdict.resized(self.rough.size);
        let [kept, removed] = [1.0, -1.0].map(|sign| verdict.map(|own| (sign * own).max(0.0)));
        let added = kept.zip(&self.rough, |kept, cover| kept * (1.0 - cover)).widest(SLIVER);
        let rough = self.rough.zip(&kept, f32::max).zip(&removed, |cover, removed| cover.min(1.0 - removed));
        // A part's outline is not just the cover's, and no sliver may be left between them.
        let (closed, opened) = (mask::closed(&rough, SLIVER), rough.narrowest(SLIVER).widest(SLIVER));
        let [near_added, near_removed] =
            [&added, &removed].map(|part| part.map(|own| own > 0.5).dilated(2 * SLIVER as usize));
        let rough = Grid::from_index(rough.size, |cell| match (near_added.cells[cell], near_removed.cells[cell]) {
            (true, false) => closed.cells[cell],
            (false, true) if self.keyed.cells[cell] == 0.0 => opened.cells[cell],
            _ => rough.cells[cell],
        });
        let is_crumb = |piece: &[usize]| {
            let count = |set: &dyn Fn(usize) -> bool| piece.iter().filter(|cell| set(**cell)).count();
            2 * count(&|cell| near_removed.cells[cell]) > piece.len() && count(&|cell| kept.cells[cell] > 0.5) == 0
        };
        let rough = without_pieces(rough, is_crumb);
        let keyed = self.keyed.zip(&added, |keyed, added| keyed * (1.0 - added));
        let keyed = if self.is_hair { keyed.zip(&removed, |keyed, removed| keyed * (1.0 - removed)) } else { keyed };
        Self { rough, keyed, ..self }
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

    pub fn at_size(&self, size: Size) -> Grid<f32> {
        self.rough.resized(size)
    }

    /// Makes all but the subject transparent, in a picture of `size` with straight alpha.
    pub fn cut(&self, size: Size, pixels: &mut [[f32; 4]]) {
        edges::cut(self, size, pixels);
    }
}
