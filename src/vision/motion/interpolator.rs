//! Frame interpolation: where each pixel of an in-between frame lies in both its neighbours, and how they are blended.
//!
//! Both frames' flows are splatted to that time, weighted by confidence, so a thing in front wins over what it covers.
//! A frame then counts only where its own flow agrees with the result.
//! After Baker et al. (2011), "A database and evaluation methodology for optical flow".

use super::colours::Detail;
use super::flow::Motion;
use super::footage::FootageMotion;
use super::overlay::{Overlay, over};
use super::pyramid::LumaPyramid;
use crate::geometry::Size;
use crate::raster::{Bytes, Frame, Interpolation, Ways, math};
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

/// An overlay misleads the flow for this many cells around it. There the flow behind it is taken if its residual is
/// less by so many levels. A residual counts up to the next number, and as the last where it cannot be seen.
const MISLED: usize = 5;
const MARGIN: f32 = 0.5;
const MOST_RESIDUAL: f32 = 24.0;
const UNSEEN_RESIDUAL: f32 = 4.0;

/// The motion just before or after, and how long it lasts beside this one.
pub struct Neighbour {
    pub motion: Arc<FootageMotion>,
    pub length: f32,
    /// Of the frame at its far end.
    pub detail: Arc<Detail>,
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
    /// White on the bars and on an overlay, if there are any.
    held: Option<Frame>,
    /// Across a change of exposure, what came from one frame alone would stand out as a light or dark patch.
    dissolves_evenly: bool,
}

impl FrameInterpolator {
    /// `None` across a cut.
    pub fn new(
        own: &FootageMotion,
        (pyramids, details): ([&LumaPyramid; 2], [&Detail; 2]),
        neighbours: [Option<Neighbour>; 2],
        is_straight: bool,
    ) -> Option<Self> {
        let unexplained = |neighbour: &Neighbour| neighbour.motion.motion.unexplained;
        let usual = neighbours.iter().flatten().map(unexplained).reduce(f32::max);
        let most = usual.map_or(CUT, |usual| (JUMP_RATIO * usual).clamp(LEAST_JUMP, CUT));
        // A white frame is a flash if the frame beyond it shows something again.
        let is_flash = |side: &usize| {
            own.are_washed_out[*side] && neighbours[*side].as_ref().is_some_and(|far| !far.motion.are_washed_out[*side])
        };
        let flash = (0..2).find(is_flash).filter(|side| !own.are_washed_out[1 - side]);
        if own.motion.unexplained >= most && flash.is_none() {
            return None;
        }
        let in_shot = [0, 1].map(|side| neighbours[side].as_ref().filter(|neighbour| unexplained(neighbour) < CUT));
        let beyond: Vec<&Detail> = in_shot.iter().flatten().map(|neighbour| &*neighbour.detail).collect();
        let (mut paths, overlay) = rayon::join(
            || both(|side| paths(&own.motion, side, in_shot[side].filter(|_| !is_straight))),
            || Overlay::find(details, &beyond, &own.motion, &own.window),
        );
        if let Some(side) = flash {
            let going_on = in_shot[1 - side].map(|beyond| steady_paths(beyond, 1 - side));
            paths = [0, 1].map(|_| going_on.as_ref().unwrap_or(&paths[1 - side]).clone());
        }
        let mut paths = both(|side| Grid::from_fn(paths[0].size, |x, y| agreed(&paths, side, x, y)));
        overlay.iter().for_each(|overlay| pass_behind(overlay, pyramids, &mut paths));
        let held = (overlay.is_some() || own.window.has_bars()).then(|| {
            let size = details[0].size;
            let is_marked = |x, y| overlay.as_ref().is_some_and(|overlay| overlay.mask.cells[y * size.width + x]);
            let pixel = |x, y| [if is_marked(x, y) || !own.window.contains(x, y) { u8::MAX } else { 0 }, 0, 0, u8::MAX];
            Frame::of::<Bytes>(size, Grid::from_fn(size, pixel).cells)
        });
        Some(Self { paths, held, dissolves_evenly: own.is_relit || flash.is_some() })
    }

    /// How far the quickest part of the picture travels, in cells of the flow.
    pub fn longest_travel(&self) -> f32 {
        let sure = self.paths[0].cells.iter().filter(|path| path.confidence > OCCLUDED);
        sure.map(|path| path.travel.norm_squared()).fold(0.0, f32::max).sqrt()
    }

    /// The moment at `t` of the way, blurred over `exposure` of it.
    pub fn at(&self, t: f32, exposure: f32) -> Interpolation {
        let size = self.paths[0].size;
        let flows = self.flows(t);
        let [first, second] =
            both(|side| Grid::from_fn(size, |x, y| self.visibility(side, x, y, flows.cells[y * size.width + x])));
        let blend =
            first.zip(
                &second,
                |first, second| if self.dissolves_evenly { t } else { second * t / (first * (1.0 - t) + second * t) },
            );
        let (blend, extent): (_, Shift) = (blend.blurred(1), size.extent().cast());
        let plane = |side: usize| {
            let way = |flows: f32x4, t: f32| Ways::packed(flow_to(side, flows).component_div(&extent).into(), t);
            Frame::of(size, flows.zip(&blend, way).cells)
        };
        Interpolation::Flow(Ways { fields: both(plane), held: self.held.clone(), fraction: t, exposure })
    }

    /// For each pixel of the moment, its flow to the first frame and to the second.
    fn flows(&self, t: f32) -> Grid<f32x4> {
        let [(sums, weights), (more_sums, more_weights)] = both(|side| self.splatted(side, t));
        let (sums, weights) = rayon::join(
            || sums.zip(&more_sums, |sum, more| sum + more).blurred(1),
            || weights.zip(&more_weights, |sum, more| sum + more).blurred(1),
        );
        Grid::filled(&sums, &weights)
    }

    /// One frame's weighted flows where they lie at the moment, and their weights.
    fn splatted(&self, side: usize, t: f32) -> (Grid<f32x4>, Grid<f32>) {
        let (size @ Size { width, height }, nearness) = (self.paths[side].size, if side == 0 { 1.0 - t } else { t });
        let (mut sums, mut weights) = (vec![f32x4::ZERO; size.area()], vec![0.0; size.area()]);
        // The cells before and after a place, and their bilinear weights.
        let around = |place: f32, length: usize| {
            let after = (place + 1.0) as i32;
            let part = place + 1.0 - after as f32;
            [((after - 1).max(0) as usize, 1.0 - part), ((after as usize).min(length - 1), part)]
        };
        for (y, row) in self.paths[side].cells.chunks(width).enumerate() {
            for (x, Path { travel, bend, confidence }) in row.iter().enumerate() {
                let gone = travel * t + bend * (t * (1.0 - t));
                let flows = f32x4::from([-gone.x, -gone.y, travel.x - gone.x, travel.y - gone.y]);
                let place = Shift::new(x as i32 as f32, y as i32 as f32) - flow_to(side, flows);
                if !(place.x > -1.0
                    && place.y > -1.0
                    && place.x + 1.0 < (width + 1) as f32
                    && place.y + 1.0 < (height + 1) as f32)
                {
                    continue;
                }
                let (weight, columns) = ((confidence * confidence + LEAST_WEIGHT) * nearness, around(place.x, width));
                for (row, down) in around(place.y, height) {
                    for (column, across) in columns {
                        sums[row * width + column] += flows * (weight * across * down);
                        weights[row * width + column] += weight * across * down;
                    }
                }
            }
        }
        (Grid { size, cells: sums }, Grid { size, cells: weights })
    }

    /// How well a frame sees what the moment has at (x, y), from 0 to 1.
    #[inline(always)]
    fn visibility(&self, side: usize, x: usize, y: usize, flows: f32x4) -> f32 {
        let paths = &self.paths[side];
        let (place, Size { width, height }) =
            (Shift::new(x as i32 as f32, y as i32 as f32) + flow_to(side, flows), paths.size);
        let beyond = |place: f32, length: usize| math::max(-place, place - (length as i32 - 1) as f32);
        let within = math::clamp(1.0 - math::max(beyond(place.x, width), beyond(place.y, height)), OUTSIDE, 1.0);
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

/// Of one frame's pixels. `beyond` is the motion on its far side.
fn paths(motion: &Motion, side: usize, beyond: Option<&Neighbour>) -> Grid<Path> {
    let (field, sign) = (&motion.fields[side], if side == 0 { 1.0 } else { -1.0 });
    let path = |index: usize| {
        let (onward, confidence) = (field.cells[index], motion.confidences[side].cells[index]);
        let Some((motion, length)) = beyond.map(|beyond| (&beyond.motion.motion, beyond.length)) else {
            return Path { travel: onward * sign, bend: Shift::zeros(), confidence };
        };
        // What the pixel's move would be if it went on as it came.
        let steady = -motion.fields[1 - side].cells[index] / length;
        let earlier = motion.confidences[1 - side].cells[index];
        // That of the parabola through all three places, scaled by the confidence in them.
        let bend = (steady - onward) / (1.0 + length) * (confidence * earlier).sqrt().sqrt();
        let flow = if confidence < OCCLUDED && earlier > RELIABLE { steady } else { onward };
        Path { travel: flow * sign, bend, confidence }
    };
    Grid::from_index(field.size, path)
}

/// Of one frame's pixels if they go on as they move on its far side.
fn steady_paths(Neighbour { motion, length, .. }: &Neighbour, side: usize) -> Grid<Path> {
    let (motion, scale) = (&motion.motion, if side == 0 { -1.0 } else { 1.0 } / length);
    let path = |flow: Shift, confidence| Path { travel: flow * scale, bend: Shift::zeros(), confidence };
    motion.fields[1 - side].zip(&motion.confidences[1 - side], path)
}

/// A path with no more bend than it can have and still run one way, unless the other frame has it bend alike. Otherwise
/// what stops dead would swing on.
#[inline(always)]
fn agreed(paths: &[Grid<Path>; 2], side: usize, x: usize, y: usize) -> Path {
    let own = paths[side].get(x as isize, y as isize);
    let end = Shift::new(x as f32, y as f32) + if side == 0 { own.travel } else { -own.travel };
    let other = paths[1 - side].get((end.x + 0.5) as isize, (end.y + 0.5) as isize);
    let held = |bend: f32, others: f32, travel: f32| {
        let most = math::max(if bend * others > 0.0 { AGREED * others.abs() } else { 0.0 }, ALONE * travel.abs());
        math::clamp(bend, -most, most)
    };
    let bend = Shift::new(held(own.bend.x, other.bend.x, own.travel.x), held(own.bend.y, other.bend.y, own.travel.y));
    Path { bend, ..own }
}

/// Gives the cells under an overlay the flow of what lies behind it, and those around it too where that suits them better.
fn pass_behind(Overlay { mask, behind }: &Overlay, frames: [&LumaPyramid; 2], paths: &mut [Grid<Path>; 2]) {
    let size = paths[0].size;
    let mut covered = Grid { size, cells: vec![false; size.area()] };
    let cells = Grid::from_index(size, |index| index);
    (0..mask.cells.len())
        .filter(|index| mask.cells[*index])
        .for_each(|index| covered.cells[over(&cells, mask.size, index)] = true);
    let (near, behind) = (covered.dilated(MISLED), behind.resized(size));
    for (side, paths) in paths.iter_mut().enumerate() {
        let advantage = Grid::from_index(size, |index| {
            if !near.cells[index] || covered.cells[index] {
                return 0.0;
            }
            let here: Shift = size.position(index).cast();
            let residual = |travel: Shift| {
                let there = if side == 0 { here + travel } else { here - travel };
                match covered.get((there.x + 0.5) as isize, (there.y + 0.5) as isize) {
                    true => UNSEEN_RESIDUAL,
                    false => (frames[1 - side].levels[0].at(there) - frames[side].levels[0].at(here))
                        .abs()
                        .min(MOST_RESIDUAL),
                }
            };
            residual(paths.cells[index].travel) - residual(behind.cells[index])
        });
        for (index, advantage) in advantage.blurred(1).blurred(2).cells.into_iter().enumerate() {
            if covered.cells[index] || advantage > MARGIN {
                let confidence = if covered.cells[index] { 0.0 } else { RELIABLE };
                paths.cells[index] = Path { travel: behind.cells[index], bend: Shift::zeros(), confidence };
            }
        }
    }
}
