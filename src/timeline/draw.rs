//! Turns a scene and its source frames into a finished frame.

use super::scan::{Cover, RUN, Scan};
use super::{Layer, Scene};
use crate::raster::composite::{self, Mode};
use crate::raster::simd::vectorised;
use crate::raster::{Bytes, Floats, Image, OutputPixel, Picture, Samples};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Rows handed to a thread at a time. Every pixel is worked out alone, so this does not change the result.
const BAND_ROWS: usize = 8;

/// Draws into `image`, which has the scene's size. `pictures` follow the order of `Scene::frames`.
pub fn draw(scene: &Scene, pictures: &[Arc<Picture>], image: &mut Image) {
    match &mut image.samples {
        Samples::Eight(pixels) => draw_into(scene, pictures, pixels),
        Samples::Sixteen(pixels) => draw_into(scene, pictures, pixels),
    }
}

pub fn draw_into<P: OutputPixel>(scene: &Scene, pictures: &[Arc<Picture>], pixels: &mut [P]) {
    let width = scene.size.width;
    let bands = pixels.par_chunks_mut(width * BAND_ROWS).enumerate();
    bands.for_each_init(
        || Painter::new(scene, pictures),
        |painter, (band, pixels)| {
            for (y, row) in (band * BAND_ROWS..).zip(pixels.chunks_mut(width)) {
                for (x, out) in (0..).step_by(RUN).zip(row.chunks_mut(RUN)) {
                    painter.paint(y, &(x..x + out.len()), out);
                }
            }
        },
    );
}

/// One thread's buffers.
struct Painter<'a> {
    scene: &'a Scene,
    layers: Vec<LayerScan<'a>>,
    bytes: [Bytes; RUN],
    floats: [[Floats; RUN]; 3],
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
        Self { scene, layers, bytes: [[0; 4]; RUN], floats: [[[0.0; 4]; RUN]; 3] }
    }

    fn paint<P: OutputPixel>(&mut self, y: usize, run: &Range<usize>, out: &mut [P]) {
        // Nothing under an opaque layer is looked at.
        let opaque = self.layers.iter_mut().rposition(|layer| {
            layer.sides.iter_mut().for_each(|side| side.go_to(y));
            layer.is_opaque(run)
        });
        let layers = &self.layers[opaque.unwrap_or(0)..];
        let mut shown = layers.iter().filter(|layer| !layer.is_empty(run));
        match (shown.clone().count(), opaque, P::as_bytes(out)) {
            (0, ..) => return out.fill(P::from_floats(composite::unpremultiply(self.scene.look.background))),
            (1, Some(_), Some(out)) => return layers[0].read_bytes(run, out, &mut self.bytes[..out.len()]),
            _ => {}
        }
        let [sum, colours, spare] = self.floats.each_mut().map(|buffer| &mut buffer[..out.len()]);
        match opaque.and_then(|_| shown.next()) {
            Some(base) => base.read_floats(run, sum, spare),
            None => sum.fill(self.scene.look.background),
        }
        for scan in shown {
            scan.read_floats(run, colours, spare);
            composite::lay_over(sum, colours, scan.layer.opacity, scan.layer.mode);
        }
        vectorised!(for (out, pixel) in out.iter_mut().zip(sum) {
            *out = P::from_floats(composite::unpremultiply(*pixel));
        });
    }
}

struct LayerScan<'a> {
    layer: &'a Layer,
    sides: Vec<Scan<'a>>,
}

impl LayerScan<'_> {
    fn is_opaque(&self, run: &Range<usize>) -> bool {
        let solid = |side: &Scan| side.has_bytes() && side.cover(run) == Cover::Whole;
        self.layer.opacity == 1.0 && self.layer.mode == Mode::Normal && self.sides.iter().all(solid)
    }

    fn is_empty(&self, run: &Range<usize>) -> bool {
        !self.layer.solid && self.sides.iter().all(|side| side.cover(run) == Cover::None)
    }

    /// The fast path, where `is_opaque`.
    fn read_bytes(&self, run: &Range<usize>, out: &mut [Bytes], spare: &mut [Bytes]) {
        match (&self.sides[..], self.layer.blend) {
            ([only] | [only, _], 0.0) | ([_, only], 1.0) => only.read_bytes(run, out),
            (sides, blend) => {
                sides[0].read_bytes(run, out);
                sides[1].read_bytes(run, spare);
                composite::dissolve_bytes(out, spare, blend);
            }
        }
    }

    fn read_floats(&self, run: &Range<usize>, out: &mut [Floats], spare: &mut [Floats]) {
        let (first, second) = (&mut [0.0; RUN][..out.len()], &mut [0.0; RUN][..out.len()]);
        self.sides[0].read_floats(run, out);
        self.sides[0].coverage(run, first);
        let Some(incoming) = self.sides.get(1) else { return composite::cover(out, first) };
        incoming.read_floats(run, spare);
        incoming.coverage(run, second);
        composite::dissolve_covered((out, first), (spare, second), self.layer.blend, self.layer.solid);
    }
}
