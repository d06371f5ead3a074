//! How one clip grows out of another.

use super::Timeline;
use crate::animation::Track;
use crate::geometry::transform;
use crate::warp::{MorphMesh, Pose, Step};
use std::ops::Range;

/// A point's index among the outgoing source's points, and among the incoming one's.
pub type Pair = [usize; 2];

pub struct Morph {
    /// The outgoing clip.
    pub from: usize,
    pub frames: Range<u64>,
    pub shape: Track,
    pub blend: Track,
    pub pairs: Vec<Pair>,
    pub mesh: MorphMesh,
}

/// A morph at one moment.
pub struct Warp {
    /// From the in-between picture back to each side.
    pub steps: [Step; 2],
    pub blend: f32,
}

impl Timeline {
    /// Where paired points of two clips lie on the canvas, `time` seconds after frame `start` of the film.
    pub fn pose(&self, clips: [usize; 2], pairs: &[Pair], start: u64, time: f64) -> Pose {
        [0, 1].map(|side| {
            let clip = &self.clips[clips[side]];
            let source = &self.sources[clip.source];
            let (_, time) = source.frame_at(clip.source_time(clip.time_at(start, self.rate) + time));
            let fit = clip.fit.to_canvas(source.size, self.canvas);
            pairs.iter().map(|pair| transform(&fit, source.points[pair[side]].at(time))).collect()
        })
    }

    /// One mesh that suits the points' positions all through `frames`.
    pub fn mesh(&self, clips: [usize; 2], pairs: &[Pair], frames: &Range<u64>) -> MorphMesh {
        const STRETCHES: u64 = 8;
        let time = |step: u64| self.rate.seconds_of((frames.end - 1 - frames.start) * step / STRETCHES);
        let mut poses: Vec<Pose> =
            (0..=STRETCHES).map(|step| self.pose(clips, pairs, frames.start, time(step))).collect();
        poses.dedup();
        MorphMesh::new(&poses, self.canvas, 0.5)
    }

    /// The morph into clip `index`, `time` seconds after it began.
    pub fn warp(&self, index: usize, morph: &Morph, time: f64) -> Warp {
        let pose = self.pose([morph.from, index], &morph.pairs, morph.frames.start, time);
        Warp {
            steps: morph.mesh.steps(&pose, morph.shape.at(time)),
            blend: morph.blend.at(time).clamp(0.0, 1.0) as f32,
        }
    }

    /// The same, `share` of the way from its first frame to its last.
    pub fn warp_at_share(&self, index: usize, share: f64) -> Warp {
        let Some(morph) = &self.clips[index].morph else { return Warp { steps: [Step::IDENTITY; 2], blend: 1.0 } };
        self.warp(index, morph, share * self.rate.seconds_of(morph.frames.end - 1 - morph.frames.start))
    }
}
