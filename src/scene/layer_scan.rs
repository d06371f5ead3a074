//! Reads one layer of a display list: a source, or the dissolve of two.

use super::cover::Cover;
use super::crisp::Differences;
use super::field;
use super::lower::{Content, DisplayList, Layer};
use super::outline::OutlineScan;
use super::reach::Reach;
use super::retreat::{Retreat, Silhouette};
use super::scan::{FLOAT_RUN, Scan};
use super::tree::Dissolve;
use crate::raster::block::{self, BLOCK, Lanes};
use crate::raster::composite::Gaps;
use crate::raster::simd::vectorised;
use crate::raster::{ByteBlock, Channels, ColorSpace, SourceImage, composite};
use std::ops::Range;
use std::sync::Arc;

/// Blocks that are drawn at a time.
pub const RUN: usize = 16;

/// What a layer works out on the way to its colours.
#[repr(align(64))]
pub(super) struct Scratch {
    blends: [Lanes; RUN],
    coverages: [[Lanes; FLOAT_RUN]; 2],
    differences: [Lanes; FLOAT_RUN],
}

impl Scratch {
    pub const BLANK: Self = {
        let zeros = [0.0; BLOCK];
        Self { blends: [zeros; RUN], coverages: [[zeros; FLOAT_RUN]; 2], differences: [zeros; FLOAT_RUN] }
    };
}

/// A layer with all that the threads need to read it.
pub(super) struct LayerImages<'a> {
    layer: &'a Layer,
    images: &'a [SourceImage],
    retreats: Option<Arc<[Retreat; 2]>>,
    reach: Option<Reach>,
}

impl<'a> LayerImages<'a> {
    /// `images` has one for each of the list's contents.
    pub fn all(list: &'a DisplayList, mut images: &'a [SourceImage]) -> Vec<Self> {
        let with_images = |layer: &'a Layer| {
            let images = images.split_off(..layer.contents().count()).expect("each content has its image");
            let own = Self { layer, images, retreats: None, reach: Reach::of(layer, images) };
            let retreats = layer.outline.as_ref().zip(own.silhouettes());
            Self { retreats: retreats.and_then(|((outline, _), sides)| outline.retreats(sides)), ..own }
        };
        list.layers.iter().map(with_images).collect()
    }

    fn silhouettes(&self) -> Option<[Silhouette<'a>; 2]> {
        let (_, alphas) = self.layer.outline.as_ref()?;
        Some([0, 1].map(|side| Silhouette {
            alpha: &self.images[2 + side],
            base: self.layer.inputs[side].base,
            is_photo: matches!(&alphas[side], Content::Source(read) if read.is_photo()),
        }))
    }
}

pub(super) struct LayerScan<'a> {
    pub layer: &'a Layer,
    inputs: Vec<Scan<'a>>,
    is_linear: bool,
    reach: Option<&'a Reach>,
    /// The blocks of the current strip in which it may show.
    reached: Range<usize>,
    /// With the first row of the strip that it is at, and that strip's blends.
    outline: Option<(OutlineScan<'a>, Option<usize>, Vec<Lanes>)>,
}

/// The second input's fraction of each pixel, in the blocks from `first` on.
fn fill_blends(layer: &Layer, top: usize, first: usize, blends: &mut [Lanes]) {
    match &layer.local_blend {
        Some(chain) => field::fill(chain, top, first, blends),
        None => vectorised!(blends.fill([layer.blend; BLOCK])),
    }
}

impl<'a> LayerScan<'a> {
    pub fn new(list: &'a DisplayList, own: &'a LayerImages) -> Self {
        let (layer, settings) = (own.layer, &list.settings);
        let scans =
            layer.inputs.iter().zip(own.images).map(|(input, image)| Scan::new(input, image, settings, list.size));
        let inputs = scans.map(|scan| if layer.outline.is_some() { scan.of_a_subject() } else { scan }).collect();
        let outline = layer.outline.as_ref().zip(own.silhouettes()).map(|((outline, _), sides)| {
            let scan = OutlineScan::new(outline, sides, own.retreats.as_deref(), settings);
            (scan, None, vec![[0.0; BLOCK]; block::count(list.size.width)])
        });
        let is_linear = settings.color_space == ColorSpace::Linear;
        Self { layer, inputs, is_linear, reach: own.reach.as_ref(), reached: 0..usize::MAX, outline }
    }

    /// Moves to the strip that starts at row `top`, and ends a run where the layer's cover changes.
    pub fn go_to(&mut self, top: usize, run: &mut Range<usize>) {
        if let Some(reach) = self.reach {
            self.reached = reach.blocks(top);
            let ends = [self.reached.start, self.reached.end].into_iter().filter(|end| *end > run.start);
            run.end = ends.fold(run.end, usize::min);
            if !self.reached.contains(&run.start) {
                return;
            }
        }
        self.inputs.iter_mut().for_each(|input| input.go_to(top));
        let Some((outline, current, blends)) = &mut self.outline else {
            return self.inputs.iter().for_each(|input| input.shorten(run));
        };
        if current.replace(top) != Some(top) {
            fill_blends(self.layer, top, 0, blends);
            outline.scan(&self.inputs, blends);
        }
        outline.shorten(run);
    }

    fn is_covered(&self, block: usize, cover: Cover) -> bool {
        match &self.outline {
            _ if !self.reached.contains(&block) => cover == Cover::None,
            Some((outline, ..)) => outline.covers[block] == cover,
            None => self.inputs.iter().all(|input| input.cover(block) == cover),
        }
    }

    pub fn is_opaque(&self, block: usize) -> bool {
        self.layer.is_plain() && self.inputs.iter().all(Scan::is_opaque) && self.is_covered(block, Cover::Whole)
    }

    pub fn is_empty(&self, block: usize) -> bool {
        self.layer.gaps != Gaps::Closed && self.is_covered(block, Cover::None)
    }

    /// For as many blocks from `first` on as `room` has.
    fn blends<'s>(&'s self, top: usize, first: usize, room: &'s mut [Lanes]) -> &'s [Lanes] {
        if let Some((.., blends)) = &self.outline {
            return &blends[first..][..room.len()];
        }
        fill_blends(self.layer, top, first, room);
        room
    }

    /// The fast path, where `is_opaque`. A crisp layer notes its differences.
    pub fn read_bytes(
        &self,
        (top, first): (usize, usize),
        [out, spare]: [&mut [ByteBlock]; 2],
        scratch: &mut Scratch,
        noted: Option<&mut Differences>,
    ) {
        let is_even = self.layer.local_blend.is_none() && self.outline.is_none();
        match (&self.inputs[..], self.layer.blend, is_even) {
            ([only], ..) | ([only, _], 0.0, true) | ([_, only], 1.0, true) => only.read(first, out),
            (inputs, blend, _) => {
                inputs[0].read(first, out);
                inputs[1].read(first, spare);
                let noted = noted.filter(|_| self.layer.dissolve == Dissolve::Crisp);
                let room = &mut scratch.blends[..out.len()];
                let blends = if is_even && noted.is_none() { &[] } else { self.blends(top, first, room) };
                noted.into_iter().for_each(|noted| noted.set(first, [out, spare], blends));
                match is_even {
                    true => composite::dissolve_bytes(out.as_flattened_mut(), spare.as_flattened(), blend),
                    false => composite::dissolve_bytes_locally(out, spare, blends),
                }
            }
        }
    }

    /// `noted` has the differences of the layers below, which this one then covers.
    pub fn read_floats(
        &self,
        (top, first): (usize, usize),
        [out, spare]: [&mut [Channels]; 2],
        scratch: &mut Scratch,
        mut noted: Option<&mut Differences>,
    ) {
        let (count, is_whole) = (out.len(), self.is_covered(first, Cover::Whole));
        let Scratch { blends, coverages: [outgoing, incoming], differences } = scratch;
        let is_crisp = noted.is_some() && self.layer.dissolve == Dissolve::Crisp;
        self.inputs[0].read_floats(first, out);
        if let [_, second] = &self.inputs[..] {
            second.read_floats(first, spare);
            let blends = self.blends(top, first, &mut blends[..count]);
            if let Some(noted) = noted.as_mut().filter(|_| is_crisp) {
                noted.set_blends(first, blends);
                (0..count).for_each(|block| {
                    Differences::of(&out[block], &spare[block], self.is_linear, &mut differences[block])
                });
            }
            let mut keep_where = |fractions: &[Lanes]| {
                let all = differences.as_flattened_mut().iter_mut().zip(fractions.as_flattened());
                if is_crisp {
                    vectorised!(all.for_each(|(difference, fraction)| *difference *= fraction));
                }
            };
            match &self.outline {
                _ if is_whole => composite::dissolve(out, spare, blends),
                Some((outline, ..)) => {
                    composite::dissolve(out, spare, blends);
                    composite::cover(out, &outline.alphas[first..]);
                    keep_where(&outline.alphas[first..]);
                }
                None => {
                    self.inputs[0].coverage(first, out, outgoing);
                    second.coverage(first, spare, incoming);
                    composite::dissolve_covered((out, outgoing), (spare, incoming), blends, self.layer.gaps);
                    [outgoing, incoming].into_iter().for_each(|coverages| keep_where(coverages));
                }
            }
        } else if !is_whole {
            self.inputs[0].coverage(first, out, outgoing);
            composite::cover(out, outgoing);
        }
        if let Some(noted) = noted {
            for (block, colours) in out.iter().enumerate() {
                let own = if is_crisp { &differences[block] } else { &[0.0; BLOCK] };
                noted.lay_over(first + block, own, &colours.0[3], self.layer.opacity);
            }
        }
    }
}
