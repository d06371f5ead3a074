//! Moves a rough outline onto the picture's own edge, and takes the old background out of the pixels along it.
//!
//! Near the outline a pixel is a mix of the subject's colour and the background's, both known from where they are sure.
//! Where those two differ more than each varies, the mix gives the alpha. Elsewhere the outline is fitted to the
//! colours by a guided filter. Both are worked out on a small copy, and applied at full size.
//! After He et al. (2010), "Guided image filtering".
//! After Forte and Pitié (2021), "Approximate fast foreground colour estimation".

use super::Cover;
use super::backdrop::{Backdrop, Key};
use crate::geometry::{Point, Size};
use crate::raster::math;
use crate::vision::grid::{Colours, Grid};
use crate::vision::subject::mask::with_holes_filled;
use nalgebra::{Matrix3, Vector3};
use rayon::prelude::*;
use wide::f32x4;

/// The longer side of the small copy.
const SIDE: f64 = 640.0;
/// The outline is unknown over about `2^(n + 1)` cells to each side, in each round. The last is applied at full size.
const UNKNOWN_BANDS: [usize; 2] = [2, 2];
const QUICK_BANDS: [usize; 1] = [2];
/// A place is sure if its surroundings' cover is within this of all or nothing.
const SURE: f32 = 0.04;
/// The square of the least contrast that counts as an edge.
const NOISE: f32 = 4e-4;
/// How much the colours' own variation counts against their difference.
const VARIATION: f32 = 10.0;
/// The outline moves inward by no more than this many cells.
const DEEP: isize = 6;
/// An alpha within this of all or nothing is taken for that.
const CLEAN: f32 = 0.1;

const COLOUR: f32x4 = f32x4::from_array([1.0, 1.0, 1.0, 0.0]);

pub fn dot(a: f32x4, b: f32x4) -> f32 {
    (a * b * COLOUR).reduce_add()
}

pub fn distance(a: f32x4, b: f32x4) -> f32 {
    dot(a - b, a - b).sqrt()
}

fn with_fourth(colour: f32x4, fourth: f32) -> f32x4 {
    let [red, green, blue, _] = colour.to_array();
    f32x4::from([red, green, blue, fourth])
}

pub fn stretched(value: f32, low: f32, high: f32) -> f32 {
    math::clamp((value - low) / (high - low), 0.0, 1.0)
}

/// All that settles a pixel's alpha from its colour.
pub struct Matting {
    /// The cover's mean around each place.
    surroundings: Grid<f32>,
    /// The subject's nearest sure colour and the background's, each with its variance.
    sides: [Colours; 2],
    /// The cover as a linear function of red, green and blue, and a constant.
    fit: Colours,
    /// Where colours tell little, no alpha falls below it.
    cover: Grid<f32>,
}

impl Matting {
    fn new(colours: &Colours, cover: &Grid<f32>, band: usize) -> Self {
        let surroundings = surroundings(cover, band);
        let sides = || [&surroundings, &outside(&surroundings)].map(|side| sure_colours(colours, side));
        let (sides, fit) = rayon::join(sides, || guided(colours, cover));
        Self { surroundings, sides, fit, cover: cover.clone() }
    }

    /// In rounds with these bands.
    fn refined(colours: &Colours, rough: &Grid<f32>, bands: &[usize]) -> Self {
        let first = Self::new(colours, rough, bands[0]);
        bands[1..].iter().fold(first, |matting, band| Self::new(colours, &matting.alphas(colours), *band))
    }

    /// It keeps closer to the rough outline, which has the size of `colours`.
    pub fn quick(rough: &Grid<f32>, colours: &Colours) -> Self {
        let trimmed = Backdrop::find(colours, rough).map(|backdrop| backdrop.trimmed(rough));
        Self::refined(colours, trimmed.as_ref().unwrap_or(rough), &QUICK_BANDS)
    }

    /// Of the picture that it was made for.
    pub fn alphas(&self, colours: &Colours) -> Grid<f32> {
        Grid::from_fn(colours.size, |x, y| self.alpha(colours.get(x as isize, y as isize), x as f32, y as f32))
    }

    #[inline]
    pub fn alpha(&self, colour: f32x4, x: f32, y: f32) -> f32 {
        self.unmixed(colour, x, y).0
    }

    /// A pixel's alpha, and its colour without the background's.
    fn unmixed(&self, colour: f32x4, x: f32, y: f32) -> (f32, f32x4) {
        let around = self.surroundings.at(x, y);
        let unknown = stretched(around.min(1.0 - around), 0.0, 2.0 * SURE);
        if unknown <= 1e-3 {
            return (around.round(), colour);
        }
        let ([subject, background], fit) = (self.sides.each_ref().map(|side| side.at(x, y)), self.fit.at(x, y));
        let apart = dot(subject - background, subject - background) + 1e-9;
        let mix = math::clamp(dot(colour - background, subject - background) / apart, 0.0, 1.0);
        let residual = colour - background - (subject - background) * mix;
        let blur = VARIATION * ((subject + background).to_array()[3] + dot(residual, residual)) + NOISE;
        let confidence = apart * apart / (apart * apart + blur * blur);
        let fitted = stretched(dot(fit, colour) + fit.to_array()[3], 0.25, 0.75).max(self.cover.at(x, y));
        let alpha = stretched(fitted + (mix - fitted) * confidence, CLEAN, 1.0 - CLEAN);
        let alpha = around.round() + (alpha - around.round()) * unknown;
        // The colour is the pixel itself where it is opaque, and the subject's colour where it is faint.
        (alpha, subject + (colour - subject * alpha - background * (1.0 - alpha)) * alpha)
    }
}

fn surroundings(cover: &Grid<f32>, band: usize) -> Grid<f32> {
    (0..=band).fold(cover.clone(), |cover, step| cover.blurred(1 << step))
}

fn outside(cover: &Grid<f32>) -> Grid<f32> {
    cover.map(|cover| 1.0 - cover)
}

/// For each place, the nearest colour that `cover` is sure of, and its variance.
fn sure_colours(colours: &Colours, cover: &Grid<f32>) -> Colours {
    let weights = cover.map(|cover| stretched(cover, 1.0 - SURE, 1.0));
    let sums = colours.zip(&weights, |colour, weight| with_fourth(colour, dot(colour, colour)) * weight);
    let means = Grid::filled(&sums.halved().halved(), &weights.halved().halved()).resized(colours.size);
    means.map(|mean| with_fourth(mean, (mean.to_array()[3] - dot(mean, mean)).max(0.0)))
}

/// For each place, the linear function of colour that best gives the cover around it.
fn guided(colours: &Colours, cover: &Grid<f32>) -> Colours {
    let around = |grid: &Colours| grid.blurred(1).blurred(2).blurred(3);
    let both = colours.zip(cover, with_fourth);
    let means = around(&both);
    let products = [0, 1, 2].map(|channel| around(&both.map(|pixel| pixel * pixel.to_array()[channel])));
    let fit = |index: usize| {
        let mean = means.cells[index].to_array();
        if !(1e-4..1.0 - 1e-4).contains(&mean[3]) {
            return with_fourth(f32x4::ZERO, mean[3]);
        }
        let rows = [0, 1, 2].map(|row| (products[row].cells[index] - means.cells[index] * mean[row]).to_array());
        let spread = Matrix3::from_fn(|row, column| rows[row][column]) + Matrix3::identity() * NOISE;
        let slopes = spread.try_inverse().unwrap_or_default() * Vector3::from_fn(|row, _| rows[row][3]);
        let slopes = f32x4::from([slopes.x, slopes.y, slopes.z, 0.0]);
        with_fourth(slopes, mean[3] - dot(slopes, means.cells[index]))
    };
    around(&Grid::from_index(colours.size, fit))
}

/// Of two alphas with their colours, with a `share` of the second.
fn mixed(first: (f32, f32x4), second: (f32, f32x4), share: f32) -> (f32, f32x4) {
    let (kept, added) = (first.0 * (1.0 - share), second.0 * share);
    (kept + added, first.1 + (second.1 - first.1) * (added / math::max(kept + added, f32::MIN_POSITIVE)))
}

/// The mean of the pixels in each cell.
fn shrunk(size: Size, pixels: &[[f32; 4]]) -> Colours {
    let small = size.shrunk_to(Point::repeat(SIDE));
    let span = |cell: usize, cells: usize, length: usize| cell * length / cells..((cell + 1) * length).div_ceil(cells);
    Grid::from_fn(small, |x, y| {
        let (columns, rows) = (span(x, small.width, size.width), span(y, small.height, size.height));
        let count = (columns.len() * rows.len()) as f32;
        let within = rows.flat_map(|row| &pixels[row * size.width..][columns.clone()]);
        within.fold(f32x4::ZERO, |sum, pixel| sum + f32x4::from(*pixel)) / count
    })
}

/// The least alpha of each place. The outline may move, but no hole may open within it.
fn floor(rough: &Grid<f32>, alphas: &Grid<f32>) -> Grid<f32> {
    let solid = alphas.map(|alpha| f32::from(alpha > 1.0 - CLEAN));
    let enclosed = with_holes_filled(solid.clone(), usize::MAX).zip(&solid, |filled, own| filled - own).widest(1);
    let deep = rough.narrowest(DEEP).blurred(1);
    deep.zip(&enclosed.zip(&rough.narrowest(1), f32::min), f32::max).map(|own| stretched(own, 0.5, 0.9))
}

pub fn cut(cover: &Cover, size: Size, pixels: &mut [[f32; 4]]) {
    // The colours are averaged over the whole picture, which one NaN or huge value would spoil.
    let held = |level: f32| if level.is_nan() { 0.0 } else { level.clamp(0.0, 1.0) };
    pixels.par_iter_mut().for_each(|pixel| *pixel = pixel.map(held));
    let colours = shrunk(size, pixels);
    let [rough, keyed] = [&cover.rough, &cover.keyed].map(|grid| grid.resized(colours.size));
    let cover = &Cover { rough, keyed, ..*cover };
    let Cover { rough, keyed, .. } = cover;
    let refined = || {
        let model = Matting::refined(&colours, rough, &UNKNOWN_BANDS);
        (floor(rough, &model.alphas(&colours)), model)
    };
    let ((floor, model), key) = rayon::join(refined, || Key::new(&colours, cover));
    let scale = colours.size.extent().component_div(&size.extent()).cast::<f32>();
    pixels.par_chunks_mut(size.width).enumerate().for_each(|(y, row)| {
        for (x, pixel) in row.iter_mut().enumerate() {
            let place = |index: usize, scale: f32| (index as f32 + 0.5) * scale - 0.5;
            let (own, x, y) = (f32x4::from(*pixel), place(x, scale.x), place(y, scale.y));
            let mut unmixed = mixed(model.unmixed(own, x, y), (1.0, own), floor.at(x, y));
            let share = keyed.at(x, y);
            if let Some(by_key) = key.as_ref().filter(|_| share > 0.0).and_then(|key| key.unmixed(own, x, y)) {
                unmixed = mixed(unmixed, by_key, share);
            }
            let (alpha, colour) = unmixed;
            *pixel = with_fourth(colour, alpha * pixel[3]).to_array().map(|level| math::clamp(level, 0.0, 1.0));
        }
    });
}
