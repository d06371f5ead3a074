//! The host's images, as pictures to read and windows to write.
//!
//! OpenFX has y up. Warpline's view of the host's space is the same with y negated.

use crate::ffi::{self, Failure};
use crate::handles::HostImage;
use std::ops::Range;
use std::sync::Arc;
use warpline::internal::Size;
use warpline::internal::host::{Components, Depth, Frame, FrameMut, Input, Lender, Output, PixelFormat, Point, Rect};

pub const DEPTHS: [(&str, Depth); 4] = [
    ("OfxBitDepthByte", Depth::Byte),
    ("OfxBitDepthShort", Depth::Word),
    ("OfxBitDepthHalf", Depth::Half),
    ("OfxBitDepthFloat", Depth::Float),
];
pub const COMPONENTS: [(&str, Components); 3] = [
    ("OfxImageComponentRGBA", Components::Premultiplied),
    ("OfxImageComponentRGB", Components::Rgb),
    ("OfxImageComponentAlpha", Components::Grey),
];
/// An edge this near to a pixel's lies on it, since regions and aspect ratios are rounded.
const ON_EDGE: f64 = 0.01;

/// From left, bottom, right and top.
pub fn area_of([left, bottom, right, top]: [f64; 4]) -> Rect {
    Rect { low: Point::new(left, -top), high: Point::new(right, -bottom) }
}

pub fn region_of(area: Rect) -> [f64; 4] {
    [area.low.x, -area.high.y, area.high.x, -area.low.y]
}

/// Columns, and rows from the bottom up.
#[derive(Clone, PartialEq)]
pub struct Bounds([Range<i64>; 2]);

impl Bounds {
    pub fn new([left, bottom, right, top]: [i32; 4]) -> Self {
        Self([left.into()..right.into(), bottom.into()..top.into()])
    }

    fn within(&self, other: &Self) -> Self {
        Self([0, 1].map(|axis| {
            let start = self.0[axis].start.max(other.0[axis].start);
            start..self.0[axis].end.min(other.0[axis].end).max(start)
        }))
    }

    fn size(&self) -> Size {
        let [width, height] = self.0.each_ref().map(|span| (span.end - span.start).max(0) as usize);
        Size::new(width, height)
    }
}

/// How pixel coordinates map to canonical coordinates.
#[derive(Clone, Copy)]
pub enum PixelMapping {
    /// By the render's scale, which some hosts misreport on the images themselves.
    Scaled([f64; 2]),
    WholeFrame,
}

pub struct Image {
    /// Keeps the memory there.
    _host: HostImage,
    /// The bottom left pixel.
    data: *mut u8,
    row_bytes: isize,
    /// From its first byte to the end of its last row in memory, whichever way the rows run.
    pub memory: Range<*mut u8>,
    bounds: Bounds,
    layout: PixelFormat,
    /// Pixels per canonical unit, at a render scale of 1.
    density: [f64; 2],
}

// SAFETY: other threads only read its pixels. `HostAdapter` keeps it until they have done, so it is released on its own thread.
unsafe impl Send for Image {}
// SAFETY: likewise.
unsafe impl Sync for Image {}

impl AsRef<[u8]> for Image {
    fn as_ref(&self) -> &[u8] {
        let memory = &self.memory;
        // SAFETY: these bytes are valid until the image is released, and only an output is written.
        unsafe { std::slice::from_raw_parts(memory.start, memory.end.addr() - memory.start.addr()) }
    }
}

impl Image {
    /// `None` if it has no pixels.
    pub fn new(host: HostImage) -> Result<Option<Self>, Failure> {
        let (properties, wrong) = (host.properties, Failure(ffi::WRONG_IMAGE_FORMAT));
        let bounds =
            properties.integers(c"OfxImagePropBounds").map(Bounds::new).filter(|bounds| bounds.size().area() > 0);
        let Some((data, bounds)) = properties.pointer(c"OfxImagePropData").zip(bounds) else { return Ok(None) };
        let depth =
            DEPTHS.iter().find(|(name, _)| properties.is(c"OfxImageEffectPropPixelDepth", name)).ok_or(wrong)?.1;
        let components = COMPONENTS.iter().find(|(name, _)| properties.is(c"OfxImageEffectPropComponents", name));
        let is_straight = properties.is(c"OfxImageEffectPropPreMultiplication", "OfxImageAlphaUnPremultiplied");
        let components = match components.ok_or(wrong)?.1 {
            Components::Premultiplied if is_straight => Components::Straight,
            components => components,
        };
        let layout = PixelFormat { depth, components };
        let row_bytes = properties.integer(c"OfxImagePropRowBytes").ok_or(wrong)? as isize;
        if bounds.size().height > 1 && row_bytes.unsigned_abs() < bounds.size().width * layout.bytes() {
            return Err(wrong);
        }
        let [aspect] = properties.positive(c"OfxImagePropPixelAspectRatio").unwrap_or([1.0]);
        let is_one_field =
            ["OfxFieldLower", "OfxFieldUpper"].iter().any(|field| properties.is(c"OfxImagePropField", field));
        let density = [1.0 / aspect, if is_one_field { 0.5 } else { 1.0 }];
        let (data, size) = (data.cast::<u8>(), bounds.size());
        let top = data.wrapping_offset((size.height as isize - 1) * row_bytes);
        let memory = data.min(top)..data.max(top).wrapping_add(size.width * layout.bytes());
        Ok(Some(Self { _host: host, data, row_bytes, memory, bounds, layout, density }))
    }

    fn pixel(&self, x: i64, y: i64) -> *mut u8 {
        let [columns, rows] = &self.bounds.0;
        let offset =
            (y - rows.start) as isize * self.row_bytes + (x - columns.start) as isize * self.layout.bytes() as isize;
        self.data.wrapping_offset(offset)
    }

    /// The pixels that `area` touches, and what they cover. Where it gives a choice, only those `within` some bounds.
    fn pixels_over(&self, area: Rect, mapping: PixelMapping, within: Option<&Bounds>) -> (Bounds, Rect) {
        let PixelMapping::Scaled(scale) = mapping else { return (self.bounds.clone(), area) };
        let (region, density) = (region_of(area), [0, 1].map(|axis| scale[axis] * self.density[axis]));
        let span = |axis: usize| {
            (region[axis] * density[axis] + ON_EDGE).floor() as i64
                ..(region[axis + 2] * density[axis] - ON_EDGE).ceil() as i64
        };
        let touched = Bounds([0, 1].map(span));
        let bounds = within.map_or(touched.clone(), |within| touched.within(within));
        let [columns, rows] = &bounds.0;
        let edges = [columns.start, rows.start, columns.end, rows.end];
        let covered = area_of([0, 1, 2, 3].map(|edge| edges[edge] as f64 / density[edge % 2]));
        (bounds, covered)
    }

    /// What it holds of its clip's `area`. It is copied if it shares memory with the output.
    pub fn input(self: &Arc<Self>, area: Rect, mapping: PixelMapping, output: &Range<*mut u8>) -> Option<Input> {
        let (bounds, area) = self.pixels_over(area, mapping, Some(&self.bounds));
        let (size, memory) = (bounds.size(), &self.memory);
        (size.area() > 0).then(|| {
            let top = self.pixel(bounds.0[0].start, bounds.0[1].end - 1).addr() - memory.start.addr();
            let owner: Lender = match memory.start < output.end && output.start < memory.end {
                true => Arc::new((**self).as_ref().to_vec()),
                false => self.clone(),
            };
            Input { picture: Frame::borrowed(size, self.layout, owner, top, -self.row_bytes), area }
        })
    }

    /// From the top down.
    fn rows(&mut self, part: &Bounds) -> Vec<&mut [u8]> {
        let part = part.within(&self.bounds);
        let (left, length) = (part.0[0].start, part.size().width * self.layout.bytes());
        // SAFETY: these pixels are within the bounds, and rows are further apart than they are long. A host that renders
        // several windows at once gives each its own pixels.
        let row = |y: i64| unsafe { std::slice::from_raw_parts_mut(self.pixel(left, y), length) };
        part.0[1].clone().rev().filter(|_| length > 0).map(row).collect()
    }

    /// The part of `window` that lies on `area`. The rest is made transparent.
    pub fn output(&mut self, window: &Bounds, area: Rect, mapping: PixelMapping, is_draft: bool) -> Option<Output<'_>> {
        let (frame, area) = self.pixels_over(area, mapping, None);
        let (window, layout) = (window.within(&self.bounds), self.layout);
        let drawn = window.within(&frame);
        if drawn != window {
            self.rows(&window).into_iter().for_each(|row| row.fill(0));
        }
        let (left, top) = ((drawn.0[0].start - frame.0[0].start) as usize, (frame.0[1].end - drawn.0[1].end) as usize);
        let window = FrameMut { rows: self.rows(&drawn), format: layout, left, top };
        (drawn.size().area() > 0).then_some(Output { window, size: frame.size(), area, is_draft })
    }
}
