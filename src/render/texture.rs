//! Gives an average back the skin's detail, which cancels out where pores and hairs do not line up.
//!
//! Each picture is split into bands of finer and coarser detail, and how strong each band is around each place is
//! averaged too. The average's own bands are then raised to that strength, after Tiddeman and others (2005).

use super::average::cover_of;
use crate::geometry::{Point, Rect, Size};
use crate::vision::Grid;

/// The coarsest band holds detail of about this fraction of the face's width.
const COARSEST: f64 = 1.0 / 40.0;
/// Detail is raised by at most this. More would show the noise of rounding.
const MOST_GAIN: f32 = 6.0;
/// Detail weaker than this, in 16-bit levels, is none.
const FAINTEST: f32 = 8.0;
/// Beyond this fraction of the face's width from its points nothing lines up, and there is no detail to restore.
const MARGIN: f64 = 0.12;

pub struct Texture {
    /// Of each band, from fine to coarse, summed over the pictures with their weights.
    strengths: Vec<Grid<f32>>,
    /// The sum of those weights, where the pictures reach.
    weights: Grid<f32>,
    face: Grid<f32>,
}

fn brightness(size: Size, pixels: &[[u16; 4]]) -> Grid<f32> {
    let luma =
        |&[red, green, blue, _]: &[u16; 4]| 0.3 * f32::from(red) + 0.59 * f32::from(green) + 0.11 * f32::from(blue);
    Grid { size, cells: pixels.iter().map(luma).collect() }
}

/// Each band, and how strong it is around each place.
fn bands(mut rest: Grid<f32>) -> impl Iterator<Item = (Grid<f32>, Grid<f32>)> {
    (0..).map(move |band: usize| {
        let smoother = rest.blurred(1 << band);
        let detail = rest.zip(&smoother, |rest, smoother| rest - smoother);
        rest = smoother;
        let strength = detail.map(f32::abs).local_mean(band + 2);
        (detail, strength)
    })
}

impl Texture {
    pub fn new(shape: &[Point], canvas: Size) -> Self {
        let width = Rect::around(shape.iter().copied()).extent().x;
        let count = (width * COARSEST).max(2.0).log2().round() as usize;
        let zeros = Grid::from_fn(canvas, |_, _| 0.0);
        Self { strengths: vec![zeros.clone(); count], weights: zeros, face: cover_of(shape, canvas, MARGIN) }
    }

    pub fn add(&mut self, pixels: &[[u16; 4]], weight: f32) {
        let weights = || pixels.iter().map(|pixel| weight * f32::from(pixel[3]) / 65535.0);
        for (sums, (_, strength)) in self.strengths.iter_mut().zip(bands(brightness(self.face.size, pixels))) {
            let weighted = strength.cells.iter().zip(weights());
            sums.cells.iter_mut().zip(weighted).for_each(|(sum, (strength, weight))| *sum += strength * weight);
        }
        self.weights.cells.iter_mut().zip(weights()).for_each(|(sum, weight)| *sum += weight);
    }

    pub fn restore(&self, average: &mut [[u16; 4]]) {
        let mut added = vec![0.0; average.len()];
        for (wanted, (detail, strength)) in self.strengths.iter().zip(bands(brightness(self.face.size, average))) {
            for (index, added) in added.iter_mut().enumerate() {
                let wanted = wanted.cells[index] / self.weights.cells[index].max(f32::MIN_POSITIVE);
                let gain = ((wanted + FAINTEST) / (strength.cells[index] + FAINTEST)).clamp(1.0, MOST_GAIN);
                *added += detail.cells[index] * (gain - 1.0) * self.face.cells[index];
            }
        }
        for (pixel, added) in average.iter_mut().zip(added) {
            pixel[..3].iter_mut().for_each(|level| *level = (f32::from(*level) + added + 0.5) as u16);
        }
    }
}
