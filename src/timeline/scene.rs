//! What one frame shows: a pure function of the frame's number.

use super::sweep::KNOTS;
use super::{Between, Clip, Morph, RenderSettings, Timeline, Warp};
use crate::geometry::Size;
use crate::raster::composite::Mode;
use crate::raster::marks::Mark;
use crate::warp::effects::Effect;
use crate::warp::{Chain, Map, Mesh, Step};
use std::sync::Arc;

pub struct Scene {
    pub size: Size,
    pub settings: RenderSettings,
    /// From the bottom up.
    pub layers: Vec<Layer>,
    /// Drawn over the finished frame.
    pub marks: Vec<Mark>,
}

impl Scene {
    /// One picture alone, through a chain that ends in its pixels at the size `base`.
    pub fn of_one(chain: Chain, base: Size, size: Size, settings: RenderSettings) -> Self {
        let sides = vec![Side::unblurred(chain, base)];
        let layer = Layer { sides, blend: 0.0, local_blend: None, solid: false, opacity: 1.0, mode: Mode::Normal };
        Self { size, settings, layers: vec![layer], marks: Vec::new() }
    }

    /// The chain of the scene's one clip, if it shows nothing else and copies whatever the chain leaves alone.
    pub fn lone_chain(&self) -> Option<&Chain> {
        let [Layer { sides, opacity: 1.0, mode: Mode::Normal, .. }] = &self.layers[..] else { return None };
        let is_sharp = sides.iter().all(|side| side.sweep.is_empty());
        (sides.len() == 1
            && is_sharp
            && self.marks.is_empty()
            && sides[0].base == self.size
            && self.settings.sampler.interpolates())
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
    /// The chain at even steps through the time that the shutter is open. Empty unless it changes.
    pub sweep: Vec<Chain>,
}

impl Side {
    /// For a picture that the caller has at hand.
    pub fn unblurred(chain: Chain, base: Size) -> Self {
        Self { frame: SourceFrame::default(), chain, base, sweep: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SourceFrame {
    pub clip: usize,
    pub source: usize,
    /// The frame on show at `time`, which is the source's.
    pub index: usize,
    pub time: f64,
    pub between: Between,
}

/// What a morph does to one side: now, and at each moment of the shutter if that differs.
#[derive(Clone)]
struct Morphing {
    now: Step,
    sweep: Vec<Step>,
}

impl Morphing {
    const NONE: Self = Self { now: Step::IDENTITY, sweep: Vec::new() };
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
                layers.push(self.morph_layer(index, morph, warp, frame));
            } else {
                marks.extend(self.marks(|| self.points_on_canvas(index, &[], frame, 0.0), None));
                layers.push(self.plain_layer(index, frame, Morphing::NONE));
            }
        }
        layers.retain(|layer| layer.opacity > 0.0);
        Scene { size: self.size, settings: self.settings, layers, marks }
    }

    /// The way from the canvas to a clip's source, without its morph.
    pub(super) fn effects_and_fit(&self, index: usize, frame: u64) -> impl Iterator<Item = Step> {
        let clip = &self.clips[index];
        let fit = Step::Matrix(clip.fit.to_source(self.sources[clip.source].size, self.canvas));
        let own = effect_steps(&clip.effects, clip.time_at(frame, self.rate));
        effect_steps(&self.effects, self.rate.seconds_of(frame)).chain(own).chain([fit])
    }

    /// The way from the frame to the canvas as the clips leave it.
    fn film_steps(&self, time: f64) -> impl Iterator<Item = Step> {
        let custom = self.custom_maps.iter().rev().map(move |map| Step::Map(Arc::new(Custom(map.clone(), time))));
        [Step::Matrix(self.view)].into_iter().chain(custom).chain(effect_steps(&self.effects, time))
    }

    /// Even steps through the time that the shutter is open around `time`. None if it is off.
    fn shutter_times(&self, time: f64) -> Vec<f64> {
        let length = self.rate.seconds_of(1) * self.settings.shutter / 360.0;
        let knots = if length > 0.0 { 0..KNOTS } else { 0..0 };
        knots.map(|knot| time + length * (knot as f64 / (KNOTS - 1) as f64 - 0.5)).collect()
    }

    pub fn source_frame(&self, index: usize, frame: u64) -> SourceFrame {
        let clip = &self.clips[index];
        let time = clip.source_time_at(frame, self.rate);
        let (shown, _) = self.sources[clip.source].frame_at(time);
        SourceFrame { clip: index, source: clip.source, index: shown, time, between: clip.between }
    }

    fn side(&self, index: usize, frame: u64, morphing: Morphing) -> Side {
        let clip = &self.clips[index];
        let source = &self.sources[clip.source];
        let fit = clip.fit.to_source(source.size, self.canvas);
        let base = self.settings.base_size(source.size, &(fit * self.view));
        let fit = Step::Matrix(source.size.stretched_to(base) * fit);
        let chain = |film_time: f64, clip_time: f64, morph: &Step| {
            let own = effect_steps(&clip.effects, clip_time);
            Chain::new(self.film_steps(film_time).chain(own).chain([morph.clone(), fit.clone()]), self.size)
        };
        let (film_time, clip_time) = (self.rate.seconds_of(frame), clip.time_at(frame, self.rate));
        let (film_times, clip_times) = (self.shutter_times(film_time), self.shutter_times(clip_time));
        let are_steady = |effects: &[Effect], times: &[f64]| effects.iter().all(|effect| effect.is_steady_over(times));
        let is_steady = morphing.sweep.is_empty()
            && self.custom_maps.is_empty()
            && are_steady(&self.effects, &film_times)
            && are_steady(&clip.effects, &clip_times);
        let at_knot =
            |knot: usize| chain(film_times[knot], clip_times[knot], morphing.sweep.get(knot).unwrap_or(&morphing.now));
        Side {
            frame: self.source_frame(index, frame),
            chain: chain(film_time, clip_time, &morphing.now),
            base,
            sweep: if is_steady { Vec::new() } else { (0..film_times.len()).map(at_knot).collect() },
        }
    }

    /// The points stay where the frame has them, since a video brings its own blur.
    fn morphings(&self, index: usize, morph: &Morph, meshes: [Mesh; 2], frame: u64) -> [Morphing; 2] {
        let time = self.rate.seconds_of(frame - morph.frames.start);
        let mut morphings = meshes.map(|mesh| Morphing { now: mesh.into(), sweep: Vec::new() });
        let times = self.shutter_times(time);
        if !morph.keeps_shape_over(&times) {
            let pairs = self.pairs_of(index, morph, time);
            for meshes in times.into_iter().map(|time| morph.meshes(&pairs, time, morph.shape.at(time))) {
                morphings.iter_mut().zip(meshes).for_each(|(side, mesh)| side.sweep.push(mesh.into()));
            }
        }
        morphings
    }

    fn opacity(&self, clip: &Clip, frame: u64) -> f32 {
        clip.opacity.at(clip.time_at(frame, self.rate)).clamp(0.0, 1.0) as f32
    }

    fn plain_layer(&self, index: usize, frame: u64, morphing: Morphing) -> Layer {
        let (clip, sides) = (&self.clips[index], vec![self.side(index, frame, morphing)]);
        Layer {
            sides,
            blend: 0.0,
            local_blend: None,
            solid: false,
            opacity: self.opacity(clip, frame),
            mode: clip.mode,
        }
    }

    fn morph_layer(&self, index: usize, morph: &Morph, warp: Warp, frame: u64) -> Layer {
        let Warp { meshes, blend, local_blend, .. } = warp;
        let indices = [morph.from, index];
        let clips = indices.map(|index| &self.clips[index]);
        let morphings = self.morphings(index, morph, meshes, frame);
        let is_alone = |side: &usize| {
            blend == *side as f32 && local_blend.is_none() && matches!(morphings[*side].now, Step::Matrix(_))
        };
        if let Some(side) = self.inspection.side.or([0, 1].into_iter().find(is_alone)) {
            let now = morphings[side].now.clone();
            return self.plain_layer(indices[side], frame, Morphing { now, ..Morphing::NONE });
        }
        let to_blend = |map: Step| {
            let own = effect_steps(&clips[1].effects, clips[1].time_at(frame, self.rate));
            Chain::new(self.film_steps(self.rate.seconds_of(frame)).chain(own).chain([map]), self.size)
        };
        let keeps_frame = |effects: &[Effect]| effects.is_empty();
        let fills =
            |clip: &&Clip| clip.fit.fills(self.sources[clip.source].size, self.canvas) && keeps_frame(&clip.effects);
        let [from, to] = clips.map(|clip| self.opacity(clip, frame));
        Layer {
            sides: indices
                .into_iter()
                .zip(morphings)
                .map(|(clip, morphing)| self.side(clip, frame, morphing))
                .collect(),
            blend,
            local_blend: local_blend.map(to_blend),
            solid: clips.iter().all(fills) && keeps_frame(&self.effects) && self.custom_maps.is_empty(),
            opacity: from + (to - from) * blend,
            mode: clips[usize::from(blend >= 0.5)].mode,
        }
    }
}
