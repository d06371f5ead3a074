//! Hair and whiskers that an outline misses. Before a plain backdrop they are whatever is thin and hangs on to the subject.

use crate::geometry::ramp;
use crate::raster::marching::neighbours;
use crate::vision::grid::{Colours, Grid, luma};
use rayon::prelude::*;
use wide::f32x4;

/// They are looked for where a mean of the subject over about `2^(n + 1)` cells is above this.
const REACH: (usize, f32) = (6, 0.004);
/// A cell is compared with the median of those within so many steps of two cells, and differs by this distance in colour.
const MEDIAN_STEPS: isize = 2;
const CONTRAST: f32 = 0.035;
/// A backdrop is plain if at most the first fraction of the cells around differ, and busy from the second.
const PLAIN: (f64, f64) = (0.15, 0.3);
/// Whiskers are many, so they are looked for wherever less than this fraction differs.
const BUSY: f32 = 0.45;
const PLAIN_HALVINGS: usize = 4;
/// In cells: the subject's own rim, which would join all strands into one, and the widest gap between it and a strand.
const RIM: usize = 1;
const GAP: usize = 4;
/// The backdrop is known this many cells from a strand.
const CLEARANCE: usize = 2;

/// What lies around a subject.
pub struct Surroundings {
    is_subject: Grid<bool>,
    is_near: Grid<bool>,
    /// The cells that are unlike `backdrop`.
    pub differs: Grid<bool>,
    /// The fraction of the cells around each that differ.
    busyness: Grid<f32>,
    /// From 0 to 1.
    pub plainness: Grid<f32>,
    /// What lies around the subject, without anything thin.
    pub backdrop: Colours,
}

impl Surroundings {
    pub fn new(colours: &Colours, alphas: &Grid<f32>) -> Self {
        let (size, is_subject) = (colours.size, alphas.map(|alpha| alpha > 0.5).dilated(RIM));
        let (is_near, lumas) = (alphas.local_mean(REACH.0).map(|around| around > REACH.1), colours.map(luma));
        let is_judged = is_near.zip(&is_subject, |is_near, is_subject| is_near && !is_subject);
        let median = |around: &mut Vec<usize>, cell: usize| {
            if !is_judged.cells[cell] {
                return f32x4::ZERO;
            }
            let steps = |at: usize, length: usize| {
                (-MEDIAN_STEPS..=MEDIAN_STEPS).map(move |step| at.saturating_add_signed(2 * step).min(length - 1))
            };
            let cells = steps(cell / size.width, size.height)
                .flat_map(|y| steps(cell % size.width, size.width).map(move |x| y * size.width + x));
            around.clear();
            around.extend(cells.filter(|other| !is_subject.cells[*other]));
            let middle = around.len() / 2;
            colours.cells[*around.select_nth_unstable_by(middle, |a, b| lumas.cells[*a].total_cmp(&lumas.cells[*b])).1]
        };
        let medians = Grid { size, cells: (0..size.area()).into_par_iter().map_init(Vec::new, median).collect() };

        let differs = Grid::from_index(size, |cell| {
            let difference = colours.cells[cell] - medians.cells[cell];
            is_judged.cells[cell] && (difference * difference).reduce_add() > CONTRAST * CONTRAST
        });
        // Amid many strands the median is partly theirs.
        let is_clear =
            is_judged.zip(&differs.dilated(CLEARANCE), |is_judged, is_beside| f32::from(is_judged && !is_beside));
        let backdrop =
            Grid::filled(&medians.zip(&is_clear, |median, weight| median * weight).blurred(1), &is_clear.blurred(1));
        let [differing, judged] = [&differs, &is_judged].map(|set| set.map(f32::from).local_mean(PLAIN_HALVINGS));
        let busyness = differing.zip(&judged, |differing, judged| differing / judged.max(f32::MIN_POSITIVE));
        let plainness = busyness.map(|busyness| 1.0 - ramp(busyness.into(), PLAIN.0, PLAIN.1) as f32);
        Self { is_subject, is_near, differs, busyness, plainness, backdrop }
    }

    /// A line that goes on out of reach, or out of the picture, is the backdrop's own.
    pub fn strays(&self) -> Grid<bool> {
        let size = self.differs.size;
        let (is_beside, is_far) = (self.is_subject.dilated(GAP), self.is_near.map(|is_near| !is_near).dilated(1));
        let joined = self.differs.zip(&self.busyness, |differs, busyness| differs && busyness < BUSY).dilated(1);
        let mut open = joined.zip(&self.is_subject.dilated(RIM + 1), |is_joined, is_rim| is_joined && !is_rim);
        let mut strays = Grid::from_index(size, |_| false);
        for start in (0..size.area()).filter(|cell| is_beside.cells[*cell]) {
            let strand = open.flood(start, |_| true);
            if !strand.iter().any(|cell| is_far.cells[*cell] || neighbours(size, *cell).contains(&None)) {
                strand.into_iter().for_each(|cell| strays.cells[cell] = true);
            }
        }
        strays
    }
}
