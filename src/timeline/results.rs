//! Where a finished frame has its points.

use super::{Locator, Owner, Timeline};
use crate::geometry::Point;
use crate::scene::Transform;
use std::collections::HashSet;

impl Timeline {
    /// The clip that a frame is of: the topmost that is in a morph, or else the topmost photo or video.
    pub fn main_clip_at(&self, frame: u64) -> Option<usize> {
        let shown = (0..self.clips.len()).filter(|clip| self.clips[*clip].frames.contains(&frame));
        shown.filter(|clip| self.sources[self.clips[*clip].source].is_searchable()).max_by_key(|index| {
            let clip = &self.clips[*index];
            (clip.overlap.as_ref().is_some_and(|frames| frames.contains(&frame)), clip.layer)
        })
    }

    /// Those of a clip or of its morph, on the canvas. What matching has put all over the picture counts only if there
    /// are no others.
    pub fn named_points(&self, index: usize, frame: u64) -> Vec<(String, Point)> {
        let clip = &self.clips[index];
        let (points, places) = match clip.morph.as_ref().filter(|morph| morph.frames.contains(&frame)) {
            Some(morph) => {
                let state = self.morph_state(index, morph, self.rate.seconds_of(frame - morph.frames.start));
                let source = &self.sources[self.clips[morph.from].source];
                let points = (0..morph.links.sites.len()).map(|link| morph.links.point(source, link));
                (points.collect(), state.meshes[0].output.to_vec())
            }
            None => (Vec::from_iter(&*self.sources[clip.source].points), self.points_on_canvas(index, &[], frame, 0.0)),
        };
        // A sample along a curve has the name of the point that it lies near, and comes after that.
        let mut seen = HashSet::new();
        let mut all: Vec<_> = points.into_iter().zip(places).filter(|(point, _)| seen.insert(&point.name)).collect();
        if all.iter().any(|(point, _)| point.origin.matched_clip().is_none()) {
            all.retain(|(point, _)| point.origin.matched_clip().is_none());
        }
        all.into_iter().map(|(point, at)| (point.name.clone(), at)).collect()
    }

    /// Carries places on the canvas through a clip's effects and the film's, into the frame's pixels.
    pub fn carry_into_frame<'a>(&self, clip: usize, frame: u64, places: impl Iterator<Item = &'a mut Point>) {
        let (locator, overlap) = (Locator::new(self, frame), &self.clips[clip].overlap);
        let transition = overlap.as_ref().filter(|frames| frames.contains(&frame)).map(|_| Owner::Transition(clip));
        let owners = [Some(Owner::Film), transition, Some(Owner::Clip(clip))].into_iter().flatten();
        let effects = owners.flat_map(|owner| locator.transforms(owner, 0.0));
        let backward = Transform::steps(&Vec::from_iter([Transform::Matrix(self.view)].into_iter().chain(effects)));
        places.for_each(|at| *at = backward.iter().rev().fold(*at, |at, step| step.forward(at, self.canvas)));
    }
}
