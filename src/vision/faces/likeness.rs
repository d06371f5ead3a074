//! What tells one person's face from another's: the mean of DINOv2's descriptors over it.

use crate::Result;
use crate::geometry::Size;
use crate::vision::grid::Colours;
use crate::vision::models::FEATURES;
use crate::vision::networks::dinov2::{self, CHANNELS, PATCH};
use crate::vision::subject::features::dot;
use wide::f32x4;

/// The mean brightness that a face is given first.
const EVEN_BRIGHTNESS: f32 = 0.55;

/// Only its direction counts. It is empty without DINOv2.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Likeness(pub Vec<f32>);

impl Likeness {
    /// Of a face that fills a view, and has that mean `brightness`.
    pub(super) fn of(view: &Colours, brightness: f32) -> Result<Self> {
        let Ok(network) = FEATURES.network() else { return Ok(Self::default()) };
        let gain = EVEN_BRIGHTNESS / brightness.max(1e-2);
        let tokens = network.run(dinov2::input(&view.map(|colour| (colour * gain).min(f32x4::ONE))))?.remove(0);
        let patches = Size::new(view.size.width / PATCH, view.size.height / PATCH);
        // The corners show the background.
        let radii = patches.extent() / 2.0;
        let is_inner = |index: usize| (patches.position(index) - patches.center()).component_div(&radii).norm() <= 1.0;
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
