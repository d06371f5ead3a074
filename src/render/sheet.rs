//! Frames from across a film, side by side in one picture.

use super::Film;
use crate::geometry::{Point, Size};
use crate::media::output::Target;
use crate::prepare::{Event, Playhead, Watcher};
use crate::raster::{Depth, Frame, FrameMut, PixelFormat};
use crate::{Error, Result};
use std::ops::Range;

const GAP: usize = 4;
const PAPER: [u8; 4] = [32, 32, 32, 255];
const SHEET_WIDTH: usize = 1600;

impl Film {
    /// Shows up to `count` evenly spaced frames, the first and the last among them. With `shrink` they are made small
    /// enough for a screen.
    pub(crate) fn write_sheet(
        &mut self,
        target: &Target,
        frames: Range<u64>,
        count: u64,
        shrink: bool,
        watcher: Watcher,
    ) -> Result<()> {
        self.check_range(&frames)?;
        self.check_footage(&frames)?;
        if !target.is_still() {
            return Err(Error::new("a contact sheet is one still").help("name it sheet.png").wrong_call());
        }
        let count = count.min(frames.end - frames.start) as usize;
        let columns = (count as f64).sqrt().ceil() as usize;
        let widest = if shrink { SHEET_WIDTH as f64 / columns as f64 } else { f64::INFINITY };
        let tile = self.0.timeline.size.shrunk_to(Point::new(widest, f64::INFINITY));
        self.0.timeline.resize(tile);
        self.0.timeline.settings.background[3] = 1.0;

        let size = Size::new(columns * (tile.width + GAP) + GAP, count.div_ceil(columns) * (tile.height + GAP) + GAP);
        let mut sheet = vec![PAPER; crate::project::check_canvas(size)?.area()];
        let shown = |index: usize| {
            let fraction = index as f64 / (count - 1).max(1) as f64;
            let frame = frames.start + (fraction * (frames.end - 1 - frames.start) as f64).round() as u64;
            frame..frame + 1
        };
        let shown: Vec<Range<u64>> = (0..count).map(shown).collect();
        let (mut playhead, mut readers) = (Playhead::new(&self.0, &shown), self.readers(Depth::Byte, 0));
        for (index, frame) in shown.iter().enumerate() {
            let list = self.display_list(&mut playhead, frame.start, watcher)?;
            let images = readers.images(&list).map_err(|error| self.change().unwrap_or(error))?;
            let (left, top) = (GAP + index % columns * (tile.width + GAP), GAP + index / columns * (tile.height + GAP));
            let rows = sheet.chunks_mut(size.width).skip(top).take(tile.height);
            let rows = rows.map(|row| row[left..][..tile.width].as_flattened_mut()).collect();
            list.draw(&images, &mut FrameMut { rows, format: PixelFormat::RGBA8, left: 0, top: 0 });
            let _ = watcher(Event::Frame { done: index as u64 + 1, total: count as u64 });
        }
        self.refuse_overwriting(&target.path)?;
        target.write_one(&Frame::new(size, PixelFormat::RGBA8, sheet), false)?;
        self.conclude(Ok(Vec::new()), watcher)
    }
}
