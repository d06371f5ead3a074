//! The transition without points. It matches one pair of frames, and carries that match along with the two clips.
//!
//! Matching each pair would take seconds a frame, and would jitter. frei0r gives no other frames than the present ones,
//! so the match is of whichever pair came first.

use super::morph::{self, HostFrames};
use super::pool::Pool;
use crate::Result;
use crate::geometry::{Point, Rect, Size, ramp, transform};
use crate::prepare::Prepared;
use crate::raster::Picture;
use crate::threads::lock;
use crate::timeline::Warp;
use crate::vision::motion::{Glimpse, Motion};
use crate::vision::{Grid, both};
use std::sync::{Arc, Mutex};

/// The longer side at which the clips are followed.
const SIDE: f64 = 240.0;
/// Frames belong to a match if no more of them than this is unlike its own. More is allowed for the match in use, since
/// another would show as a jump, but not for a new transition, which may be between other people in the same room.
const NEW: f32 = 0.02;
const IN_USE: f32 = 0.3;
/// Within this share of the frame from its border, points are held more and more still.
const BORDER: f64 = 0.06;
const MOST_MATCHES: usize = 8;

/// Hosts make an instance for each thread, and all must use the same match. The latest is first.
static MATCHES: Mutex<Vec<Arc<Match>>> = Mutex::new(Vec::new());

struct Match {
    frame: Size,
    glimpses: [Glimpse; 2],
    prepared: Prepared,
}

/// How each side has moved since it was matched, in shares of the frame. `None` if it has not.
type Drifts = [Option<Grid<nalgebra::Vector2<f32>>>; 2];

impl Match {
    fn drifts(&self, frame: Size, now: &[Glimpse; 2], most_unlike: f32) -> Option<Drifts> {
        let drift = |side: usize| {
            if self.glimpses[side].change_to(&now[side]).is_none() {
                return Some(None);
            }
            let motion = Motion::between([&self.glimpses[side], &now[side]]);
            (motion.unexplained() <= most_unlike).then(|| Some(motion.drift()))
        };
        let [first, second] = (self.frame == frame).then(|| both(drift))?;
        Some([first?, second?])
    }

    fn warp(&self, drifts: &Drifts, shape: f64, blend: f32) -> Result<Option<Warp>> {
        let timeline = &self.prepared.timeline;
        let clip = morph::clip(timeline)?;
        let Some(morph) = &timeline.clips[clip].morph else { return Ok(None) };
        let mut warp = timeline.warp_by(clip, morph, 0.0, shape, blend.into());
        if drifts.iter().any(Option::is_some) {
            let moves = [0, 1].map(|side| self.moves(drifts[side].as_ref(), &warp.meshes[side].input));
            let between: Vec<Point> =
                moves[0].iter().zip(&moves[1]).map(|(first, second)| first.lerp(second, shape)).collect();
            let moved = |points: &[Point], moves: &[Point]| points.iter().zip(moves).map(|(at, by)| at + by).collect();
            for (mesh, moves) in warp.meshes.iter_mut().zip(&moves) {
                (mesh.input, mesh.output) = (moved(&mesh.input, moves), moved(&mesh.output, &between));
            }
        }
        Ok(Some(warp))
    }

    fn moves(&self, drift: Option<&Grid<nalgebra::Vector2<f32>>>, points: &[Point]) -> Vec<Point> {
        let Some(drift) = drift else { return vec![Point::zeros(); points.len()] };
        let (to_grid, frame) = (self.frame.stretched_to(drift.size), Rect::around(self.frame.corners()));
        let freedom = |at: Point| ramp(frame.depth(at), 0.0, BORDER * self.frame.extent().max());
        let shift = |at: Point| drift.at_point(transform(&to_grid, at)).cast().component_mul(&self.frame.extent());
        points.iter().map(|at| shift(*at) * freedom(*at)).collect()
    }
}

/// One instance's match.
#[derive(Default)]
pub struct Following(Mutex<Option<Arc<Match>>>);

impl Following {
    /// `told` is given each new match, for its warnings. Locks are taken outside the pool, whose threads take on other
    /// instances' work while they wait.
    pub fn warp(
        &self,
        pool: &Pool,
        pictures: &[Arc<Picture>],
        shape: f64,
        blend: f32,
        told: impl Fn(Prepared) -> Prepared,
    ) -> Result<Option<Warp>> {
        let frame = pictures[0].pixels().size();
        let now = pool.run(|| both(|side| Glimpse::within(&pictures[side], SIDE, false)));
        let fitting = |found: &Arc<Match>, most_unlike: f32| {
            Some((found.clone(), pool.run(|| found.drifts(frame, &now, most_unlike))?))
        };
        let in_use = lock(&self.0).clone();
        if let Some((found, drifts)) = in_use.and_then(|found| fitting(&found, IN_USE)) {
            return found.warp(&drifts, shape, blend);
        }
        let mut matches = lock(&MATCHES);
        let known = matches.iter().find_map(|found| fitting(found, NEW));
        let (found, drifts) = match known {
            Some(known) => known,
            None => {
                let prepared = told(pool.run(|| HostFrames::new(pictures).matched(frame))?);
                matches.insert(0, Arc::new(Match { frame, glimpses: now, prepared }));
                matches.truncate(MOST_MATCHES);
                (matches[0].clone(), [None, None])
            }
        };
        drop(matches);
        *lock(&self.0) = Some(found.clone());
        found.warp(&drifts, shape, blend)
    }
}
