//! The automatic morph in a host that has no temporal clip access, as no frei0r host has.
//!
//! Its one key frame is whichever pair of frames came first.

use super::morph::{self, HostFrames, Request};
use super::pool::Pool;
use crate::Result;
use crate::prepare::{Cache, Effort, Prepared, hash_of, unwatched};
use crate::project::hosted;
use crate::raster::Picture;
use crate::scene::Morphing;
use crate::threads::lock;
use crate::vision::motion::LumaPyramid;
use crate::vision::{Flow, KeyFrame, both};
use std::sync::{Arc, Mutex};

/// Frames belong to a match if no more of them than this is unlike its own. More is allowed for the match in use, since
/// another would show as a jump, but not for a new transition, which may be between other people in the same room.
const NEW: f64 = 0.02;
const IN_USE: f64 = 0.3;
const MOST_MATCHES: usize = 8;

/// Hosts make an instance for each thread, and all must use the same match. The latest is first.
static MATCHES: Mutex<Vec<Arc<Match>>> = Mutex::new(Vec::new());

struct Match {
    /// A hash of all that it depends on besides the pictures.
    request: u64,
    pyramids: Arc<[LumaPyramid; 2]>,
    prepared: Prepared,
}

/// One instance's match.
#[derive(Default)]
pub struct Playback(Mutex<Option<Arc<Match>>>);

impl Playback {
    /// `told` is given each new match, for its warnings. Locks are taken outside the pool, whose threads take on other
    /// instances' work while they wait.
    pub fn morphing(
        &self,
        pool: &Pool,
        pictures: &[Arc<Picture>],
        request: &Request,
        progress: f64,
        told: impl Fn(Prepared) -> Prepared,
    ) -> Result<Morphing> {
        let (frame, given) = (pictures[0].size(), (request.given)(progress));
        let guides = (request.given)(0.0).concat().iter().map(|at| at.map(f64::to_bits)).collect::<Vec<_>>();
        let wanted = hash_of((frame, &request.choices, guides));
        let now = Arc::new(pool.run(|| both(|side| Flow::pyramid(&pictures[side]))));
        let as_key = |known: &Arc<Match>, most_unexplained: f64| {
            let flow = |side: usize| Arc::new(Flow::between(&known.pyramids[side], &now[side]));
            let flows = (known.request == wanted).then(|| pool.run(|| both(flow)))?;
            let fits = flows.iter().all(|flow| flow.unexplained <= most_unexplained);
            fits.then(|| KeyFrame::new(known.clone(), 1.0, flows))
        };
        let known_or_new = || {
            let mut matches = lock(&MATCHES);
            if let Some(key) = matches.iter().find_map(|known| as_key(known, NEW)) {
                return Ok(key);
            }
            // The cache lasts for these two frames only.
            let mut frames = HostFrames { pictures: [0, 1].map(|side| pictures[side].clone()), fingerprints: [0, 1] };
            let plan = hosted::frames_morph(frame, &request.choices, &given)?;
            let prepare = || plan.prepare_from(Some(&mut frames), &Cache::default(), Effort::Full, &mut unwatched);
            let prepared = told(pool.run(prepare)?);
            matches.insert(0, Match { request: wanted, pyramids: now.clone(), prepared }.into());
            matches.truncate(MOST_MATCHES);
            Result::Ok(KeyFrame::new(matches[0].clone(), 1.0, Default::default()))
        };
        let in_use = lock(&self.0).clone();
        let key = in_use.and_then(|known| as_key(&known, IN_USE)).map_or_else(known_or_new, Ok)?;
        *lock(&self.0) = Some(key.matched.clone());
        morph::carried(&key.matched.prepared.timeline, &key, request, &given)
    }
}
