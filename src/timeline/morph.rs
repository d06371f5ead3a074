//! How one clip grows out of another.

use super::regions::Blend;
use super::seams::Seams;
use super::{Landmark, Links, Region, Timeline};
use crate::animation::Track;
use crate::geometry::{Point, Rect, transform};
use crate::scene::{Amount, Between, BlendField, Morphing, Transform};
use crate::warp::{Mesh, MorphMesh, PointPairs};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub struct Morph {
    /// The outgoing clip.
    pub from: usize,
    pub frames: Range<u64>,
    pub shape: Track,
    pub blend: Track,
    pub links: Links,
    pub regions: Vec<Region>,
    pub mesh: Arc<MorphMesh>,
    /// Its points are yet to be found. A plugin does that in its host's frames.
    pub is_unmatched: bool,
    /// Found points may bring a picture's edge into view, which nobody has asked for.
    pub hides_seams: bool,
}

impl Morph {
    /// With its regions as they are at `time`, and the rest at `shape`.
    pub fn meshes(&self, pairs: &PointPairs, time: f64, shape: f64) -> [Mesh; 2] {
        let middle = |link: usize| self.mesh.middle_of(pairs, link);
        let shapes = Blend::new(shape, &self.regions, |region| region.shape.at(time), middle);
        self.mesh.meshes(pairs, |at| shapes.at(at))
    }

    pub fn keeps_shape_over(&self, times: &[f64]) -> bool {
        let mut shapes = self.regions.iter().map(|region| &region.shape).chain([&self.shape]);
        shapes.all(|shape| shape.is_steady_over(times))
    }
}

/// A morph at one moment.
pub struct MorphState {
    /// From the in-between picture back to each side.
    pub meshes: [Mesh; 2],
    pub shape: f64,
    pub blend: f32,
    /// Where regions or seams make the blend differ from place to place.
    pub local_blend: Option<Arc<BlendField>>,
}

impl MorphState {
    pub fn morphing(self) -> Morphing {
        let amount =
            self.local_blend.map_or(Amount::Even(self.blend), |field| Amount::Field(vec![Transform::Blend(field)]));
        Morphing { warps: self.meshes.map(|mesh| [Transform::Mesh(mesh)].into()), amount }
    }
}

fn fraction(track: &Track, time: f64) -> f64 {
    track.at(time).clamp(0.0, 1.0)
}

impl Timeline {
    /// Where a clip's points, and then `more`, lie on the canvas, `time` seconds after frame `start` of the film.
    pub fn points_on_canvas(&self, clip: usize, more: &[Landmark], start: u64, time: f64) -> Vec<Point> {
        let clip = &self.clips[clip];
        let source = &self.sources[clip.source];
        let time = clip.source_time(clip.time_at(start, self.rate) + time);
        let time = if clip.between == Between::Nearest { source.frame_at(time).1 } else { time };
        let fit = clip.fit.to_canvas(source.size, self.canvas);
        // After a loop's last frame they move back to where they began, as its picture does.
        let last = source.frame_times.last().copied().unwrap_or(0.0);
        let back =
            clip.period.filter(|period| time > last && *period > last).map(|period| (time - last) / (period - last));
        let at =
            |point: &Landmark| back.map_or_else(|| point.at(time), |back| point.at(last).lerp(&point.at(0.0), back));
        source.points.iter().chain(more).map(|point| transform(&fit, at(point))).collect()
    }

    pub fn pairs(&self, clips: [usize; 2], links: &Links, start: u64, time: f64) -> PointPairs {
        [0, 1].map(|side| {
            let points = self.points_on_canvas(clips[side], &links.found[side], start, time);
            links.sites.iter().map(|sites| sites[side].among(&points)).collect()
        })
    }

    /// Poses at even steps through `frames`, or just one if the points stay still.
    pub fn pair_sets(&self, clips: [usize; 2], links: &Links, frames: &Range<u64>) -> Vec<PointPairs> {
        const STRETCHES: u64 = 8;
        let time = |step: u64| self.rate.seconds_of((frames.end - 1 - frames.start) * step / STRETCHES);
        let mut pair_sets: Vec<PointPairs> =
            (0..=STRETCHES).map(|step| self.pairs(clips, links, frames.start, time(step))).collect();
        if pair_sets.iter().all(|pairs| *pairs == pair_sets[0]) {
            pair_sets.truncate(1);
        }
        pair_sets
    }

    pub fn pairs_of(&self, index: usize, morph: &Morph, time: f64) -> PointPairs {
        self.pairs([morph.from, index], &morph.links, morph.frames.start, time)
    }

    /// The morph into clip `index`, `time` seconds after it began.
    pub fn morph_state(&self, index: usize, morph: &Morph, time: f64) -> MorphState {
        let (shape, blend) = (morph.shape.at(time), fraction(&morph.blend, time));
        let meshes = morph.meshes(&self.pairs_of(index, morph, time), time, shape);
        let blends =
            Blend::new(blend, &morph.regions, |region| fraction(&region.blend, time), |link| meshes[0].output[link]);
        let local_blend = blends.as_field(self.canvas, self.seams(index, morph, &meshes));
        MorphState { meshes, shape, blend: blend as f32, local_blend }
    }

    /// The same from any pose, with one `shape` and `blend` in place of the morph's own and its regions'.
    pub fn even_morph_state(
        &self,
        index: usize,
        morph: &Morph,
        pairs: &PointPairs,
        shape: f64,
        blend: f64,
    ) -> MorphState {
        let meshes = morph.mesh.meshes(pairs, |_| shape);
        let local_blend = Blend::even(blend).as_field(self.canvas, self.seams(index, morph, &meshes));
        MorphState { meshes, shape, blend: blend as f32, local_blend }
    }

    fn seams<'a>(&self, index: usize, morph: &Morph, meshes: &'a [Mesh; 2]) -> Option<Seams<'a>> {
        let picture = |clip: usize| {
            let (fit, size) = (self.clips[clip].fit, self.sources[self.clips[clip].source].size);
            (morph.hides_seams && fit.fills(size, self.canvas))
                .then(|| Rect::of(size, &fit.to_canvas(size, self.canvas)))
        };
        Seams::new(meshes, morph.links.sites.len(), [picture(morph.from)?, picture(index)?], self.canvas)
    }

    /// The seconds into a morph that are `fraction` of the way from its first frame to its last.
    pub fn time_at_fraction(&self, morph: &Morph, fraction: f64) -> f64 {
        fraction * self.rate.seconds_of(morph.frames.end - 1 - morph.frames.start)
    }
}
