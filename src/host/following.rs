//! The transition without points. It matches one pair of frames, and carries that match along with the two clips.
//!
//! Matching each pair would take seconds a frame, and would jitter. frei0r gives no other frames than the present ones,
//! so the match is of whichever pair came first.

use super::drift::{Drift, carry, glimpse};
use super::morph::{self, HostFrames};
use super::pool::Pool;
use crate::Result;
use crate::geometry::Size;
use crate::prepare::{Cache, Effort, Prepared, unwatched};
use crate::project::hosted::{self, MorphChoices};
use crate::raster::Picture;
use crate::threads::lock;
use crate::timeline::Warp;
use crate::vision::both;
use crate::vision::motion::LumaPyramid;
use crate::warp::PointPairs;
use std::sync::{Arc, Mutex};

/// Frames belong to a match if no more of them than this is unlike its own. More is allowed for the match in use, since
/// another would show as a jump, but not for a new transition, which may be between other people in the same room.
const NEW: f32 = 0.02;
const IN_USE: f32 = 0.3;
const MOST_MATCHES: usize = 8;

/// Hosts make an instance for each thread, and all must use the same match. The latest is first.
static MATCHES: Mutex<Vec<Arc<Match>>> = Mutex::new(Vec::new());

struct Match {
    frame: Size,
    glimpses: [LumaPyramid; 2],
    prepared: Prepared,
}

impl Match {
    fn drifts(&self, frame: Size, now: &[LumaPyramid; 2], most_unlike: f32) -> Option<[Drift; 2]> {
        let drifts = (self.frame == frame).then(|| both(|side| Drift::between(&self.glimpses[side], &now[side])));
        drifts.filter(|drifts| drifts.iter().all(|drift| drift.unlike <= most_unlike))
    }

    fn warp(&self, drifts: &[Drift; 2], shape: f64, blend: f32) -> Result<Warp> {
        let timeline = &self.prepared.timeline;
        let (clip, morph) = morph::first(timeline)?;
        let mut warp = timeline.even_warp(clip, morph, &timeline.pairs_of(clip, morph, 0.0), shape, blend.into());
        let moves = [0, 1].map(|side| drifts[side].moves(self.frame, &warp.meshes[side].input));
        carry(&mut warp, &moves);
        Ok(warp)
    }
}

fn matched(pictures: &[Arc<Picture>], frame: Size) -> Result<Prepared> {
    // The cache lasts for these two frames only.
    let mut frames = HostFrames { pictures: [pictures[0].clone(), pictures[1].clone()], fingerprints: [0, 1] };
    let plan = hosted::frames_morph(frame, &MorphChoices::matching(), &PointPairs::default())?;
    plan.prepare_from(&mut frames, &Cache::in_memory(), Effort::Full, &mut unwatched)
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
    ) -> Result<Warp> {
        let frame = pictures[0].pixels().size();
        let now = pool.run(|| both(|side| glimpse(&pictures[side])));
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
                let prepared = told(pool.run(|| matched(pictures, frame))?);
                matches.insert(0, Arc::new(Match { frame, glimpses: now, prepared }));
                matches.truncate(MOST_MATCHES);
                (matches[0].clone(), Default::default())
            }
        };
        drop(matches);
        *lock(&self.0) = Some(found.clone());
        found.warp(&drifts, shape, blend)
    }
}
