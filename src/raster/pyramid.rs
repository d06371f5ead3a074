//! A source frame and its smaller copies, each made when it is first needed.

use super::excess::Excess;
use super::onward::{Mix, Onward};
use super::simd::vectorised;
use super::{Pixels, Plane, Texel};
use crate::geometry::Size;
use crate::threads::lock;
use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::{F32x4, U8x4, U16x4};
use fast_image_resize::{PixelTrait, ResizeOptions, Resizer};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};
use wide::f32x4;

type Slot = Arc<OnceLock<Arc<Pixels>>>;

/// A frame of a source, ready to be sampled.
///
/// Its levels are counted from a `base` size, the one at which its clip is fitted, so that a plain fit reads one
/// level pixel for pixel. Each level is smaller than the last by √2; negative ones lead back to the full size.
#[derive(Clone, Debug)]
pub struct Picture {
    pixels: Arc<Pixels>,
    levels: Arc<Mutex<HashMap<(Size, i32), Slot>>>,
    onward: Option<Arc<Onward>>,
}

impl Picture {
    pub fn new(pixels: Pixels) -> Self {
        Self { pixels: Arc::new(pixels), levels: Arc::default(), onward: None }
    }

    /// A moment between two frames of one size. Only drawing sees more of it than the first.
    pub fn between(frames: [&Self; 2], mix: Mix) -> Self {
        let has_one_form = frames[0].pixels.is_bytes() == frames[1].pixels.is_bytes();
        let [first, next] = frames.map(|frame| match frame.pixels() {
            Pixels::Bytes(plane) if !has_one_form => {
                let words = plane.pixels().iter().map(|pixel| pixel.map(|level| 257 * u16::from(level)));
                Self::new(Pixels::Words(Plane::new(plane.size(), words.collect())))
            }
            _ => frame.clone(),
        });
        Self { onward: Some(Arc::new(Onward { next, mix })), ..first }
    }

    pub fn onward(&self) -> Option<&Onward> {
        self.onward.as_deref()
    }

    /// Makes the base level now.
    pub fn shrink_to(&self, base: Size) {
        self.level(base, 0);
        self.onward.iter().for_each(|onward| onward.next.shrink_to(base));
    }

    pub fn pixels(&self) -> &Pixels {
        &self.pixels
    }

    pub fn level(&self, base: Size, level: i32) -> Arc<Pixels> {
        let (full, scale) = (self.pixels.size(), 2f64.powf(-f64::from(level) / 2.0));
        let side = |base: usize, full: usize| ((base as f64 * scale).round() as usize).clamp(1, full);
        let size = Size::new(side(base.width, full.width), side(base.height, full.height));
        if size == full {
            return self.pixels.clone();
        }
        let slot = lock(&self.levels).entry((base, level)).or_default().clone();
        let shrink = || match &*if level >= 3 { self.level(base, level - 3) } else { self.pixels.clone() } {
            Pixels::Bytes(plane) => Pixels::Bytes(Plane::new(size, resized::<_, U8x4>(plane, size))),
            Pixels::Words(plane) => Pixels::Words(shrunk::<_, U16x4>(plane, size)),
            Pixels::Floats(plane) => Pixels::Floats(shrunk::<_, F32x4>(plane, size)),
        };
        slot.get_or_init(|| Arc::new(shrink())).clone()
    }
}

/// Lanczos overshoots, and may leave a colour above its alpha.
fn shrunk<T: Texel, P: PixelTrait>(plane: &Plane<T>, size: Size) -> Plane<T> {
    let mut pixels = resized::<T, P>(plane, size);
    if plane.is_bounded() {
        vectorised!(pixels.iter_mut().for_each(|pixel| *pixel = T::store(pixel.load())));
    } else {
        let excess = plane.pixels().iter().fold(Excess::default(), |excess, pixel| excess.with(*pixel));
        pixels
            .iter_mut()
            .for_each(|pixel| *pixel = T::store_unbounded(f32x4::from(excess.hold(pixel.shares())) * T::WHITE));
    }
    Plane::new(size, pixels).bounded(plane.is_bounded())
}

/// With three-lobed Lanczos. Alpha is already multiplied in.
fn resized<T: Texel, P: PixelTrait>(plane: &Plane<T>, size: Size) -> Vec<T> {
    let (from, mut pixels) = (plane.size(), vec![T::default(); size.area()]);
    let source =
        TypedImageRef::<P>::from_buffer(from.width as u32, from.height as u32, bytemuck::cast_slice(plane.pixels()));
    let target =
        TypedImage::<P>::from_buffer(size.width as u32, size.height as u32, bytemuck::cast_slice_mut(&mut pixels));
    let (source, mut target) =
        source.ok().zip(target.ok()).expect("both buffers have the size and type of their pixels");
    Resizer::new()
        .resize_typed(&source, &mut target, &ResizeOptions::new().use_alpha(false))
        .expect("nothing is cropped");
    pixels
}
