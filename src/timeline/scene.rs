//! What one frame shows: a pure function of the frame's number.

use super::{Clip, Look, Timeline, Warp};
use crate::geometry::Size;
use crate::raster::composite::Mode;
use crate::raster::marks::Mark;
use crate::warp::effects::Effect;
use crate::warp::{Chain, Map, Step};
use std::sync::Arc;

pub struct Scene {
    pub size: Size,
    pub look: Look,
    /// From the bottom up.
    pub layers: Vec<Layer>,
    /// Drawn over the finished frame.
    pub marks: Vec<Mark>,
}

impl Scene {
    /// One picture alone, through a chain that ends in its pixels at the size `base`.
    pub fn of_one(chain: Chain, base: Size, size: Size, look: Look) -> Self {
        let sides = vec![Side { frame: SourceFrame::default(), chain, base }];
        let layer = Layer { sides, blend: 0.0, local_blend: None, solid: false, opacity: 1.0, mode: Mode::Normal };
        Self { size, look, layers: vec![layer], marks: Vec::new() }
    }

    /// The chain of the scene's one clip, if it shows nothing else and copies whatever the chain leaves alone.
    pub fn lone_chain(&self) -> Option<&Chain> {
        let [Layer { sides, opacity: 1.0, mode: Mode::Normal, .. }] = &self.layers[..] else { return None };
        (sides.len() == 1 && self.marks.is_empty() && sides[0].base == self.size && self.look.sampler.interpolates())
            .then(|| &sides[0].chain)
    }

    pub fn sides(&self) -> impl Iterator<Item = &Side> {
        self.layers.iter().flat_map(|layer| &layer.sides)
    }

    /// The source frames that drawing needs, in the order that it takes them.
    pub fn frames(&self) -> impl Iterator<Item = SourceFrame> {
        self.sides().map(|side| side.frame)
    }
}

pub struct Layer {
    /// One clip, or the two sides of a morph.
    pub sides: Vec<Side>,
    /// The share of the second side.
    pub blend: f32,
    /// Takes the place of `blend` where that differs from pixel to pixel: its x is the share.
    pub local_blend: Option<Chain>,
    /// Both sides would fill the frame but for the morph, so the morph must leave no hole.
    pub solid: bool,
    pub opacity: f32,
    pub mode: Mode,
}

pub struct Side {
    pub frame: SourceFrame,
    /// Ends in the pixels of the frame as shrunk to `base`, which is its own size unless its fit shrinks it.
    pub chain: Chain,
    pub base: Size,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SourceFrame {
    pub clip: usize,
    pub source: usize,
    pub index: usize,
}

struct Custom(super::model::CustomMap, f64);

impl Map for Custom {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        xs.iter_mut().zip(ys).for_each(|(x, y)| (*x, *y) = self.0(*x, *y, self.1));
    }
}

/// Backward maps run from the last effect to the first.
pub fn effect_steps(effects: &[Effect], time: f64) -> impl Iterator<Item = Step> {
    effects.iter().rev().flat_map(move |effect| effect.steps(time))
}

impl Timeline {
    pub fn scene(&self, frame: u64) -> Scene {
        let time = self.rate.seconds_of(frame);
        let mut film_steps = vec![Step::Matrix(self.view)];
        film_steps.extend(self.custom_maps.iter().rev().map(|map| Step::Map(Arc::new(Custom(map.clone(), time)))));
        film_steps.extend(effect_steps(&self.effects, time));

        let morph_of = |index: usize| self.clips[index].morph.as_ref().filter(|morph| morph.frames.contains(&frame));
        let mut shown: Vec<usize> = (0..self.clips.len()).filter(|&i| self.clips[i].frames.contains(&frame)).collect();
        let outgoing: Vec<usize> = shown.iter().filter_map(|&index| Some(morph_of(index)?.from)).collect();
        shown.retain(|&index| !outgoing.contains(&index) && self.sources[self.clips[index].source].has_picture());
        shown.sort_by_key(|&index| self.clips[index].layer);
        let (mut layers, mut marks) = (Vec::new(), Vec::new());
        for index in shown {
            if let Some(morph) = morph_of(index) {
                let warp = self.warp(index, morph, self.rate.seconds_of(frame - morph.frames.start));
                marks.extend(
                    self.marks(|| warp.meshes[0].output[..morph.links.sites.len()].to_vec(), Some(&warp.meshes[0])),
                );
                layers.push(self.morph_layer([morph.from, index], warp, frame, &film_steps));
            } else {
                marks.extend(self.marks(|| self.points_on_canvas(index, &[], frame, 0.0), None));
                layers.push(self.plain_layer(index, frame, &film_steps, Step::IDENTITY));
            }
        }
        layers.retain(|layer| layer.opacity > 0.0);
        Scene { size: self.size, look: self.look, layers, marks }
    }

    /// The way from the canvas to a clip's source, without its morph.
    pub(super) fn effects_and_fit(&self, index: usize, frame: u64) -> impl Iterator<Item = Step> {
        let clip = &self.clips[index];
        let fit = Step::Matrix(clip.fit.to_source(self.sources[clip.source].size, self.canvas));
        let own = effect_steps(&clip.effects, clip.time_at(frame, self.rate));
        effect_steps(&self.effects, self.rate.seconds_of(frame)).chain(own).chain([fit])
    }

    fn side(&self, index: usize, frame: u64, film_steps: &[Step], morph: Step) -> Side {
        let clip = &self.clips[index];
        let (source, time) = (&self.sources[clip.source], clip.time_at(frame, self.rate));
        let fit = clip.fit.to_source(source.size, self.canvas);
        let base = self.look.base_size(source.size, &(fit * self.view));
        let fit = Step::Matrix(source.size.stretched_to(base) * fit);
        let steps = film_steps.iter().cloned().chain(effect_steps(&clip.effects, time)).chain([morph, fit]);
        Side {
            frame: SourceFrame { clip: index, source: clip.source, index: source.frame_at(clip.source_time(time)).0 },
            chain: Chain::new(steps, self.size),
            base,
        }
    }

    fn opacity(&self, clip: &Clip, frame: u64) -> f32 {
        clip.opacity.at(clip.time_at(frame, self.rate)).clamp(0.0, 1.0) as f32
    }

    fn plain_layer(&self, index: usize, frame: u64, film_steps: &[Step], morph: Step) -> Layer {
        let (clip, sides) = (&self.clips[index], vec![self.side(index, frame, film_steps, morph)]);
        Layer {
            sides,
            blend: 0.0,
            local_blend: None,
            solid: false,
            opacity: self.opacity(clip, frame),
            mode: clip.mode,
        }
    }

    fn morph_layer(&self, indices: [usize; 2], warp: Warp, frame: u64, film_steps: &[Step]) -> Layer {
        let (Warp { meshes, blend, local_blend, .. }, clips) = (warp, indices.map(|index| &self.clips[index]));
        let steps = meshes.map(Step::from);
        let is_alone =
            |side: &usize| blend == *side as f32 && local_blend.is_none() && matches!(steps[*side], Step::Matrix(_));
        if let Some(side) = self.inspection.side.or([0, 1].into_iter().find(is_alone)) {
            return self.plain_layer(indices[side], frame, film_steps, steps[side].clone());
        }
        let to_blend = |map: Step| {
            let own = effect_steps(&clips[1].effects, clips[1].time_at(frame, self.rate));
            Chain::new(film_steps.iter().cloned().chain(own).chain([map]), self.size)
        };
        let keeps_frame = |effects: &[Effect]| effects.is_empty();
        let fills =
            |clip: &&Clip| clip.fit.fills(self.sources[clip.source].size, self.canvas) && keeps_frame(&clip.effects);
        let [from, to] = clips.map(|clip| self.opacity(clip, frame));
        Layer {
            sides: indices
                .into_iter()
                .zip(steps)
                .map(|(clip, step)| self.side(clip, frame, film_steps, step))
                .collect(),
            blend,
            local_blend: local_blend.map(to_blend),
            solid: clips.iter().all(fills) && keeps_frame(&self.effects) && self.custom_maps.is_empty(),
            opacity: from + (to - from) * blend,
            mode: clips[usize::from(blend >= 0.5)].mode,
        }
    }
}
