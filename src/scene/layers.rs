//! How a scene names the layers of a source: its subject, and what lies behind that.

use super::lower::{DisplayList, Read};
use crate::geometry::{Rect, Size};
use crate::raster::{Picture, SourceImage};
use rayon::prelude::*;
use std::any::Any;
use std::fmt;
use std::sync::Arc;

/// Pictures of one size. The subject laid over the background gives back the picture that they were made of.
pub struct Layers {
    /// Opaque, and continued past the subject's outline.
    pub colours: Arc<Picture>,
    /// In all four channels.
    pub alpha: Arc<Picture>,
    /// With the subject's place filled. `None` where the picture's own alpha is its outline.
    pub background: Option<Arc<Picture>>,
}

/// A picture that is to be split.
#[derive(Clone, Copy)]
pub struct SplitRequest<'a> {
    pub picture: &'a Arc<Picture>,
    /// Its number among its source's frames.
    pub index: usize,
    /// Where it lies on the canvas.
    pub area: Rect,
    /// The layers need be no larger.
    pub size: Size,
}

/// Splits the frames of one side of a morph. It is asked for each layer in turn, so it keeps its latest results.
pub trait Splitter: Any + Send + Sync {
    fn split(&self, request: SplitRequest) -> Arc<Layers>;
    fn has_background(&self) -> bool;
}

impl fmt::Debug for dyn Splitter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if self.has_background() { "found subject" } else { "own alpha" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Colours,
    Alpha,
    Background,
}

/// One layer of a source that lies over `area` of the canvas.
#[derive(Clone, Debug)]
pub struct SourceLayer {
    pub part: Part,
    pub splitter: Arc<dyn Splitter>,
    pub area: Rect,
}

impl Read {
    /// Whether its subject is cut out of a photo, and not drawn.
    pub(super) fn is_photo(&self) -> bool {
        !self.mattes.is_empty() || self.layer.as_ref().is_some_and(|layer| layer.splitter.has_background())
    }

    fn layer_of(&self, image: &SourceImage) -> SourceImage {
        let Some(SourceLayer { part, splitter, area }) = &self.layer else { return image.clone() };
        let layer = |later: usize| {
            let (picture, index) = (&image.pictures()[later], self.frame.index + later);
            let layers = splitter.split(SplitRequest { picture, index, area: *area, size: self.base });
            match part {
                Part::Colours => layers.colours.clone(),
                Part::Alpha => layers.alpha.clone(),
                Part::Background => layers.background.clone().unwrap_or_else(|| picture.clone()),
            }
        };
        match image {
            SourceImage::Frame(_) => SourceImage::Frame(layer(0)),
            SourceImage::Between(_, interpolation) => SourceImage::Between([0, 1].map(layer), interpolation.clone()),
        }
    }
}

impl DisplayList {
    /// The images to draw with, from the whole picture of each read.
    pub fn split(&self, whole: Vec<SourceImage>) -> Vec<SourceImage> {
        let reads = self.reads();
        // Each side has one alpha. They are split side by side, and the other layers are then at hand.
        let is_alpha = |read: &Read| read.layer.as_ref().is_some_and(|layer| layer.part == Part::Alpha);
        let alphas: Vec<_> = reads.iter().zip(&whole).filter(|(read, _)| is_alpha(read)).collect();
        if alphas.is_empty() {
            return whole;
        }
        alphas.into_par_iter().for_each(|(read, image)| drop(read.layer_of(image)));
        reads.iter().zip(&whole).map(|(read, image)| read.layer_of(image)).collect()
    }

    /// The same for a caller that has its pictures by their sources' numbers.
    pub fn images_of(&self, inputs: &[SourceImage]) -> Vec<SourceImage> {
        self.split(self.reads().iter().map(|read| inputs[read.frame.source].clone()).collect())
    }
}
