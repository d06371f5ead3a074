//! Keys a plain backdrop by its own colour. That is surer than a network for lettering, flat shapes and loose hair.
//! Distances are between colours whose channels run from 0 to 1.

mod hair;
mod key;
mod parts;

pub use key::Key;

use super::edges::distance;
use crate::vision::grid::{Colours, Grid};
use wide::f32x4;

/// Lighting takes a backdrop this far from its usual colour, in steps from cell to cell of less than that.
const SHADING: f32 = 0.3;
const SMOOTH_STEP: f32 = 0.012;
/// A backdrop has this fraction of the picture's border that is not the subject's, and of all that is not.
const LEAST_OF_BORDER: f64 = 0.75;
const LEAST_OF_BACKGROUND: f64 = 0.6;
/// A colour begins to count as other than the backdrop's at the first distance, and does so in full at the second.
const NOISE: f32 = 0.035;
const DISTINCT: f32 = 0.1;
/// An edge is blurred over this many cells.
const EDGE: usize = 2;

/// The backdrop's colour at every place, from the cells that are known to show it.
fn spread(colours: &Colours, is_known: &Grid<bool>) -> Colours {
    let weights = is_known.map(f32::from);
    let sums = colours.zip(&weights, |colour, weight| colour * weight);
    Grid::filled(&sums.halved().halved(), &weights.halved().halved()).resized(colours.size)
}

/// The cells of a plain backdrop that reaches the border. `rough` is what a network takes for the subject.
fn plain_cells(colours: &Colours, rough: &Grid<f32>) -> Option<Grid<bool>> {
    let is_background = |cell: &usize| rough.cells[*cell] < 0.5;
    let background: Vec<usize> = (0..rough.cells.len()).filter(is_background).collect();
    let border: Vec<usize> = background.iter().copied().filter(|cell| rough.is_on_border(*cell)).collect();
    let median = |channel: usize| {
        let mut levels: Vec<f32> = border.iter().map(|cell| colours.cells[*cell].as_array()[channel]).collect();
        *levels.select_nth_unstable_by(border.len() / 2, f32::total_cmp).1
    };
    let usual = f32x4::from((!border.is_empty()).then(|| [0, 1, 2, 3].map(median))?);
    let smooth = colours.blurred(1);
    let mut open = Grid::from_fn(colours.size, |x, y| {
        let [own, right, below] = [(0, 0), (1, 0), (0, 1)].map(|(dx, dy)| smooth.get(x as isize + dx, y as isize + dy));
        distance(own, usual) < SHADING && distance(own, right).max(distance(own, below)) < SMOOTH_STEP
    });
    let mut is_plain = rough.map(|_| false);
    for start in border.iter().filter(|cell| distance(smooth.cells[**cell], usual) < DISTINCT) {
        open.flood(*start, |cell| is_background(&cell)).into_iter().for_each(|cell| is_plain.cells[cell] = true);
    }
    let share =
        |cells: &[usize]| cells.iter().filter(|cell| is_plain.cells[**cell]).count() as f64 / cells.len() as f64;
    (share(&border) > LEAST_OF_BORDER && share(&background) > LEAST_OF_BACKGROUND).then_some(is_plain)
}

fn mean_over(cells: &[usize], grid: &Grid<f32>) -> f32 {
    cells.iter().map(|cell| grid.cells[*cell]).sum::<f32>() / cells.len() as f32
}

/// A picture before a plain backdrop.
pub struct Backdrop<'a> {
    colours: &'a Colours,
    /// How far each cell's colour is from the backdrop's.
    distances: Grid<f32>,
}

impl<'a> Backdrop<'a> {
    pub fn find(colours: &'a Colours, rough: &Grid<f32>) -> Option<Self> {
        let is_plain = plain_cells(colours, rough)?;
        Some(Self { colours, distances: colours.zip(&spread(colours, &is_plain), distance) })
    }

    /// Without the backdrop that it takes in along its outline, as in the corner between a cheek and a shoulder.
    pub fn trimmed(&self, cover: &Grid<f32>) -> Grid<f32> {
        /// In cells.
        const DEEPEST: usize = 12;
        let is_outside = cover.map(|own| own < 0.5);
        let is_bare = self.distances.map(|distance| distance < DISTINCT / 2.0);
        let (mut open, mut trimmed) =
            (is_bare.zip(&is_outside.dilated(DEEPEST), |bare, near| bare && near), cover.clone());
        for start in (0..cover.cells.len()).filter(|cell| is_outside.cells[*cell]) {
            open.flood(start, |_| true).into_iter().for_each(|cell| trimmed.cells[cell] = 0.0);
        }
        trimmed
    }
}
