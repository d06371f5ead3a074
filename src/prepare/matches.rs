//! Finds a morph's points in its pictures.

use super::cache::{Solution, hash_of};
use super::{Cache, Effort, Frames, Progress};
use crate::error::phrase;
use crate::geometry::{Matrix, Point, transform};
use crate::project::MorphPlan;
use crate::scene::SourceFrame;
use crate::threads::lock;
use crate::timeline::{Landmark, PointOrigin, Timeline};
use crate::vision::{Found, Framing, Moments, PairAnalysis, Remark, Shot, Tools};
use crate::warp::PointPairs;
use crate::{Error, Result};
use std::collections::HashSet;
use std::sync::{Arc, Mutex};

/// Videos are matched every few frames, up to this many times.
const FRAMES_APART: u64 = 4;
const MOST_STRETCHES: u64 = 16;
/// Those of a study, and one to solve it.
pub const STEPS_IN_A_MOMENT: u64 = PairAnalysis::STEPS + 1;

/// A frame of the film at which a morph is matched.
struct Moment {
    frames: [SourceFrame; 2],
    /// In each source.
    times: [f64; 2],
    given: PointPairs,
}

/// What is to be matched for one morph.
pub struct Task<'a> {
    plan: &'a MorphPlan,
    timeline: &'a Timeline,
    moments: Vec<Moment>,
}

fn is_still(timeline: &Timeline, clip: usize) -> bool {
    timeline.sources[timeline.clips[clip].source].frame_times.len() <= 1
}

fn matched_frames(timeline: &Timeline, plan: &MorphPlan) -> Vec<u64> {
    let last = plan.frames.end - 1 - plan.frames.start;
    let are_stills = plan.clips.iter().all(|clip| is_still(timeline, *clip));
    let stretches = if are_stills { 0 } else { last.div_ceil(FRAMES_APART).min(MOST_STRETCHES) };
    (0..=stretches).map(|step| plan.frames.start + last * step / stretches.max(1)).collect()
}

/// The steps that progress counts to.
pub fn steps(timeline: &Timeline, morphs: &[MorphPlan]) -> u64 {
    let moments = morphs.iter().filter(|plan| plan.auto).map(|plan| matched_frames(timeline, plan).len() as u64);
    moments.sum::<u64>() * STEPS_IN_A_MOMENT
}

impl<'a> Task<'a> {
    pub fn new(plan: &'a MorphPlan, timeline: &'a Timeline) -> Self {
        let moment = |frame: u64| {
            let frames = plan.clips.map(|clip| timeline.source_frame(clip, frame));
            let times = frames.map(|frame| timeline.sources[frame.source].frame_at(frame.time).1);
            let given = timeline.pairs(plan.clips, &plan.links, frame, 0.0);
            Moment { frames, times, given }
        };
        Self { plan, timeline, moments: matched_frames(timeline, plan).into_iter().map(moment).collect() }
    }

    fn source(&self, side: usize) -> &'a crate::timeline::Source {
        &self.timeline.sources[self.timeline.clips[self.plan.clips[side]].source]
    }

    fn to_canvas(&self, side: usize) -> Matrix {
        self.timeline.clips[self.plan.clips[side]].fit.to_canvas(self.source(side).size, self.timeline.canvas)
    }

    /// The side that is a still, if the other moves.
    fn still_side(&self) -> Option<usize> {
        (0..2).find(|side| self.moments.len() > 1 && is_still(self.timeline, self.plan.clips[*side]))
    }

    fn framing(&self) -> Framing {
        if self.moments.len() > 1 { Framing::Canvas } else { Framing::Subject }
    }

    /// A hash of all that a moment's study depends on.
    fn pictures_key(&self, moment: &Moment, frames: &dyn Frames) -> u64 {
        let fits = [0, 1].map(|side| self.to_canvas(side).map(f64::to_bits));
        let contents = moment.frames.map(|frame| frames.fingerprint(frame));
        hash_of((contents, fits, self.plan.faces, self.timeline.canvas, self.framing() == Framing::Canvas))
    }

    /// Each found point's name, or `None` for a landmark that the user has placed already.
    fn names(&self, found: &Found) -> Vec<Option<String>> {
        let links = &self.plan.links;
        let given: HashSet<&str> = (0..links.sites.len()).map(|link| links.name(self.source(0), link)).collect();
        let kept = |side: usize| {
            let replaced: HashSet<usize> = self.plan.found_before.iter().map(|pair| pair[side]).collect();
            let points = self.source(side).points.iter().enumerate();
            points.filter(move |(index, _)| !replaced.contains(index)).map(|(_, point)| &*point.name)
        };
        let taken: HashSet<&str> = kept(0).chain(kept(1)).collect();
        let landmarks = found
            .face_points
            .iter()
            .map(|index| Some(PointOrigin::face_name(*index)).filter(|name| !given.contains(&**name)));
        let others = (0..)
            .map(|index| PointOrigin::match_name(self.plan.clips[1], index))
            .filter(|name| !taken.contains(&**name));
        landmarks.chain(others.map(Some)).take(found.pair_sets[0][0].len()).collect()
    }

    /// The points of each side, in its source's pixels and time.
    pub fn landmarks(&self, found: &Found) -> [Vec<Landmark>; 2] {
        let names = self.names(found);
        [0, 1].map(|side| {
            let clip = self.plan.clips[side];
            let to_source = self.timeline.clips[clip].fit.to_source(self.source(side).size, self.timeline.canvas);
            let landmark = |(index, name): (usize, &Option<String>)| {
                let places = found.pair_sets.iter().map(|pairs| transform(&to_source, pairs[side][index]));
                let mut keys: Vec<(f64, Point)> =
                    self.moments.iter().map(|moment| moment.times[side]).zip(places).collect();
                keys.dedup_by_key(|(time, _)| *time);
                if keys.len() == 1 || is_still(self.timeline, clip) {
                    return Some(Landmark::fixed(name.clone()?, keys[0].1));
                }
                Some(Landmark::through(name.clone()?, &keys))
            };
            names.iter().enumerate().filter_map(landmark).collect()
        })
    }

    pub fn warning(&self, remark: &Remark) -> Error {
        let name = |side: usize| &self.source(side).name;
        match remark {
            Remark::ModelMissing(cause) => cause.clone().about("matching will be poorer"),
            Remark::OneFace(side) => {
                Error::new(format!("a face was found in `{}` but not in `{}`", name(*side), name(1 - side)))
                    .help(phrase!["if the eyes or the mouth show twice, give them points and ", Set("auto", "true")])
            }
            Remark::NothingInCommon => {
                Error::new(format!("`{}` and `{}` have nothing in common to match, so they dissolve", name(0), name(1)))
                    .help(phrase!["give them a few points and ", Set("auto", "true")])
                    .hint(", or ", phrase![Set("auto", "false"), " for a dissolve without this warning"])
            }
        }
    }
}

/// Counts steps for the caller, who may cancel.
struct Counter<'a> {
    done: u64,
    total: u64,
    progress: Progress<'a>,
}

impl Counter<'_> {
    fn reach(&mut self, done: u64) -> Result<()> {
        self.done = done;
        (self.progress)(done, self.total).continue_value().ok_or_else(Error::cancelled)
    }
}

pub struct Matcher<'a> {
    frames: &'a mut dyn Frames,
    pub cache: &'a Cache,
    pub effort: Effort,
    counter: Mutex<Counter<'a>>,
}

pub struct Matches {
    pub found: Arc<Found>,
    /// They were found for these very points, and not for earlier ones.
    pub are_current: bool,
}

impl<'a> Matcher<'a> {
    pub fn new(
        frames: &'a mut dyn Frames,
        cache: &'a Cache,
        effort: Effort,
        total: u64,
        progress: Progress<'a>,
    ) -> Self {
        Self { frames, cache, effort, counter: Mutex::new(Counter { done: 0, total, progress }) }
    }

    /// `None` if there are none at hand, and the effort allows no matching.
    pub fn matches(&mut self, task: &Task) -> Result<Option<Matches>> {
        let keys: Vec<u64> = task.moments.iter().map(|moment| task.pictures_key(moment, self.frames)).collect();
        let pictures = hash_of(&keys);
        let given: Arc<[PointPairs]> = task.moments.iter().map(|moment| moment.given.clone()).collect();
        let cache = self.cache;
        let _turn = (self.effort == Effort::Full).then(|| cache.take_turn());
        let latest = cache.latest_matches(pictures);
        if let Some(current) = latest.as_ref().filter(|latest| latest.given == given) {
            lock(&self.counter).done += keys.len() as u64 * STEPS_IN_A_MOMENT;
            return Ok(Some(Matches { found: current.found.clone(), are_current: true }));
        }
        if self.effort != Effort::Full {
            let bent = latest.map(|old| old.found.bent(&old.given, &given, task.timeline.canvas));
            return Ok(bent.map(|found| Matches { found: Arc::new(found), are_current: false }));
        }
        let found = Arc::new(self.find(task, &keys)?);
        cache.keep_matches(pictures, Solution { given, found: found.clone() });
        Ok(Some(Matches { found, are_current: true }))
    }

    fn find(&mut self, task: &Task, keys: &[u64]) -> Result<Found> {
        let mut moments = Moments::default();
        for (moment, key) in task.moments.iter().zip(keys) {
            let start = lock(&self.counter).done;
            lock(&self.counter).reach(start)?;
            let step_done = || {
                let mut counter = lock(&self.counter);
                let next = counter.done + 1;
                counter.reach(next)
            };
            let tools = Tools { memory: self.cache.memory(), step_done: &step_done };
            let analysis = self.cache.analyses.try_get_or_insert(hash_of((key, moments.approach())), || {
                let pictures = self.frames.pictures(moment.frames)?;
                let shot = |side: usize| Shot {
                    picture: pictures[side].clone(),
                    to_canvas: task.to_canvas(side),
                    face: task.plan.faces[side],
                };
                PairAnalysis::new(&[shot(0), shot(1)], task.timeline.canvas, task.framing(), moments.approach(), &tools)
            })?;
            moments.add(&analysis, &moment.given);
            lock(&self.counter).reach(start + STEPS_IN_A_MOMENT)?;
        }
        Ok(moments.into_points(task.still_side()))
    }
}
