//! Draws a film's frames into a script's arrays, with its sources kept open in between.

use super::{Call, Reel};
use crate::Result;
use crate::raster::Picture;
use crate::raster::foreign::{Depth, Window};
use crate::render::Readers;
use crate::threads::lock;
use crate::timeline::{Scene, draw_pictures_in_window};
use std::sync::{Arc, Mutex};

pub struct Viewer {
    reel: Reel,
    /// Taken out while a frame is drawn. A second thread then opens its own, and need not wait.
    open: Mutex<Option<Open>>,
}

struct Open {
    process: u32,
    readers: Readers,
    /// The frame after the last one that was drawn.
    next: u64,
    /// That frame, if it was read while the last was drawn.
    ahead: Option<Shot>,
}

type Shot = (Scene, Vec<Arc<Picture>>);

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
            self.reel.warn_of_changed_files(call);
            let readers = film.readers(format.layout.depth != Depth::Byte, 0);
            Open { process: std::process::id(), readers, next: 0, ahead: None }
        });
        let is_in_order = frame == open.next;
        let (scene, pictures) = match open.ahead.take().filter(|_| is_in_order) {
            Some(shot) => shot,
            None => self.read(&mut open.readers, frame)?,
        };
        let original = scene.frames().next().and_then(|first| film.0.media[first.source].array());
        let rows = array.chunks_exact_mut(format.size.width * format.layout.bytes()).collect();
        let mut window = Window { rows, layout: format.layout, left: 0, top: 0 };
        let mut draw = || draw_pictures_in_window(&scene, &pictures, original, &mut window, &call.is_stopped);
        open.next = frame + 1;
        // Reading mostly waits for decoders, so it stays on this thread and leaves all of the pool to draw.
        open.ahead = rayon::in_place_scope(|pool| {
            pool.spawn(|_| draw());
            // A fault in the next frame is met again if that is asked for.
            is_in_order.then(|| self.read(&mut open.readers, frame + 1).ok()).flatten()
        });
        let other = lock(&self.open).replace(open);
        drop(other);
        Ok(())
    }

    fn read(&self, readers: &mut Readers, frame: u64) -> Result<Shot> {
        let (film, frames) = (&self.reel.film, frame..frame.saturating_add(1));
        film.check_range(&frames)?;
        film.check_footage(&frames)?;
        let scene = film.0.timeline.scene(frame);
        let pictures = readers.pictures(&scene)?;
        Ok((scene, pictures))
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
