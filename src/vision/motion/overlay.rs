//! What stands still in front of a moving picture: a crosshair, a watermark, subtitles.
//!
//! It shows as edges that stay in place from frame to frame, and that the motion around them does not explain. An
//! opaque mark is filled in from those by its unchanging colour, and a translucent one by closing the gaps between them.
//! After Dekel et al. (2017), "On the effectiveness of visible watermarks", who find one by its constant gradients.

use super::bars::Window;
use super::colours::{Detail, difference};
use super::flow::Motion;
use crate::geometry::Size;
use crate::vision::dense::{Field, Shift};
use crate::vision::grid::Grid;

/// A cell moves if its flow is longer than this. A place is amid motion if that goes for this fraction of the cells
/// around it, over about `2^(n + 3)` of them.
const MOVING: f32 = 0.5;
const AMID: (f32, usize) = (0.3, 3);
/// The least step in levels that is an edge.
const EDGE: i16 = 12;
/// An edge that moves by less than a pixel seems to stay, but it is no mark if it moves by more than this.
const CREEPING: f32 = 0.15;
/// A mark needs this many pixels of unexplained edge, and they must be this fraction of its edge unless they are many.
const LEAST_EVIDENCE: usize = 10;
const EVIDENCE_FRACTION: f32 = 0.3;
const AMPLE_EVIDENCE: usize = 48;
/// A colour is unchanged within the first number of levels, and another one beyond the second.
const SAME: u8 = 8;
const OTHER: u8 = 20;
/// A mark is translucent if less than this fraction of the pixels along its edges keep their colour.
const OPAQUE: f32 = 0.25;
/// Its strokes are filled up to twice this fraction of the frame's longer side.
const STROKE: f64 = 0.01;

pub struct Overlay {
    /// On the frames' detail.
    pub mask: Grid<bool>,
    /// The flow of what lies behind, on a coarse grid but in cells of the motion's.
    pub behind: Field,
}

struct Search<'a> {
    frames: [&'a Detail; 2],
    /// The frames before and after, where the shot has them.
    beyond: &'a [&'a Detail],
    motion: &'a Motion,
    behind: &'a Field,
    window: &'a Window,
    is_amid_motion: Grid<bool>,
}

/// The cell of a grid that lies over a pixel of another size.
pub fn over<T: Copy>(grid: &Grid<T>, size: Size, index: usize) -> T {
    let (x, y) = (index % size.width, index / size.width);
    grid.cells[y * grid.size.height / size.height * grid.size.width + x * grid.size.width / size.width]
}

impl Overlay {
    pub fn find(frames: [&Detail; 2], beyond: &[&Detail], motion: &Motion, window: &Window) -> Option<Self> {
        let (field, confidence) = (&motion.fields[0], &motion.confidences[0]);
        let moving = field
            .zip(confidence, |flow, confidence| if flow.norm_squared() > MOVING * MOVING { confidence } else { 0.0 });
        let (weights, all) = (moving.pooled(), confidence.pooled());
        let is_amid_motion =
            weights.local_mean(AMID.1).zip(&all.local_mean(AMID.1), |moving, all| moving > AMID.0 * all);
        if !is_amid_motion.cells.contains(&true) {
            return None;
        }
        let sums = field.zip(&moving, |flow, weight| flow * weight).pooled();
        let behind = Grid::filled(&sums.blurred(1).blurred(2), &weights.blurred(1).blurred(2));
        let mask = Search { frames, beyond, motion, behind: &behind, window, is_amid_motion }.marks()?;
        Some(Self { mask, behind })
    }
}

impl Search<'_> {
    fn size(&self) -> Size {
        self.frames[0].size
    }

    fn shows(&self, x: isize, y: isize) -> bool {
        x.min(y) >= 0 && self.window.contains(x as usize, y as usize)
    }

    /// A flow at a pixel, in pixels.
    fn flow(&self, field: &Field, index: usize) -> Shift {
        let scale: Shift = self.size().extent().component_div(&self.motion.fields[0].size.extent()).cast();
        over(field, self.size(), index).component_mul(&scale)
    }

    /// The channel that steps most from a pixel to the one `step` further in both frames and one more, and by how much.
    #[inline(always)]
    fn lasting_edge(&self, index: usize, step: usize) -> Option<(usize, i16)> {
        let rise = |frame: &Detail, channel: usize| {
            i16::from(frame.cells[index + step][channel]) - i16::from(frame.cells[index][channel])
        };
        let common = |a: i16, b: i16| a.min(b).max(0) + a.max(b).min(0);
        let lasting = |channel: usize| {
            let both = common(rise(self.frames[0], channel), rise(self.frames[1], channel));
            let third = self.beyond.iter().map(|frame| common(both, rise(frame, channel)));
            (channel, if both.abs() < EDGE { 0 } else { third.max_by_key(|rise| rise.abs()).unwrap_or(both) })
        };
        (0..3).map(lasting).max_by_key(|(_, rise)| rise.abs()).filter(|(_, rise)| rise.abs() >= EDGE)
    }

    /// Whether a flow leads from both frames to such an edge in the other, or out of the picture.
    fn explains(&self, flow: Shift, index: usize, step: usize, (channel, rise): (usize, i16)) -> bool {
        let (width, (across, down)) = (self.size().width, if step == 1 { (1, 0) } else { (0, 1) });
        [(self.frames[1], flow), (self.frames[0], -flow)].into_iter().all(|(frame, flow)| {
            let (x, y) = (
                ((index % width) as f32 + flow.x).floor() as isize,
                ((index / width) as f32 + flow.y).floor() as isize,
            );
            let level = |x: isize, y: isize| i16::from(frame.get(x, y)[channel]);
            let is_there = |(x, y)| 2 * (level(x + across, y + down) - level(x, y)) * rise.signum() >= rise.abs();
            !self.shows(x, y)
                || !self.shows(x + 2, y + 2)
                || [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)].into_iter().any(is_there)
        })
    }

    /// The pixels on both sides of the edges that stay, and those of them that no motion explains.
    fn edges(&self) -> [Grid<bool>; 2] {
        let (size, [columns, rows]) = (self.size(), self.window.spans.clone());
        let [mut edges, mut evidence] = [0, 1].map(|_| Grid { size, cells: vec![false; size.area()] });
        for y in rows.start..rows.end - 1 {
            let [first, second] = self.frames.map(|frame| &frame.cells[y * size.width..][..2 * size.width]);
            for (x, step) in (columns.start..columns.end - 1).flat_map(|x| [(x, 1), (x, size.width)]) {
                let is_steep = |row: &[[u8; 4]]| i16::from(difference(row[x], row[x + step])) >= EDGE;
                let index = y * size.width + x;
                if !is_steep(first) || !is_steep(second) {
                    continue;
                }
                let Some(edge) = self.lasting_edge(index, step).filter(|_| over(&self.is_amid_motion, size, index))
                else {
                    continue;
                };
                let (own, behind) = (self.flow(&self.motion.fields[0], index), self.flow(self.behind, index));
                let is_explained = match own.abs().max() {
                    ..CREEPING => false,
                    ..1.0 => true,
                    _ => self.explains(own, index, step, edge),
                };
                let is_unexplained = !is_explained && !self.explains(behind, index, step, edge);
                for pixel in [index, index + step] {
                    edges.cells[pixel] = true;
                    evidence.cells[pixel] |= is_unexplained;
                }
            }
        }
        [edges, evidence]
    }

    fn keeps_its_colour(&self, index: usize) -> bool {
        let is_same = |frame: &&Detail| difference(self.frames[0].cells[index], frame.cells[index]) <= SAME;
        is_same(&self.frames[1]) && (self.beyond.is_empty() || self.beyond.iter().any(is_same))
    }

    /// Whether a pixel keeps its colour though the motion around it would bring another.
    fn is_inside_a_mark(&self, index: usize) -> bool {
        let brings_another = |side: usize| {
            let place =
                self.size().position(index).cast::<f32>() + self.flow(self.behind, index) * (2.0 * side as f32 - 1.0);
            let (x, y) = (place.x.round() as isize, place.y.round() as isize);
            self.shows(x, y) && difference(self.frames[0].cells[index], self.frames[side].get(x, y)) > OTHER
        };
        self.keeps_its_colour(index) && over(&self.is_amid_motion, self.size(), index) && (0..2).any(brings_another)
    }

    fn marks(&self) -> Option<Grid<bool>> {
        let (size, [mut edges, evidence]) = (self.size(), self.edges());
        let (mut opaque, mut translucent) = (Vec::new(), Vec::new());
        for start in (0..size.area()).filter(|index| evidence.cells[*index]) {
            let mark = edges.flood(start, |_| true);
            let fraction = |count: usize| count as f32 / mark.len() as f32;
            let count = mark.iter().filter(|pixel| evidence.cells[**pixel]).count();
            if count >= AMPLE_EVIDENCE || (count >= LEAST_EVIDENCE && fraction(count) >= EVIDENCE_FRACTION) {
                let is_opaque = fraction(mark.iter().filter(|pixel| self.keeps_its_colour(**pixel)).count()) >= OPAQUE;
                if is_opaque { &mut opaque } else { &mut translucent }.extend(mark);
            }
        }
        if opaque.is_empty() && translucent.is_empty() {
            return None;
        }
        let grid_of = |pixels: &[usize]| {
            let mut grid = Grid { size, cells: vec![false; size.area()] };
            pixels.iter().for_each(|pixel| grid.cells[*pixel] = true);
            grid
        };
        let (outlines, mut unmarked) = (grid_of(&opaque), Grid { size, cells: vec![true; size.area()] });
        for start in opaque {
            unmarked.flood(start, |pixel| outlines.cells[pixel] || self.is_inside_a_mark(pixel));
        }
        if translucent.is_empty() {
            return Some(unmarked.map(|is_unmarked| !is_unmarked));
        }
        let reach = (STROKE * size.extent().max()).ceil() as usize;
        let grown = grid_of(&translucent).dilated(reach);
        // Eroding from its rim alone is the same, and far less work than from all that lies outside.
        let worn = grown.dilated(1).zip(&grown, |is_near, is_inside| is_near && !is_inside).dilated(reach);
        Some(Grid::from_index(size, |index| !unmarked.cells[index] || (grown.cells[index] && !worn.cells[index])))
    }
}
