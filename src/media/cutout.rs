//! Makes parts of a source transparent: by a matte, by keying out a colour, or both.

use super::reader::at_size;
use super::source::Kind;
use super::{Media, Quality, Reader};
use crate::Result;
use crate::timeline::frame_on_show;
use image::{DynamicImage, Rgba32FImage};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub struct ColorKey {
    pub color: [f32; 3],
    /// Colours this near are removed, on a scale where black is 1 from white.
    pub tolerance: f32,
    /// They come back over this much more distance.
    pub softness: f32,
}

pub struct Cutout {
    pub source: Media,
    pub matte: Option<Media>,
    pub key: Option<ColorKey>,
}

impl Cutout {
    /// A still under a moving matte moves with it.
    pub fn into_media(self) -> Media {
        let timing = self.source.timing.clone().or_else(|| self.matte.as_ref()?.timing.clone());
        let source = self.source.clone();
        Media { alpha: true, timing, kind: Kind::Cutout(Arc::new(self)), ..source }
    }
}

pub struct CutoutReader {
    cutout: Arc<Cutout>,
    source: Reader,
    matte: Option<Reader>,
    deep: bool,
    /// The latest frames of the two, by index, since either may stand still while the other moves.
    keyed: Option<(usize, Rgba32FImage)>,
    opacities: Option<(usize, Vec<f32>)>,
}

impl CutoutReader {
    pub fn open(cutout: Arc<Cutout>, quality: Quality) -> Result<Self> {
        let matte = cutout.matte.as_ref().map(|matte| matte.open(quality)).transpose()?;
        Ok(Self {
            source: cutout.source.open(quality)?,
            matte,
            deep: quality.deep,
            cutout,
            keyed: None,
            opacities: None,
        })
    }

    pub fn frame(&mut self, index: usize) -> Result<DynamicImage> {
        let Cutout { source, matte, key } = &*self.cutout;
        let [source_times, matte_times] =
            [Some(source), matte.as_ref()].map(|media| Some(&media?.timing.as_ref()?.frame_times));
        let source_index = source_times.map_or(0, |_| index);
        let matte_index =
            matte_times.map_or(0, |times| source_times.map_or(index, |own| frame_on_show(times, own[index])));

        let mut image = match self.keyed.take().filter(|(held, _)| *held == source_index) {
            Some((_, image)) => image,
            None => {
                let mut image = self.source.decode(source_index)?.into_rgba32f();
                key.iter().for_each(|key| key.remove_from(&mut image));
                image
            }
        };
        if let Some(matte) = &mut self.matte {
            self.keyed = source_times.is_none().then(|| (0, image.clone()));
            if self.opacities.as_ref().is_none_or(|(held, _)| *held != matte_index) {
                let grey = at_size(matte.decode(matte_index)?, source.size).into_rgba32f();
                self.opacities = Some((matte_index, grey.pixels().map(|pixel| luma(pixel.0) * pixel[3]).collect()));
            }
            let opacities = self.opacities.iter().flat_map(|(_, opacities)| opacities);
            image.pixels_mut().zip(opacities).for_each(|(pixel, opacity)| pixel[3] *= opacity);
        }
        Ok(if self.deep { image.into() } else { DynamicImage::from(image).into_rgba8().into() })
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
