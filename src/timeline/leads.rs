//! Spreads the regions' lead in shape as widely as it takes for nothing to fold or tear.
//!
//! Where a region is ahead of its surroundings, the picture between them takes up the difference. The falloff is settled
//! once for the whole morph, so that it never jumps.

use super::{Morph, Timeline};
use crate::geometry::{Point, signed_area};
use crate::warp::{Mesh, PointPairs};
use nalgebra::Matrix2;

/// The lead is spread until it squeezes no place to less than this fraction, in any direction.
const MOST_SQUEEZE: f64 = 0.7;
/// Among given points it is left as the user has it, unless it squeezes a place to less than this.
const CRUSHED: f64 = 0.1;
/// Each round widens the falloff by this factor. After the last it is many times the canvas.
const WIDENING: f64 = 1.3;
const MOST_ROUNDS: usize = 40;
/// Frames that are looked at evenly through the morph, besides those of the greatest leads.
const FRAMES: u64 = 8;
/// A triangle is compared with itself at so many even shapes, from the last part's to the first's.
const EVEN_SHAPES: usize = 3;
/// A triangle that is less high than this fraction of its length turns over at a touch. It counts only if it then overlaps
/// its neighbours by this many pixels.
const SLIVER: f64 = 0.1;
const VISIBLE_FOLD: f64 = 1.5;

/// A moment at which the regions' shapes differ, and its mesh at even shapes.
struct Moment {
    time: f64,
    pairs: PointPairs,
    even: Vec<Mesh>,
}

/// The least singular value of the map from one triangle to another. It is negative if that turns it over.
fn squeeze(from: [Point; 3], to: [Point; 3]) -> f64 {
    let edges = |[a, b, c]: [Point; 3]| Matrix2::from_columns(&[b - a, c - a]);
    let length = |[a, b, c]: [Point; 3]| (a - b).norm().max((b - c).norm()).max((c - a).norm());
    if signed_area(from).abs() <= SLIVER * length(from).powi(2) {
        return if signed_area(to) * signed_area(from).signum() < -VISIBLE_FOLD * length(to) { -1.0 } else { 1.0 };
    }
    let map = edges(to) * edges(from).try_inverse().unwrap_or_default();
    let (turning, mirroring) =
        ((map.m11 + map.m22).hypot(map.m21 - map.m12), (map.m11 - map.m22).hypot(map.m21 + map.m12));
    (turning - mirroring) / 2.0
}

impl Moment {
    fn is_squeezed(&self, morph: &Morph, limit: f64) -> bool {
        let [mesh, _] = morph.meshes(&self.pairs, self.time, morph.shape.at(self.time));
        mesh.triangles.iter().any(|triangle| {
            let corners = |mesh: &Mesh| triangle.map(|vertex| mesh.output[vertex]);
            self.even.iter().all(|even| squeeze(corners(even), corners(&mesh)) < limit)
        })
    }
}

impl Timeline {
    /// For the morph into clip `index`.
    pub fn spread_leads(&self, index: usize, morph: &mut Morph) {
        let moments = self.leading_moments(index, morph);
        let is_squeezed = |morph: &Morph, limit: f64| moments.iter().any(|moment| moment.is_squeezed(morph, limit));
        if !morph.has_found_points && !is_squeezed(morph, CRUSHED) {
            return;
        }
        for _ in 0..MOST_ROUNDS {
            if !is_squeezed(morph, MOST_SQUEEZE) {
                break;
            }
            morph.regions.iter_mut().for_each(|region| region.shape_falloff *= WIDENING);
        }
    }

    fn leading_moments(&self, index: usize, morph: &Morph) -> Vec<Moment> {
        let (last, time) = (morph.frames.end - 1 - morph.frames.start, |frame: u64| self.rate.seconds_of(frame));
        let mut frames: Vec<u64> = (0..=FRAMES).map(|step| last * step / FRAMES).collect();
        for region in &morph.regions {
            let lead = |frame: &u64| region.shape.at(time(*frame)) - morph.shape.at(time(*frame));
            let by_lead = |a: &u64, b: &u64| lead(a).total_cmp(&lead(b));
            let all = || super::spread(0..last + 1);
            frames.extend(all().min_by(by_lead).into_iter().chain(all().max_by(by_lead)));
        }
        frames.sort();
        frames.dedup();
        let moment = |frame: u64| {
            let (time, shapes) = (time(frame), morph.regions.iter().map(|region| &region.shape).chain([&morph.shape]));
            let (least, most) = shapes.fold((f64::MAX, f64::MIN), |(least, most), shape| {
                (shape.at(time).min(least), shape.at(time).max(most))
            });
            let pairs = (least < most).then(|| self.pairs_of(index, morph, time))?;
            let even = |step: usize| {
                let [mesh, _] =
                    morph.mesh.meshes(&pairs, |_| least + (most - least) * step as f64 / (EVEN_SHAPES - 1) as f64);
                mesh
            };
            Some(Moment { time, even: (0..EVEN_SHAPES).map(even).collect(), pairs })
        };
        frames.into_iter().filter_map(moment).collect()
    }
}
