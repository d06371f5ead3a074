//! What a still's numbers mean, and how they become straight colours of a film.

use super::profile::{self, Profile};
use crate::media::decoded::is_deep;
use crate::media::display::Signal;
use crate::raster::{Gamut, light};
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
    Coded(Signal),
}

impl Stored {
    pub fn into_values(self) -> DynamicImage {
        if matches!(self.colour, Colour::Inks(_)) { plain_inks(&self.image) } else { self.image }
    }

    pub fn in_gamut(self, gamut: Gamut) -> DynamicImage {
        let (mut image, signal) = self.with_its_signal(gamut.is_wide());
        signal.convert(&mut image, gamut);
        image
    }

    /// A profile's colours are brought to sRGB, unless they are to stay wide.
    fn with_its_signal(self, stays_wide: bool) -> (DynamicImage, Signal) {
        let is_float = matches!(self.image, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_));
        let image = if self.premultiplied || is_float { straight(self.image, self.premultiplied) } else { self.image };
        let profile = match self.colour {
            Colour::Rgb(profile) => profile,
            Colour::Linear => {
                let mut floats = image.into_rgba32f();
                light::map_colours(floats.as_chunks_mut().0, light::from_linear);
                return (floats.into(), Signal::SRGB);
            }
            Colour::Inks(profile) => {
                let converted = profile.and_then(|profile| profile::convert_inks(&image, &profile));
                return (converted.unwrap_or_else(|| plain_inks(&image)), Signal::SRGB);
            }
            Colour::Coded(signal) if signal.is_hdr() => return (image, signal),
            Colour::Coded(Signal { primaries, transfer }) => profile::coded(primaries, transfer),
        };
        let wide = profile.as_ref().filter(|_| stays_wide).and_then(|profile| profile::widened(&image, profile));
        let in_srgb = || profile.and_then(|profile| profile::convert(&image, &profile)).unwrap_or(image);
        wide.map_or_else(|| (in_srgb(), Signal::SRGB), |wide| (wide, Signal::WIDEST_STILL))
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

/// With no profile, each ink takes away its fraction of the light.
fn plain_inks(inks: &DynamicImage) -> DynamicImage {
    let amounts = inks.to_rgba16();
    let image = DynamicImage::from(Rgb32FImage::from_fn(inks.width(), inks.height(), |x, y| {
        let [cyan, magenta, yellow, black] = amounts.get_pixel(x, y).0.map(|ink| 1.0 - f32::from(ink) / 65535.0);
        Rgb([cyan * black, magenta * black, yellow * black])
    }));
    if is_deep(inks.color()) { image } else { image.into_rgb8().into() }
}
