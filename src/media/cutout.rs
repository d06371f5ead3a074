//! Makes parts of a source transparent: by a matte, by keying out a colour, or both.

use crate::Result;
use image::{DynamicImage, Rgba32FImage};

#[derive(Clone, Copy)]
pub struct ColorKey {
    pub color: [f32; 3],
    /// Colours this near are removed, on a scale where black is 1 from white.
    pub tolerance: f32,
    /// They come back over this much more distance.
    pub softness: f32,
}

/// Keeps what it can from frame to frame, since a source or its matte may stand still while the other moves.
pub(super) struct Cutter {
    key: Option<ColorKey>,
    keyed_still: Option<Rgba32FImage>,
    /// The matte's latest frame, and its index.
    opacities: Option<(usize, Vec<f32>)>,
}

impl Cutter {
    pub fn new(key: Option<ColorKey>) -> Self {
        Self { key, keyed_still: None, opacities: None }
    }

    pub fn keyed(&self, image: DynamicImage) -> Rgba32FImage {
        let mut image = image.into_rgba32f();
        self.key.iter().for_each(|key| key.remove_from(&mut image));
        image
    }

    pub fn keyed_still(&mut self, decode: impl FnOnce() -> Result<DynamicImage>) -> Result<Rgba32FImage> {
        let image = match self.keyed_still.take() {
            Some(image) => image,
            None => self.keyed(decode()?),
        };
        Ok(self.keyed_still.insert(image).clone())
    }

    /// `decode` gives the matte's frame `index`, at the size of `image`.
    pub fn apply_matte(
        &mut self,
        image: &mut Rgba32FImage,
        index: usize,
        decode: impl FnOnce() -> Result<DynamicImage>,
    ) -> Result<()> {
        let opacities = match self.opacities.take().filter(|(held, _)| *held == index) {
            Some((_, opacities)) => opacities,
            None => decode()?.into_rgba32f().pixels().map(|pixel| luma(pixel.0) * pixel[3]).collect(),
        };
        image.pixels_mut().zip(&opacities).for_each(|(pixel, opacity)| pixel[3] *= opacity);
        self.opacities = Some((index, opacities));
        Ok(())
    }
}

fn luma([red, green, blue, _]: [f32; 4]) -> f32 {
    green + 0.2126 * (red - green) + 0.0722 * (blue - green)
}

impl ColorKey {
    /// If `mixed` is `solid` mixed with the screen, as on a smooth outline, the share of `solid` in it.
    fn share_of(&self, solid: &[f32; 4], mixed: &[f32; 4]) -> Option<f32> {
        let [solid, mixed] =
            [solid, mixed].map(|pixel| nalgebra::Vector3::from_fn(|channel, _| pixel[channel] - self.color[channel]));
        let share = mixed.dot(&solid) / solid.norm_squared();
        ((0.0..0.97).contains(&share) && (mixed - solid * share).norm() < 0.08).then_some(share)
    }

    fn remove_from(&self, image: &mut Rgba32FImage) {
        let mut by_strength = [0, 1, 2];
        by_strength.sort_by(|a, b| self.color[*b].total_cmp(&self.color[*a]));
        let [strongest, second, weakest] = by_strength;
        // A coloured screen is told by its hue, since its brightness varies with the lighting.
        let brightness_counts = 1.0 - 0.7 * (2.0 * (self.color[strongest] - self.color[weakest])).min(1.0);
        let width = image.width() as usize;
        let pixels: &mut [[f32; 4]] = image.as_chunks_mut().0;

        let keep = |pixel: &[f32; 4]| {
            let [red, green, blue] = [0, 1, 2].map(|channel| pixel[channel] - self.color[channel]);
            let bright = luma([red, green, blue, 0.0]);
            let distance = ((bright * brightness_counts).powi(2)
                + ((blue - bright) / 1.8556).powi(2)
                + ((red - bright) / 1.5748).powi(2))
            .sqrt();
            ((distance - self.tolerance) / self.softness.max(1e-6)).clamp(0.0, 1.0)
        };
        let kept: Vec<f32> = pixels.iter().map(keep).collect();
        let share = |index: usize| {
            let beside = [1, width - 1, width, width + 1].map(|step| [index.wrapping_sub(step), index + step]);
            let is_outline =
                kept[index] > 0.0 && beside.as_flattened().iter().any(|&other| kept.get(other) == Some(&0.0));
            let neighbours = beside.as_flattened().iter().filter_map(|&other| pixels.get(other));
            neighbours
                .filter(|_| is_outline)
                .filter_map(|solid| self.share_of(solid, &pixels[index]))
                .fold(kept[index], f32::min)
        };
        let kept: Vec<f32> = (0..kept.len()).map(share).collect();
        let spills = self.color[strongest] - self.color[second] > 0.15;
        for (index, (pixel, &share)) in pixels.iter_mut().zip(&kept).enumerate() {
            if 0.0 < share && share < 1.0 {
                // Takes out the screen's part of the mix.
                (0..3).for_each(|channel| {
                    pixel[channel] = ((pixel[channel] - (1.0 - share) * self.color[channel]) / share).clamp(0.0, 1.0)
                });
            }
            let near = [0, 1, 2, width, 2 * width].map(|step| [index.wrapping_sub(step), index + step]);
            if spills && near.as_flattened().iter().any(|&other| kept.get(other).is_some_and(|share| *share < 1.0)) {
                pixel[strongest] = pixel[strongest].min(pixel[second].max(pixel[weakest]));
            }
            pixel[3] *= share;
        }
    }
}
