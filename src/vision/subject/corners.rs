//! The energy's term for the corners of drawn shapes. Each is held to the nearest of the other's that points the same way.

use super::equations::{Equations, evenly};
use super::mask::Mask;
use crate::geometry::{Point, transform};
use crate::vision::shot::Correspondence;

/// A straight edge leaves half of its surroundings covered. A corner differs from that by more than this.
const SHARP: f32 = 0.14;
/// Cells of the mask within which there is only one corner.
const APART: f64 = 7.0;
/// Of each pair, beside an outline's 280 over the picture's side.
const WEIGHT: f64 = 30.0;
/// The cost of a pair at which it is let go: that of a whole reach, or of pointing about 70° apart.
const MOST_COST: f64 = 1.0;
const TURNING: f64 = 1.5;

#[derive(Clone, Copy)]
pub struct Corner {
    at: Point,
    /// A unit vector into the shape.
    inward: Point,
    is_convex: bool,
}

pub fn find(mask: &Mask) -> Vec<Corner> {
    let (cover, around) = (&mask.cover, mask.cover.blurred(1).blurred(2).blurred(2).blurred(3));
    let on_outline = cover.placed().filter_map(|(at, own)| {
        let step =
            [Point::x(), Point::y()].into_iter().find(|step| (cover.at_point(at + step) > 0.5) != (own > 0.5))?;
        let at = at + step * f64::from((0.5 - own) / (cover.at_point(at + step) - own));
        Some((at, around.at_point(at) - 0.5))
    });
    let mut places: Vec<(Point, f32)> = on_outline.filter(|(_, excess)| excess.abs() > SHARP).collect();
    places.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    // Along a thin stroke every place is sharp, and only its end is sharper than all around it.
    let is_sharpest =
        |index: &usize| places[..*index].iter().all(|(other, _)| (other - places[*index].0).norm() > APART);
    let corner = |index: usize| {
        let (at, excess) = places[index];
        let inward = mask.to_plane * around.gradient(at.x.round() as usize, at.y.round() as usize).push(0.0);
        Some(Corner {
            at: transform(&mask.to_plane, at),
            inward: inward.xy().try_normalize(0.0)?,
            is_convex: excess < 0.0,
        })
    };
    (0..places.len()).filter(is_sharpest).filter_map(corner).collect()
}

/// Pins the pairs of which each is the other's best.
pub fn draw_together(corners: &[Vec<Corner>; 2], equations: &mut Equations, reach: f64, strength: f64) {
    let grid = equations.grid;
    let halfway = [0, 1].map(|side| {
        let carry = |corner: &Corner| Corner { at: grid.middle_of(side, corner.at), ..*corner };
        corners[side].iter().map(carry).collect::<Vec<_>>()
    });
    let best = |side: usize, index: usize| {
        let own = halfway[side][index];
        let cost = |other: &Corner| {
            ((other.at - own.at).norm() / reach).powi(2) + TURNING * (1.0 - own.inward.dot(&other.inward))
        };
        let alike = halfway[1 - side].iter().enumerate().filter(|(_, other)| other.is_convex == own.is_convex);
        alike.map(|(index, other)| (index, cost(other))).min_by(|a, b| a.1.total_cmp(&b.1))
    };
    for (index, corner) in corners[0].iter().enumerate() {
        let is_mutual = |(partner, cost): &(usize, f64)| {
            *cost < MOST_COST && best(1, *partner).is_some_and(|(back, _)| back == index)
        };
        if let Some((partner, _)) = best(0, index).filter(is_mutual) {
            equations.pin(&Correspondence::between(corner.at, corners[1][partner].at), evenly(WEIGHT * strength));
        }
    }
}
