//! Turns a scene and its source frames into a finished frame.

use super::scan::{Cover, RUN, Scan};
use super::{Layer, Look, Scene};
use crate::raster::composite::{self, Mode};
use crate::raster::simd::vectorised;
use crate::raster::{Bytes, Floats, Image, OutputPixel, Picture, Samples, light};
use crate::warp::{BAND_ROWS, Map};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::{Arc, Weak};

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
    let changed = |y: usize| match chains
        .map(|chains| [chains.0, chains.1].map(|chain| chain.moved_columns(y, scene.size, 4.0)))
    {
        Some([a, b]) if a.is_empty() || b.is_empty() => {
            if a.is_empty() {
                b
            } else {
                a
            }
        }
        Some([a, b]) => a.start.min(b.start)..a.end.max(b.end),
        None => 0..scene.size.width,
    };
    match &mut image.samples {
        Samples::Eight(pixels) => draw_columns(&scene, pictures, pixels, &changed),
        Samples::Sixteen(pixels) => draw_columns(&scene, pictures, pixels, &changed),
    }
    scene.marks.iter().for_each(|mark| mark.draw(image));
    Drawn { scene, picture }
}

/// Draws the given columns of each row, and leaves the rest as they are.
pub fn draw_columns<P: OutputPixel>(
    scene: &Scene,
    pictures: &[Arc<Picture>],
    pixels: &mut [P],
    columns: &(dyn Fn(usize) -> Range<usize> + Sync),
) {
    let width = scene.size.width;
    let bands = pixels.par_chunks_mut(width * BAND_ROWS).enumerate();
    bands.for_each_init(
        || Painter::new(scene, pictures),
        |painter, (band, pixels)| {
            for (y, row) in (band * BAND_ROWS..).zip(pixels.chunks_mut(width)) {
                let Range { mut start, end } = columns(y);
                while start < end {
                    let run = start..(start + 1).next_multiple_of(RUN).min(end);
                    painter.paint(y, &run, &mut row[run.clone()]);
                    start = run.end;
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
    bytes: [Bytes; RUN],
    floats: [[Floats; RUN]; 3],
}

impl<'a> Painter<'a> {
    fn new(scene: &'a Scene, pictures: &'a [Arc<Picture>]) -> Self {
        let mut pictures = pictures.iter();
        let scan = |layer: &'a Layer| {
            let sides = layer.sides.iter().zip(&mut pictures);
            let sides = sides.map(|(side, picture)| Scan::new(side, picture, &scene.look, scene.size)).collect();
            LayerScan { layer, sides, y: 0 }
        };
        let layers = scene.layers.iter().map(scan).collect();
        let mut background = [scene.look.background];
        straighten(&mut background, &scene.look);
        Self { scene, layers, background: background[0], bytes: [[0; 4]; RUN], floats: [[[0.0; 4]; RUN]; 3] }
    }

    fn paint<P: OutputPixel>(&mut self, y: usize, run: &Range<usize>, out: &mut [P]) {
        // Nothing under an opaque layer is looked at.
        let opaque = self.layers.iter_mut().rposition(|layer| {
            layer.y = y;
            layer.sides.iter_mut().for_each(|side| side.go_to(y));
            layer.is_opaque(run)
        });
        let layers = &self.layers[opaque.unwrap_or(0)..];
        let mut shown = layers.iter().filter(|layer| !layer.is_empty(run));
        match (shown.clone().count(), opaque, P::as_bytes(out)) {
            (0, ..) => return out.fill(P::from_floats(self.background)),
            (1, Some(_), Some(out)) if layers[0].layer.local_blend.is_none() => {
                return layers[0].read_bytes(run, out, &mut self.bytes[..out.len()]);
            }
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
        straighten(sum, &self.scene.look);
        vectorised!(for (out, pixel) in out.iter_mut().zip(sum) {
            *out = P::from_floats(*pixel);
        });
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
    y: usize,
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
        self.sides[0].read_floats(run, out, first);
        let Some(incoming) = self.sides.get(1) else { return composite::cover(out, first) };
        incoming.read_floats(run, spare, second);
        let blends = &mut [self.layer.blend; RUN][..out.len()];
        if let Some(chain) = &self.layer.local_blend {
            run.clone().zip(&mut *blends).for_each(|(x, position)| *position = x as f32);
            chain.apply(blends, &mut [self.y as f32; RUN][..out.len()]);
        }
        composite::dissolve_covered((out, first), (spare, second), blends, self.layer.solid);
    }
}
