//! Draws a film's frames into a script's arrays, with its sources kept open in between.

use super::reel::warn_of_change;
use super::{Call, Reel};
use crate::Result;
use crate::prepare::Playhead;
use crate::raster::{FrameMut, SourceImage};
use crate::render::Readers;
use crate::scene::{DisplayList, Read, Untouched};
use crate::threads::lock;
use std::sync::Mutex;

pub struct Viewer {
    reel: Reel,
    /// Taken out while a frame is drawn. A second thread then opens its own, and need not wait.
    open: Mutex<Option<Open>>,
}

struct Open {
    process: u32,
    playhead: Playhead,
    readers: Readers,
    has_warned: bool,
    /// The frame after the last one that was drawn.
    next: u64,
    /// That frame, if it was read while the last was drawn.
    ahead: Option<(DisplayList, Vec<SourceImage>)>,
}

impl Viewer {
    pub fn new(reel: Reel) -> Self {
        Self { reel, open: Mutex::new(None) }
    }

    pub fn reel(&self) -> &Reel {
        &self.reel
    }

    /// Fills `array`, which has the reel's format, with one of its frames.
    pub fn draw(&self, call: &Call, frame: u64, array: &mut [u8]) -> Result<()> {
        let (film, format) = (&self.reel.film, self.reel.format());
        let mut open = self.take_open().unwrap_or_else(|| {
            let (playhead, readers) = (Playhead::new(&film.0, &[]), film.readers(format.pixel_format.depth, 0));
            let has_warned = self.reel.changed_file().inspect(|path| warn_of_change(call, path)).is_some();
            Open { process: std::process::id(), playhead, readers, has_warned, next: 0, ahead: None }
        });
        let read = |open: &mut Open, frame: u64| {
            let list = film.display_list(&mut open.playhead, frame, &mut |event| call.watch(event))?;
            let (stop, mut images) = (open.readers.stop.clone(), || open.readers.images(&list));
            let images =
                if film.0.has_cutouts() { stop.polling(|| call.flow().is_continue(), images) } else { images() };
            let changed = |read: &&Read| film.0.media[read.frame.source].changed_file_at(read.frame.index);
            if let Some(path) = list.reads().iter().find_map(changed).filter(|_| !open.has_warned) {
                warn_of_change(call, path);
                open.has_warned = true;
            }
            images.map(|images| (list, images))
        };
        let is_in_order = frame == open.next;
        let (list, images) = open.ahead.take().filter(|_| is_in_order).map_or_else(|| read(&mut open, frame), Ok)?;
        let uncut = list.reads().last().copied().filter(|read| read.mattes.is_empty());
        let original = uncut.and_then(|read| {
            Some(&film.0.media[read.frame.source]).filter(|own| !own.is_mirrored && own.symmetry.is_none())?.array()
        });
        let untouched = || original.map_or(Untouched::Paint, Untouched::Copy);
        let mut out = FrameMut::packed(array, format.size.width, format.pixel_format);
        open.next = frame + 1;
        // Reading mostly waits for decoders, so it stays on this thread and leaves all of the pool to draw.
        open.ahead = rayon::in_place_scope(|pool| {
            pool.spawn(|_| list.draw_until(&images, &mut out, untouched(), &call.is_stopped));
            // A fault in the next frame is met again if that is asked for.
            let is_ready = open.playhead.ready_until(&film.0, frame + 1) != Some(frame + 1);
            (is_in_order && is_ready).then(|| read(&mut open, frame + 1).ok()).flatten()
        });
        open.readers.stop.check()?;
        let other = lock(&self.open).replace(open);
        drop(other);
        Ok(())
    }

    /// What was opened before a fork shares its files with the parent, and closing it would wait for lost threads.
    fn take_open(&self) -> Option<Open> {
        let open = lock(&self.open).take()?;
        if open.process != std::process::id() {
            std::mem::forget(open);
            return None;
        }
        Some(open)
    }
}

impl Drop for Viewer {
    fn drop(&mut self) {
        self.take_open();
    }
}
