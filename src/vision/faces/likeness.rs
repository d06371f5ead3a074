//! What tells one person's face from another's: the mean of DINOv2's descriptors over it.

use crate::Result;
use crate::geometry::{Point, Size, ramp};
use crate::vision::grid::Colours;
use crate::vision::models::FEATURES;
use crate::vision::networks::dinov2::{self, CHANNELS, PATCH};
use crate::vision::subject::features::dot;
use wide::f32x4;

/// The mean brightness that a face is given first.
const EVEN_BRIGHTNESS: f32 = 0.55;
/// Only an oval of the view is shown, since the background and the picture's edge would count as much as the face.
/// These are half its width and height as fractions of the view's, and the fraction of those over which it fades.
const OVAL: Point = Point::new(0.42, 0.5);
const OVAL_RIM: f64 = 0.05;

/// Only its direction counts. It is empty without DINOv2.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Likeness(pub Vec<f32>);

impl Likeness {
    /// Of a face that fills a view, and has that mean `brightness`.
    pub(super) fn of(view: &Colours, brightness: f32) -> Result<Self> {
        let Ok(network) = FEATURES.network() else { return Ok(Self::default()) };
        let gain = EVEN_BRIGHTNESS / brightness.max(1e-2);
        // In halves of the oval's width and height from its middle.
        let radius =
            |at: Point, size: Size| (at - size.center()).component_div(&size.extent().component_mul(&OVAL)).norm();
        let shown = Colours::from_position(view.size, |at| {
            let cover = ramp(-radius(at, view.size), -1.0 - OVAL_RIM, -1.0 + OVAL_RIM) as f32;
            (view.at_point(at) * gain).min(f32x4::ONE) * cover + f32x4::HALF * (1.0 - cover)
        });
        let tokens = network.run(dinov2::input(&shown))?.remove(0);
        let patches = Size::new(view.size.width / PATCH, view.size.height / PATCH);
        let is_inner = |index: usize| radius(patches.position(index), patches) <= 1.0;
        let inner = tokens.chunks(CHANNELS).skip(1).enumerate().filter(|(index, _)| is_inner(*index));
        Ok(Self(total(inner.map(|(_, token)| (token, 1.0)))))
    }

    fn inverse_length(&self) -> f32 {
        dot(&self.0, &self.0).sqrt().max(f32::EPSILON).recip()
    }

    /// Between their directions, from 0 to 2.
    pub fn distance(&self, other: &Self) -> f64 {
        let cosine = dot(&self.0, &other.0) * self.inverse_length() * other.inverse_length();
        f64::from(2.0 - 2.0 * cosine).max(0.0).sqrt()
    }

    /// Each counts as much.
    pub fn sum<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        Self(total(all.map(|own| (&own.0[..], own.inverse_length()))))
    }

    /// A sum without one of its parts, unless that is the only one.
    pub fn without(&self, part: Option<&Self>) -> Self {
        let rest = part.map(|part| Self(total([(&self.0[..], 1.0), (&part.0, -part.inverse_length())].into_iter())));
        rest.filter(|rest| dot(&rest.0, &rest.0) > 0.5).unwrap_or_else(|| self.clone())
    }
}

/// Of lists of numbers, each with its weight.
fn total<'a>(parts: impl Iterator<Item = (&'a [f32], f32)>) -> Vec<f32> {
    parts.fold(Vec::new(), |mut sums, (values, weight)| {
        sums.resize(values.len(), 0.0);
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * weight);
        sums
    })
}
