//! How much of two pictures is the very same: all of it, only the background, or nothing.

use super::dense::{self, Field};
use super::grid::{Colours, Grid};
use super::scene::Views;
use super::shot::{Correspondence, Shot, ends, moved};
use crate::geometry::{Matrix, Point, Rect, Size, fit, least_squares, transform};
use nalgebra::DMatrix;

/// The longer side of the pictures that are compared.
const SIDE: f64 = 192.0;
/// The energy of detail, from 0 to 1, below which a place is plain and tells nothing.
const PLAIN: f64 = 0.15;
/// By the fraction of its energy in which its detail differs, a place is clearly not the same, or clearly is.
const DIFFERENT: f64 = 0.4;
const SAME: f64 = 0.15;
/// In views of one scene, no more than this fraction of the detail is hidden or changed.
const MOST_CHANGED: f64 = 0.06;
/// A background is shared if at least this much of the detail moves as one.
const LEAST_SHARED: f64 = 0.15;
/// Pixels between the samples that are looked at, and by which one may stray from the background's move.
const SPACING: usize = 2;
const STRAY: f64 = 0.75;

/// Colours are compared at every so many pixels, and differ from this fraction of full scale.
const COLOUR_SPACING: usize = 11;
const OTHER_COLOUR: f64 = 0.2;

/// A correspondence, and the fraction of its detail's energy in which its two ends differ.
type Sample = (Correspondence, f64);

pub struct SceneSimilarity {
    /// Those that have detail, in the views' pixels.
    samples: Vec<Sample>,
    views: Views,
    /// The fraction of the picture whose colour differs by more than lighting explains.
    recoloured: f64,
}

fn samples(views: &Views, field: &Field) -> Vec<Sample> {
    let first = dense::warped(&views.levels[0][0], field, -1.0);
    let second = dense::warped(&views.levels[1][0], field, 1.0);
    let around = |values: Grid<f32>| values.local_mean(2);
    let energy = around(first.zip(&second, |a, b| (a * a + b * b).reduce_add()));
    let residual = around(first.zip(&second, |a, b| ((a - b) * (a - b)).reduce_add()));
    let inside = Rect::covering(views.size);
    let sample = |index: usize| {
        let (pair, energy) = (Correspondence::on(field, field.size.position(index)), energy.cells[index]);
        let is_wanted =
            pair.middle.iter().all(|at| (*at as usize).is_multiple_of(SPACING)) && pair.is_within([inside; 2]);
        (is_wanted && f64::from(energy) > 2.0 * PLAIN).then(|| (pair, (residual.cells[index] / energy).into()))
    };
    (0..field.size.area()).filter_map(sample).collect()
}

/// Two plain drawings can be made to agree in every edge, and then only their colours tell them from one scene.
fn recoloured([first, second]: &[Colours; 2], field: &Field) -> f64 {
    let inside = Rect::covering(field.size);
    let pairs = field.placed().step_by(COLOUR_SPACING).map(|(middle, shift)| Correspondence::new(middle, shift.cast()));
    let pairs: Vec<Correspondence> = pairs.filter(|pair| pair.is_within([inside; 2])).collect();
    let mut is_recoloured = vec![false; pairs.len()];
    for channel in 0..3 {
        let level = |colours: &Colours, at: Point| f64::from(colours.at_point(at).as_array()[channel]);
        // Lighting is a gain, and an offset that may slope across the picture.
        let term = |pair: &Correspondence, term: usize| {
            let place = pair.middle / SIDE;
            [level(first, pair.end(0)), 1.0, place.x, place.y][term]
        };
        let terms = DMatrix::from_fn(pairs.len(), 4, |row, column| term(&pairs[row], column));
        let levels = DMatrix::from_fn(pairs.len(), 1, |row, _| level(second, pairs[row].end(1)));
        let Some(lighting) = least_squares(terms.clone(), &levels) else { continue };
        let residuals = terms * lighting - levels;
        is_recoloured.iter_mut().zip(&residuals).for_each(|(flag, residual)| *flag |= residual.abs() > OTHER_COLOUR);
    }
    is_recoloured.iter().filter(|is_recoloured| **is_recoloured).count() as f64 / pairs.len().max(1) as f64
}

impl SceneSimilarity {
    pub fn of(shots: &[Shot; 2], canvas: Size) -> Self {
        let views = Views::new(shots, canvas, SIDE);
        let field = views.solve(&[], &[]).field;
        let colours = shots.each_ref().map(|shot| shot.view(&views.to_canvas, views.size).blurred(1));
        Self { samples: samples(&views, &field), recoloured: recoloured(&colours, &field), views }
    }

    pub fn is_one_scene(&self) -> bool {
        let changed = self.samples.iter().filter(|(_, difference)| *difference > DIFFERENT).count();
        changed as f64 <= MOST_CHANGED * self.samples.len() as f64 && self.recoloured <= MOST_CHANGED
    }

    /// The map between the pictures that most of their same samples follow, if there are enough of those.
    fn camera(&self) -> Option<Matrix> {
        let same = same_pairs(&self.samples);
        let mut shared = same.clone();
        let mut camera = Matrix::identity();
        // Each round fits those that the last one kept, and keeps fewer.
        for slack in [8.0, 4.0, 2.0, 1.0] {
            let [first, second] = ends(&shared);
            camera = fit::affine(&first, &second)?;
            let follows =
                |pair: &&Correspondence| (transform(&camera, pair.end(0)) - pair.end(1)).norm() < slack * STRAY;
            shared = same.iter().filter(follows).copied().collect();
        }
        (shared.len() as f64 >= LEAST_SHARED * self.samples.len() as f64).then_some(camera)
    }

    /// Places on the canvas that are the same in both pictures and move as one, as a wall does. Empty if there are few.
    pub fn shared_background(&self) -> Vec<Correspondence> {
        // The pictures are compared afresh, since the subjects have dragged the first field off what is beside them.
        let under = |camera: Matrix| same_pairs(&samples(&self.views, &self.views.field_of(&camera)));
        moved(&self.camera().map(under).unwrap_or_default(), &self.views.to_canvas)
    }
}

fn same_pairs(samples: &[Sample]) -> Vec<Correspondence> {
    samples.iter().filter(|(_, difference)| *difference < SAME).map(|(pair, _)| *pair).collect()
}
