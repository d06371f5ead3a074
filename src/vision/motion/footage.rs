//! The motion between neighbouring frames of real footage, which may have bars, flashes or flat artwork.

use super::bars::Window;
use super::colours::Detail;
use super::dis::Level;
use super::flow::{Motion, UNEXPLAINED};
use super::lighting::{Histogram, relit};
use super::pyramid::{LumaPyramid, levels_of};
use crate::vision::grid::Grid;

/// A cell has changed if it differs by this many levels where it lies.
const CHANGED: f32 = 6.0;
/// The lighting may have changed if the histograms are this many levels apart, and so much is unexplained.
const OTHER_LIGHT: (f32, f32) = (4.0, 0.05);
/// It has if evening it out leaves this fraction of what was unexplained, and no more than that of the edges.
const RELIT: (f32, f32) = (0.7, 0.3);
/// Flat artwork has a few levels, in bins this wide, each of which takes that fraction of a frame.
const PALETTE_BIN: usize = 8;
const PALETTE_ENTRY: f32 = 0.02;
const MOST_COLOURS: usize = 6;
/// A cell is flat if its neighbours are within this many levels. So must be this fraction of the cells that changed.
const FLAT: (f32, f32) = (0.25, 0.25);

pub struct FootageMotion {
    /// Over the whole frames. In the bars it goes on as at the picture's edge, with no confidence.
    pub(super) motion: Motion,
    /// On the frames' detail.
    pub(super) window: Window,
    /// Whether each frame is so bright that it shows nothing.
    pub(super) are_washed_out: [bool; 2],
    /// The motion was found with the frames brought to one exposure.
    pub(super) is_relit: bool,
}

impl FootageMotion {
    pub fn between(frames: [&LumaPyramid; 2], details: [&Detail; 2]) -> Self {
        let (size, window) = (frames[0].size(), Window::of(details));
        let inner = window.on(size);
        let [left, top] = inner.spans.each_ref().map(|span| span.start);
        let lumas = frames.map(|frame| Grid::from_fn(inner.size(), |x, y| frame.levels[0].cell(left + x, top + y)));
        let histograms = lumas.each_ref().map(Histogram::of);
        let mut motion = match inner.has_bars() {
            true => of_lumas(&lumas),
            false => judged(Motion::between(frames), &lumas),
        };
        let mut is_relit = false;
        if is_flat_artwork(&lumas, &histograms) {
            motion.unexplained = 0.0;
        } else if histograms[0].distance(&histograms[1]) > OTHER_LIGHT.0 && motion.unexplained > OTHER_LIGHT.1 {
            let other = of_lumas(&relit(lumas.clone(), &histograms));
            if other.unexplained < RELIT.0 * motion.unexplained && unexplained_edges(&other, &lumas) < RELIT.1 {
                (motion, is_relit) = (other, true);
            }
        }
        if inner.has_bars() {
            let inward = |x: usize, y: usize| (x as isize - left as isize, y as isize - top as isize);
            motion.fields =
                motion.fields.map(|field| Grid::from_fn(size, |x, y| field.get(inward(x, y).0, inward(x, y).1)));
            motion.confidences = motion.confidences.map(|grid| {
                Grid::from_fn(
                    size,
                    |x, y| if inner.contains(x, y) { grid.get(inward(x, y).0, inward(x, y).1) } else { 0.0 },
                )
            });
        }
        Self { motion, window, is_relit, are_washed_out: histograms.each_ref().map(Histogram::is_washed_out) }
    }
}

fn of_lumas(lumas: &[Grid<f32>; 2]) -> Motion {
    let levels: [Vec<Level>; 2] = lumas.clone().map(levels_of);
    judged(Motion::of_levels([&levels[0], &levels[1]]), lumas)
}

/// Counts as unexplained only what has changed. On a flat ground the two flows may disagree and do no harm.
fn judged(mut motion: Motion, [first, second]: &[Grid<f32>; 2]) -> Motion {
    let unexplained = |confidences: &Grid<f32>| {
        let cells = confidences.cells.iter().zip(first.cells.iter().zip(&second.cells));
        cells.filter(|(confidence, (a, b))| **confidence < UNEXPLAINED && (*a - *b).abs() > CHANGED).count()
    };
    motion.unexplained =
        motion.confidences.iter().map(unexplained).sum::<usize>() as f32 / (2 * first.cells.len()) as f32;
    motion
}

fn steepness(luma: &Grid<f32>, index: usize) -> f32 {
    luma.gradient(index % luma.size.width, index / luma.size.width).abs().sum() as f32
}

/// The greater fraction of either frame's edges that is unexplained. Any two plain frames look alike at one exposure.
fn unexplained_edges(motion: &Motion, lumas: &[Grid<f32>; 2]) -> f32 {
    let fraction = |side: usize| {
        let edges = Grid::from_index(lumas[side].size, |index| steepness(&lumas[side], index));
        let lost =
            edges.zip(&motion.confidences[side], |edge, confidence| if confidence < UNEXPLAINED { edge } else { 0.0 });
        (lost.cells.iter().sum::<f32>() + 1.0) / (edges.cells.iter().sum::<f32>() + 1.0)
    };
    fraction(0).max(fraction(1))
}

/// Whether the frames show shapes of the same few flat colours. However far those move, that is no cut. Text is too
/// thin to count as flat.
fn is_flat_artwork(lumas: &[Grid<f32>; 2], histograms: &[Histogram; 2]) -> bool {
    let is_kept = |start: usize| {
        let around = start.saturating_sub(PALETTE_BIN / 2)..start + PALETTE_BIN + PALETTE_BIN / 2;
        let is_used = histograms.iter().any(|histogram| histogram.within(start..start + PALETTE_BIN) > PALETTE_ENTRY);
        is_used.then(|| histograms.iter().all(|histogram| histogram.within(around.clone()) > PALETTE_ENTRY / 2.0))
    };
    let palette: Vec<bool> = (0..256).step_by(PALETTE_BIN).filter_map(is_kept).collect();
    if palette.len() > MOST_COLOURS || palette.contains(&false) {
        return false;
    }
    let changed =
        (0..lumas[0].cells.len()).filter(|index| (lumas[0].cells[*index] - lumas[1].cells[*index]).abs() > CHANGED);
    let is_flat = |index: usize| lumas.iter().all(|luma| steepness(luma, index) < FLAT.0);
    let (count, flat) = changed.fold((0, 0), |(count, flat), index| (count + 1, flat + usize::from(is_flat(index))));
    flat as f32 > FLAT.1 * count as f32
}
