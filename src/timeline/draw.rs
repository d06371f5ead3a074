//! Turns a scene and its source frames into a finished frame.

use super::cover::Cover;
use super::scan::{FLOAT_RUN, Scan};
use super::{Layer, Scene};
use crate::geometry::Matrix;
use crate::raster::block::{self, Aligned, BLOCK, COLUMNS, Lanes, ROWS};
use crate::raster::composite::{self, Mode};
use crate::raster::simd::{prefetch, vectorised};
use crate::raster::{ByteBlock, Channels, Colours, Floats, Image, OutputPixel, Picture, Samples, light, math};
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
                painter.paint_strip(top, blocks(top), strip);
            }
        },
    );
}

/// One thread's buffers.
pub(super) struct Painter<'a> {
    scene: &'a Scene,
    layers: Vec<LayerScan<'a>>,
    bytes: Box<Aligned<[[ByteBlock; RUN]; 2]>>,
    floats: Box<[[Channels; FLOAT_RUN]; 3]>,
    scratch: Box<Scratch>,
}

/// What a layer works out on the way to its colours.
#[repr(align(64))]
struct Scratch {
    blends: [Lanes; RUN],
    ys: [Lanes; RUN],
    coverages: [[Lanes; FLOAT_RUN]; 2],
}

impl<'a> Painter<'a> {
    pub fn new(scene: &'a Scene, pictures: &'a [Arc<Picture>]) -> Self {
        let mut pictures = pictures.iter();
        let scan = |layer: &'a Layer| {
            let sides = layer.sides.iter().zip(&mut pictures);
            let sides = sides.map(|(side, picture)| Scan::new(side, picture, &scene.settings, scene.size)).collect();
            LayerScan { layer, sides }
        };
        let zeros = [0.0; BLOCK];
        Self {
            scene,
            layers: scene.layers.iter().map(scan).collect(),
            bytes: Box::new(Aligned([[ByteBlock::BLANK; RUN]; 2])),
            floats: Box::new([[Channels::BLANK; FLOAT_RUN]; 3]),
            scratch: Box::new(Scratch { blends: [zeros; RUN], ys: [zeros; RUN], coverages: [[zeros; FLOAT_RUN]; 2] }),
        }
    }

    /// Paints some blocks of the strip that starts at row `top`.
    pub fn paint_strip<P: OutputPixel>(&mut self, top: usize, Range { mut start, end }: Range<usize>, strip: &mut [P]) {
        while start < end {
            start = self.paint(top, start..end.min(start + RUN), strip);
        }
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
        let (settings, scratch) = (&self.scene.settings, &mut *self.scratch);
        let mut shown = layers.iter().filter(|layer| !layer.is_empty(first)).peekable();
        let columns = first * COLUMNS..(run.end * COLUMNS).min(width);
        match (shown.clone().count(), opaque, P::as_bytes(strip)) {
            (0, ..) => {
                let background =
                    if settings.linear_light { stored::<P, true> } else { stored::<P, false> }(settings.background);
                strip.chunks_mut(width).for_each(|row| row[columns.clone()].fill(background));
                return run.end;
            }
            (1, Some(_), Some(strip)) => {
                strip.chunks(width).for_each(|row| prefetch(&row[columns.clone()]));
                let [colours, spare] = self.bytes.0.each_mut().map(|buffer| &mut buffer[..run.len()]);
                layers[0].read_bytes(top, first, colours, spare, scratch);
                vectorised!(block::store(colours, first, strip, width));
                return run.end;
            }
            _ => {}
        }
        let [sum, colours, spare] = self.floats.each_mut().map(|buffer| &mut buffer[..run.len().min(FLOAT_RUN)]);
        let end = first + sum.len();
        strip.chunks(width).for_each(|row| prefetch(&row[columns.start..(end * COLUMNS).min(width)]));
        let is_bare = opaque.is_some() || settings.background[3] == 0.0;
        match shown.next_if(|scan| is_bare && scan.layer.opacity == 1.0) {
            Some(base) => base.read_floats(top, first, sum, spare, scratch),
            None => vectorised!(sum.iter_mut().for_each(|block| block.fill(settings.background))),
        }
        for scan in shown {
            scan.read_floats(top, first, colours, spare, scratch);
            composite::lay_over(sum, colours, scan.layer.opacity, scan.layer.mode);
        }
        (if settings.linear_light { store::<P, true> } else { store::<P, false> })(sum, first, strip, width);
        end
    }
}

/// From the form that is composited to the form that is stored.
#[inline(always)]
fn stored<P: OutputPixel, const IS_LINEAR: bool>(pixel: Floats) -> P {
    if P::IS_RAW {
        return P::from_floats(if IS_LINEAR { light::encoded(pixel) } else { pixel });
    }
    let mut pixel = composite::unpremultiply(pixel);
    if IS_LINEAR {
        for colour in &mut pixel[..3] {
            *colour = light::from_linear_up_to_white(math::min(*colour, 1.0));
        }
    }
    P::from_floats(pixel)
}

fn store<P: OutputPixel, const IS_LINEAR: bool>(blocks: &[Channels], first: usize, strip: &mut [P], width: usize) {
    vectorised!(for (index, block) in (first..).zip(blocks) {
        let mut pixels = [P::default(); BLOCK];
        for (lane, pixel) in pixels.iter_mut().enumerate() {
            *pixel = stored::<P, IS_LINEAR>(block.pixel(lane));
        }
        block::store(&[pixels], index, strip, width);
    });
}

struct LayerScan<'a> {
    layer: &'a Layer,
    sides: Vec<Scan<'a>>,
}

impl LayerScan<'_> {
    fn is_whole(&self, block: usize) -> bool {
        self.sides.iter().all(|side| side.cover(block) == Cover::Whole)
    }

    fn is_opaque(&self, block: usize) -> bool {
        let is_plain = self.layer.opacity == 1.0 && self.layer.mode == Mode::Normal;
        is_plain && self.sides.iter().all(Scan::has_bytes) && self.is_whole(block)
    }

    fn is_empty(&self, block: usize) -> bool {
        !self.layer.solid && self.sides.iter().all(|side| side.cover(block) == Cover::None)
    }

    /// The second side's share of each pixel, in `count` blocks from `first` on.
    fn blends<'s>(&self, top: usize, first: usize, count: usize, scratch: &'s mut Scratch) -> &'s [Lanes] {
        let (blends, ys) = (&mut scratch.blends[..count], &mut scratch.ys[..count]);
        match &self.layer.local_blend {
            Some(chain) => {
                affine_strip(&Matrix::identity(), first, top, blends, ys);
                chain.apply(blends.as_flattened_mut(), ys.as_flattened_mut());
            }
            None => vectorised!(blends.fill([self.layer.blend; BLOCK])),
        }
        blends
    }

    /// The fast path, where `is_opaque`.
    fn read_bytes(
        &self,
        top: usize,
        first: usize,
        out: &mut [ByteBlock],
        spare: &mut [ByteBlock],
        scratch: &mut Scratch,
    ) {
        match (&self.sides[..], self.layer.blend, &self.layer.local_blend) {
            ([only], ..) | ([only, _], 0.0, None) | ([_, only], 1.0, None) => only.read(first, out),
            (sides, blend, local_blend) => {
                sides[0].read(first, out);
                sides[1].read(first, spare);
                match local_blend {
                    Some(_) => {
                        composite::dissolve_bytes_locally(out, spare, self.blends(top, first, out.len(), scratch))
                    }
                    None => composite::dissolve_bytes(out.as_flattened_mut(), spare.as_flattened(), blend),
                }
            }
        }
    }

    fn read_floats(
        &self,
        top: usize,
        first: usize,
        out: &mut [Channels],
        spare: &mut [Channels],
        scratch: &mut Scratch,
    ) {
        let count = out.len();
        self.sides[0].read_floats(first, out);
        match (&self.sides[..], self.is_whole(first)) {
            ([_], true) => {}
            ([only], false) => {
                only.coverage(first, out, &mut scratch.coverages[0]);
                composite::cover(out, &scratch.coverages[0]);
            }
            (sides, true) => {
                sides[1].read_floats(first, spare);
                composite::dissolve(out, spare, self.blends(top, first, count, scratch));
            }
            (sides, false) => {
                sides[1].read_floats(first, spare);
                self.blends(top, first, count, scratch);
                let Scratch { blends, coverages: [outgoing, incoming], .. } = scratch;
                sides[0].coverage(first, out, outgoing);
                sides[1].coverage(first, spare, incoming);
                composite::dissolve_covered((out, outgoing), (spare, incoming), blends, self.layer.solid);
            }
        }
    }
}
