//! Paints strips of a frame: reads each layer that shows there, and composites them.

use super::crisp::Differences;
use super::layer_scan::{LayerImages, LayerScan, RUN, Scratch};
use super::lower::DisplayList;
use super::scan::FLOAT_RUN;
use crate::raster::block::{self, Aligned, BLOCK, COLUMNS};
use crate::raster::simd::{prefetch, vectorised};
use crate::raster::{ByteBlock, Channels, ColorSpace, Colours, Floats, OutputPixel, composite, light, math};
use std::ops::Range;

/// One thread's buffers.
pub(super) struct Painter<'a> {
    list: &'a DisplayList,
    layers: Vec<LayerScan<'a>>,
    bytes: Box<Aligned<[[ByteBlock; RUN]; 2]>>,
    floats: Box<[[Channels; FLOAT_RUN]; 3]>,
    scratch: Box<Scratch>,
    /// If it is given these, it notes in them what the strip's crisp layers leave out.
    pub noted: Option<Differences>,
}

impl<'a> Painter<'a> {
    pub fn new(list: &'a DisplayList, layers: &'a [LayerImages]) -> Self {
        Self {
            list,
            layers: layers.iter().map(|layer| LayerScan::new(list, layer)).collect(),
            bytes: Box::new(Aligned([[ByteBlock::BLANK; RUN]; 2])),
            floats: Box::new([[Channels::BLANK; FLOAT_RUN]; 3]),
            scratch: Box::new(Scratch::BLANK),
            noted: None,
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
            layer.go_to(top, &mut run);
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
                layers[0].read_bytes((top, first), [colours, spare], scratch, self.noted.as_mut());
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
            Some(base) => base.read_floats((top, first), [sum, spare], scratch, self.noted.as_mut()),
            None => vectorised!(sum.iter_mut().for_each(|block| block.fill(settings.background))),
        }
        for scan in shown {
            scan.read_floats((top, first), [colours, spare], scratch, self.noted.as_mut());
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
