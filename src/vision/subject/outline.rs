//! The energy's term for outlines, by iterative closest points. Each edgel (a short piece of outline) seeks the nearest
//! of the other's that faces the same way, so one with no partner, as where a mask is wrong, has no effect.
//! After Besl and McKay (1992), "A method for registration of 3-D shapes".

use super::corners::{self, Corner};
use super::equations::{Equations, along, evenly};
use super::mask::Mask;
use crate::geometry::{Point, Rect, ramp, transform};
use crate::vision::shot::{Correspondence, both};
use nalgebra::Matrix2;
use std::collections::HashSet;

/// Cells of the mask from one edgel to the next.
const SPACING: usize = 3;
/// Over its length.
const WEIGHT: f64 = 280.0;
/// The fraction of that weight that acts along the outline, and not across it.
const TANGENTIAL: f64 = 0.02;
/// The gradient of a mask across its outline, in each cell, where the network is unsure and where it is sure.
const VAGUE: f64 = 0.01;
const CRISP: f64 = 0.11;
/// How quickly the weight fades beyond the reach.
const FALLOFF: f64 = 1.5;
/// An outline that cannot be wrong reaches this many times as far.
const GIVEN_REACH: f64 = 2.5;

#[derive(Clone, Copy)]
pub struct Edgel {
    at: Point,
    /// A unit vector along the outline, with the subject on the same hand for all edgels.
    tangent: Point,
    /// Of the outline that it stands for.
    length: f64,
    confidence: f64,
}

/// A correspondence, and the weight with which the grid is held to it.
type Pin = (Correspondence, Matrix2<f64>);

pub struct Outlines {
    edgels: [Vec<Edgel>; 2],
    are_given: bool,
    /// Only of drawn shapes. Those of a photo's outline are mostly chance.
    corners: [Vec<Corner>; 2],
    frames: [Rect; 2],
}

fn trace(mask: &Mask) -> Vec<Edgel> {
    let crisp = mask.cover.blurred(1);
    let smooth = crisp.blurred(2);
    let linear = mask.to_plane.fixed_view::<2, 2>(0, 0);
    let mut taken = HashSet::new();
    let mut edgels = Vec::new();
    for (at, cover) in crisp.placed() {
        let (x, y) = (at.x as usize, at.y as usize);
        let crosses = |step: Point| (crisp.at_point(at + step) > 0.5) != (cover > 0.5);
        let Some(step) = [Point::x(), Point::y()].into_iter().find(|step| crosses(*step)) else { continue };
        let inward = smooth.gradient(x, y);
        let Some(tangent) = (linear * Point::new(-inward.y, inward.x)).try_normalize(0.0) else { continue };
        if taken.insert((x / SPACING, y / SPACING)) {
            let t = (0.5 - cover) / (crisp.at_point(at + step) - cover);
            let confidence = if mask.is_given { 1.0 } else { ramp(crisp.gradient(x, y).norm(), VAGUE, CRISP) };
            let at = transform(&mask.to_plane, at + step * f64::from(t));
            edgels.push(Edgel { at, tangent, length: SPACING as f64 * linear.determinant().sqrt(), confidence });
        }
    }
    edgels
}

impl Outlines {
    /// Where `is_taken` says so of a side and a position, edgels get no confidence. They stay, so that the other side's
    /// still find their partners there and do not seek others.
    pub fn new(masks: [&Mask; 2], frames: [Rect; 2], is_taken: impl Fn(usize, Point) -> bool) -> Self {
        let edgels = [0, 1].map(|side| {
            let mut edgels = trace(masks[side]);
            edgels.retain(|edgel| frames[side].depth(edgel.at) > 0.0);
            edgels.iter_mut().filter(|edgel| is_taken(side, edgel.at)).for_each(|edgel| edgel.confidence = 0.0);
            edgels
        });
        let are_given = masks.iter().all(|mask| mask.is_given);
        Self {
            edgels,
            are_given,
            corners: if masks.iter().all(|mask| mask.is_drawn) { masks.map(corners::find) } else { Default::default() },
            frames,
        }
    }

    /// Edgels that lie much further than `reach` apart are let go.
    pub fn draw_together(&self, equations: &mut Equations, reach: f64, strength: f64) {
        let grid = equations.grid;
        let reach = if self.are_given { GIVEN_REACH * reach } else { reach };
        let halfway = both(|side| {
            let carry = |edgel: &Edgel| {
                let at = grid.middle_of(side, edgel.at);
                Edgel { at, tangent: grid.direction_from(side, at, edgel.tangent), ..*edgel }
            };
            self.edgels[side].iter().map(carry).collect::<Vec<_>>()
        });
        let pins = both(|side| {
            // What lies past the other picture's border has its partner there, unseen.
            let is_seen = |index: &usize| {
                self.frames[1 - side].depth(grid.pair_at(halfway[side][*index].at).end(1 - side)) >= 0.0
            };
            (0..halfway[side].len())
                .filter(is_seen)
                .filter_map(|index| self.pin(&halfway, side, index, reach))
                .collect::<Vec<_>>()
        });
        pins.iter().flatten().for_each(|(pair, weight)| equations.pin(pair, weight * strength));
        corners::draw_together(&self.corners, equations, reach, strength);
    }

    /// From one edgel to its partner. `halfway` holds all edgels as the grid carries them now.
    fn pin(&self, halfway: &[Vec<Edgel>; 2], side: usize, index: usize, reach: f64) -> Option<Pin> {
        let (edgel, other) = (&halfway[side][index], 1 - side);
        let (partner, cost) = nearest(edgel, &halfway[other], reach)?;
        let pair = Correspondence::from_side(side, self.edgels[side][index].at, self.edgels[other][partner].at);
        let partner = &halfway[other][partner];
        let agreement = edgel.tangent.dot(&partner.tangent).max(0.0);
        let weight =
            WEIGHT * edgel.length * edgel.confidence * partner.confidence * agreement / (1.0 + cost).powf(FALLOFF);
        let normal = Point::new(partner.tangent.y, -partner.tangent.x);
        Some((pair, along(normal, weight) + evenly(TANGENTIAL * weight)))
    }
}

/// Which of `others` suits `edgel` best, and how far off it is in reaches, squared. A right angle counts as one.
fn nearest(edgel: &Edgel, others: &[Edgel], reach: f64) -> Option<(usize, f64)> {
    let per_reach = 1.0 / (reach * reach);
    let cost = |to: &Edgel| (to.at - edgel.at).norm_squared() * per_reach + 1.0 - edgel.tangent.dot(&to.tangent);
    others.iter().map(cost).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
}
