//! A frame's pixels as the kernels address them.

use super::blanks::Blanks;
use super::block::Lanes;
use super::frame::Memory;
use super::texel::premultiplied;
use super::{Components, Frame, Texel};
use crate::geometry::{Rect, Size};
use std::sync::OnceLock;
use wide::f32x4;

/// Rows that may be padded, or run upward. The vector kernels rely on all of them lying within `memory`.
#[derive(Clone, Copy)]
pub struct Plane<'a, T> {
    frame: &'a Frame,
    memory: &'a [T],
    /// The index of the top row.
    top: usize,
    stride: isize,
    size: Size,
    /// For borrowed pixels, the place for a packed copy.
    copy: Option<&'a OnceLock<Frame>>,
}

/// Runs the same code on the plane of a frame in any of the kernels' formats.
macro_rules! with_plane {
    ($frame:expr, $plane:ident => $work:expr) => {{
        use $crate::raster::{Bytes, Depth, Floats, Words};
        match $frame {
            frame if frame.format.depth == Depth::Byte => (|$plane: $crate::raster::Plane<Bytes>| $work)(frame.plane()),
            frame if frame.format.depth == Depth::Word => (|$plane: $crate::raster::Plane<Words>| $work)(frame.plane()),
            frame => (|$plane: $crate::raster::Plane<Floats>| $work)(frame.plane()),
        }
    }};
}
pub(crate) use with_plane;

#[inline(always)]
pub(super) fn inside(position: i32, length: usize) -> usize {
    (position.max(0) as usize).min(length - 1)
}

impl Frame {
    /// Of a frame that is in that format.
    #[inline(always)]
    pub fn plane<T: Texel>(&self) -> Plane<'_, T> {
        Plane::of(self).expect("the frame was converted for the kernels")
    }
}

impl<'a, T: Texel> Plane<'a, T> {
    /// `None` unless the rows hold whole, aligned pixels that 31 bits can count.
    #[inline(always)]
    pub(super) fn of(frame: &'a Frame) -> Option<Self> {
        let ((bytes, top, stride), size) = (frame.layout(), frame.size);
        let memory: &[T] = bytemuck::try_cast_slice(bytes).ok().filter(|memory| memory.len() <= i32::MAX as usize)?;
        let is_whole = top.is_multiple_of(size_of::<T>()) && stride.unsigned_abs().is_multiple_of(size_of::<T>());
        let (top, stride) = (top / size_of::<T>(), stride / size_of::<T>() as isize);
        let bottom = top.checked_add_signed(stride.checked_mul(size.height as isize - 1)?)?;
        let copy = if let Memory::Borrowed { packed, .. } = &*frame.memory { Some(packed) } else { None };
        let plane = Self { frame, memory, top, stride, size, copy };
        (is_whole && top.max(bottom) + size.width <= memory.len()).then_some(plane)
    }

    #[inline(always)]
    pub fn size(&self) -> Size {
        self.size
    }

    #[inline(always)]
    pub fn is_bounded(&self) -> bool {
        self.frame.is_bounded
    }

    /// Whether the colours in its rows have yet to be multiplied by their alpha.
    #[inline(always)]
    pub fn is_straight(&self) -> bool {
        self.frame.format.components == Components::Straight
    }

    /// The memory, the index of the top row in it, and the step from a row to the one below.
    #[inline(always)]
    pub fn parts(&self) -> (&'a [T], usize, isize) {
        (self.memory, self.top, self.stride)
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &'a [T] {
        &self.memory[self.top.wrapping_add_signed(y as isize * self.stride)..][..self.size.width]
    }

    #[inline(always)]
    pub fn nearest_row(&self, y: i32) -> &'a [T] {
        self.row(inside(y, self.size.height))
    }

    /// Premultiplied, and row by row from the top without padding.
    #[inline(always)]
    pub fn pixels(&self) -> &'a [T] {
        self.copy.map_or(self.memory, |copy| self.packed(copy))
    }

    /// Kept out of line, so that the kernels around a call stay small enough to be inlined.
    #[cold]
    fn packed(&self, copy: &'a OnceLock<Frame>) -> &'a [T] {
        let multiplied = |pixel: &T| T::store_unbounded(f32x4::from(premultiplied(pixel.normalised())) * T::WHITE);
        let all = (0..self.size.height).flat_map(|y| self.row(y));
        let pixels = all.map(|pixel| if self.is_straight() { multiplied(pixel) } else { *pixel });
        copy.get_or_init(|| Frame::of(self.size, pixels.collect())).pixels()
    }

    /// The pixel nearest to (x, y) that is inside the plane.
    #[inline(always)]
    pub fn clamped(&self, x: i32, y: i32) -> T {
        self.pixels()[inside(y, self.size.height) * self.size.width + inside(x, self.size.width)]
    }

    /// Whether any sampler would read only transparent pixels at these positions. It errs toward no.
    ///
    /// Borrowed pixels are drawn once, so finding their blanks would take longer than it saves.
    #[inline(always)]
    pub fn is_blank_at(&self, xs: &Lanes, ys: &Lanes) -> bool {
        self.blanks(0).is_some_and(|blanks| blanks.hold(xs, ys))
    }

    /// The same for pixels that are white and opaque.
    #[inline(always)]
    pub fn is_full_at(&self, xs: &Lanes, ys: &Lanes) -> bool {
        self.blanks(u8::MAX).is_some_and(|blanks| blanks.hold(xs, ys))
    }

    /// Around all positions at which a sampler may read something, if there are any.
    pub fn shown(&self) -> Option<Rect> {
        self.blanks(0).map_or(Some(Rect::covering(self.size)), |blanks| blanks.shown)
    }

    pub fn is_all_full(&self) -> bool {
        self.blanks(u8::MAX).is_some_and(Blanks::is_all_blank)
    }

    #[inline(always)]
    fn blanks(&self, blank: u8) -> Option<&'a Blanks> {
        let Memory::Owned { blanks, .. } = &*self.frame.memory else { return None };
        Some(blanks[usize::from(blank > 0)].get_or_init(|| Blanks::of(*self, blank)))
    }
}
