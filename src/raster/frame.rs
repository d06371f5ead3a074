//! The one type for pixels in memory, whether Warpline owns them or borrows them from a host or a script.

use super::blanks::Blanks;
use super::{ColorSpace, Depth, PixelFormat, Texel};
use crate::geometry::Size;
use bytemuck::Pod;
use bytemuck::allocation::{BoxBytes, box_bytes_of};
use rayon::prelude::*;
use std::borrow::Cow;
use std::hash::Hasher;
use std::sync::{Arc, OnceLock};

/// Whatever keeps borrowed pixels in place for as long as it lasts.
pub type Lender = Arc<dyn AsRef<[u8]> + Send + Sync>;

/// A picture that is not empty. Its clones share their pixels.
#[derive(Clone)]
pub struct Frame {
    pub size: Size,
    pub format: PixelFormat,
    pub color_space: ColorSpace,
    /// Unless so, values may be negative, or greater than their alpha or than white, and stay so when sampled.
    pub(super) is_bounded: bool,
    pub(super) memory: Arc<Memory>,
}

pub(super) enum Memory {
    /// Rows from the top down, without gaps.
    Owned { bytes: BoxBytes, blanks: [OnceLock<Blanks>; 2] },
    /// `packed` is a copy for the few readers that need premultiplied rows without gaps.
    Borrowed { lender: Lender, top: usize, stride: isize, packed: OnceLock<Frame> },
}

impl Frame {
    pub fn new<T: Pod>(size: Size, format: PixelFormat, pixels: Vec<T>) -> Self {
        assert!(size.area() > 0 && size.area() * format.bytes() == size_of_val(&pixels[..]));
        let memory = Memory::Owned { bytes: box_bytes_of(pixels.into_boxed_slice()), blanks: Default::default() };
        Self { size, format, color_space: ColorSpace::Srgb, is_bounded: true, memory: memory.into() }
    }

    pub fn of<T: Texel>(size: Size, pixels: Vec<T>) -> Self {
        Self::new(size, T::FORMAT, pixels)
    }

    /// The top row starts at byte `top` of the lender's, and each next one `stride` bytes further on.
    pub fn borrowed(size: Size, format: PixelFormat, lender: Lender, top: usize, stride: isize) -> Self {
        let memory = Memory::Borrowed { lender, top, stride, packed: OnceLock::new() };
        Self { size, format, color_space: ColorSpace::Srgb, is_bounded: true, memory: memory.into() }
    }

    /// Other pixels of the same colour space and bounds.
    pub fn with_pixels<T: Texel>(&self, size: Size, pixels: Vec<T>) -> Self {
        Self { color_space: self.color_space, is_bounded: self.is_bounded, ..Self::of(size, pixels) }
    }

    pub fn is_bounded(&self) -> bool {
        self.is_bounded
    }

    /// All zeros.
    pub fn blank(size: Size, format: PixelFormat) -> Self {
        let count = size.area() * format.components.count();
        match format.depth {
            Depth::Byte => Self::new(size, format, vec![0u8; count]),
            Depth::Word | Depth::Half => Self::new(size, format, vec![0u16; count]),
            Depth::Float => Self::new(size, format, vec![0f32; count]),
        }
    }

    /// From 16-bit pixels with straight alpha, narrowed if `depth` is 8 bits.
    pub fn from_words(size: Size, pixels: Vec<[u16; 4]>, depth: Depth) -> Self {
        let frame = Self::new(size, PixelFormat::RGBA16, pixels);
        if depth == Depth::Byte { Self::new(size, PixelFormat::RGBA8, frame.rgba8().into_owned()) } else { frame }
    }

    /// The memory, the byte at which the top row starts, and the step from a row to the one below.
    #[inline(always)]
    pub(super) fn layout(&self) -> (&[u8], usize, isize) {
        match &*self.memory {
            Memory::Owned { bytes, .. } => (bytes, 0, (self.size.width * self.format.bytes()) as isize),
            Memory::Borrowed { lender, top, stride, .. } => ((**lender).as_ref(), *top, *stride),
        }
    }

    pub fn row(&self, y: usize) -> &[u8] {
        let (bytes, top, stride) = self.layout();
        &bytes[top.wrapping_add_signed(y as isize * stride)..][..self.size.width * self.format.bytes()]
    }

    /// All pixels or all channels of a frame that has no gaps between its rows, from the top down.
    #[inline]
    pub fn pixels<T: Pod>(&self) -> &[T] {
        let ((bytes, top, stride), length) = (self.layout(), self.size.width * self.format.bytes());
        assert!(stride == length as isize, "borrowed rows may have gaps");
        bytemuck::cast_slice(&bytes[top..][..length * self.size.height])
    }

    /// Those of a finished frame, at 8 bits.
    pub fn rgba8(&self) -> Cow<'_, [[u8; 4]]> {
        let narrow = |pixel: &[u16; 4]| pixel.map(|level| ((u32::from(level) + 128) / 257) as u8);
        if self.format.is_deep() { self.pixels().iter().map(narrow).collect() } else { Cow::Borrowed(self.pixels()) }
    }

    /// Whether it owns its pixels, and has no clone.
    pub fn is_writable(&self) -> bool {
        matches!(*self.memory, Memory::Owned { .. }) && Arc::strong_count(&self.memory) == 1
    }

    /// All pixels or all channels of a frame that `is_writable`.
    pub fn pixels_mut<T: Pod>(&mut self) -> &mut [T] {
        let Some(Memory::Owned { bytes, blanks }) = Arc::get_mut(&mut self.memory) else {
            panic!("shared pixels are never written")
        };
        *blanks = Default::default();
        bytemuck::cast_slice_mut(bytes)
    }

    /// The same by rows.
    pub fn view_mut(&mut self) -> FrameMut<'_> {
        let (width, format) = (self.size.width, self.format);
        FrameMut::packed(self.pixels_mut::<u8>(), width, format)
    }

    /// All of a small picture's rows, and enough of a tall one's to tell it from any other that would match differently.
    fn some_rows(&self) -> impl Iterator<Item = &[u8]> {
        const MOST: usize = 360;
        (0..self.size.height).step_by(self.size.height.div_ceil(MOST)).map(|y| self.row(y))
    }

    pub fn fingerprint(&self) -> u64 {
        hash_of_rows(self.some_rows())
    }

    /// Of every pixel.
    pub fn content_hash(&self) -> u64 {
        hash_of_rows((0..self.size.height).map(|y| self.row(y)))
    }

    /// Whether it is of one colour.
    pub fn is_flat(&self) -> bool {
        let first = &self.row(0)[..self.format.bytes()];
        self.some_rows().all(|row| row.chunks(first.len()).all(|pixel| pixel == first))
    }
}

fn hash_of_rows<'a>(rows: impl Iterator<Item = &'a [u8]>) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    rows.for_each(|row| hasher.write(row));
    hasher.finish()
}

/// A frame, or a rectangle of one, that is being written.
pub struct FrameMut<'a> {
    /// From the top down, all of one length.
    pub rows: Vec<&'a mut [u8]>,
    pub format: PixelFormat,
    /// The frame's pixel at its top left.
    pub left: usize,
    pub top: usize,
}

impl<'a> FrameMut<'a> {
    /// A whole frame whose rows have no gaps.
    pub fn packed<T: Pod>(pixels: &'a mut [T], width: usize, format: PixelFormat) -> Self {
        let rows = bytemuck::cast_slice_mut(pixels).chunks_exact_mut(width * format.bytes()).collect();
        Self { rows, format, left: 0, top: 0 }
    }

    pub fn width(&self) -> usize {
        self.rows.first().map_or(0, |row| row.len() / self.format.bytes())
    }

    /// From a whole frame in the same format.
    pub fn copy_from(&mut self, frame: &Frame) {
        let (start, top) = (self.left * self.format.bytes(), self.top);
        let copy = |(y, row): (usize, &mut &mut [u8])| row.copy_from_slice(&frame.row(top + y)[start..][..row.len()]);
        self.rows.par_iter_mut().enumerate().for_each(copy);
    }
}
