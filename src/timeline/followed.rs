//! Which clips an effect's names lead to.

use super::spots::{FACE_OUTLINE, FACE_SIDES, Spot};
use super::tracking::Sought;
use super::{Source, Timeline};
use crate::warp::effects::{Effect, Mask, Pixels, Reference, Target};
use std::ops::Range;
use std::sync::Arc;

/// What a list of effects belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Clip(usize),
    /// Of the morph into this clip.
    Transition(usize),
    Film,
}

/// An effect that swells and dies away across a morph.
#[derive(Clone)]
pub struct Transition {
    /// The outgoing clip.
    pub from: usize,
    pub effect: Arc<Effect>,
}

/// One place, or for a length the two that it lies between.
pub(super) fn spots_of(target: &Target, source: &Source) -> Vec<Spot> {
    match target {
        Target::Point(name) => Vec::from_iter(source.spot(name)),
        _ if !source.is_searchable() => Vec::new(),
        Target::FaceOutline(point) => vec![Spot::Face(FACE_OUTLINE.start + point)],
        Target::FaceWidth => FACE_SIDES.map(Spot::Face).to_vec(),
    }
}

/// One clip's part in what is followed.
pub struct Followed {
    pub owner: Owner,
    pub clip: usize,
    /// Without one, it is the subject's outline.
    pub spot: Option<Spot>,
    /// Those of the film at which it may be this clip that is followed.
    pub frames: Range<u64>,
    /// No other source could be followed in its place.
    pub is_alone: bool,
}

impl Timeline {
    pub fn owners(&self) -> impl Iterator<Item = Owner> + use<> {
        (0..self.clips.len()).flat_map(|clip| [Owner::Clip(clip), Owner::Transition(clip)]).chain([Owner::Film])
    }

    pub fn effects_of(&self, owner: Owner) -> &[Arc<Effect>] {
        match owner {
            Owner::Clip(clip) => &self.clips[clip].effects,
            Owner::Transition(clip) => {
                self.clips[clip].transition.as_ref().map_or(&[], |own| std::slice::from_ref(&own.effect))
            }
            Owner::Film => &self.effects,
        }
    }

    /// A clip's own, and those of the owner's effects.
    pub fn masks_of(&self, owner: Owner) -> impl Iterator<Item = &Mask> {
        let own = if let Owner::Clip(clip) = owner { self.clips[clip].mask.as_ref() } else { None };
        self.effects_of(owner).iter().filter_map(|effect| effect.mask.as_ref()).chain(own)
    }

    pub fn frames_of(&self, owner: Owner) -> Range<u64> {
        match owner {
            Owner::Clip(clip) => self.clips[clip].frames.clone(),
            Owner::Transition(clip) => self.clips[clip].overlap.clone().unwrap_or_default(),
            Owner::Film => 0..self.frame_count,
        }
    }

    /// The clips that it acts on, unless that is all of them.
    pub fn clips_of(&self, owner: Owner) -> Vec<usize> {
        match owner {
            Owner::Clip(clip) => vec![clip],
            Owner::Transition(clip) => self.clips[clip].transition.iter().map(|own| own.from).chain([clip]).collect(),
            Owner::Film => Vec::new(),
        }
    }

    /// The clips in which `owner` may find something that is in `source`, or without one in what it acts on. For the
    /// film that is the layer of the first clip whose source `has` it.
    pub(super) fn candidates(&self, owner: Owner, source: Option<usize>, has: impl Fn(&Source) -> bool) -> Vec<usize> {
        let fits = |clip: &usize| {
            let own = self.clips[*clip].source;
            source.is_none_or(|source| source == own) && has(&self.sources[own])
        };
        let mut clips: Vec<usize> = self.clips_of(owner).into_iter().filter(fits).collect();
        if clips.is_empty() && (source.is_some() || owner == Owner::Film) {
            clips.extend((0..self.clips.len()).filter(fits));
        }
        let layer = clips.first().filter(|_| source.is_none()).map(|first| self.clips[*first].layer);
        clips.retain(|clip| layer.is_none_or(|layer| self.clips[*clip].layer == layer));
        clips
    }

    /// The last that is on show, or else the latest to have ended, or else the first to come.
    pub(super) fn nearest(&self, candidates: &[usize], frame: u64) -> Option<usize> {
        let (all, frames) = (|| candidates.iter().copied(), |clip: &usize| &self.clips[*clip].frames);
        let ended = || all().filter(|clip| frames(clip).end <= frame).max_by_key(|clip| frames(clip).end);
        let coming = || all().min_by_key(|clip| frames(clip).start);
        all().rfind(|clip| frames(clip).contains(&frame)).or_else(ended).or_else(coming)
    }

    /// For each candidate, the frames of `owner` at which it may be the `nearest`.
    fn turns(&self, owner: Owner, candidates: Vec<usize>) -> impl Iterator<Item = (usize, Range<u64>)> {
        let mut starts: Vec<u64> = candidates.iter().map(|clip| self.clips[*clip].frames.start).collect();
        starts.sort_unstable();
        let turn = move |clip: usize| {
            let (own, wanted) = (&self.clips[clip].frames, self.frames_of(owner));
            let end = starts.get(starts.partition_point(|start| *start < own.end)).copied().unwrap_or(u64::MAX);
            (clip, if own.start == starts[0] { 0 } else { own.start }.max(wanted.start)..end.min(wanted.end))
        };
        candidates.into_iter().map(turn).filter(|(_, frames)| !frames.is_empty())
    }

    fn are_of_one_source(&self, clips: &[usize]) -> bool {
        clips.iter().all(|clip| self.clips[*clip].source == self.clips[clips[0]].source)
    }

    /// All that the effects and masks of `owner` follow.
    pub fn followed_by(&self, owner: Owner) -> Vec<Followed> {
        let of_masks = self.masks_of(owner).flat_map(|mask| mask.arguments.references());
        let (mut all, of_effects) = (Vec::new(), self.effects_of(owner).iter().flat_map(|effect| effect.references()));
        for Reference { source, target } in of_effects.chain(of_masks) {
            let candidates = self.candidates(owner, *source, |source| !spots_of(target, source).is_empty());
            let is_alone = self.are_of_one_source(&candidates);
            all.extend(self.turns(owner, candidates).map(|(clip, frames)| {
                let spot = spots_of(target, &self.sources[self.clips[clip].source]).pop();
                Followed { owner, clip, spot, frames, is_alone }
            }));
        }
        for mask in self.masks_of(owner) {
            let Some(Pixels::Subject(source)) = mask.pixels else { continue };
            let candidates = self.candidates(owner, source, Source::has_picture);
            let (is_alone, turns) = (self.are_of_one_source(&candidates), self.turns(owner, candidates));
            all.extend(turns.map(|(clip, frames)| Followed { owner, clip, spot: None, frames, is_alone }));
        }
        all
    }
}

impl Followed {
    pub fn sought(&self) -> Option<Sought> {
        self.spot.map_or(Some(Sought::Outline), Spot::sought)
    }
}
