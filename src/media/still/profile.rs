//! Converts to sRGB by ICC profile. `None` means that the picture stays as it is: the profile is broken, does not fit
//! the picture, or is sRGB already.

use crate::media::decoded::is_deep;
use crate::media::display::Signal;
use crate::raster::light;
use image::{DynamicImage, ImageBuffer, Rgb, RgbImage};
use moxcms::{CicpProfile, ColorProfile, DataColorSpace, Layout, MatrixCoefficients, TransformOptions};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub type Profile = Box<ColorProfile>;

fn attempt<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()?
}

fn options() -> TransformOptions {
    TransformOptions { prefer_fixed_point: false, allow_use_cicp_transfer: false, ..TransformOptions::default() }
}

pub fn parse(icc: &[u8]) -> Option<Profile> {
    attempt(|| ColorProfile::new_from_slice(icc).ok().map(Box::new))
}

/// The profile for H.273's code points.
pub fn coded(primaries: u8, transfer: u8) -> Option<Profile> {
    const UNSPECIFIED: u8 = 2;
    const SRGB: u8 = 13;
    // Only gammas and linear light need their own curve. Viewers show the camera curves of video as sRGB.
    let transfer = if matches!(transfer, 4 | 5 | 8) { transfer } else { SRGB };
    Some(Box::new(ColorProfile::new_from_cicp(CicpProfile {
        color_primaries: if primaries == UNSPECIFIED { 1 } else { primaries }.try_into().ok()?,
        transfer_characteristics: transfer.try_into().ok()?,
        matrix_coefficients: MatrixCoefficients::Identity,
        full_range: true,
    })))
}

pub fn convert(image: &DynamicImage, profile: &ColorProfile) -> Option<DynamicImage> {
    attempt(|| match (profile.color_space, image.color().has_color()) {
        (DataColorSpace::Rgb, _) => convert_rgb(image, profile),
        (DataColorSpace::Gray, false) => convert_grey(image, profile),
        _ => None,
    })
}

/// To `Signal::WIDEST_STILL`, at 16 bits.
pub fn widened(image: &DynamicImage, profile: &ColorProfile) -> Option<DynamicImage> {
    attempt(|| {
        let Signal { primaries, transfer } = Signal::WIDEST_STILL;
        let wide = coded(primaries, transfer).filter(|_| profile.color_space == DataColorSpace::Rgb)?;
        convert_deep(image, profile, &wide)
    })
}

fn convert_deep(image: &DynamicImage, from: &ColorProfile, to: &ColorProfile) -> Option<DynamicImage> {
    let (sixteen, mut pixels) =
        (from.create_transform_16bit(Layout::Rgba, to, Layout::Rgba, options()).ok()?, image.to_rgba16());
    in_place(&mut pixels, |from, to| sixteen.transform(from, to).ok()).map(|()| pixels.into())
}

fn convert_rgb(image: &DynamicImage, profile: &ColorProfile) -> Option<DynamicImage> {
    let srgb = ColorProfile::new_srgb();
    let eight = profile.create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgba, options()).ok()?;
    // The many sRGB profiles differ in name and in rounding, so they are known by what they do.
    let level = |index: usize| (index % 16 * 17) as u8;
    let cube: Vec<u8> =
        (0..4096).flat_map(|index| [level(index), level(index / 16), level(index / 256), 255]).collect();
    let mut moved = cube.clone();
    eight.transform(&cube, &mut moved).ok()?;
    let linear = |level: u8| light::to_linear(f32::from(level) / 255.0);
    let is_near = |(a, b): (&u8, &u8)| a.abs_diff(*b) <= 1 || (linear(*a) - linear(*b)).abs() < 0.002;
    if cube.iter().zip(&moved).all(is_near) {
        return None;
    }
    if is_deep(image.color()) {
        convert_deep(image, profile, &srgb)
    } else {
        let mut pixels = image.to_rgba8();
        in_place(&mut pixels, |from, to| eight.transform(from, to).ok()).map(|()| pixels.into())
    }
}

/// Converts RGBA a run at a time, so that no further copy of the picture is held.
fn in_place<T: Copy>(samples: &mut [T], transform: impl Fn(&[T], &mut [T]) -> Option<()>) -> Option<()> {
    let mut copy = Vec::new();
    samples.chunks_mut(1 << 14).try_for_each(|run| {
        run.clone_into(&mut copy);
        transform(&copy, run)
    })
}

fn convert_grey(image: &DynamicImage, profile: &ColorProfile) -> Option<DynamicImage> {
    let curve = profile.gray_trc.as_ref()?.make_linear_evaluator().ok()?;
    let shown = |level: u16| light::from_linear(curve.evaluate_value(f32::from(level) / 65535.0));
    let table: Vec<u16> = (0..=u16::MAX).map(|level| sixteen_bits(shown(level))).collect();
    if (0..=u16::MAX).zip(&table).all(|(level, shown)| level.abs_diff(*shown) < 257) {
        return None;
    }
    let mut pixels = image.to_luma_alpha16();
    pixels.pixels_mut().for_each(|pixel| pixel[0] = table[usize::from(pixel[0])]);
    Some(pixels.into())
}

pub fn convert_inks(inks: &DynamicImage, profile: &ColorProfile) -> Option<DynamicImage> {
    attempt(|| {
        (profile.color_space == DataColorSpace::Cmyk).then_some(())?;
        let transform =
            profile.create_transform_16bit(Layout::Rgba, &ColorProfile::new_srgb(), Layout::Rgb, options()).ok()?;
        let mut pixels = ImageBuffer::<Rgb<u16>, _>::new(inks.width(), inks.height());
        transform.transform(&inks.to_rgba16(), &mut pixels).ok()?;
        // Black point compensation: the darkest that ink can print is shown as black.
        let mut darkest = [0; 3];
        transform.transform(&[u16::MAX; 4], &mut darkest).ok()?;
        let linear = |level: u16| light::to_linear(f32::from(level) / 65535.0);
        let black = (0.2225 * linear(darkest[0]) + 0.7169 * linear(darkest[1]) + 0.0606 * linear(darkest[2])).min(0.18);
        let stretched = |level| sixteen_bits(light::from_linear((linear(level) - black) / (1.0 - black)));
        let table: Vec<u16> = (0..=u16::MAX).map(stretched).collect();
        pixels.iter_mut().for_each(|level| *level = table[usize::from(*level)]);
        let image = DynamicImage::from(pixels);
        Some(if is_deep(inks.color()) { image } else { RgbImage::from(image).into() })
    })
}

fn sixteen_bits(value: f32) -> u16 {
    (value * 65535.0 + 0.5) as u16
}
