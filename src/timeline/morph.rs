//! How one clip grows out of another.

use super::regions::Blend;
use super::{Landmark, Links, Region, Timeline};
use crate::animation::Track;
use crate::geometry::{Point, transform};
use crate::warp::{Mesh, MorphMesh, Pose, Step};
use std::ops::Range;

pub struct Morph {
    /// The outgoing clip.
    pub from: usize,
    pub frames: Range<u64>,
    pub shape: Track,
    pub blend: Track,
    pub links: Links,
    pub regions: Vec<Region>,
    pub mesh: MorphMesh,
    /// In a plugin: it has no points, and leaves them to be found in the host's frames.
    pub wants_matches: bool,
}

/// A morph at one moment.
pub struct Warp {
    /// From the in-between picture back to each side.
    pub meshes: [Mesh; 2],
    pub shape: f64,
    pub blend: f32,
    /// Where regions make the blend differ from place to place: a map whose x is the blend.
    pub local_blend: Option<Step>,
}

impl Timeline {
    /// Where a clip's points, and then `more`, lie on the canvas, `time` seconds after frame `start` of the film.
    pub fn points_on_canvas(&self, clip: usize, more: &[Landmark], start: u64, time: f64) -> Vec<Point> {
        let clip = &self.clips[clip];
        let source = &self.sources[clip.source];
        let (_, time) = source.frame_at(clip.source_time(clip.time_at(start, self.rate) + time));
        let fit = clip.fit.to_canvas(source.size, self.canvas);
        source.points.iter().chain(more).map(|point| transform(&fit, point.at(time))).collect()
    }

    pub fn pose(&self, clips: [usize; 2], links: &Links, start: u64, time: f64) -> Pose {
        [0, 1].map(|side| {
            let points = self.points_on_canvas(clips[side], &links.found[side], start, time);
            links.sites.iter().map(|sites| sites[side].among(&points)).collect()
        })
    }

    /// Poses at even steps through `frames`, or just one if the points stay still.
    pub fn poses(&self, clips: [usize; 2], links: &Links, frames: &Range<u64>) -> Vec<Pose> {
        const STRETCHES: u64 = 8;
        let time = |step: u64| self.rate.seconds_of((frames.end - 1 - frames.start) * step / STRETCHES);
        let mut poses: Vec<Pose> =
            (0..=STRETCHES).map(|step| self.pose(clips, links, frames.start, time(step))).collect();
        if poses.iter().all(|pose| *pose == poses[0]) {
            poses.truncate(1);
        }
        poses
    }

    /// The morph into clip `index`, `time` seconds after it began.
    pub fn warp(&self, index: usize, morph: &Morph, time: f64) -> Warp {
        let pose = self.pose([morph.from, index], &morph.links, morph.frames.start, time);
        let middle = |link: usize| morph.mesh.middle_of(&pose, link);
        let shape = Blend::new(morph.shape.at(time), &morph.regions, |region| region.shape.at(time), middle);
        let meshes = morph.mesh.meshes(&pose, |at| shape.at(at));
        let (share, output) = (|track: &Track| track.at(time).clamp(0.0, 1.0), &meshes[0].output);
        let local_blend =
            Blend::new(share(&morph.blend), &morph.regions, |region| share(&region.blend), |link| output[link])
                .as_step(self.canvas);
        Warp { meshes, shape: morph.shape.at(time), blend: share(&morph.blend) as f32, local_blend }
    }

    /// The same, `share` of the way from its first frame to its last.
    pub fn warp_at_share(&self, index: usize, share: f64) -> Option<Warp> {
        let morph = self.clips[index].morph.as_ref()?;
        Some(self.warp(index, morph, share * self.rate.seconds_of(morph.frames.end - 1 - morph.frames.start)))
    }
}
