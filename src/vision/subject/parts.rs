//! The energy's term for parts. Every patch of one subject is compared with every patch of the other, so a head finds
//! a head from far away. Pairing and fitting take turns, and each pairing keeps closer to the grid than the last.

use super::equations::Equations;
use super::features::dot;
use super::transport::{self, Partner};
use super::view::SubjectView;
use crate::geometry::{Point, Rect, mean, ramp};
use crate::raster::simd::vectorised;
use crate::vision::shot::{Correspondence, both};
use nalgebra::Matrix2;
use rayon::prelude::*;

/// Fewer patches tell nothing.
const FEWEST_PATCHES: usize = 8;
/// No patch counts for more than this many.
const MOST_MASS: f64 = 2.0;
/// A patch holds half as firmly along a direction in which its partners scatter by this fraction of the subject's spread.
/// So a nose holds fast, and a leg may slide along its length.
const SCATTER: f64 = 0.2;
/// By the mean cosine of a patch with its best partner, subjects come to be of one kind between these. The pairs of a
/// clock and a face are mostly chance, and get `LEAST_TRUST`.
const OF_ONE_KIND: [f64; 2] = [0.28, 0.42];
const LEAST_TRUST: f64 = 0.02;
/// Without masks the backgrounds are paired too, which they cannot bear firmly.
const UNMASKED_TRUST: f64 = 0.15;

pub struct Parts {
    places: [Vec<Point>; 2],
    frames: [Rect; 2],
    /// One less the cosine between descriptors, in a row for each patch of the first subject.
    unlikeness: Vec<f32>,
    /// How far the pairs are to be believed, up to 1.
    trust: f64,
}

/// A patch with its partner.
struct Pin {
    pair: Correspondence,
    /// Those of one side add up to about 1.
    weight: f64,
    /// Which is at most 1 in any direction.
    firmness: Matrix2<f64>,
}

/// The root mean square of the distance from their middle.
fn spread(places: &[Point]) -> f64 {
    let center = mean(places);
    (places.iter().map(|at| (at - center).norm_squared()).sum::<f64>() / places.len() as f64).sqrt()
}

impl Parts {
    pub fn new(sides: &[SubjectView; 2]) -> Option<Self> {
        let patches = sides.each_ref().map(SubjectView::patches);
        if patches.iter().any(|own| own.len() < FEWEST_PATCHES) {
            return None;
        }
        let row = |(_, own): &(Point, &[f32])| {
            Vec::from_iter(patches[1].iter().map(|(_, other)| 1.0 - vectorised!(dot(own, other))))
        };
        let unlikeness: Vec<f32> = patches[0].par_iter().flat_map_iter(row).collect();
        let best = |row: &[f32]| 1.0 - f64::from(row.iter().copied().fold(f32::MAX, f32::min));
        let likeness = unlikeness.chunks(patches[1].len()).map(best).sum::<f64>() / patches[0].len() as f64;
        let of_subjects = if sides.iter().all(|side| side.mask.is_some()) { 1.0 } else { UNMASKED_TRUST };
        Some(Self {
            unlikeness,
            trust: of_subjects * LEAST_TRUST.powf(1.0 - ramp(likeness, OF_ONE_KIND[0], OF_ONE_KIND[1])),
            places: patches.each_ref().map(|own| own.iter().map(|(at, _)| *at).collect()),
            frames: sides.each_ref().map(|side| side.frame),
        })
    }

    /// Those of each side. `add_distances` adds to the row of costs of one of the first side's patches.
    fn pins(&self, add_distances: impl Fn(usize, &mut [f32])) -> [Vec<Pin>; 2] {
        let costs = |index: usize, row: &mut [f32]| {
            row.copy_from_slice(&self.unlikeness[index * row.len()..][..row.len()]);
            add_distances(index, row);
        };
        let partners = transport::partners(self.places.each_ref().map(|own| &own[..]), costs);
        [0, 1].map(|side| {
            let (count, scatter) = (self.places[side].len() as f64, SCATTER * spread(&self.places[1 - side]));
            let pin = |(own, partner): (&Point, &Partner)| Pin {
                pair: Correspondence::from_side(side, *own, partner.at),
                weight: partner.mass.min(MOST_MASS) / count,
                firmness: (partner.covariance / scatter.powi(2) + Matrix2::identity())
                    .try_inverse()
                    .unwrap_or_default(),
            };
            self.places[side].iter().zip(&partners[side]).map(pin).collect()
        })
    }

    /// How well the parts of one subject lie as those of the other do: 1 if they do, and -1 if they are its mirror image.
    pub fn handedness(&self) -> f64 {
        let pins = Vec::from_iter(self.pins(|_, _| {}).into_iter().flatten());
        let total: f64 = pins.iter().map(|pin| pin.weight).sum();
        let centers = [0, 1].map(|side| pins.iter().map(|pin| pin.pair.end(side) * pin.weight).sum::<Point>() / total);
        let covariance = |first: usize, second: usize| {
            let product = |Pin { pair, weight, .. }: &Pin| {
                (pair.end(first) - centers[first]) * (pair.end(second) - centers[second]).transpose() * *weight
            };
            pins.iter().map(product).sum::<Matrix2<f64>>().determinant()
        };
        covariance(0, 1) / (covariance(0, 0) * covariance(1, 1)).sqrt().max(f64::MIN_POSITIVE)
    }

    /// Two patches that the grid leaves a subject's spread apart cost `agreement` more to pair.
    pub fn draw_together(&self, equations: &mut Equations, agreement: f64, strength: f64) {
        let grid = equations.grid;
        let halfway = both(|side| Vec::from_iter(self.places[side].iter().map(|at| grid.middle_of(side, *at))));
        let factor = (agreement / (spread(&halfway[0]) * spread(&halfway[1]))) as f32;
        let others: Vec<[f32; 2]> = halfway[1].iter().map(|at| at.cast().into()).collect();
        let pins = self.pins(|index, row| {
            let [x, y]: [f32; 2] = halfway[0][index].cast().into();
            let cost = |[other_x, other_y]: &[f32; 2]| factor * ((other_x - x).powi(2) + (other_y - y).powi(2));
            vectorised!(row.iter_mut().zip(&others).for_each(|(sum, other)| *sum += cost(other)));
        });
        for (side, pins) in pins.iter().enumerate() {
            // What lies past the other picture's border has its partner there, unseen.
            let is_seen = |middle: &Point| self.frames[1 - side].depth(grid.pair_at(*middle).end(1 - side)) >= 0.0;
            for (pin, _) in pins.iter().zip(&halfway[side]).filter(|(_, middle)| is_seen(middle)) {
                equations.pin(&pin.pair, pin.firmness * (strength * self.trust * pin.weight));
            }
        }
    }
}
