//! Chroma keying: removes a screen's colour, and its spill along the edges. It works on straight alpha.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColorKey {
    pub color: [f32; 3],
    /// Colours this near are removed, on a scale where black is 1 from white.
    pub tolerance: f32,
    /// They come back over this much more distance.
    pub softness: f32,
}

/// By BT.709.
pub fn luma([red, green, blue, _]: [f32; 4]) -> f32 {
    green + 0.2126 * (red - green) + 0.0722 * (blue - green)
}

impl ColorKey {
    /// If `mixed` is `solid` mixed with the screen, as on a smooth outline, the fraction of `solid` in it.
    fn fraction_of(&self, solid: &[f32; 4], mixed: &[f32; 4]) -> Option<f32> {
        let [solid, mixed] =
            [solid, mixed].map(|pixel| nalgebra::Vector3::from_fn(|channel, _| pixel[channel] - self.color[channel]));
        let fraction = mixed.dot(&solid) / solid.norm_squared();
        ((0.0..0.97).contains(&fraction) && (mixed - solid * fraction).norm() < 0.08).then_some(fraction)
    }

    pub fn remove_from(&self, pixels: &mut [[f32; 4]], width: usize) {
        let mut by_strength = [0, 1, 2];
        by_strength.sort_by(|a, b| self.color[*b].total_cmp(&self.color[*a]));
        let [strongest, second, weakest] = by_strength;
        // A coloured screen is told by its hue, since its brightness varies with the lighting.
        let brightness_counts = 1.0 - 0.7 * (2.0 * (self.color[strongest] - self.color[weakest])).min(1.0);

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
        let fraction = |index: usize| {
            let beside = [1, width - 1, width, width + 1].map(|step| [index.wrapping_sub(step), index + step]);
            let is_outline =
                kept[index] > 0.0 && beside.as_flattened().iter().any(|&other| kept.get(other) == Some(&0.0));
            let neighbours = beside.as_flattened().iter().filter_map(|&other| pixels.get(other));
            let fraction = |solid| self.fraction_of(solid, &pixels[index]);
            neighbours.filter(|_| is_outline).filter_map(fraction).fold(kept[index], f32::min)
        };
        let kept: Vec<f32> = (0..kept.len()).map(fraction).collect();
        let spills = self.color[strongest] - self.color[second] > 0.15;
        for (index, (pixel, &fraction)) in pixels.iter_mut().zip(&kept).enumerate() {
            if 0.0 < fraction && fraction < 1.0 {
                // Takes out the screen's part of the mix.
                (0..3).for_each(|channel| {
                    pixel[channel] =
                        ((pixel[channel] - (1.0 - fraction) * self.color[channel]) / fraction).clamp(0.0, 1.0)
                });
            }
            let near = [0, 1, 2, width, 2 * width].map(|step| [index.wrapping_sub(step), index + step]);
            if spills
                && near.as_flattened().iter().any(|&other| kept.get(other).is_some_and(|fraction| *fraction < 1.0))
            {
                pixel[strongest] = pixel[strongest].min(pixel[second].max(pixel[weakest]));
            }
            pixel[3] *= fraction;
        }
    }
}
