//! Draws a part of a scene into somebody else's memory.

use super::Scene;
use super::draw::Painter;
use crate::raster::block::{self, COLUMNS, ROWS};
use crate::raster::foreign::{Depth, Foreign, Layout, Window};
use crate::raster::simd::prefetch;
use crate::raster::{OutputPixel, Picture, light};
use crate::warp::BAND_ROWS;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How much of a row is painted between two requests for memory.
const RUN_BYTES: usize = 1024;

/// Its pixels are those that the whole frame would have there. Once `stop` is set, the rest is left undrawn.
///
/// `sources` follow the order of `Scene::frames`.
pub fn draw_window(scene: &Scene, sources: &[&Foreign], window: &mut Window, stop: &AtomicBool) {
    let picture = |source: &&Foreign| {
        let pixels = source.pixels();
        Arc::new(Picture::new(if scene.settings.linear_light { light::linearised(pixels) } else { pixels }))
    };
    let pictures: Vec<_> = sources.par_iter().map(picture).collect();
    draw_pictures_in_window(scene, &pictures, sources.first().copied(), window, stop);
}

/// The same from pictures. If the first was made from `original`, whatever its chain leaves alone is copied from that.
pub fn draw_pictures_in_window(
    scene: &Scene,
    pictures: &[Arc<Picture>],
    original: Option<&Foreign>,
    window: &mut Window,
    stop: &AtomicBool,
) {
    let original = original.filter(|source| {
        let is_alike = source.size == scene.size && source.layout == window.layout;
        is_alike && scene.settings.background == [0.0; 4] && scene.lone_chain().is_some()
    });
    if window.layout.depth == Depth::Byte && pictures.iter().all(|picture| picture.pixels().is_bytes()) {
        draw_as(scene, pictures, window, stop, Layout::write_bytes, original);
    } else {
        draw_as(scene, pictures, window, stop, Layout::write_floats, original);
    }
}

fn draw_as<P: OutputPixel>(
    scene: &Scene,
    pictures: &[Arc<Picture>],
    window: &mut Window,
    stop: &AtomicBool,
    write: fn(Layout, &[P], &mut [u8]),
    original: Option<&Foreign>,
) {
    let columns = window.left..window.left + window.width();
    let strips = Strips { scene, columns, layout: window.layout, write, original };
    let mut rows: Vec<Row> = (window.top..).zip(&mut window.rows).map(|(y, bytes)| Row { y, bytes }).collect();
    let bands = rows.par_chunk_by_mut(|above, below| above.y / BAND_ROWS == below.y / BAND_ROWS);
    let buffers = || (Painter::new(scene, pictures), vec![P::default(); scene.size.width * ROWS]);
    bands.filter(|_| !stop.load(Ordering::Relaxed)).for_each_init(buffers, |(painter, buffer), band| {
        for rows in band.chunk_by_mut(|above, below| above.y / ROWS == below.y / ROWS) {
            strips.draw(rows, painter, buffer);
        }
    });
}

/// The window's part of one of the frame's rows.
struct Row<'a> {
    y: usize,
    bytes: &'a mut [u8],
}

struct Strips<'a, P> {
    scene: &'a Scene,
    /// The window's.
    columns: Range<usize>,
    layout: Layout,
    write: fn(Layout, &[P], &mut [u8]),
    original: Option<&'a Foreign>,
}

impl<P: OutputPixel> Strips<'_, P> {
    /// The columns that are not copied from the original.
    fn drawn_in(&self, top: usize) -> Range<usize> {
        let moved = match self.original.and(self.scene.lone_chain()) {
            Some(chain) => chain.moved_blocks(top, self.scene.size, 1.0),
            None => 0..block::count(self.scene.size.width),
        };
        let start = (moved.start * COLUMNS).clamp(self.columns.start, self.columns.end);
        start..(moved.end * COLUMNS).clamp(start, self.columns.end)
    }

    /// Where some columns lie in a row that starts with column `first`.
    fn bytes(&self, columns: &Range<usize>, first: usize) -> Range<usize> {
        (columns.start - first) * self.layout.bytes()..(columns.end - first) * self.layout.bytes()
    }

    /// `rows` lie in one strip.
    fn draw(&self, rows: &mut [Row], painter: &mut Painter, buffer: &mut [P]) {
        let (size, left) = (self.scene.size, self.columns.start);
        let top = rows[0].y / ROWS * ROWS;
        let drawn = self.drawn_in(top);
        let copied = [left..drawn.start, drawn.end..self.columns.end];
        let strip = &mut buffer[..size.width * ROWS.min(size.height - top)];

        let blocks = if drawn.is_empty() { 0..0 } else { drawn.start / COLUMNS..block::count(drawn.end) };
        let run = RUN_BYTES / (COLUMNS * size_of::<P>());
        let runs = blocks.len().div_ceil(run);
        for (index, first) in blocks.clone().step_by(run).enumerate() {
            // A frame of floats is larger than the cache. Fetched a little at a time, it arrives while this paints.
            let fetch = |bytes: &[u8]| prefetch(&bytes[bytes.len() * index / runs..bytes.len() * (index + 1) / runs]);
            for row in rows.iter() {
                fetch(row.bytes);
                let Some(original) = self.original else { continue };
                copied.iter().for_each(|side| fetch(&original.row(row.y)[self.bytes(side, 0)]));
            }
            painter.paint_strip(top, first..blocks.end.min(first + run), strip);
        }
        for Row { y, bytes } in rows {
            (self.write)(
                self.layout,
                &strip[(*y - top) * size.width..][drawn.clone()],
                &mut bytes[self.bytes(&drawn, left)],
            );
            let Some(original) = self.original else { continue };
            for side in &copied {
                bytes[self.bytes(side, left)].copy_from_slice(&original.row(*y)[self.bytes(side, 0)]);
            }
        }
    }
}
