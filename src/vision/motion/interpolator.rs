//! Frame interpolation: where each pixel of an in-between frame lies in both its neighbours, and how they are blended.
//!
//! Both frames' flows are splatted to that time, weighted by confidence, so a thing in front wins over what it covers.
//! A frame then counts only where its own flow agrees with the result.
//! After Baker et al. (2011), "A database and evaluation methodology for optical flow".

use super::Motion;
use crate::raster::{Frame, Interpolation};
use crate::vision::dense::Shift;
use crate::vision::grid::Grid;
use crate::vision::shot::both;
use std::sync::Arc;
use wide::f32x4;

/// Two frames lie across a cut if this fraction of them is unexplained. So they do with far less, if it is many times
/// as much as just before and after: that is a jump within one room.
const CUT: f32 = 0.45;
const LEAST_JUMP: f32 = 0.1;
const JUMP_RATIO: f32 = 8.0;
/// A pixel with less confidence is occluded in the other frame. It keeps its earlier flow, if that is `RELIABLE`.
const OCCLUDED: f32 = 0.1;
const RELIABLE: f32 = 0.5;
/// A path may bend this many times as much as the other frame has it, or else by this fraction of its travel.
const AGREED: f32 = 2.0;
const ALONE: f32 = 0.5;
/// What a pixel counts for with no confidence at all.
const LEAST_WEIGHT: f32 = 0.001;
/// Visibility is a half where a frame's own flow differs by this many pixels, plus a fraction of the flow's length.
const MISMATCH: f32 = 1.4;
const MISMATCH_FRACTION: f32 = 0.22;
/// What a frame counts for at a place outside it.
const OUTSIDE: f32 = 1e-4;
/// Added to the confidence in a frame's own flow, so that it always counts a little.
const LEAST_CONFIDENCE: f32 = 0.05;

/// The motion just before or after, and how long it lasts beside this one.
pub struct Neighbour {
    pub motion: Arc<Motion>,
    pub length: f32,
}

/// How one pixel of a frame travels between the two.
#[derive(Clone, Copy)]
struct Path {
    /// From the first frame to the second.
    travel: Shift,
    /// At a fraction t of the way it lies this times t(1 − t) off the steady course.
    bend: Shift,
    confidence: f32,
}

pub struct FrameInterpolator {
    paths: [Grid<Path>; 2],
}

impl FrameInterpolator {
    /// `None` across a cut.
    pub fn new(motion: &Motion, neighbours: [Option<Neighbour>; 2]) -> Option<Self> {
        let usual = neighbours.iter().flatten().map(|neighbour| neighbour.motion.unexplained).reduce(f32::max);
        let most = usual.map_or(CUT, |usual| (JUMP_RATIO * usual).clamp(LEAST_JUMP, CUT));
        let in_shot = |side: usize| neighbours[side].as_ref().filter(|neighbour| neighbour.motion.unexplained < CUT);
        (motion.unexplained < most).then(|| {
            let paths = both(|side| paths(motion, side, in_shot(side)));
            let bent = |side: usize| Grid::from_fn(paths[0].size, |x, y| agreed(&paths, side, x, y));
            Self { paths: both(bent) }
        })
    }

    /// The moment at `t` of the way.
    pub fn at(&self, t: f32) -> Interpolation {
        let size = self.paths[0].size;
        let flows = self.flows(t);
        let blend = Grid::from_fn(size, |x, y| {
            let [first, second] = [0, 1].map(|side| self.visibility(side, x, y, flows.cells[y * size.width + x]));
            second * t / (first * (1.0 - t) + second * t)
        });
        let (blend, extent): (_, Shift) = (blend.blurred(1), size.extent().cast());
        let plane = |side: usize| {
            let way = |flows: f32x4, t: f32| Interpolation::way(flow_to(side, flows).component_div(&extent).into(), t);
            Frame::of(size, flows.zip(&blend, way).cells)
        };
        Interpolation::Flow([plane(0), plane(1)])
    }

    /// For each pixel of the moment, its flow to the first frame and to the second.
    fn flows(&self, t: f32) -> Grid<f32x4> {
        let size = self.paths[0].size;
        let (mut sums, mut weights) = (Grid::from_fn(size, |_, _| f32x4::ZERO), Grid::from_fn(size, |_, _| 0.0));
        for (side, nearness) in [(0, 1.0 - t), (1, t)] {
            for (at, Path { travel, bend, confidence }) in self.paths[side].placed() {
                let gone = travel * t + bend * (t * (1.0 - t));
                let flows = f32x4::from([-gone.x, -gone.y, travel.x - gone.x, travel.y - gone.y]);
                for (cell, part) in cells_around(at.cast() - flow_to(side, flows), size) {
                    let weight = (confidence * confidence + LEAST_WEIGHT) * nearness * part;
                    sums.cells[cell] += flows * weight;
                    weights.cells[cell] += weight;
                }
            }
        }
        Grid::filled(&sums.blurred(1), &weights.blurred(1))
    }

    /// How well a frame sees what the moment has at (x, y), from 0 to 1.
    fn visibility(&self, side: usize, x: usize, y: usize, flows: f32x4) -> f32 {
        let paths = &self.paths[side];
        let place = Shift::new(x as f32, y as f32) + flow_to(side, flows);
        let last: Shift = paths.size.extent().add_scalar(-1.0).cast();
        let within = (1.0 - (-place).sup(&(place - last)).max()).clamp(OUTSIDE, 1.0);
        let (travel, own) =
            (flow_to(1, flows) - flow_to(0, flows), paths.get((place.x + 0.5) as isize, (place.y + 0.5) as isize));
        let allowed = MISMATCH * MISMATCH + MISMATCH_FRACTION * MISMATCH_FRACTION * travel.norm_squared();
        within / (1.0 + (own.travel - travel).norm_squared() / allowed * (own.confidence + LEAST_CONFIDENCE))
    }
}

fn flow_to(side: usize, flows: f32x4) -> Shift {
    let flows = flows.to_array();
    Shift::new(flows[2 * side], flows[2 * side + 1])
}

/// The four cells around a place with their bilinear weights, unless it lies outside.
fn cells_around(place: Shift, size: crate::geometry::Size) -> impl Iterator<Item = (usize, f32)> {
    let is_inside = place.x > -1.0 && place.y > -1.0 && place.x < size.width as f32 && place.y < size.height as f32;
    let along = |place: f32, length: usize| {
        let after = (place + 1.0) as usize;
        let part = place + 1.0 - after as f32;
        [(after.saturating_sub(1).min(length - 1), 1.0 - part), (after.min(length - 1), part)]
    };
    let (columns, rows) = (along(place.x, size.width), along(place.y, size.height));
    let cell = move |corner: usize| {
        let ((column, across), (row, down)) = (columns[corner % 2], rows[corner / 2]);
        (row * size.width + column, across * down)
    };
    (0..if is_inside { 4 } else { 0 }).map(cell)
}

/// Of one frame's pixels. `beyond` is the motion on its far side.
fn paths(motion: &Motion, side: usize, beyond: Option<&Neighbour>) -> Grid<Path> {
    let (field, sign) = (&motion.fields[side], if side == 0 { 1.0 } else { -1.0 });
    let path = |index: usize| {
        let (onward, confidence) = (field.cells[index], motion.confidences[side].cells[index]);
        let Some(Neighbour { motion, length }) = beyond else {
            return Path { travel: onward * sign, bend: Shift::zeros(), confidence };
        };
        // What the pixel's move would be if it went on as it came.
        let steady = -motion.fields[1 - side].cells[index] / *length;
        let earlier = motion.confidences[1 - side].cells[index];
        // That of the parabola through all three places, scaled by the confidence in them.
        let bend = (steady - onward) / (1.0 + length) * (confidence * earlier).sqrt().sqrt();
        let flow = if confidence < OCCLUDED && earlier > RELIABLE { steady } else { onward };
        Path { travel: flow * sign, bend, confidence }
    };
    Grid::from_index(field.size, path)
}

/// A path with no more bend than it can have and still run one way, unless the other frame has it bend alike. Otherwise
/// what stops dead would swing on.
fn agreed(paths: &[Grid<Path>; 2], side: usize, x: usize, y: usize) -> Path {
    let own = paths[side].get(x as isize, y as isize);
    let end = Shift::new(x as f32, y as f32) + if side == 0 { own.travel } else { -own.travel };
    let other = paths[1 - side].get((end.x + 0.5) as isize, (end.y + 0.5) as isize);
    let bend = Shift::from_fn(|axis, _| {
        let (bend, others) = (own.bend[axis], other.bend[axis]);
        let most = if bend * others > 0.0 { AGREED * others.abs() } else { 0.0 }.max(ALONE * own.travel[axis].abs());
        bend.clamp(-most, most)
    });
    Path { bend, ..own }
}
