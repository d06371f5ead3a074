//! The one drawing loop: a display list into a frame, or a rectangle of one, in any format.

use super::crisp::{Differences, restore_contrast};
use super::layer_scan::LayerImages;
use super::lower::{Blur, Content, DisplayList};
use super::pace::Pace;
use super::paint::Painter;
use super::settings::RenderSettings;
use super::tree::{Amount, Dissolve, Node, Scene, Warp};
use crate::geometry::Size;
use crate::raster::block::{self, COLUMNS, ROWS};
use crate::raster::composite::Gaps;
use crate::raster::simd::prefetch;
use crate::raster::{Bytes, Depth, Floats, Frame, FrameMut, OutputPixel, Picture, PixelFormat, SourceImage, Texel};
use crate::threads::lock;
use crate::warp::BAND_ROWS;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

/// How much of a row is painted between two requests for memory.
const RUN_BYTES: usize = 1024;

/// A quicker way to the pixels that a lone source's warp leaves alone.
#[derive(Clone, Copy)]
pub enum Untouched<'a> {
    Paint,
    /// From the frame that the source's picture was made of, which loses nothing.
    Copy(&'a Frame),
    /// The output still holds what this list drew from the same picture.
    Keep(&'a DisplayList),
}

impl Scene {
    /// One picture, shrunk to `base`, through a warp that ends in those pixels.
    pub fn resample(picture: &Arc<Picture>, base: Size, warp: Warp, settings: RenderSettings, out: &mut FrameMut) {
        let scene = Self::new(Size::new(out.width(), out.rows.len()), settings, Node::input(0, base).warped(warp));
        scene.lower().draw(&[SourceImage::Frame(picture.clone())], out);
    }
}

impl DisplayList {
    /// `images` follow the order of `reads`.
    pub fn draw(&self, images: &[SourceImage], out: &mut FrameMut) {
        self.draw_until(images, out, Untouched::Paint, &AtomicBool::new(false));
    }

    pub fn to_frame(&self, images: &[SourceImage], format: PixelFormat) -> Frame {
        let mut frame = Frame::blank(self.size, format);
        self.draw(images, &mut frame.view_mut());
        frame
    }

    pub fn draw_until(&self, images: &[SourceImage], out: &mut FrameMut, untouched: Untouched, pace: &dyn Pace) {
        let images = &self.with_buffers(self.fill_stencils(images));
        match self.layers.iter().any(|layer| layer.dissolve == Dissolve::Crisp) {
            true => self.draw_crisp(images, out, pace),
            false => self.paint(images, out, untouched, pace, None),
        }
        self.marks.iter().for_each(|mark| mark.draw(out));
    }

    /// Draws the pixels of its masks, without which its chains are not whole. Returns the images that are left.
    pub fn fill_stencils<'a>(&self, mut images: &'a [SourceImage]) -> &'a [SourceImage] {
        for stencil in &self.stencils {
            let own = images.split_off(..stencil.list.reads().len()).expect("each read has its image");
            stencil.fill(own);
        }
        images
    }

    /// That takes the whole frame, so any other output is written from one.
    fn draw_crisp(&self, images: &[SourceImage], out: &mut FrameMut, pace: &dyn Pace) {
        let draw = |frame: &mut FrameMut| {
            let strips: Vec<Mutex<Differences>> =
                (0..self.size.height.div_ceil(ROWS)).map(|_| Mutex::default()).collect();
            self.paint(images, frame, Untouched::Paint, pace, Some(&strips));
            if pace.goes_on() {
                restore_contrast(
                    frame,
                    &strips.iter().map(|strip| std::mem::take(&mut *lock(strip))).collect::<Vec<_>>(),
                );
                self.grade(frame);
            }
        };
        if out.format == PixelFormat::RGBA8 && Size::new(out.width(), out.rows.len()) == self.size {
            return draw(out);
        }
        let (format, columns, top) = (out.format, out.left..out.left + out.width(), out.top);
        let is_bytes = takes_bytes(format, images);
        let mut frame = Frame::blank(self.size, if is_bytes { PixelFormat::RGBA8 } else { Floats::FORMAT });
        draw(&mut frame.view_mut());
        out.rows.par_iter_mut().enumerate().for_each(|(y, row)| match is_bytes {
            true => format.write_bytes(&frame.row(top + y).as_chunks().0[columns.clone()], row),
            false => format.write_floats(&bytemuck::cast_slice(frame.row(top + y))[columns.clone()], row),
        });
    }

    /// The frame is in bytes or in premultiplied floats.
    fn grade(&self, frame: &mut FrameMut) {
        let is_bytes = frame.format == PixelFormat::RGBA8;
        let rows = if self.grades.is_empty() { &mut [] } else { &mut frame.rows[..] };
        rows.par_iter_mut().for_each(|row| match is_bytes {
            true => Bytes::grade(row.as_chunks_mut().0, &self.grades),
            false => Floats::grade(bytemuck::cast_slice_mut(row), &self.grades),
        });
    }

    /// `images` has one for each content. Any `noted` get each strip's differences, and the grades are then left undone.
    fn paint(
        &self,
        images: &[SourceImage],
        out: &mut FrameMut,
        untouched: Untouched,
        pace: &dyn Pace,
        noted: Option<&[Mutex<Differences>]>,
    ) {
        let format = out.format;
        let is_usable = match untouched {
            Untouched::Copy(frame) => {
                (frame.size, frame.format, self.settings.background) == (self.size, format, [0.0; 4])
            }
            Untouched::Keep(before) => before.lone_chain().is_some(),
            Untouched::Paint => false,
        };
        let untouched = if is_usable && self.lone_chain().is_some() { untouched } else { Untouched::Paint };
        let layers = &LayerImages::all(self, images);
        let job = Job { list: self, layers, columns: out.left..out.left + out.width(), format, untouched, pace, noted };
        match format.depth {
            _ if takes_bytes(format, images) => job.run(out, PixelFormat::RGBA8, PixelFormat::write_bytes),
            Depth::Word if format == PixelFormat::RGBA16 => job
                .run(out, format, |_, pixels: &[[u16; 4]], bytes| bytes.copy_from_slice(bytemuck::cast_slice(pixels))),
            _ => job.run(out, Floats::FORMAT, PixelFormat::write_floats),
        }
    }

    /// One image for each content, from one for each read.
    fn with_buffers(&self, mut images: &[SourceImage]) -> Vec<SourceImage> {
        let image = |content: &Content| {
            let Content::Buffer(buffer, blur) = content else { return images.split_off_first().cloned() };
            let own = images.split_off(..buffer.reads().len())?;
            if let Some((levels, space)) = buffer.levels {
                return Some(levels.imposed_on(&buffer.to_frame(own, Floats::FORMAT), space).into());
            }
            // A blur is kept in its sources' depth, so what is laid on one gains nothing from more.
            let has_blur =
                blur.is_some() || buffer.contents().any(|content| matches!(content, Content::Buffer(_, Some(_))));
            let is_bytes = has_blur && own.iter().all(|image| image.pictures()[0].is_bytes());
            let frame = buffer.to_frame(own, if is_bytes { PixelFormat::RGBA8 } else { Floats::FORMAT }).to_texels();
            Some(blur.as_ref().map_or_else(|| frame.clone(), |blur| blur.of(&frame)).into())
        };
        self.contents().map(image).collect::<Option<_>>().expect("each read has its image")
    }
}

impl Blur {
    fn of(&self, frame: &Frame) -> Frame {
        let blurred = frame.blurred(self.sigma);
        let Some(mask) = self.mask.clone() else { return blurred };
        let (inputs, amount) = ([0, 1].map(|input| Node::input(input, frame.size)).into(), Amount::Field(mask));
        let mix = Node::Mix { inputs, amount, gaps: Gaps::Covered, dissolve: Dissolve::Plain };
        let format = if frame.format == Bytes::FORMAT { PixelFormat::RGBA8 } else { Floats::FORMAT };
        let list = Scene::new(frame.size, RenderSettings::HOSTED, mix).lower();
        list.to_frame(&[frame.clone().into(), blurred.into()], format).to_texels()
    }
}

/// Whether an output of this format loses nothing if it is painted in 8 bits.
fn takes_bytes(format: PixelFormat, images: &[SourceImage]) -> bool {
    let are_bytes = || images.iter().all(|image| image.pictures()[0].is_bytes());
    format.depth == Depth::Byte && (format == PixelFormat::RGBA8 || are_bytes())
}

/// The output's part of one of the frame's rows.
struct Row<'a> {
    y: usize,
    bytes: &'a mut [u8],
}

struct Job<'a> {
    list: &'a DisplayList,
    layers: &'a [LayerImages<'a>],
    /// The output's.
    columns: Range<usize>,
    format: PixelFormat,
    untouched: Untouched<'a>,
    pace: &'a dyn Pace,
    noted: Option<&'a [Mutex<Differences>]>,
}

impl Job<'_> {
    /// Paints pixels `P`, which have the format `painted`. Where the output cannot take them in place, `write` converts them.
    fn run<P: OutputPixel>(&self, out: &mut FrameMut, painted: PixelFormat, write: fn(PixelFormat, &[P], &mut [u8])) {
        let size = self.list.size;
        let is_in_place = self.format == painted
            && (out.width(), out.rows.len()) == (size.width, size.height)
            && out.rows.iter().all(|row| bytemuck::try_cast_slice::<_, P>(row).is_ok());
        let mut rows: Vec<Row> = (out.top..).zip(&mut out.rows).map(|(y, bytes)| Row { y, bytes }).collect();
        let bands = rows.par_chunk_by_mut(|above, below| above.y / BAND_ROWS == below.y / BAND_ROWS);
        let buffer_length = if is_in_place { 0 } else { size.width * ROWS };
        let buffers = || (Painter::new(self.list, self.layers), vec![P::default(); buffer_length]);
        bands.filter(|_| self.pace.goes_on()).for_each_init(buffers, |(painter, buffer), band| {
            for rows in band.chunk_by_mut(|above, below| above.y / ROWS == below.y / ROWS) {
                let top = rows[0].y / ROWS * ROWS;
                let painted = self.painted_columns(top);
                painter.noted = self.noted.map(|_| Differences::new(size.width));
                if is_in_place {
                    let strip = rows.iter_mut().map(|row| bytemuck::cast_slice_mut(row.bytes));
                    self.paint::<P>(top, &painted, painter, strip, &[]);
                } else {
                    self.paint(top, &painted, painter, buffer.chunks_mut(size.width).take(size.height - top), rows);
                    for Row { y, bytes } in &mut *rows {
                        let pixels = &buffer[(*y - top) * size.width..][painted.clone()];
                        write(self.format, pixels, &mut bytes[self.bytes(&painted, self.columns.start)]);
                    }
                }
                if let Some((strips, noted)) = self.noted.zip(painter.noted.take()) {
                    *lock(&strips[top / ROWS]) = noted;
                }
                for Row { y, bytes } in rows {
                    self.copies(*y, &painted).for_each(|(place, original)| bytes[place].copy_from_slice(original));
                }
            }
        });
    }

    /// In the strip that starts at row `top`.
    fn painted_columns(&self, top: usize) -> Range<usize> {
        let all = || 0..block::count(self.list.size.width);
        let moved = |list: &DisplayList| list.lone_chain().map_or_else(all, |chain| chain.moved_blocks(top, 1.0));
        let blocks = match self.untouched {
            Untouched::Paint => all(),
            Untouched::Copy(_) => moved(self.list),
            Untouched::Keep(before) => match [before, self.list].map(moved) {
                [only, none] | [none, only] if none.is_empty() => only,
                [a, b] => a.start.min(b.start)..a.end.max(b.end),
            },
        };
        let start = (blocks.start * COLUMNS).clamp(self.columns.start, self.columns.end);
        start..(blocks.end * COLUMNS).clamp(start, self.columns.end)
    }

    /// Where some columns lie in a row that starts with column `first`.
    fn bytes(&self, columns: &Range<usize>, first: usize) -> Range<usize> {
        (columns.start - first) * self.format.bytes()..(columns.end - first) * self.format.bytes()
    }

    /// The parts of an output row that are copied, and what from.
    fn copies(&self, y: usize, painted: &Range<usize>) -> impl Iterator<Item = (Range<usize>, &[u8])> {
        let original = if let Untouched::Copy(frame) = self.untouched { Some(frame.row(y)) } else { None };
        let sides = [self.columns.start..painted.start, painted.end..self.columns.end];
        sides
            .into_iter()
            .filter_map(move |side| Some((self.bytes(&side, self.columns.start), &original?[self.bytes(&side, 0)])))
    }

    /// A frame of floats is larger than the cache. What is copied or written `next` is fetched a little at a time, so
    /// that it arrives while this paints.
    fn paint<'a, P: OutputPixel>(
        &self,
        top: usize,
        columns: &Range<usize>,
        painter: &mut Painter,
        rows: impl Iterator<Item = &'a mut [P]>,
        next: &[Row],
    ) {
        let mut strip: [&mut [P]; ROWS] = Default::default();
        let height = strip.iter_mut().zip(rows).map(|(slot, row)| *slot = row).count();
        let blocks = if columns.is_empty() { 0..0 } else { columns.start / COLUMNS..block::count(columns.end) };
        let run = RUN_BYTES / (COLUMNS * size_of::<P>());
        let runs = blocks.len().div_ceil(run);
        for (index, first) in blocks.clone().step_by(run).enumerate() {
            let fetch = |bytes: &[u8]| prefetch(&bytes[bytes.len() * index / runs..bytes.len() * (index + 1) / runs]);
            next.iter().for_each(|row| fetch(row.bytes));
            (top..top + height).flat_map(|y| self.copies(y, columns)).for_each(|(_, original)| fetch(original));
            let run = first..blocks.end.min(first + run);
            painter.paint_strip(top, run.clone(), &mut strip[..height]);
            if self.noted.is_none() && !self.list.grades.is_empty() {
                let columns = run.start * COLUMNS..(run.end * COLUMNS).min(self.list.size.width);
                strip[..height].iter_mut().for_each(|row| P::grade(&mut row[columns.clone()], &self.list.grades));
            }
        }
    }
}
