//! Draws two subjects' outlines together. Each bit of one looks for the nearest bit of the other that faces the same
//! way, so a stretch that has no partner, as where a mask is wrong, pulls on nothing.

use super::equations::{Equations, along, evenly};
use super::mask::Mask;
use crate::geometry::{Point, Rect, ramp, transform};
use crate::vision::shot::{Correspondence, both};
use nalgebra::Matrix2;
use std::collections::HashSet;

/// Cells of the mask from one bit to the next.
const SPACING: usize = 3;
/// Over its length.
const WEIGHT: f64 = 280.0;
/// The share of that with which a bit also holds on along the outline.
const GRIP: f64 = 0.02;
/// The slope of a mask across its outline, in each cell, where the network is unsure and where it is sure.
const VAGUE: f64 = 0.01;
const CRISP: f64 = 0.11;
/// How quickly a pull fades beyond the reach.
const FALLOFF: f64 = 1.5;
/// An outline that cannot be wrong reaches this many times as far.
const GIVEN_REACH: f64 = 2.5;

#[derive(Clone, Copy)]
pub struct Bit {
    at: Point,
    /// A unit vector along the outline, with the subject on the same hand for all bits.
    tangent: Point,
    /// Of the outline that it stands for.
    length: f64,
    surety: f64,
}

/// A correspondence, and the weight with which the grid is held to it.
type Pin = (Correspondence, Matrix2<f64>);

pub struct Outlines {
    bits: [Vec<Bit>; 2],
    are_given: bool,
}

fn trace(mask: &Mask) -> Vec<Bit> {
    let crisp = mask.cover.blurred(1);
    let smooth = crisp.blurred(2);
    let linear = mask.to_plane.fixed_view::<2, 2>(0, 0);
    let mut taken = HashSet::new();
    let mut bits = Vec::new();
    for (at, cover) in crisp.placed() {
        let (x, y) = (at.x as usize, at.y as usize);
        let crosses = |step: Point| (crisp.at_point(at + step) > 0.5) != (cover > 0.5);
        let Some(step) = [Point::x(), Point::y()].into_iter().find(|step| crosses(*step)) else { continue };
        let inward = smooth.slope(x, y);
        let Some(tangent) = (linear * Point::new(-inward.y, inward.x)).try_normalize(0.0) else { continue };
        if taken.insert((x / SPACING, y / SPACING)) {
            let share = (0.5 - cover) / (crisp.at_point(at + step) - cover);
            let surety = if mask.is_given { 1.0 } else { ramp(crisp.slope(x, y).norm(), VAGUE, CRISP) };
            let at = transform(&mask.to_plane, at + step * f64::from(share));
            bits.push(Bit { at, tangent, length: SPACING as f64 * linear.determinant().sqrt(), surety });
        }
    }
    bits
}

impl Outlines {
    pub fn new(masks: [&Mask; 2], frames: [Rect; 2]) -> Self {
        let within =
            |side: usize| trace(masks[side]).into_iter().filter(|bit| frames[side].depth(bit.at) > 0.0).collect();
        Self { bits: [within(0), within(1)], are_given: masks.iter().all(|mask| mask.is_given) }
    }

    /// Lets go of the outline wherever `is_spoken_for` says so of a side and a place on it. Bits of the other side
    /// still find their partners there, so they are let go too, and do not seek others.
    pub fn release(&mut self, is_spoken_for: impl Fn(usize, Point) -> bool) {
        for (side, bits) in self.bits.iter_mut().enumerate() {
            bits.iter_mut().filter(|bit| is_spoken_for(side, bit.at)).for_each(|bit| bit.surety = 0.0);
        }
    }

    /// Bits that lie much further than `reach` apart are let go.
    pub fn draw_together(&self, equations: &mut Equations, reach: f64, strength: f64) {
        let net = equations.net;
        let reach = if self.are_given { GIVEN_REACH * reach } else { reach };
        let halfway = both(|side| {
            let carry = |bit: &Bit| {
                let at = net.middle_of(side, bit.at);
                Bit { at, tangent: net.direction_from(side, at, bit.tangent), ..*bit }
            };
            self.bits[side].iter().map(carry).collect::<Vec<_>>()
        });
        let pins = both(|side| {
            (0..halfway[side].len()).filter_map(|index| self.pin(&halfway, side, index, reach)).collect::<Vec<_>>()
        });
        pins.iter().flatten().for_each(|(tie, weight)| equations.pin(tie, weight * strength));
    }

    /// From one bit to its partner. `halfway` holds all bits as the net carries them now.
    fn pin(&self, halfway: &[Vec<Bit>; 2], side: usize, index: usize, reach: f64) -> Option<Pin> {
        let (bit, other) = (&halfway[side][index], 1 - side);
        let (partner, cost) = nearest(bit, &halfway[other], reach)?;
        let mut ends = [self.bits[side][index].at, self.bits[other][partner].at];
        ends.rotate_left(side);
        let partner = &halfway[other][partner];
        let agreement = bit.tangent.dot(&partner.tangent).max(0.0);
        let weight = WEIGHT * bit.length * bit.surety * partner.surety * agreement / (1.0 + cost).powf(FALLOFF);
        let normal = Point::new(partner.tangent.y, -partner.tangent.x);
        Some((Correspondence::between(ends[0], ends[1]), along(normal, weight) + evenly(GRIP * weight)))
    }
}

/// Which of `others` suits `bit` best, and how far off it is in reaches, squared. A right angle counts as one.
fn nearest(bit: &Bit, others: &[Bit], reach: f64) -> Option<(usize, f64)> {
    let per_reach = 1.0 / (reach * reach);
    let cost = |other: &Bit| (other.at - bit.at).norm_squared() * per_reach + 1.0 - bit.tangent.dot(&other.tangent);
    others.iter().map(cost).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
}
