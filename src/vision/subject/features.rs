//! The energy's term for deep features. DINOv2's descriptors make an eye resemble any other eye.

use super::equations::Derivatives;
use super::mask::{Mask, importance_in_layers};
use crate::Result;
use crate::geometry::{Matrix, Point, Rect, Size, inverse, ramp, transform};
use crate::raster::simd::vectorised;
use crate::vision::Tools;
use crate::vision::grid::Grid;
use crate::vision::models::FEATURES;
use crate::vision::networks::dinov2::{self, CHANNELS, PATCH};
use crate::vision::shot::{Correspondence, Shot};

pub const LANES: usize = 8;
type Lanes = [f32; LANES];

/// A descriptor for each patch of a picture.
#[derive(Clone)]
pub struct Features {
    pub size: Size,
    values: Vec<f32>,
    /// What `normalised` has taken away, with unit length. It tells what kind of thing the subject is.
    usual: [f32; CHANNELS],
    /// The fraction of the descriptors' energy that it has left. That of a texture is small.
    pub variety: f32,
    to_plane: Matrix,
    from_plane: Matrix,
}

/// Of the part of a picture that fills `window` once `pose` has carried it from there, with about so many
/// `patches`. They are yet to be normalised.
pub fn describe(shot: &Shot, window: Rect, pose: &Matrix, patches: usize, tools: &Tools) -> Result<Features> {
    let size = window.size_near(patches, 1);
    let pixels = Size::new(size.width * PATCH, size.height * PATCH);
    let input = dinov2::input(&shot.view(&(pose * window.filled_by(pixels)), pixels));
    let values = tools.run(&FEATURES, input)?.remove(0).split_off(CHANNELS);
    let to_plane = pose * window.filled_by(size);
    let from_plane = inverse(&to_plane).unwrap_or_default();
    Ok(Features { size, values, usual: [0.0; CHANNELS], variety: 1.0, to_plane, from_plane })
}

#[inline(always)]
fn dot_lanes(a: &[Lanes], b: &[Lanes]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum()
}

/// Their lengths must be multiples of `LANES`.
#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    dot_lanes(a.as_chunks().0, b.as_chunks().0)
}

/// Gives it unit length.
pub fn normalise(descriptor: &mut [f32]) {
    let length = dot(descriptor, descriptor).sqrt().max(1e-6);
    descriptor.iter_mut().for_each(|value| *value /= length);
}

/// A descriptor and its derivatives along the rows and columns.
struct Sample([[Lanes; CHANNELS / LANES]; 3]);

impl Features {
    /// Takes away what is usual on the subject, which leaves what tells its parts apart.
    pub fn normalised(mut self, mask: Option<&Mask>) -> Self {
        let weights =
            Grid::from_position(self.size, |at| importance_in_layers(mask, transform(&self.to_plane, at)) as f32);
        let total = weights.cells.iter().sum::<f32>().max(1e-6);
        let mut mean = [0.0; CHANNELS];
        for (cell, weight) in self.values.chunks(CHANNELS).zip(&weights.cells) {
            mean.iter_mut().zip(cell).for_each(|(mean, value)| *mean += value * weight / total);
        }
        let energies = self.values.chunks(CHANNELS).zip(&weights.cells).map(|(cell, weight)| dot(cell, cell) * weight);
        let variety = 1.0 - dot(&mean, &mean) / (energies.sum::<f32>() / total).max(1e-6);
        for cell in self.values.chunks_mut(CHANNELS) {
            cell.iter_mut().zip(&mean).for_each(|(value, mean)| *value -= mean);
            normalise(cell);
        }
        normalise(&mut mean);
        Self { usual: mean, variety, ..self }
    }

    /// The cosine between what is usual on two subjects.
    pub fn kinship(&self, other: &Self) -> f64 {
        dot(&self.usual, &other.usual).into()
    }

    /// Each patch's place on the plane, and its descriptor.
    pub fn patches(&self) -> impl Iterator<Item = (Point, &[f32])> {
        let place = |index: usize| transform(&self.to_plane, self.size.position(index));
        self.values.chunks(CHANNELS).enumerate().map(move |(index, descriptor)| (place(index), descriptor))
    }

    /// From one patch to the next, on the plane.
    pub fn spacing(&self) -> f64 {
        self.to_plane.determinant().abs().sqrt()
    }

    /// With a Gaussian whose σ is a length on the plane.
    pub fn blurred(&self, sigma: f64) -> Self {
        let sigma = sigma * self.from_plane.m11.hypot(self.from_plane.m21);
        let radius = (2.5 * sigma) as isize;
        if radius == 0 {
            return self.clone();
        }
        let weight = |step: isize| (-(step * step) as f64 / (2.0 * sigma * sigma)).exp() as f32;
        let pass = |from: &[f32], stride: usize, length: usize| {
            let mut sums = vec![0.0; from.len()];
            for (cell, sums) in sums.chunks_mut(CHANNELS).enumerate() {
                let index = cell / stride % length;
                for step in -radius..=radius {
                    let other = cell - index * stride + index.saturating_add_signed(step).min(length - 1) * stride;
                    let weight = weight(step);
                    sums.iter_mut().zip(&from[other * CHANNELS..]).for_each(|(sum, value)| *sum += value * weight);
                }
            }
            sums
        };
        let Size { width, height } = self.size;
        Self { values: pass(&pass(&self.values, 1, width), width, height), ..*self }
    }

    /// By a quadratic B-spline, whose derivatives have no jumps.
    #[inline(always)]
    fn sample(&self, at: Point) -> Sample {
        let spline = |place: f64, length: usize| {
            let place = place.clamp(-1.0, length as f64);
            let nearest = (place + 1.5) as isize - 1;
            let off = (place - nearest as f64) as f32;
            let index = |step: isize| (nearest + step).clamp(0, length as isize - 1) as usize;
            [
                (index(-1), 0.5 * (0.5 - off) * (0.5 - off), off - 0.5),
                (index(0), 0.75 - off * off, -2.0 * off),
                (index(1), 0.5 * (0.5 + off) * (0.5 + off), off + 0.5),
            ]
        };
        let place = transform(&self.from_plane, at);
        let mut sample = Sample([[[0.0; LANES]; CHANNELS / LANES]; 3]);
        for (row, down, down_slope) in spline(place.y, self.size.height) {
            for (column, across, across_slope) in spline(place.x, self.size.width) {
                let cell: &[Lanes] =
                    self.values[(row * self.size.width + column) * CHANNELS..][..CHANNELS].as_chunks().0;
                for (sums, weight) in sample.0.iter_mut().zip([across * down, across_slope * down, across * down_slope])
                {
                    for (sums, values) in sums.iter_mut().zip(cell) {
                        (0..LANES).for_each(|lane| sums[lane] += values[lane] * weight);
                    }
                }
            }
        }
        sample
    }

    /// The descriptor at a place, of unit length.
    pub fn at(&self, place: Point) -> Vec<f32> {
        let mut descriptor = vectorised!(self.sample(place)).0[0].as_flattened().to_vec();
        normalise(&mut descriptor);
        descriptor
    }

    /// 1 where it has descriptors, and 0 from a cell beyond them.
    fn presence(&self, at: Point) -> f64 {
        ramp(Rect::covering(self.size).depth(transform(&self.from_plane, at)), -1.0, 0.0)
    }

    /// The descriptor at a place with unit length, and the derivatives of that on the plane.
    #[inline(always)]
    fn unit_sample(&self, at: Point) -> Sample {
        let mut sample = self.sample(at);
        let [value, by_x, by_y] = &mut sample.0;
        let scale = 1.0 / dot_lanes(value, value).sqrt().max(1e-6);
        let growth = [dot_lanes(value, by_x) * scale, dot_lanes(value, by_y) * scale];
        let turn = (self.from_plane.fixed_view::<2, 2>(0, 0) * f64::from(scale)).cast::<f32>();
        let [xx, xy, yx, yy] = [turn.m11, turn.m12, turn.m21, turn.m22];
        for ((value, by_x), by_y) in value.iter_mut().zip(by_x).zip(by_y) {
            for lane in 0..LANES {
                value[lane] *= scale;
                let (across, down) = (by_x[lane] - value[lane] * growth[0], by_y[lane] - value[lane] * growth[1]);
                (by_x[lane], by_y[lane]) = (across * xx + down * yx, across * xy + down * yy);
            }
        }
        sample
    }
}

/// How the two ends of a correspondence compare.
pub struct Comparison {
    /// The cosine between their descriptors.
    pub similarity: f64,
    pub presence: f64,
    pub term: Derivatives,
}

pub fn compare([first, second]: [&Features; 2], pair: &Correspondence) -> Comparison {
    let presence = first.presence(pair.end(0)) * second.presence(pair.end(1));
    if presence == 0.0 {
        return Comparison { similarity: 0.0, presence, term: Derivatives::default() };
    }
    let [square, products @ ..] = vectorised!({
        let (a, mut b) = (first.unit_sample(pair.end(0)), second.unit_sample(pair.end(1)));
        // The ends move opposite ways, so the derivatives of their difference add.
        for ((sums, values), sign) in b.0.iter_mut().zip(&a.0).zip([-1.0, 1.0, 1.0]) {
            for (sums, values) in sums.iter_mut().zip(values) {
                (0..LANES).for_each(|lane| sums[lane] += sign * values[lane]);
            }
        }
        let [residual, by_x, by_y] = &b.0;
        let (xx, xy, yy) = (dot_lanes(by_x, by_x), dot_lanes(by_x, by_y), dot_lanes(by_y, by_y));
        [dot_lanes(residual, residual), xx, xy, yy, dot_lanes(residual, by_x), dot_lanes(residual, by_y)]
    })
    .map(f64::from);
    Comparison { similarity: 1.0 - square / 2.0, presence, term: Derivatives::new(products) }
}
