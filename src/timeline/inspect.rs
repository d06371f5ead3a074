//! Ways to see what a morph is doing.

use super::{Fades, Fill, Timeline};
use crate::geometry::{Point, inverse, transform};
use crate::raster::marks::Mark;
use crate::warp::Mesh;

#[derive(Clone, Copy, Debug, Default)]
pub struct Inspection {
    pub points: bool,
    pub mesh: bool,
    /// Shows only the outgoing (0) or incoming (1) side of each morph.
    pub side: Option<usize>,
}

const POINT: [u8; 3] = [255, 214, 10];
const EDGE: [u8; 3] = [60, 220, 255];

impl Timeline {
    /// The same film without what has no part in an ST map.
    pub fn with_warps_alone(&self) -> Self {
        let mut timeline = Self { fades: Fades::default(), levels: Default::default(), ..self.clone() };
        timeline.effects.retain(|effect| effect.is_warp());
        for clip in &mut timeline.clips {
            clip.effects.retain(|effect| effect.is_warp());
            clip.transition.take_if(|transition| !transition.effect.is_warp());
            (clip.caption, clip.fades, clip.framing.fill) = (None, Fades::default(), Fill::None);
        }
        timeline
    }

    /// What is asked for of `points` and `mesh`, from the canvas to the frame. Effects do not move the marks.
    pub(super) fn marks(&self, points: impl FnOnce() -> Vec<Point>, mesh: Option<&Mesh>) -> Vec<Mark> {
        let Some(to_frame) = inverse(&self.view) else { return Vec::new() };
        let in_frame = |point: Point| transform(&to_frame, point);
        let mark = |ends: [Point; 2], radius: f64, colour| Mark { ends: ends.map(in_frame), radius, colour };
        let mut marks = Vec::new();
        if let Some(mesh) = mesh.filter(|_| self.inspection.mesh) {
            let edges =
                mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).filter(|[from, to]| from < to);
            marks.extend(edges.map(|edge| mark(edge.map(|vertex| mesh.output[vertex]), 0.25, EDGE)));
        }
        let radius = (self.size.extent().max() / 400.0).max(1.8);
        for point in self.inspection.points.then(points).into_iter().flatten() {
            marks.extend([mark([point; 2], radius + 1.0, [0; 3]), mark([point; 2], radius, POINT)]);
        }
        marks
    }
}
