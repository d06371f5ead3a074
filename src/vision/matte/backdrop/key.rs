//! The alpha and colour of the pixels that are keyed, at full size.

use super::hair::HAIR_HALVINGS;
use super::{DISTINCT, EDGE, NOISE, distance, plain_cells, spread};
use crate::raster::math;
use crate::vision::grid::{Colours, Grid};
use crate::vision::matte::Cover;
use crate::vision::matte::edges::{dot, stretched};
use wide::f32x4;

/// A colour is opaque from this fraction of the way to the furthest, or between these distances from that way.
const SOLID: f32 = 0.9;
const OTHER_HUE: [f32; 2] = [0.035, 0.08];
/// What lies this far from the backdrop on the side away from the hair is neither of them.
const COLLAR: f32 = 0.15;

/// Settles a pixel's alpha by how far it has come from the backdrop's colour toward the furthest one nearby.
pub struct Key {
    backdrop: Colours,
    /// From the backdrop's colour to that.
    furthest: Colours,
    /// Beyond it nothing of a drawing is kept.
    near_subject: Grid<f32>,
    is_hair: bool,
}

impl Key {
    /// Of a cover that has the size of `colours`.
    pub fn new(colours: &Colours, Cover { rough, keyed, is_hair }: &Cover) -> Option<Self> {
        let near_subject = rough.map(|cover| cover > 0.1).dilated(EDGE);
        let is_plain = keyed.cells.iter().any(|own| *own > 0.0).then(|| plain_cells(colours, rough))??;
        let backdrop = spread(colours, &is_plain.zip(&near_subject, |is_plain, is_near| is_plain && !is_near));
        let changes = colours.zip(&backdrop, |colour, backdrop| colour - backdrop);
        // A strand of hair is thinner than a pixel, so its own colour shows only where there are many.
        let (halvings, power) = if *is_hair { (HAIR_HALVINGS, 2) } else { (1, 4) };
        let weights =
            changes.zip(&near_subject, |change, is_near| dot(change, change).powi(power) * f32::from(is_near));
        let sums = changes.zip(&weights, |change, weight| change * weight).local_mean(halvings);
        let furthest = sums.zip(&weights.local_mean(halvings), |sum, weight| sum / (weight + f32::MIN_POSITIVE));
        Some(Self { backdrop, furthest, near_subject: near_subject.map(f32::from), is_hair: *is_hair })
    }

    /// A pixel's alpha, and its colour without the backdrop's. `None` if it is no mix of the two.
    pub fn unmixed(&self, colour: f32x4, x: f32, y: f32) -> Option<(f32, f32x4)> {
        let (backdrop, furthest) = (self.backdrop.at(x, y), self.furthest.at(x, y));
        let (change, contrast) = (colour - backdrop, math::max(dot(furthest, furthest).sqrt(), 2.0 * DISTINCT));
        let alpha = stretched(dot(change, change).sqrt(), NOISE, contrast * SOLID);
        let alpha = match dot(change, furthest) / contrast {
            _ if !self.is_hair => alpha * self.near_subject.at(x, y),
            // As a white collar is, beside dark hair on a grey wall.
            along if along < -COLLAR => return None,
            along if along < 0.0 => 0.0,
            // An ear is paler than the hair beside it, but has a hue of its own.
            along => alpha.max(stretched(distance(change, furthest * along / contrast), OTHER_HUE[0], OTHER_HUE[1])),
        };
        Some((alpha, backdrop + change / math::max(alpha, f32::EPSILON)))
    }
}
