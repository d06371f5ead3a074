//! What a still's numbers mean, and how they become straight sRGB.

use super::profile::{self, Profile};
use crate::media::decoded::is_deep;
use crate::raster::light;
use image::{DynamicImage, Rgb, Rgb32FImage};

pub struct Stored {
    pub image: DynamicImage,
    pub colour: Colour,
    pub premultiplied: bool,
}

pub enum Colour {
    /// RGB or grey; sRGB if there is no profile.
    Rgb(Option<Profile>),
    /// Linear light with sRGB's primaries.
    Linear,
    /// The four channels are cyan, magenta, yellow and black.
    Inks(Option<Profile>),
    /// The code points of ITU-T H.273, as HEIF gives them.
    Coded { primaries: u8, transfer: u8 },
}

const PQ: u8 = 16;
const HLG: u8 = 18;

impl Stored {
    pub fn into_values(self) -> DynamicImage {
        if matches!(self.colour, Colour::Inks(_)) { plain_inks(&self.image) } else { self.image }
    }

    pub fn into_srgb(self) -> DynamicImage {
        let is_float = matches!(self.image, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_));
        let mut image =
            if self.premultiplied || is_float { straight(self.image, self.premultiplied) } else { self.image };
        let profile = match self.colour {
            Colour::Rgb(profile) => profile,
            Colour::Linear => return map_colours(image, light::from_linear),
            Colour::Inks(profile) => {
                let converted = profile.and_then(|profile| profile::convert_inks(&image, &profile));
                return converted.unwrap_or_else(|| plain_inks(&image));
            }
            Colour::Coded { primaries, transfer } => {
                if matches!(transfer, PQ | HLG) {
                    image = map_colours(image, |signal| light::from_linear(tone_mapped(signal, transfer)));
                }
                profile::coded(primaries, transfer)
            }
        };
        profile.and_then(|profile| profile::convert(&image, &profile)).unwrap_or(image)
    }
}

/// Floats in 0..1 with straight alpha. Files can hold any float, NaN too.
fn straight(image: DynamicImage, premultiplied: bool) -> DynamicImage {
    let unit = |value: f32| if value > 0.0 { value.min(1.0) } else { 0.0 };
    let is_grey = !image.color().has_color();
    let mut floats = image.into_rgba32f();
    for [red, green, blue, alpha] in floats.as_chunks_mut().0 {
        *alpha = unit(*alpha);
        let cover = if premultiplied { *alpha } else { 1.0 };
        [red, green, blue].into_iter().for_each(|colour| *colour = unit(*colour / cover));
    }
    let image = DynamicImage::from(floats);
    if is_grey { image.into_luma_alpha16().into() } else { image }
}

fn map_colours(image: DynamicImage, curve: impl Fn(f32) -> f32) -> DynamicImage {
    let mut floats = image.into_rgba32f();
    light::map_colours(floats.as_chunks_mut().0, curve);
    floats.into()
}

/// Linear light from an HDR signal: 1 stands for BT.2408's white of 203 nits, and highlights roll off towards it.
fn tone_mapped(signal: f32, transfer: u8) -> f32 {
    const KNEE: f32 = 0.6;
    let nits = if transfer == PQ {
        let power = signal.powf(1.0 / 78.843_75);
        10_000.0 * ((power - 0.835_937_5).max(0.0) / (18.851_563 - 18.6875 * power)).powf(1.0 / 0.159_301_76)
    } else if signal <= 0.5 {
        1000.0 * (signal * signal / 3.0).powf(1.2)
    } else {
        1000.0 * ((((signal - 0.559_910_7) / 0.178_832_77).exp() + 0.284_668_92) / 12.0).powf(1.2)
    };
    let (light, room) = (nits / 203.0, 1.0 - KNEE);
    if light <= KNEE { light } else { KNEE + room * (light - KNEE) / (light - KNEE + room) }
}

/// With no profile, each ink takes away its share of the light.
fn plain_inks(inks: &DynamicImage) -> DynamicImage {
    let amounts = inks.to_rgba16();
    let image = DynamicImage::from(Rgb32FImage::from_fn(inks.width(), inks.height(), |x, y| {
        let [cyan, magenta, yellow, black] = amounts.get_pixel(x, y).0.map(|ink| 1.0 - f32::from(ink) / 65535.0);
        Rgb([cyan * black, magenta * black, yellow * black])
    }));
    if is_deep(inks.color()) { image } else { image.into_rgb8().into() }
}
