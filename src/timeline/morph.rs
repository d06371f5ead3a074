//! How one clip grows out of another.

use super::regions::Blend;
use super::seams::Seams;
use super::{Landmark, Links, Look, Region, SubjectPair, Timeline};
use crate::animation::Track;
use crate::geometry::{Point, Size, transform};
use crate::scene::{Across, Amount, BlendField, Dissolve, Morphing, Subjects, Transform};
use crate::warp::{Mesh, MorphMesh, PointPairs};
use std::hash::Hasher;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub struct Morph {
    /// The outgoing clip.
    pub from: usize,
    pub frames: Range<u64>,
    pub shape: Track,
    pub blend: Track,
    pub links: Arc<Links>,
    pub regions: Vec<Region>,
    pub mesh: Arc<MorphMesh>,
    pub look: Look,
    pub finds_points: bool,
    /// Its points or its subjects are yet to be found. A plugin does that in its host's frames.
    pub is_unmatched: bool,
    /// Found now or before. They may bring a picture's edge into view, which nobody has asked for.
    pub has_found_points: bool,
    /// Its found points go on past the pictures, because a border cuts a subject.
    pub is_continued: bool,
    pub is_layered: bool,
    /// In layers, or with a solid outline.
    pub subjects: Option<SubjectPair>,
}

impl Morph {
    /// With its regions as they are at `time`, and the rest at `shape`.
    pub fn meshes(&self, pairs: &PointPairs, time: f64, shape: f64) -> [Mesh; 2] {
        let middle = |link: usize| self.mesh.middle_of(pairs, link);
        let shapes = Blend::new(shape, &self.regions, |region| (region.shape.at(time), region.shape_falloff), middle);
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
    canvas: Size,
    dissolve: Dissolve,
    mirrors: [bool; 2],
    subjects: Option<SubjectPair>,
}

impl MorphState {
    /// The side that shows alone and unwarped, as at either end.
    pub fn resting_side(&self) -> Option<usize> {
        let side = Amount::Even(self.blend).lone_input().filter(|_| self.local_blend.is_none())?;
        self.is_unwarped(side).then_some(side)
    }

    pub fn is_unwarped(&self, side: usize) -> bool {
        self.meshes[side].input == self.meshes[side].output
    }

    /// At either end there are no layers, so that the source is copied exactly.
    pub fn morphing(mut self) -> Morphing {
        if self.resting_side().is_some() {
            self.subjects = None;
        }
        self.with_any_layers()
    }

    pub fn with_any_layers(self) -> Morphing {
        let Self { meshes, shape, blend, local_blend, canvas, dissolve, mirrors, subjects } = self;
        let subjects = subjects.map(|SubjectPair { splitters, retreats }| {
            let across =
                retreats.map(|latest| Across { maps: across(&meshes), fingerprint: fingerprint(&meshes), latest });
            Subjects { splitters, canvas, shape: shape as f32, blend, across }
        });
        let amount = local_blend.map_or(Amount::Even(blend), |field| Amount::Field(vec![Transform::Blend(field)]));
        let dissolve = if amount.lone_input().is_some() { Dissolve::Plain } else { dissolve };
        Morphing { warps: meshes.map(|mesh| [Transform::Mesh(mesh)].into()), amount, dissolve, mirrors, subjects }
    }
}

/// From each side to the other.
fn across(meshes: &[Mesh; 2]) -> [Vec<Transform>; 2] {
    [0, 1].map(|side| vec![Transform::Mesh(Mesh { output: meshes[side].input.clone(), ..meshes[1 - side].clone() })])
}

/// Of where their vertices lie on the two sides.
fn fingerprint(meshes: &[Mesh; 2]) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    meshes.iter().flat_map(|mesh| mesh.input.iter().flatten()).for_each(|number| hasher.write_u64(number.to_bits()));
    hasher.finish()
}

fn fraction(track: &Track, time: f64) -> f64 {
    track.at(time).clamp(0.0, 1.0)
}

impl Timeline {
    /// Where a clip's points, and then `more`, lie on the canvas, `time` seconds after frame `start` of the film.
    pub fn points_on_canvas(&self, clip: usize, more: &[Landmark], start: u64, time: f64) -> Vec<Point> {
        let (fit, clip) = (self.to_canvas(clip, start, time), &self.clips[clip]);
        let moment = self.source_moment(clip, clip.time_after(start, time, self.rate), 0.0);
        self.sources[clip.source]
            .points
            .iter()
            .chain(more)
            .map(|point| transform(&fit, moment.place_of(point)))
            .collect()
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
        let own = |region: &Region| (fraction(&region.blend, time), region.falloff);
        let blends = Blend::new(blend, &morph.regions, own, |link| meshes[0].output[link]);
        self.state((index, morph), time, meshes, shape, &blends)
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
        self.state((index, morph), 0.0, morph.mesh.meshes(pairs, |_| shape), shape, &Blend::even(blend))
    }

    fn state(
        &self,
        (index, morph): (usize, &Morph),
        time: f64,
        meshes: [Mesh; 2],
        shape: f64,
        blends: &Blend,
    ) -> MorphState {
        let (canvas, dissolve) = (self.canvas, morph.look.dissolve.unwrap_or(Dissolve::Plain));
        let seams = self.seams(index, morph, time, &meshes);
        let mirrors = seams.as_ref().map_or([false; 2], |seams| seams.mirrors);
        let local_blend = blends.as_field(canvas, seams);
        let (blend, subjects) = (blends.base as f32, morph.subjects.clone());
        MorphState { meshes, shape, blend, local_blend, canvas, dissolve, mirrors, subjects }
    }

    /// Subjects within one outline see to their own.
    fn seams(&self, index: usize, morph: &Morph, time: f64, meshes: &[Mesh; 2]) -> Option<Seams> {
        let picture = |clip: usize| {
            let area = self.placement(clip, morph.frames.start, time).area();
            (morph.has_found_points && morph.subjects.is_none() && area.fills(self.canvas)).then_some(area)
        };
        Some(Seams::new(meshes, [picture(morph.from)?, picture(index)?], self.canvas, morph.is_continued))
    }

    /// The seconds into a morph that are `fraction` of the way from its first frame to its last.
    pub fn time_at_fraction(&self, morph: &Morph, fraction: f64) -> f64 {
        fraction * self.rate.seconds_of(morph.frames.end - 1 - morph.frames.start)
    }
}
