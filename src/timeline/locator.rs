//! Puts the effects and masks of one frame where the things that they follow are then.

use super::followed::{Owner, spots_of};
use super::spots::Spot;
use super::{Morph, Sought, Source, Timeline};
use crate::geometry::{Point, Rect};
use crate::scene::{Located, Stages, Stencil, Transform};
use crate::warp::effects::{Effect, Mask, Pixels, Reference, Target};
use crate::warp::weights::Coverage;
use crate::warp::{Mesh, Step};
use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

/// How the picture of one clip reaches the place where an effect sees it.
pub(super) struct Route {
    pub clip: usize,
    /// The two sides of a morph share the whole between them.
    weight: f64,
    /// Backward maps: first those of effects, and then that of its morph.
    pub effects: Vec<Transform>,
    pub morph: Option<Transform>,
}

/// An owner's effects before the one that is being located, or all of them for its own mask.
#[derive(Clone, Copy)]
pub(super) struct Viewpoint<'a> {
    pub owner: Owner,
    pub earlier: &'a [Arc<Effect>],
    /// Seconds from the frame, while the shutter is open.
    pub offset: f64,
}

/// By the bits of an offset.
type Known<K, V> = RefCell<HashMap<(K, u64), V>>;

pub struct Locator<'a> {
    pub(super) timeline: &'a Timeline,
    pub(super) frame: u64,
    effects: Known<Owner, Arc<[Arc<Effect>]>>,
    meshes: Known<usize, [Mesh; 2]>,
    /// Each by its owner and the number of its effect.
    stencils: RefCell<Vec<((Owner, usize), Stencil)>>,
}

impl<'a> Locator<'a> {
    pub fn new(timeline: &'a Timeline, frame: u64) -> Self {
        let (effects, meshes, stencils) = Default::default();
        Self { timeline, frame, effects, meshes, stencils }
    }

    /// Seconds into the owner.
    pub fn time(&self, owner: Owner) -> f64 {
        let Timeline { clips, rate, .. } = self.timeline;
        match owner {
            Owner::Clip(clip) => clips[clip].time_at(self.frame, *rate),
            _ => rate.seconds_of(self.frame.saturating_sub(self.timeline.frames_of(owner).start)),
        }
    }

    /// How far a transition has swollen: not at all on its first and last frames, and fully in the middle.
    fn strength(&self, owner: Owner, offset: f64) -> f64 {
        let frames = self.timeline.frames_of(owner);
        let span = self.timeline.rate.seconds_of(frames.end - 1 - frames.start);
        let fraction = if span > 0.0 { (self.time(owner) + offset) / span } else { 0.5 };
        (PI * fraction.min(1.0 - fraction).max(0.0)).sin().powi(2)
    }

    /// With a transition's parameters as they are written.
    pub fn effects(&self, owner: Owner, offset: f64) -> Arc<[Arc<Effect>]> {
        let key = (owner, offset.to_bits());
        if let Some(known) = self.effects.borrow().get(&key) {
            return known.clone();
        }
        // Whatever leads back here meanwhile sees none of them.
        self.effects.borrow_mut().insert(key, Arc::default());
        let mut located: Vec<Arc<Effect>> = Vec::new();
        for effect in self.timeline.effects_of(owner) {
            let from = Viewpoint { owner, earlier: &located, offset };
            let coverage = || self.coverage(effect.mask.as_ref()?, from);
            let now = || {
                let located = effect.located(&|reference| self.locate(reference, from), coverage());
                if self.lacks_something(effect, from) { located.at_strength(0.0) } else { located }.into()
            };
            located.push(if effect.follows() { now() } else { effect.clone() });
        }
        self.effects.borrow_mut().entry(key).insert_entry(located.into()).get().clone()
    }

    /// Whether an effect goes by something that the clips on show have turned out not to have.
    fn lacks_something(&self, effect: &Effect, from: Viewpoint) -> bool {
        let is_absent =
            |Reference { source, target }: &Reference| self.sides(*source, Some(target), from.owner).is_empty();
        let subject = effect
            .mask
            .iter()
            .filter_map(|mask| if let Some(Pixels::Subject(source)) = mask.pixels { Some(source) } else { None });
        effect.references().any(is_absent)
            || subject.into_iter().any(|source| self.sides(source, None, from.owner).is_empty())
    }

    fn in_force(&self, owner: Owner, offset: f64) -> Located {
        let mut effects = self.effects(owner, offset);
        if let (Owner::Transition(_), [effect]) = (owner, &effects[..]) {
            let strength = self.strength(owner, offset);
            effects = (strength > 0.0).then(|| effect.at_strength(strength).into()).into_iter().collect();
        }
        (effects, self.time(owner) + offset)
    }

    pub fn mask_of_clip(&self, clip: usize) -> Option<Mask> {
        let (mask, owner) = (self.timeline.clips[clip].mask.as_ref()?, Owner::Clip(clip));
        let from = Viewpoint { owner, earlier: &self.effects(owner, 0.0), offset: 0.0 };
        let shared = self.shared_face_outline(clip);
        let locate = |reference: &Reference| match (&shared, &reference.target) {
            (Some(outline), Target::FaceOutline(point)) => outline[*point],
            _ => self.locate(reference, from),
        };
        Some(mask.located(&locate, self.coverage(mask, from)))
    }

    /// That of a clip's mask, if this is its own face.
    fn face_outline(&self, clip: usize) -> Option<Vec<Point>> {
        let owner = Owner::Clip(clip);
        let from = Viewpoint { owner, earlier: &self.effects(owner, 0.0), offset: 0.0 };
        let is_own = |own: &&Reference| own.source.is_none() && matches!(own.target, Target::FaceOutline(_));
        let references = self.timeline.clips[clip].mask.as_ref()?.arguments.references().filter(is_own);
        let outline: Vec<Point> = references.map(|reference| self.locate(reference, from)).collect();
        (!outline.is_empty()).then_some(outline)
    }

    /// A morph leaves two faces' outlines a little apart, and between two masks there would be a see-through rim.
    fn shared_face_outline(&self, clip: usize) -> Option<Vec<Point>> {
        /// Outlines are one if their points are within this fraction of the first one's size, on average.
        const NEAR: f64 = 0.1;
        let (index, morph) = self.morph_around(clip)?;
        let (from, to) = (self.face_outline(morph.from)?, self.face_outline(index)?);
        let apart = from.iter().zip(&to).map(|(from, to)| (to - from).norm()).sum::<f64>() / from.len() as f64;
        let shape = morph.shape.at(self.time(Owner::Transition(index))).clamp(0.0, 1.0);
        let between = || from.iter().zip(&to).map(|(from, to)| from.lerp(to, shape)).collect();
        (apart < NEAR * Rect::around(from.iter().copied()).extent().max()).then(between)
    }

    /// With a clip's own mask.
    pub fn stages(&self, owner: Owner) -> Stages {
        let (effects, time) = self.in_force(owner, 0.0);
        let offsets = if effects.is_empty() { Vec::new() } else { self.timeline.shutter_times(0.0) };
        let shutter: Vec<Located> = offsets.into_iter().map(|offset| self.in_force(owner, offset)).collect();
        let mask = if let Owner::Clip(clip) = owner { self.mask_of_clip(clip) } else { None };
        Stages::of(&effects, time, &shutter).cut(mask.map(|mask| mask.weights(time)))
    }

    /// Its warps, as backward maps.
    pub fn transforms(&self, owner: Owner, offset: f64) -> Vec<Transform> {
        let (effects, time) = self.in_force(owner, offset);
        Transform::of_effects(&effects, time)
    }

    /// Of all masks that have been located.
    pub fn into_stencils(self) -> Vec<Stencil> {
        self.stencils.into_inner().into_iter().map(|(_, stencil)| stencil).collect()
    }

    /// It is the frame's own for as long as the shutter is open.
    fn coverage(&self, mask: &Mask, from: Viewpoint) -> Option<Arc<Coverage>> {
        let (pixels, key) = (mask.pixels?, (from.owner, from.earlier.len()));
        let known = self.stencils.borrow().iter().find(|(own, _)| *own == key).map(|(_, own)| own.coverage.clone());
        known.or_else(|| {
            let stencil = self.stencil(&mask.located(&|reference| self.locate(reference, from), None), pixels, from)?;
            self.stencils.borrow_mut().push((key, stencil.clone()));
            Some(stencil.coverage)
        })
    }

    /// The morph that a clip is in, and the incoming clip of that.
    fn morph_around(&self, clip: usize) -> Option<(usize, &'a Morph)> {
        let morphs =
            self.timeline.clips.iter().enumerate().filter_map(|(index, own)| Some((index, own.morph.as_ref()?)));
        morphs
            .into_iter()
            .find(|(index, morph)| morph.frames.contains(&self.frame) && [*index, morph.from].contains(&clip))
    }

    fn mesh(&self, (index, morph): (usize, &Morph), clip: usize, offset: f64) -> Transform {
        let time = self.timeline.rate.seconds_of(self.frame - morph.frames.start);
        let make = || {
            let pairs = self.timeline.pairs_of(index, morph, time);
            morph.meshes(&pairs, time + offset, morph.shape.at(time + offset))
        };
        let mut known = self.meshes.borrow_mut();
        Transform::Mesh(known.entry((index, offset.to_bits())).or_insert_with(make)[usize::from(clip == index)].clone())
    }

    /// The nearest clip that has `target`, or without one a subject, and the other side of its morph if that has it too.
    /// Each comes with its weight.
    pub(super) fn sides(&self, source: Option<usize>, target: Option<&Target>, owner: Owner) -> Vec<(usize, f64)> {
        let timeline = self.timeline;
        let has = |own: &_| target.map_or(Source::has_picture(own), |target| !spots_of(target, own).is_empty());
        let candidates = timeline.candidates(owner, source, has);
        let Some(nearest) = timeline.nearest(&candidates, self.frame) else { return Vec::new() };
        let is_present = |index: &usize| {
            let clip = &timeline.clips[*index];
            let sought = target.map_or(Some(Sought::Outline), |target| {
                spots_of(target, &timeline.sources[clip.source]).pop()?.sought()
            });
            candidates.contains(index) && sought.is_none_or(|sought| !clip.tracking.absent.contains(&sought))
        };
        let morph = self.morph_around(nearest);
        let sides: Vec<usize> = morph
            .map_or(vec![nearest], |(index, morph)| vec![morph.from, index])
            .into_iter()
            .filter(is_present)
            .collect();
        match (&sides[..], morph) {
            (&[from, to], Some((_, morph))) => {
                let blend = morph.blend.at(timeline.rate.seconds_of(self.frame - morph.frames.start));
                vec![(from, 1.0 - blend), (to, blend)]
            }
            _ => sides.into_iter().map(|clip| (clip, 1.0)).collect(),
        }
    }

    pub(super) fn routes(
        &self,
        sides: Vec<(usize, f64)>,
        Viewpoint { owner, earlier, offset }: Viewpoint,
    ) -> Vec<Route> {
        let timeline = self.timeline;
        let route = |(clip, weight): (usize, f64)| {
            let morph = self.morph_around(clip);
            let mut effects = Vec::new();
            if owner == Owner::Film || owner == Owner::Clip(clip) {
                effects.extend(Transform::of_effects(earlier, self.time(owner) + offset));
            }
            // What is itself under a transition sees the two sides before that.
            let is_outside = morph.is_some_and(|(index, morph)| {
                !timeline.clips_of(owner).iter().any(|own| [index, morph.from].contains(own))
            });
            effects.extend(
                morph
                    .filter(|_| is_outside)
                    .into_iter()
                    .flat_map(|(index, _)| self.transforms(Owner::Transition(index), offset)),
            );
            if owner != Owner::Clip(clip) && timeline.clips[clip].frames.contains(&self.frame) {
                effects.extend(self.transforms(Owner::Clip(clip), offset));
            }
            Route { clip, weight, effects, morph: morph.map(|morph| self.mesh(morph, clip, offset)) }
        };
        sides.into_iter().map(route).collect()
    }

    fn carried(&self, route: &Route, spot: Spot, offset: f64) -> Point {
        let mut steps = Transform::steps(&[&route.effects[..], route.morph.as_slice()].concat());
        // Whatever bends a picture leaves its corners where it was laid.
        steps.retain(|step| !matches!(spot, Spot::Picture(_)) || matches!(step, Step::Matrix(_)));
        let start = self.timeline.spot_on_canvas(route.clip, spot, self.frame, offset);
        steps.iter().rev().fold(start, |point, step| step.forward(point, self.timeline.canvas))
    }

    fn locate(&self, Reference { source, target }: &Reference, from: Viewpoint) -> Point {
        let routes = self.routes(self.sides(*source, Some(target), from.owner), from);
        let along = |route: &Route| {
            let spots = spots_of(target, &self.timeline.sources[self.timeline.clips[route.clip].source]);
            route.weight
                * match spots.into_iter().map(|spot| self.carried(route, spot, from.offset)).collect::<Vec<_>>()[..] {
                    [first, second] => Point::x() * (second - first).norm(),
                    // Terms count from the canvas's outer corner.
                    ref points => points[0].add_scalar(0.5),
                }
        };
        routes.iter().map(along).sum()
    }

    /// Where something in a clip's source shows once the clip is drawn, before any transition and the film's effects.
    pub fn shown_place(&self, clip: usize, spot: Spot) -> Point {
        self.carried(&self.whole_route(clip), spot, 0.0)
    }

    /// The reverse, in the source's pixels.
    pub fn in_source(&self, clip: usize, place: Point) -> Option<Point> {
        let Route { effects, morph, .. } = self.whole_route(clip);
        let to_source = crate::geometry::inverse(&self.timeline.to_canvas(clip, self.frame, 0.0))?;
        let steps = Transform::steps(&[effects, Vec::from_iter(morph), vec![Transform::Matrix(to_source)]].concat());
        Some(steps.iter().fold(place, |place, step| step.backward(place)))
            .filter(|at| at.x.is_finite() && at.y.is_finite())
    }

    fn whole_route(&self, clip: usize) -> Route {
        let morph = self.morph_around(clip).map(|morph| self.mesh(morph, clip, 0.0));
        Route { clip, weight: 1.0, effects: self.transforms(Owner::Clip(clip), 0.0), morph }
    }
}
