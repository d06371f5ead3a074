//! Paints strips of a frame: reads each layer that shows there, and composites them.

use super::cover::Cover;
use super::lower::{DisplayList, Layer};
use super::scan::{FLOAT_RUN, Scan};
use crate::geometry::Matrix;
use crate::raster::block::{self, Aligned, BLOCK, COLUMNS, Lanes};
use crate::raster::simd::{prefetch, vectorised};
use crate::raster::{
    ByteBlock, Channels, ColorSpace, Colours, Floats, OutputPixel, SourceImage, composite, light, math,
};
use crate::warp::{Map, affine_strip};
use std::ops::Range;

/// Blocks that are drawn at a time.
const RUN: usize = 16;

/// One thread's buffers.
pub(super) struct Painter<'a> {
    list: &'a DisplayList,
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
    pub fn new(list: &'a DisplayList, images: &'a [SourceImage]) -> Self {
        let mut images = images.iter();
        let scan = |layer: &'a Layer| {
            let inputs = layer.inputs.iter().zip(&mut images);
            let inputs = inputs.map(|(input, image)| Scan::new(input, image, &list.settings, list.size)).collect();
            LayerScan { layer, inputs }
        };
        let zeros = [0.0; BLOCK];
        Self {
            list,
            layers: list.layers.iter().map(scan).collect(),
            bytes: Box::new(Aligned([[ByteBlock::BLANK; RUN]; 2])),
            floats: Box::new([[Channels::BLANK; FLOAT_RUN]; 3]),
            scratch: Box::new(Scratch { blends: [zeros; RUN], ys: [zeros; RUN], coverages: [[zeros; FLOAT_RUN]; 2] }),
        }
    }

    /// Paints some blocks of the strip that starts at row `top`.
    pub fn paint_strip<P: OutputPixel>(&mut self, top: usize, mut blocks: Range<usize>, strip: &mut [&mut [P]]) {
        while !blocks.is_empty() {
            blocks.start = self.paint(top, blocks.start..blocks.end.min(blocks.start + RUN), strip);
        }
    }

    /// Paints the start of a run, as far as the same layers show, and returns where it stopped.
    fn paint<P: OutputPixel>(&mut self, top: usize, mut run: Range<usize>, strip: &mut [&mut [P]]) -> usize {
        // Nothing under an opaque layer is looked at.
        let opaque = self.layers.iter_mut().rposition(|layer| {
            for input in &mut layer.inputs {
                input.go_to(top);
                input.shorten(&mut run);
            }
            layer.is_opaque(run.start)
        });
        let (layers, width, first) = (&self.layers[opaque.unwrap_or(0)..], self.list.size.width, run.start);
        let (settings, scratch) = (&self.list.settings, &mut *self.scratch);
        let is_linear = settings.color_space == ColorSpace::Linear;
        let mut shown = layers.iter().filter(|layer| !layer.is_empty(first)).peekable();
        let columns = first * COLUMNS..(run.end * COLUMNS).min(width);
        match (shown.clone().count(), opaque, P::as_bytes(strip)) {
            (0, ..) => {
                let background = if is_linear { stored::<P, true> } else { stored::<P, false> }(settings.background);
                strip.iter_mut().for_each(|row| row[columns.clone()].fill(background));
                return run.end;
            }
            (1, Some(_), Some(strip)) => {
                strip.iter().for_each(|row| prefetch(&row[columns.clone()]));
                let [colours, spare] = self.bytes.0.each_mut().map(|buffer| &mut buffer[..run.len()]);
                layers[0].read_bytes(top, first, colours, spare, scratch);
                vectorised!(block::store(colours, first, strip));
                return run.end;
            }
            _ => {}
        }
        let [sum, colours, spare] = self.floats.each_mut().map(|buffer| &mut buffer[..run.len().min(FLOAT_RUN)]);
        let end = first + sum.len();
        strip.iter().for_each(|row| prefetch(&row[columns.start..(end * COLUMNS).min(width)]));
        let is_bare = opaque.is_some() || settings.background[3] == 0.0;
        match shown.next_if(|scan| is_bare && scan.layer.opacity == 1.0) {
            Some(base) => base.read_floats(top, first, sum, spare, scratch),
            None => vectorised!(sum.iter_mut().for_each(|block| block.fill(settings.background))),
        }
        for scan in shown {
            scan.read_floats(top, first, colours, spare, scratch);
            composite::lay_over(sum, colours, scan.layer.opacity, scan.layer.mode);
        }
        (if is_linear { store::<P, true> } else { store::<P, false> })(sum, first, strip);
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

fn store<P: OutputPixel, const IS_LINEAR: bool>(blocks: &[Channels], first: usize, strip: &mut [&mut [P]]) {
    vectorised!(for (index, block) in (first..).zip(blocks) {
        let mut pixels = [P::default(); BLOCK];
        for (lane, pixel) in pixels.iter_mut().enumerate() {
            *pixel = stored::<P, IS_LINEAR>(block.pixel(lane));
        }
        block::store(&[pixels], index, strip);
    });
}

struct LayerScan<'a> {
    layer: &'a Layer,
    inputs: Vec<Scan<'a>>,
}

impl LayerScan<'_> {
    fn is_whole(&self, block: usize) -> bool {
        self.inputs.iter().all(|input| input.cover(block) == Cover::Whole)
    }

    fn is_opaque(&self, block: usize) -> bool {
        self.layer.is_plain() && self.inputs.iter().all(Scan::has_bytes) && self.is_whole(block)
    }

    fn is_empty(&self, block: usize) -> bool {
        !self.layer.solid && self.inputs.iter().all(|input| input.cover(block) == Cover::None)
    }

    /// The second input's fraction of each pixel, in `count` blocks from `first` on.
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
        match (&self.inputs[..], self.layer.blend, &self.layer.local_blend) {
            ([only], ..) | ([only, _], 0.0, None) | ([_, only], 1.0, None) => only.read(first, out),
            (inputs, blend, local_blend) => {
                inputs[0].read(first, out);
                inputs[1].read(first, spare);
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
        self.inputs[0].read_floats(first, out);
        match (&self.inputs[..], self.is_whole(first)) {
            ([_], true) => {}
            ([only], false) => {
                only.coverage(first, out, &mut scratch.coverages[0]);
                composite::cover(out, &scratch.coverages[0]);
            }
            (inputs, true) => {
                inputs[1].read_floats(first, spare);
                composite::dissolve(out, spare, self.blends(top, first, count, scratch));
            }
            (inputs, false) => {
                inputs[1].read_floats(first, spare);
                self.blends(top, first, count, scratch);
                let Scratch { blends, coverages: [outgoing, incoming], .. } = scratch;
                inputs[0].coverage(first, out, outgoing);
                inputs[1].coverage(first, spare, incoming);
                composite::dissolve_covered((out, outgoing), (spare, incoming), blends, self.layer.solid);
            }
        }
    }
}
