//! Turns a scene and its source frames into a finished frame.

use super::cover::Cover;
use super::scan::{FLOAT_RUN, Scan};
use super::{Layer, Look, Scene};
use crate::geometry::Matrix;
use crate::raster::block::{self, Aligned, BLOCK, COLUMNS, ROWS};
use crate::raster::composite::{self, Mode};
use crate::raster::simd::{prefetch, vectorised};
use crate::raster::{Bytes, Floats, Image, OutputPixel, Picture, Samples, light};
use crate::warp::{BAND_ROWS, Map, affine_strip};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::{Arc, Weak};

/// Blocks that are drawn at a time.
const RUN: usize = 16;

/// What an image holds, so that the next frame drawn into it can keep whatever has not changed.
pub struct Drawn {
    scene: Scene,
    picture: Option<Weak<Picture>>,
}

/// Draws into `image`, which has the scene's size. `pictures` follow the order of `Scene::frames`.
pub fn draw(scene: Scene, pictures: &[Arc<Picture>], image: &mut Image, before: Option<Drawn>) -> Drawn {
    let picture = pictures.first().map(Arc::downgrade);
    let before = before
        .as_ref()
        .filter(|before| before.picture.as_ref().zip(picture.as_ref()).is_some_and(|(a, b)| a.ptr_eq(b)));
    let chains = before.and_then(|before| before.scene.lone_chain().zip(scene.lone_chain()));
    let changed = |top: usize| {
        let Some((before, now)) = chains else { return 0..block::count(scene.size.width) };
        match [before, now].map(|chain| chain.moved_blocks(top, scene.size, 1.0)) {
            [only, none] | [none, only] if none.is_empty() => only,
            [a, b] => a.start.min(b.start)..a.end.max(b.end),
        }
    };
    match &mut image.samples {
        Samples::Eight(pixels) => draw_blocks(&scene, pictures, pixels, &changed),
        Samples::Sixteen(pixels) => draw_blocks(&scene, pictures, pixels, &changed),
    }
    scene.marks.iter().for_each(|mark| mark.draw(image));
    Drawn { scene, picture }
}

/// Draws the whole of a scene, without its marks.
pub fn draw_pixels<P: OutputPixel>(scene: &Scene, pictures: &[Arc<Picture>], pixels: &mut [P]) {
    draw_blocks(scene, pictures, pixels, &|_| 0..block::count(scene.size.width));
}

/// Draws the given blocks of the strip that starts at each row, and leaves the rest as they are.
fn draw_blocks<P: OutputPixel>(
    scene: &Scene,
    pictures: &[Arc<Picture>],
    pixels: &mut [P],
    blocks: &(dyn Fn(usize) -> Range<usize> + Sync),
) {
    let width = scene.size.width;
    let bands = pixels.par_chunks_mut(width * BAND_ROWS).enumerate();
    bands.for_each_init(
        || Painter::new(scene, pictures),
        |painter, (band, pixels)| {
            for (top, strip) in (band * BAND_ROWS..).step_by(ROWS).zip(pixels.chunks_mut(width * ROWS)) {
                let Range { mut start, end } = blocks(top);
                while start < end {
                    start = painter.paint(top, start..end.min(start + RUN), strip);
                }
            }
        },
    );
}

/// One thread's buffers.
struct Painter<'a> {
    scene: &'a Scene,
    layers: Vec<LayerScan<'a>>,
    background: Floats,
    bytes: Box<Aligned<[[[Bytes; BLOCK]; RUN]; 2]>>,
    floats: Box<Aligned<[[[Floats; BLOCK]; FLOAT_RUN]; 3]>>,
}

impl<'a> Painter<'a> {
    fn new(scene: &'a Scene, pictures: &'a [Arc<Picture>]) -> Self {
        let mut pictures = pictures.iter();
        let scan = |layer: &'a Layer| {
            let sides = layer.sides.iter().zip(&mut pictures);
            let sides = sides.map(|(side, picture)| Scan::new(side, picture, &scene.look, scene.size)).collect();
            LayerScan { layer, sides }
        };
        let layers = scene.layers.iter().map(scan).collect();
        let mut background = [scene.look.background];
        straighten(&mut background, &scene.look);
        let (bytes, floats) =
            (Box::new(Aligned(bytemuck::Zeroable::zeroed())), Box::new(Aligned(bytemuck::Zeroable::zeroed())));
        Self { scene, layers, background: background[0], bytes, floats }
    }

    /// Paints the start of a run, as far as the same layers show, and returns where it stopped.
    fn paint<P: OutputPixel>(&mut self, top: usize, mut run: Range<usize>, strip: &mut [P]) -> usize {
        // Nothing under an opaque layer is looked at.
        let opaque = self.layers.iter_mut().rposition(|layer| {
            for side in &mut layer.sides {
                side.go_to(top);
                side.shorten(&mut run);
            }
            layer.is_opaque(run.start)
        });
        let (layers, width, first) = (&self.layers[opaque.unwrap_or(0)..], self.scene.size.width, run.start);
        let mut shown = layers.iter().filter(|layer| !layer.is_empty(first));
        let columns = first * COLUMNS..(run.end * COLUMNS).min(width);
        match (shown.clone().count(), opaque, P::as_bytes(strip)) {
            (0, ..) => {
                strip.chunks_mut(width).for_each(|row| row[columns.clone()].fill(P::from_floats(self.background)));
                return run.end;
            }
            (1, Some(_), Some(strip)) if layers[0].layer.local_blend.is_none() => {
                strip.chunks(width).for_each(|row| prefetch(&row[columns.clone()]));
                let [colours, spare] = self.bytes.0.each_mut().map(|buffer| &mut buffer[..run.len()]);
                layers[0].read_bytes(first, colours, spare);
                vectorised!(block::store(colours, first, strip, width));
                return run.end;
            }
            _ => {}
        }
        let [sum, colours, spare] = self.floats.0.each_mut().map(|buffer| &mut buffer[..run.len().min(FLOAT_RUN)]);
        match opaque.and_then(|_| shown.next()) {
            Some(base) => base.read_floats(top, first, sum, spare),
            None => sum.as_flattened_mut().fill(self.scene.look.background),
        }
        for scan in shown {
            scan.read_floats(top, first, colours, spare);
            composite::lay_over(sum.as_flattened_mut(), colours.as_flattened(), scan.layer.opacity, scan.layer.mode);
        }
        straighten(sum.as_flattened_mut(), &self.scene.look);
        vectorised!(for (index, sum) in (first..).zip(&*sum) {
            let mut pixels = [P::default(); BLOCK];
            pixels.iter_mut().zip(sum).for_each(|(pixel, sum)| *pixel = P::from_floats(*sum));
            block::store(&[pixels], index, strip, width);
        });
        first + sum.len()
    }
}

/// From the form that is composited to the form that is stored.
fn straighten(pixels: &mut [Floats], look: &Look) {
    pixels.iter_mut().for_each(|pixel| *pixel = composite::unpremultiply(*pixel));
    if look.linear_light {
        light::map_colours(pixels, light::from_linear);
    }
}

struct LayerScan<'a> {
    layer: &'a Layer,
    sides: Vec<Scan<'a>>,
}

impl LayerScan<'_> {
    fn is_opaque(&self, block: usize) -> bool {
        let solid = |side: &Scan| side.has_bytes() && side.cover(block) == Cover::Whole;
        self.layer.opacity == 1.0 && self.layer.mode == Mode::Normal && self.sides.iter().all(solid)
    }

    fn is_empty(&self, block: usize) -> bool {
        !self.layer.solid && self.sides.iter().all(|side| side.cover(block) == Cover::None)
    }

    /// The fast path, where `is_opaque`.
    fn read_bytes(&self, first: usize, out: &mut [[Bytes; BLOCK]], spare: &mut [[Bytes; BLOCK]]) {
        match (&self.sides[..], self.layer.blend) {
            ([only] | [only, _], 0.0) | ([_, only], 1.0) => only.read(first, out),
            (sides, blend) => {
                sides[0].read(first, out);
                sides[1].read(first, spare);
                composite::dissolve_bytes(out.as_flattened_mut(), spare.as_flattened(), blend);
            }
        }
    }

    fn read_floats(&self, top: usize, first: usize, out: &mut [[Floats; BLOCK]], spare: &mut [[Floats; BLOCK]]) {
        let mut buffers = Aligned([[[0.0; BLOCK]; FLOAT_RUN]; 4]);
        let [outgoing, incoming, blends, ys] = buffers.0.each_mut().map(|buffer| &mut buffer[..out.len()]);
        self.sides[0].read_floats(first, out, outgoing);
        let (out, outgoing) = (out.as_flattened_mut(), outgoing.as_flattened());
        let Some(side) = self.sides.get(1) else { return composite::cover(out, outgoing) };
        side.read_floats(first, spare, incoming);
        match &self.layer.local_blend {
            Some(chain) => {
                affine_strip(&Matrix::identity(), first, top, blends, ys);
                chain.apply(blends.as_flattened_mut(), ys.as_flattened_mut());
            }
            None => blends.as_flattened_mut().fill(self.layer.blend),
        }
        let incoming = (spare.as_flattened(), incoming.as_flattened());
        composite::dissolve_covered((out, outgoing), incoming, blends.as_flattened(), self.layer.solid);
    }
}
