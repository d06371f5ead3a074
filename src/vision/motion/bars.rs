//! Black bars around a picture, as in a letterbox. Their inner edges are the picture's own.

use super::colours::{Detail, difference};
use crate::geometry::Size;
use crate::raster::Bytes;
use std::ops::Range;

/// Black is no brighter than this, and changes by no more than that from frame to frame.
const BLACK: u8 = 24;
const NOISE: u8 = 12;
/// The picture starts at the first line of which more than this fraction is lit. A bar may hold subtitles.
const LIT: f32 = 0.5;
/// Within a few lines before that, one must be lit, and all of the bar must change, over no more than this fraction.
const STRAY: f32 = 0.02;
const SOFTNESS: usize = 3;
/// A bar takes no more than this fraction of a side.
const WIDEST: f32 = 0.45;

/// The columns and rows of a grid that hold the picture.
#[derive(Clone, PartialEq)]
pub struct Window {
    pub spans: [Range<usize>; 2],
    whole: Size,
}

impl Window {
    pub fn whole(size: Size) -> Self {
        Self { spans: [0..size.width, 0..size.height], whole: size }
    }

    /// Within the bars that two frames have in common.
    pub fn of(frames: [&Detail; 2]) -> Self {
        let whole = frames[0].size;
        let lengths = [whole.width, whole.height];
        let spans = [0, 1].map(|axis| {
            let (length, breadth) = (lengths[axis], lengths[1 - axis]);
            let index = |line: usize, step: usize| {
                if axis == 0 { step * whole.width + line } else { line * whole.width + step }
            };
            let pixels = |line: usize| (0..breadth).map(move |step| frames.map(|frame| frame.cells[index(line, step)]));
            bar(length, breadth, pixels)..length - bar(length, breadth, |line| pixels(length - 1 - line))
        });
        Self { spans, whole }
    }

    pub fn has_bars(&self) -> bool {
        *self != Self::whole(self.whole)
    }

    pub fn size(&self) -> Size {
        Size::new(self.spans[0].len(), self.spans[1].len())
    }

    pub fn contains(&self, x: usize, y: usize) -> bool {
        self.spans[0].contains(&x) && self.spans[1].contains(&y)
    }

    /// On a coarser grid, without the cells into which shrinking has spread a bar.
    pub fn on(&self, size: Size) -> Self {
        let lengths = [(self.whole.width, size.width), (self.whole.height, size.height)];
        let spans = [0, 1].map(|axis| {
            let ((old, new), span) = (lengths[axis], &self.spans[axis]);
            let margin = |bar: usize| if bar == 0 || old == new { bar } else { (bar * new).div_ceil(old) + 1 };
            Some(margin(span.start)..new.saturating_sub(margin(old - span.end)))
                .filter(|span| !span.is_empty())
                .unwrap_or(0..new)
        });
        Self { spans, whole: size }
    }
}

/// How many lines the bar on one side takes. `pixels` gives those of both frames along a line, counted from that side.
fn bar<Line: Iterator<Item = [Bytes; 2]>>(length: usize, breadth: usize, pixels: impl Fn(usize) -> Line) -> usize {
    let is_lit = |[red, green, blue, alpha]: Bytes| red.max(green).max(blue) > BLACK || alpha < u8::MAX;
    let mut lit: Vec<[f32; 2]> = Vec::new();
    let mut changed = 0;
    for line in 0..(WIDEST * length as f32) as usize {
        let fractions =
            [0, 1].map(|side| pixels(line).filter(|pair| is_lit(pair[side])).count() as f32 / breadth as f32);
        if fractions.iter().any(|fraction| *fraction > LIT) {
            let is_straight = lit.iter().rev().take(SOFTNESS).any(|before| before.iter().all(|lit| *lit <= STRAY));
            let is_in_both = fractions.iter().all(|fraction| *fraction > LIT / 2.0);
            return if is_straight && is_in_both && changed as f32 <= STRAY * breadth as f32 { line } else { 0 };
        }
        // The last lines before the picture may be a mix of both.
        if let Some(settled) = line.checked_sub(SOFTNESS) {
            changed += pixels(settled).filter(|[first, second]| difference(*first, *second) > NOISE).count();
        }
        lit.push(fractions);
    }
    0
}
