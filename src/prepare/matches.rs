//! Finds a morph's points in its pictures.

use super::cache::{Cache, Solution, Splitters, StretchFlows, hash_of};
use super::frames::Frames;
use super::prepared::Effort;
use super::separator::Separator;
use super::steps::{Counter, STEPS_IN_A_KEY_FRAME, Work};
use super::task::{Sample, Task};
use crate::Result;
use crate::geometry::{Point, Size};
use crate::raster::{Frame, Picture, PixelFormat};
use crate::scene::{RenderSettings, Scene, Transform};
use crate::threads::lock;
use crate::vision::layers::Key;
use crate::vision::motion::LumaPyramid;
use crate::vision::{Flow, Found, Framing, KeyFrame, Moments, PairAnalysis, Shot, Tools, both, try_both};
use crate::warp::PointPairs;
use std::sync::{Arc, Mutex};

pub struct Matcher<'a, 'b> {
    pub frames: &'a mut dyn Frames,
    pub cache: &'a Cache,
    pub effort: Effort,
    pub counter: &'a Mutex<Counter<'b>>,
}

pub struct Matches {
    pub found: Arc<Found>,
    /// They were found for these very points, and not for earlier ones.
    pub are_current: bool,
    pub splitters: Splitters,
}

impl Matcher<'_, '_> {
    /// `None` if there are none at hand, and the effort allows no matching.
    pub fn matches(&mut self, task: &Task) -> Result<Option<Matches>> {
        let contents: Vec<u64> = task.samples.iter().map(|sample| task.pictures_key(sample, self.frames)).collect();
        let pictures = hash_of((&contents, task.plan.auto));
        let given: Arc<[PointPairs]> = task.samples.iter().map(|sample| sample.given.clone()).collect();
        let cache = self.cache;
        let _turn = (self.effort == Effort::Full).then(|| lock(&cache.turn));
        let latest = cache.matches.get(pictures);
        if let Some(current) = latest.as_ref().filter(|latest| latest.given == given) {
            self.pass_over(task);
            return Ok(Some(Matches {
                found: current.found.clone(),
                are_current: true,
                splitters: current.splitters.clone(),
            }));
        }
        if self.effort != Effort::Full {
            return Ok(latest.map(|old| {
                let found = old.found.bent(&old.given, &given, task.canvas).into();
                Matches { found, are_current: false, splitters: old.splitters.clone() }
            }));
        }
        let found = Arc::new(self.stored_or_found(task, &contents)?);
        // Layers do not depend on the user's points.
        let splitters = latest.map_or_else(|| self.splitters(task, &found), |old| Ok(old.splitters.clone()))?;
        if cache.keeps_plates || splitters.is_none() || (task.keys.len() == 1 && !self.frames.may_move()) {
            cache.matches.put(pictures, Solution { given, found: found.clone(), splitters: splitters.clone() }.into());
        }
        Ok(Some(Matches { found, are_current: true, splitters }))
    }

    fn splitters(&mut self, task: &Task, found: &Found) -> Result<Splitters> {
        let Some(covers) = &found.subjects.covers else { return Ok(None) };
        let covers = [0, 1].map(|side| Vec::from_iter(covers[side].iter().map(|cover| task.over_picture(side, cover))));
        let moves = [0, 1].map(|side| !covers[side].is_empty() && (self.frames.may_move() || !task.is_still(side)));
        let samples = task.keys.iter().map(|key| &task.samples[*key]).filter(|_| moves.contains(&true));
        let reduced = |sample: &Sample| {
            Self::advance(self.counter, 0)?;
            self.frames
                .pictures(sample.frames)
                .map(|pictures| (sample.frames, both(|side| Key::reduced(&pictures[side]))))
        };
        let (frames, counter) = (samples.map(reduced).collect::<Result<Vec<_>>>()?, self.counter);
        let keys = try_both(|side| {
            if !moves[side] {
                return Ok(covers[side].iter().take(1).map(|cover| Key::of_still(task.area(side), cover)).collect());
            }
            let frames = frames
                .iter()
                .zip(&covers[side])
                .map(|((frames, pictures), cover)| (frames[side].index, &pictures[side], cover));
            Key::of_video(task.area(side), frames, &|| Self::advance(counter, 0))
        })?;
        Ok(Some(keys.map(|keys| Separator::of(keys, &self.cache.layers))))
    }

    /// Counts a morph as done without telling of it, since it took no time.
    pub fn pass_over(&self, task: &Task) {
        lock(self.counter).done += task.keys.len() as u64 * STEPS_IN_A_KEY_FRAME;
    }

    fn advance(counter: &Mutex<Counter>, steps: u64) -> Result<()> {
        lock(counter).advance(Work::Matching, steps)
    }

    fn stored_or_found(&mut self, task: &Task, contents: &[u64]) -> Result<Found> {
        let (cache, sources) = (self.cache, task.samples[0].frames.map(|frame| frame.source));
        let known = cache.stored.as_ref().and_then(|stored| Some((stored, self.frames.content_hash(sources)?)));
        let Some((stored, hash)) = known else { return self.find(task, contents) };
        let key = stored.key(task, hash);
        if let Some(found) = stored.get(&key) {
            self.pass_over(task);
            return Ok(found);
        }
        let found = self.find(task, contents)?;
        // A source may have been replaced meanwhile.
        if self.frames.content_hash(sources) == Some(hash) {
            stored.put(&key, &found);
        }
        Ok(found)
    }

    /// `contents` has a hash of each sample's pictures.
    fn find(&mut self, task: &Task, contents: &[u64]) -> Result<Found> {
        let (mut moments, mut flows, mut stretches) = (Moments::default(), Vec::new(), task.stretches());
        for &key in &task.keys {
            let (end, sample) = (lock(self.counter).done + STEPS_IN_A_KEY_FRAME, &task.samples[key]);
            Self::advance(self.counter, 0)?;
            // Heads are quickly described, and a time-lapse would push all else out.
            let memory = self.cache.memory().filter(|_| task.wanted().framing != Framing::Heads);
            let tools = Tools { memory, step_done: &|| Self::advance(self.counter, 1) };
            let analyse = || {
                let pictures = self.frames.pictures(sample.frames)?;
                Self::advance(self.counter, 0)?;
                let [first, second] = self.frames.painted_subjects(sample.frames)?;
                let shots = [task.shot(0, &pictures[0], first), task.shot(1, &pictures[1], second)];
                PairAnalysis::new(&shots, task.canvas, task.wanted(), moments.approach(), &tools)
            };
            let analysis =
                self.cache.analyses.try_get_or_insert(hash_of((contents[key], moments.approach())), analyse)?;
            moments.add(&analysis, task.plan.auto.then_some(&sample.given));
            // Followed right away, so that the videos are read straight through.
            if let Some(stretch) = stretches.next().filter(|_| task.plan.auto) {
                let cache = self.cache;
                let follow = || self.follow(task, &task.samples[stretch.clone()]);
                flows.push(cache.flows.try_get_or_insert(hash_of(&contents[stretch.clone()]), follow)?);
            }
            let steps_left = end.saturating_sub(lock(self.counter).done);
            Self::advance(self.counter, steps_left)?;
        }
        let between_keys: Vec<_> =
            flows.iter().map(|flows| [flows[flows.len() - 1][0].clone(), flows[0][1].clone()]).collect();
        let mut found = moments.into_points(task.still_side(), &between_keys, task.canvas);
        if task.plan.auto {
            found.pair_sets = carried(task, &found.pair_sets, &flows);
        }
        Ok(found)
    }

    fn follow(&mut self, task: &Task, stretch: &[Sample]) -> Result<StretchFlows> {
        let pyramids = |sample: &Sample| {
            Self::advance(self.counter, 0)?;
            self.frames
                .pictures(sample.frames)
                .map(|pictures| both(|side| pyramid(&task.shot(side, &pictures[side], None), task.canvas)))
        };
        let pyramids = stretch.iter().map(pyramids).collect::<Result<Vec<_>>>()?;
        let flows = |then: &[LumaPyramid; 2], now: &[LumaPyramid; 2]| {
            both(|side| Flow::between(&then[side], &now[side]).broad().into())
        };
        Ok(pyramids.iter().map(|now| [0, pyramids.len() - 1].map(|key| flows(&pyramids[key], now))).collect())
    }
}

/// Of one side's picture as it lies on the canvas.
fn pyramid(shot: &Shot, canvas: Size) -> LumaPyramid {
    let (picture, settings) = (&shot.picture, RenderSettings::HOSTED);
    let mut view = Frame::blank(canvas.shrunk_to(Point::repeat(Flow::SIDE)), PixelFormat::RGBA8);
    let to_source = shot.to_source() * view.size.stretched_to(canvas);
    let base = settings.base_size(picture.size(), &to_source);
    let to_base = Transform::Matrix(picture.size().stretched_to(base) * to_source);
    Scene::resample(picture, base, [to_base].into(), settings, &mut view.view_mut());
    Flow::pyramid(&Picture::new(view.to_texels()))
}

/// The pairs of every sample, from those of the key frames.
fn carried(task: &Task, matched: &[PointPairs], flows: &[Arc<StretchFlows>]) -> Vec<PointPairs> {
    let mut all = vec![matched[0].clone()];
    for ((stretch, flows), matched) in task.stretches().zip(flows).zip(matched.windows(2)) {
        let given = [stretch.start, stretch.end - 1].map(|key| &task.samples[key].given);
        for (sample, flows) in stretch.clone().zip(flows.iter()).take(stretch.len() - 1).skip(1) {
            let fraction = task.fraction(&stretch, sample);
            let straight = both(|side| {
                matched[0][side].iter().zip(&matched[1][side]).map(|(from, to)| from.lerp(to, fraction)).collect()
            });
            let nearness = [1.0 - fraction, fraction];
            let keys = [0, 1].map(|end| KeyFrame::new([given[end], &matched[end]], nearness[end], flows[end].clone()));
            all.push(KeyFrame::mixed(keys.into(), &straight, &task.samples[sample].given, task.canvas));
        }
        all.push(matched[1].clone());
    }
    all
}
