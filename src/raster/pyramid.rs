//! A source frame and its smaller copies, each made when it is first needed.

use super::excess::Excess;
use super::simd::{Backend, vectorised};
use super::yuv::{Weighing, YuvFrame};
use super::{Bytes, Components, Depth, Floats, Frame, Gamut, Plane, Texel, Words, kernels, with_plane};
use crate::geometry::Size;
use crate::threads::lock;
use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::{F32x4, U8, U8x4, U16, U16x4};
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
    size: Size,
    frame: OnceLock<Frame>,
    origin: Origin,
    levels: Mutex<HashMap<(Size, i32), Slot>>,
    pub gamut: Gamut,
}

/// What a picture's frame is made of when it is first needed.
enum Origin {
    Given,
    Yuv(Box<dyn YuvFrame>),
    /// Each level is made of that picture's own, so only what is read is converted.
    Plane(Arc<Picture>, Weighing),
}

impl Picture {
    /// Of a frame in one of the kernels' formats.
    pub fn new(frame: Frame) -> Arc<Self> {
        Self::in_gamut(frame, Gamut::Srgb)
    }

    pub fn in_gamut(frame: Frame, gamut: Gamut) -> Arc<Self> {
        Arc::new(Self { size: frame.size, frame: frame.into(), origin: Origin::Given, levels: Mutex::default(), gamut })
    }

    fn deferred(size: Size, origin: Origin, gamut: Gamut) -> Arc<Self> {
        Arc::new(Self { size, frame: OnceLock::new(), origin, levels: Mutex::default(), gamut })
    }

    pub fn of_yuv(frame: Box<dyn YuvFrame>, size: Size, gamut: Gamut) -> Arc<Self> {
        Self::deferred(size, Origin::Yuv(frame), gamut)
    }

    pub(super) fn plane_of(picture: &Arc<Self>, weighing: Weighing) -> Arc<Self> {
        Self::deferred(picture.size, Origin::Plane(picture.clone(), weighing), picture.gamut)
    }

    pub fn frame(&self) -> &Frame {
        self.frame.get_or_init(|| match &self.origin {
            Origin::Given => unreachable!("it was made with its frame"),
            Origin::Yuv(frame) => frame.to_rgb(),
            Origin::Plane(picture, weighing) => weighing.of(picture.frame()),
        })
    }

    pub fn yuv(&self) -> Option<&dyn YuvFrame> {
        if let Origin::Yuv(frame) = &self.origin { Some(&**frame) } else { None }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether it is opaque and has 8 bits.
    pub fn is_bytes(&self) -> bool {
        !matches!(self.origin, Origin::Plane(..)) && self.frame().format == Bytes::FORMAT
    }

    pub fn level(&self, base: Size, level: i32) -> Frame {
        let (full, scale) = (self.size(), 2f64.powf(-f64::from(level) / 2.0));
        let side = |base: usize, full: usize| ((base as f64 * scale).round() as usize).clamp(1, full);
        let size = Size::new(side(base.width, full.width), side(base.height, full.height));
        if size == full {
            return self.frame().clone();
        }
        let slot = lock(&self.levels).entry((base, level)).or_default().clone();
        let shrink = || match &self.origin {
            Origin::Plane(picture, weighing) => weighing.of(&picture.level(base, level)),
            _ if level >= 3 => self.level(base, level - 3).resized(size),
            _ => self.frame().resized(size),
        };
        slot.get_or_init(shrink).clone()
    }
}

/// For frames in one of the kernels' formats.
impl Frame {
    pub fn resized(&self, size: Size) -> Self {
        let has_planes = matches!(self.format.components, Components::Grey | Components::Chroma);
        match self.format.depth {
            _ if size == self.size => self.clone(),
            Depth::Byte if has_planes => kernels::plane::shrunk_bytes(Backend::current(), self, size)
                .unwrap_or_else(|| self.resized_planes::<u8, U8>(size)),
            _ if has_planes => self.resized_planes::<u16, U16>(size),
            Depth::Byte => self.with_pixels(size, resized::<Bytes, U8x4>(self.plane().pixels(), self.size, size)),
            Depth::Word => self.with_pixels(size, resized_validly::<Words, U16x4>(&self.plane(), size)),
            _ => self.with_pixels(size, resized_validly::<Floats, F32x4>(&self.plane(), size)),
        }
    }

    fn resized_planes<T: bytemuck::Pod, P: PixelTrait>(&self, size: Size) -> Self {
        let planes = self.pixels().chunks(self.size.area()).map(|plane| resized::<T, P>(plane, self.size, size));
        Self::new(size, self.format, Vec::from_iter(planes).concat())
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
    let mut pixels = resized::<T, P>(plane.pixels(), plane.size(), size);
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
fn resized<T: bytemuck::Pod, P: PixelTrait>(given: &[T], from: Size, size: Size) -> Vec<T> {
    let mut pixels = bytemuck::zeroed_vec(size.area());
    let source = TypedImageRef::<P>::from_buffer(from.width as u32, from.height as u32, bytemuck::cast_slice(given));
    let target =
        TypedImage::<P>::from_buffer(size.width as u32, size.height as u32, bytemuck::cast_slice_mut(&mut pixels));
    let (source, mut target) =
        source.ok().zip(target.ok()).expect("both buffers have the size and type of their pixels");
    Resizer::new()
        .resize_typed(&source, &mut target, &ResizeOptions::new().use_alpha(false))
        .expect("nothing is cropped");
    pixels
}
