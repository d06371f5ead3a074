//! A picture's pixels as the kernels address them.

use super::Texel;
use super::blanks::Blanks;
use super::block::Lanes;
use super::foreign::Rows;
use super::picture::premultiplied;
use crate::geometry::Size;
use std::sync::OnceLock;
use wide::f32x4;

/// The vector kernels rely on its length matching its size.
#[derive(Clone, Debug)]
pub struct Plane<T> {
    size: Size,
    /// Empty if they are lent.
    pixels: Vec<T>,
    lent: Option<Lent<T>>,
    is_bounded: bool,
    blanks: OnceLock<Blanks>,
}

/// Pixels that are read where their owner keeps them.
#[derive(Clone, Debug)]
struct Lent<T> {
    rows: Rows,
    is_straight: bool,
    /// For the few readers that need premultiplied rows without gaps.
    packed: OnceLock<Vec<T>>,
}

/// Rows that may be padded, or run upward. All of them lie within `memory`.
#[derive(Clone, Copy)]
pub struct Strided<'a, T> {
    memory: &'a [T],
    /// The index of the top row.
    top: usize,
    stride: isize,
    size: Size,
}

impl<'a, T: Texel> Strided<'a, T> {
    /// `None` unless the rows hold whole, aligned pixels that 31 bits can count.
    #[inline(always)]
    fn of(rows: &'a Rows, size: Size) -> Option<Self> {
        let (bytes, top, stride) = rows.parts();
        let memory: &[T] = bytemuck::try_cast_slice(bytes).ok().filter(|memory| memory.len() <= i32::MAX as usize)?;
        let is_whole = top.is_multiple_of(size_of::<T>()) && stride.unsigned_abs().is_multiple_of(size_of::<T>());
        let (top, stride) = (top / size_of::<T>(), stride / size_of::<T>() as isize);
        let bottom = top.checked_add_signed(stride.checked_mul(size.height as isize - 1)?)?;
        (is_whole && top.max(bottom) + size.width <= memory.len()).then_some(Self { memory, top, stride, size })
    }

    #[inline(always)]
    pub fn size(&self) -> Size {
        self.size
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
}

#[inline(always)]
fn inside(position: i32, length: usize) -> usize {
    (position.max(0) as usize).min(length - 1)
}

impl<T: Texel> Plane<T> {
    pub fn new(size: Size, pixels: Vec<T>) -> Self {
        assert!(size.area() > 0 && size.area() == pixels.len() && pixels.len() <= i32::MAX as usize);
        Self { size, pixels, lent: None, is_bounded: true, blanks: OnceLock::new() }
    }

    /// Without a copy, if the rows lie as the kernels need.
    pub(super) fn lent(size: Size, rows: &Rows, is_straight: bool) -> Option<Self> {
        Strided::<T>::of(rows, size)?;
        let lent = Some(Lent { rows: rows.clone(), is_straight, packed: OnceLock::new() });
        Some(Self { size, pixels: Vec::new(), lent, is_bounded: true, blanks: OnceLock::new() })
    }

    /// Unless bounded, its values may be negative, or greater than their alpha or than white, and stay so when sampled.
    pub(super) fn bounded(self, is_bounded: bool) -> Self {
        Self { is_bounded, ..self }
    }

    #[inline(always)]
    pub fn is_bounded(&self) -> bool {
        self.is_bounded
    }

    /// Whether the colours that `strided` gives have yet to be multiplied by their alpha.
    #[inline(always)]
    pub fn is_straight(&self) -> bool {
        self.lent.as_ref().is_some_and(|lent| lent.is_straight)
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Row by row from the top, without padding.
    #[inline(always)]
    pub fn pixels(&self) -> &[T] {
        match &self.lent {
            None => &self.pixels,
            Some(lent) => self.packed(lent),
        }
    }

    #[cold]
    fn packed<'a>(&self, lent: &'a Lent<T>) -> &'a [T] {
        lent.packed.get_or_init(|| {
            let rows = self.strided();
            let mut pixels = (0..self.size.height).map(|y| rows.row(y)).collect::<Vec<_>>().concat();
            if lent.is_straight {
                let multiplied = |pixel: T| T::store_unbounded(f32x4::from(premultiplied(pixel.shares())) * T::WHITE);
                pixels.iter_mut().for_each(|pixel| *pixel = multiplied(*pixel));
            }
            pixels
        })
    }

    #[inline(always)]
    pub fn strided(&self) -> Strided<'_, T> {
        match &self.lent {
            None => Strided { memory: &self.pixels, top: 0, stride: self.size.width as isize, size: self.size },
            Some(lent) => Strided::of(&lent.rows, self.size).expect("they lay so when they were lent"),
        }
    }

    /// The pixel nearest to (x, y) that is inside the plane.
    #[inline(always)]
    pub fn clamped(&self, x: i32, y: i32) -> T {
        self.pixels()[inside(y, self.size.height) * self.size.width + inside(x, self.size.width)]
    }

    /// Whether any sampler would read only transparent pixels at these positions. It errs toward no.
    ///
    /// Lent pixels are drawn once, so finding their blanks would take longer than it saves.
    #[inline(always)]
    pub fn is_blank_at(&self, xs: &Lanes, ys: &Lanes) -> bool {
        self.lent.is_none() && self.blanks.get_or_init(|| Blanks::of(self.strided())).hold(xs, ys)
    }
}
