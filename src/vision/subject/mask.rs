//! Where a picture's subject is: by its own alpha if it has one, or else as a network sees it.
//! Qin et al. (2020), "U²-Net: going deeper with nested U-structure for salient object detection".

use crate::geometry::{Matrix, Point, Rect, Size, inverse, ramp, transform};
use crate::vision::Tools;
use crate::vision::grid::{Colours, Grid, opacity};
use crate::vision::matte::people;
use crate::vision::models::SUBJECT_MASK;
use crate::vision::networks::{Input, imagenet_level};
use crate::vision::shot::Shot;
use crate::{ErrorKind, Result};

/// What the network takes.
pub const SIZE: Size = Size::new(320, 320);
/// A subject takes up this much of its picture. Anything else is a speck, or the whole.
pub const USUAL_FRACTION: std::ops::Range<f64> = 0.005..0.97;
/// The network is uncertain between these.
pub const UNCERTAIN: std::ops::Range<f32> = 0.1..0.9;
/// Parts smaller than this fraction of the largest are left out.
const LEAST_PART: f64 = 0.2;
/// Half the width, in cells, of the widest gap that is closed.
const GAP: isize = 2;
/// How much a place outside the mask matters beside one inside it.
const BACKGROUND_WEIGHT: f64 = 0.15;
/// Alpha that fills this much of its bounding box is a letterbox, unless it is a drawn shape with room on every side.
const BOXED: f64 = 0.98;
/// In a drawn shape this fraction of the cells differ from the next by less than that, in all channels together.
const DRAWN: f64 = 0.8;
const FLAT_STEP: f32 = 3.5 / 255.0;
/// Half the width, in cells, of the gaps between a shape's pieces that its envelope spans.
const ENVELOPE_GAP: isize = 12;

#[derive(Clone)]
pub struct Mask {
    /// From 0 to 1, crisp where the outline is sure.
    pub cover: Grid<f32>,
    pub to_plane: Matrix,
    from_plane: Matrix,
    /// It is the picture's own alpha, so it cannot be wrong.
    pub is_given: bool,
    /// That is a drawn shape in flat colours, and no cut-out photo.
    pub is_drawn: bool,
    /// How much the network was uncertain of, over the subject's area.
    pub doubt: f64,
    pub bounds: Rect,
    pub area: f64,
}

impl Mask {
    /// Of the part of a picture that fills `window` once `pose` has carried it from there. `None` if that has no
    /// clear subject, or the model is missing.
    pub fn of(shot: &Shot, window: Rect, pose: &Matrix, face: Option<&[Point]>, tools: &Tools) -> Result<Option<Self>> {
        let to_plane = pose * window.filled_by(SIZE);
        Self::by(shot, to_plane, || found(shot, &to_plane, face, tools).map(|(raw, _)| Some(raw)))
    }

    /// Of a whole picture, by the model for people alone, which is many times quicker.
    pub fn of_a_person(shot: &Shot, face: &[Point], tools: &Tools) -> Result<Option<Self>> {
        let to_plane = shot.bounds().filled_by(SIZE);
        Self::by(shot, to_plane, || people::cover(shot, &to_plane, face, tools))
    }

    fn by(shot: &Shot, to_plane: Matrix, find: impl FnOnce() -> Result<Option<Grid<f32>>>) -> Result<Option<Self>> {
        let own = own_outline(shot, &to_plane);
        let is_given = own.is_some();
        let is_drawn = own.as_ref().is_some_and(|alpha| is_drawn(&shot.view(&to_plane, SIZE), alpha));
        let (doubt, cover) = match (own, &shot.painted) {
            (Some(alpha), _) => (0.0, alpha),
            (None, Some(painted)) => (0.0, painted.view(&(shot.to_source() * to_plane), SIZE)),
            (None, None) => match find() {
                Ok(Some(raw)) => (doubt(&raw), cleaned(raw)),
                Err(error) if error.kind() != ErrorKind::Model => return Err(error),
                _ => return Ok(None),
            },
        };
        let bounds = Rect::around(inside(&cover).map(|at| transform(&to_plane, at)));
        let from_plane = inverse(&to_plane).unwrap_or_default();
        let count = inside(&cover).count() as f64;
        let area = count * to_plane.determinant();
        let is_clear = USUAL_FRACTION.contains(&(count / SIZE.area() as f64));
        Ok(is_clear.then_some(Self { cover, to_plane, from_plane, is_given, is_drawn, doubt, bounds, area }))
    }

    pub fn at(&self, place: Point) -> f64 {
        self.cover.at_point(transform(&self.from_plane, place)).into()
    }

    /// How many pieces it has, and how many its surroundings and holes do. Specks are not counted.
    pub fn topology(&self) -> [usize; 2] {
        const SPECK: usize = 16;
        let count = |is_inside: bool| {
            regions(&self.cover.map(|cover| (cover > 0.5) == is_inside))
                .iter()
                .filter(|part| part.len() > SPECK)
                .count()
        };
        [true, false].map(count)
    }

    /// One piece without holes, as far as its pieces lie close together.
    pub fn envelope(&self) -> Self {
        let joined = if self.topology()[0] > 1 { closed(&self.cover, ENVELOPE_GAP) } else { self.cover.clone() };
        let filled = with_holes_filled(joined.clone(), usize::MAX);
        // The rim of a hole is only partly covered.
        let was_hole = filled.zip(&joined, |filled, joined| filled > joined).dilated(1);
        Self { cover: filled.zip(&was_hole, |cover, was_hole| if was_hole { 1.0 } else { cover }), ..*self }
    }

    /// Stretched over a part of the plane, in levels.
    pub fn levels_over(&self, part: Rect) -> Grid<u8> {
        let to_plane = part.filled_by(SIZE);
        Grid::from_position(SIZE, |at| (255.0 * self.at(transform(&to_plane, at))).round() as u8)
    }

    /// With its outline spread over about a twentieth of the picture.
    pub fn softened(&self) -> Self {
        Self { cover: self.cover.local_mean(3), ..*self }
    }
}

/// How much a place matters to the features: all alike, if there is no mask.
pub fn importance(mask: Option<&Mask>, at: Point) -> f64 {
    mask.map_or(1.0, |mask| BACKGROUND_WEIGHT + (1.0 - BACKGROUND_WEIGHT) * mask.at(at))
}

/// The same where the background does not count at all.
pub fn importance_in_layers(mask: Option<&Mask>, at: Point) -> f64 {
    mask.map_or(1.0, |mask| mask.at(at))
}

pub fn inside(cover: &Grid<f32>) -> impl Iterator<Item = Point> {
    cover.placed().filter(|(_, cover)| *cover > 0.5).map(|(at, _)| at)
}

pub fn doubt(raw: &Grid<f32>) -> f64 {
    raw.cells.iter().filter(|cover| UNCERTAIN.contains(cover)).count() as f64 / inside(raw).count() as f64
}

/// Whether a picture's alpha gives it a shape.
pub fn has_outline(shot: &Shot) -> bool {
    own_outline(shot, &shot.bounds().filled_by(SIZE)).is_some()
}

fn own_outline(shot: &Shot, to_plane: &Matrix) -> Option<Grid<f32>> {
    if shot.picture.is_bytes() {
        return None;
    }
    let alpha = opacity(&shot.picture, &(shot.to_source() * to_plane), SIZE);
    let count = inside(&alpha).count() as f64;
    let is_boxed = count >= BOXED * Rect::around(inside(&alpha)).grown(0.5).extent().product();
    let has_room = || inside(&alpha).all(|at| Rect::covering(SIZE).depth(at) > 1.0);
    let is_a_shape = || has_room() && is_drawn(&shot.view(to_plane, SIZE), &alpha);
    (count > 0.0 && (!is_boxed || is_a_shape())).then_some(alpha)
}

fn is_drawn(colours: &Colours, alpha: &Grid<f32>) -> bool {
    let opaque = (1..SIZE.area()).filter(|cell| alpha.cells[cell - 1].min(alpha.cells[*cell]) == 1.0);
    let steps = opaque.map(|cell| (colours.cells[cell] - colours.cells[cell - 1]).abs().reduce_add());
    let (flat, all) = steps.fold((0.0, 0.0), |(flat, all), step| (flat + f64::from(step < FLAT_STEP), all + 1.0));
    flat >= DRAWN * all
}

/// What a network takes for the subject, and whether that is the person whose `face` is given.
pub fn found(shot: &Shot, to_plane: &Matrix, face: Option<&[Point]>, tools: &Tools) -> Result<(Grid<f32>, bool)> {
    match face.map(|face| people::cover(shot, to_plane, face, tools)).transpose()?.flatten() {
        Some(cover) => Ok((cover, true)),
        None => Ok((salient(shot, to_plane, tools)?, false)),
    }
}

fn salient(shot: &Shot, to_plane: &Matrix, tools: &Tools) -> Result<Grid<f32>> {
    let colours = shot.view(to_plane, SIZE);
    let brightest =
        colours.cells.iter().flat_map(|pixel| &pixel.as_array()[..3]).fold(1e-3, |most, level| level.max(most));
    let input = Input::new(&colours, |channel, level| imagenet_level(channel, level / brightest));
    Ok(Grid { size: SIZE, cells: tools.run(&SUBJECT_MASK, input)?.remove(0) })
}

/// Only the outer outline of the main parts.
fn cleaned(cover: Grid<f32>) -> Grid<f32> {
    with_holes_filled(closed(&without_specks(cover), GAP), usize::MAX).map(|cover| ramp(cover.into(), 0.0, 1.0) as f32)
}

pub fn without_specks(mut cover: Grid<f32>) -> Grid<f32> {
    let parts = regions(&cover.map(|cover| cover > 0.5));
    let largest = parts.iter().map(Vec::len).max().unwrap_or(0);
    let specks = parts.iter().filter(|part| (part.len() as f64) < LEAST_PART * largest as f64);
    specks.flatten().for_each(|cell| cover.cells[*cell] = 0.0);
    cover
}

/// Fills holes of up to `largest` cells, such as the network leaves at eyes.
pub fn with_holes_filled(mut cover: Grid<f32>, largest: usize) -> Grid<f32> {
    let gaps = regions(&cover.map(|cover| cover <= 0.5));
    for gap in gaps {
        if gap.len() <= largest && !gap.iter().any(|cell| cover.is_on_border(*cell)) {
            gap.iter().for_each(|cell| cover.cells[*cell] = 1.0);
        }
    }
    cover
}

/// With narrow gaps filled, as between an arm and the body, so that only the outer outline is left.
pub fn closed(cover: &Grid<f32>, gap: isize) -> Grid<f32> {
    cover.widest(gap).narrowest(gap)
}

/// The cells of each connected part that is set.
pub fn regions(set: &Grid<bool>) -> Vec<Vec<usize>> {
    let mut open = set.clone();
    let starts = 0..set.cells.len();
    starts.filter_map(|start| Some(open.flood(start, |_| true)).filter(|part| !part.is_empty())).collect()
}
