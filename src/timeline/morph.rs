//! How one clip grows out of another.

use super::Timeline;
use crate::animation::Track;
use crate::geometry::transform;
use crate::warp::{MorphMesh, Pose};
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

impl Timeline {
    /// Where paired points of two clips lie on the canvas at a frame of the film.
    pub fn pose(&self, clips: [usize; 2], pairs: &[Pair], frame: u64) -> Pose {
        [0, 1].map(|side| {
            let clip = &self.clips[clips[side]];
            let source = &self.sources[clip.source];
            let (_, time) = source.frame_at(clip.source_time(clip.time_at(frame, self.rate)));
            let fit = clip.fit.to_canvas(source.size, self.canvas);
            pairs.iter().map(|pair| transform(&fit, source.points[pair[side]].at(time))).collect()
        })
    }

    /// One mesh that suits the points' positions all through `frames`.
    pub fn mesh(&self, clips: [usize; 2], pairs: &[Pair], frames: &Range<u64>) -> MorphMesh {
        const STRETCHES: u64 = 8;
        let frame = |step: u64| frames.start + (frames.end - 1 - frames.start) * step / STRETCHES;
        let mut poses: Vec<Pose> = (0..=STRETCHES).map(|step| self.pose(clips, pairs, frame(step))).collect();
        poses.dedup();
        MorphMesh::new(&poses, self.canvas, 0.5)
    }
}
