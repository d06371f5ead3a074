//! A source frame and its smaller copies, each made when it is first needed.

use super::excess::Excess;
use super::simd::vectorised;
use super::{Bytes, Depth, Floats, Frame, Plane, Texel, Words, with_plane};
use crate::geometry::Size;
use crate::threads::lock;
use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::{F32x4, U8x4, U16x4};
use fast_image_resize::{PixelTrait, ResizeOptions, Resizer};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};
use wide::f32x4;

type Slot = Arc<OnceLock<Frame>>;

/// A frame of a source, ready to be sampled.
///
/// Its levels are counted from a `base` size, the one at which its clip is fitted, so that a plain fit reads one
/// level pixel for pixel. Each level is smaller than the last by √2; negative ones lead back to the full size.
pub struct Picture {
    frame: Frame,
    levels: Mutex<HashMap<(Size, i32), Slot>>,
}

impl Picture {
    /// Of a frame in one of the kernels' formats.
    pub fn new(frame: Frame) -> Arc<Self> {
        Arc::new(Self { frame, levels: Mutex::default() })
    }

    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    pub fn size(&self) -> Size {
        self.frame.size
    }

    /// Whether it is opaque and has 8 bits.
    pub fn is_bytes(&self) -> bool {
        self.frame.format == Bytes::FORMAT
    }

    pub fn level(&self, base: Size, level: i32) -> Frame {
        let (full, scale) = (self.size(), 2f64.powf(-f64::from(level) / 2.0));
        let side = |base: usize, full: usize| ((base as f64 * scale).round() as usize).clamp(1, full);
        let size = Size::new(side(base.width, full.width), side(base.height, full.height));
        if size == full {
            return self.frame.clone();
        }
        let slot = lock(&self.levels).entry((base, level)).or_default().clone();
        let shrink = || {
            let larger = if level >= 3 { self.level(base, level - 3) } else { self.frame.clone() };
            larger.resized(size)
        };
        slot.get_or_init(shrink).clone()
    }
}

/// For frames in one of the kernels' formats.
impl Frame {
    pub fn resized(&self, size: Size) -> Self {
        match self.format.depth {
            _ if size == self.size => self.clone(),
            Depth::Byte => self.with_pixels(size, resized::<Bytes, U8x4>(&self.plane(), size)),
            Depth::Word => self.with_pixels(size, resized_validly::<Words, U16x4>(&self.plane(), size)),
            _ => self.with_pixels(size, resized_validly::<Floats, F32x4>(&self.plane(), size)),
        }
    }

    /// The part of `size` whose first pixel is at `[left, top]`.
    pub fn cropped(&self, [left, top]: [usize; 2], size: Size) -> Self {
        with_plane!(self, plane => {
            let rows = plane.pixels().chunks(self.size.width).skip(top).take(size.height);
            self.with_pixels(size, rows.map(|row| &row[left..][..size.width]).collect::<Vec<_>>().concat())
        })
    }
}

/// Lanczos overshoots, and may leave a colour above its alpha.
fn resized_validly<T: Texel, P: PixelTrait>(plane: &Plane<T>, size: Size) -> Vec<T> {
    let mut pixels = resized::<T, P>(plane, size);
    if plane.is_bounded() {
        vectorised!(pixels.iter_mut().for_each(|pixel| *pixel = T::store(pixel.load())));
    } else {
        let excess = plane.pixels().iter().fold(Excess::default(), |excess, pixel| excess.with(*pixel));
        pixels
            .iter_mut()
            .for_each(|pixel| *pixel = T::store_unbounded(f32x4::from(excess.hold(pixel.normalised())) * T::WHITE));
    }
    pixels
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
