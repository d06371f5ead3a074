//! A morph of moving clips that is the same in any order of frames.
//!
//! Points are found only at key frames, whose times do not depend on what was drawn before. A frame takes the match of the
//! key before it and of the one after, carries each along with the clips, and mixes the two by its nearness to them.

use super::Input;
use super::job::{Canvas, Job};
use super::matches::{Matches, Shot, Subject};
use crate::Result;
use crate::geometry::{Matrix, Point, Size, ramp, transform};
use crate::host::drawing::Drawing;
use crate::host::drift::{Drift, carry};
use crate::host::morph;
use crate::project::hosted::MorphChoices;
use crate::timeline::{Fit, RenderSettings};
use crate::vision::{Correspondence, both, pulled};
use crate::warp::{Chain, Lattice, PointPairs, Step, pointwise};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The most frames from one key to the next.
const FRAMES_APART: f64 = 12.0;
/// A key is trusted less and less as this share of its frames is unlike the present ones, as across a cut.
const DOUBTFUL: std::ops::Range<f64> = 0.3..0.6;
/// What a key counts for with no trust at all.
const LEAST_TRUST: f64 = 0.001;
/// A key with a smaller share of the mix is not worth matching.
const LEAST_WEIGHT: f64 = 0.005;
/// How far it is felt that a given point has left its surroundings, as a share of the canvas.
const REACH: f64 = 0.06;
/// Two maps are mixed at this many steps along the canvas's longer side.
const MIX_CELLS: f64 = 640.0;

pub struct Request<'a> {
    pub shape: f64,
    pub blend: f64,
    pub settings: RenderSettings,
    pub choices: MorphChoices,
    /// The user's points at any time, in the host's space.
    pub given: Box<dyn Fn(f64) -> PointPairs + 'a>,
}

/// The keys around `time`, each with its nearness. They lie evenly over `frames`, if that holds it.
pub fn times_around(time: f64, frames: Option<RangeInclusive<f64>>) -> Vec<(f64, f64)> {
    let frames = frames.filter(|frames| frames.contains(&time) && frames.end() > frames.start());
    let (first, length) = frames.map_or((0.0, FRAMES_APART), |frames| (*frames.start(), frames.end() - frames.start()));
    let step = length / (length / FRAMES_APART).ceil();
    // Some hosts have nothing between whole frames.
    let key = |number: f64| first + (number * step).round();
    let near = ((time - first) / step).round();
    let number = if key(near) <= time { near } else { near - 1.0 };
    let (before, after) = (key(number), key(number + 1.0).max(key(number) + 1.0));
    let share = (time - before) / (after - before);
    [(before, 1.0 - share), (after, share)].into_iter().filter(|(_, nearness)| *nearness > 0.0).collect()
}

struct Key {
    subject: Subject,
    weight: f64,
    /// From its frames to the present ones.
    drifts: [Drift; 2],
}

/// Asks the host for all that one frame needs.
struct Gatherer<'a> {
    job: &'a Job<'a>,
    request: &'a Request<'a>,
    inputs: &'a [Input],
    matches: &'a Matches,
    /// Pixels of a proxy for each of the host's.
    scale: f64,
}

impl Gatherer<'_> {
    fn given(&self, time: f64, canvas: Canvas) -> PointPairs {
        (self.request.given)(time)
            .map(|points| points.iter().map(|at| transform(&canvas.host_to_pixels(), *at)).collect())
    }

    fn shots(&self, inputs: &[Input], canvas: Canvas) -> [Shot; 2] {
        let is_linear = self.job.is_on("linear_clips");
        self.job.run(|_| both(|side| Shot::new(inputs[side].clone(), canvas, is_linear)))
    }

    /// `None` if the host has no frames there. Past a clip's end some give blank ones.
    fn inputs_at(&self, time: f64) -> Option<Vec<Input>> {
        let input = |side: usize| {
            let is_usable = |input: &Input| !input.picture.is_flat() || self.inputs[side].picture.is_flat();
            self.job.host.input(side, time).filter(is_usable)
        };
        if time == self.job.time { Some(self.inputs.to_vec()) } else { (0..2).map(input).collect() }
    }

    fn key(&self, time: f64, nearness: f64) -> Option<Key> {
        let canvas = Canvas::over(self.job.host.area(time), self.scale).ok()?;
        let (choices, given) = (self.request.choices.clone(), self.given(time, canvas));
        if !choices.auto {
            let subject = Subject { canvas, choices, given, shots: None };
            return Some(Key { subject, weight: nearness, drifts: Default::default() });
        }
        let (then, now) = (self.shots(&self.inputs_at(time)?, canvas), self.shots(self.inputs, canvas));
        let matches = self.matches;
        let drifts = self.job.run(|_| both(|side| matches.drift(&then[side], &now[side])));
        let weight = nearness * (LEAST_TRUST + trust(&drifts[0]).min(trust(&drifts[1])));
        Some(Key { subject: Subject { canvas, choices, given, shots: Some(then) }, weight, drifts })
    }

    /// With weights that add up to 1.
    fn keys(&self) -> Vec<Key> {
        let Job { host, time, .. } = *self.job;
        let times = match host.lends_other_frames() || !self.request.choices.auto {
            true => times_around(time, host.frames()),
            false => Vec::new(),
        };
        let mut keys: Vec<Key> = times.into_iter().filter_map(|(time, nearness)| self.key(time, nearness)).collect();
        if keys.is_empty() {
            keys.extend(self.key(time, 1.0));
        }
        keys.dedup_by_key(|key| key.subject.fingerprint());
        let total: f64 = keys.iter().map(|key| key.weight).sum();
        keys.retain(|key| key.weight >= LEAST_WEIGHT * total);
        let total: f64 = keys.iter().map(|key| key.weight).sum();
        keys.iter_mut().for_each(|key| key.weight /= total);
        keys
    }

    /// A key's morph as it is now, on `canvas`.
    fn drawing(&self, Key { subject, drifts, .. }: &Key, canvas: Canvas) -> Result<Drawing> {
        let Request { shape, blend, settings, .. } = *self.request;
        let prepared = self.matches.of(subject, self.job)?;
        self.job.warn(&prepared.warnings);
        let (timeline, given) = (&prepared.timeline, self.given(self.job.time, subject.canvas));
        let (clip, found) = morph::first(timeline)?;
        let pairs = if subject.choices.auto { timeline.pairs_of(clip, found, 0.0) } else { given.clone() };
        let mut warp = timeline.even_warp(clip, found, &pairs, shape, blend);
        if subject.choices.auto {
            let size = subject.canvas.size;
            let moves = [0, 1].map(|side| moves(&warp.meshes[side].input, &drifts[side], &given[side], size));
            carry(&mut warp, &moves);
        }
        let [inward, outward] = [canvas.to(subject.canvas), subject.canvas.to(canvas)].map(Step::Matrix);
        let mut drawing = Drawing { fit: Fit::Stretch, ..Drawing::of_warp(canvas.size, settings, warp) };
        for steps in &mut drawing.sides {
            steps.insert(0, inward.clone());
            steps.push(outward.clone());
        }
        drawing.local_blend =
            drawing.local_blend.map(|map| Step::Map(Arc::new(Chain::new([inward, map], canvas.size))));
        Ok(drawing)
    }
}

fn trust(drift: &Drift) -> f64 {
    1.0 - ramp(drift.unlike.into(), DOUBTFUL.start, DOUBTFUL.end)
}

/// How far one side's vertices have moved since their key. The first of them are now at `given`, whatever the drift says.
fn moves(vertices: &[Point], drift: &Drift, given: &[Point], size: Size) -> Vec<Point> {
    let drifted = vertices.iter().zip(drift.moves(size, vertices));
    let ties: Vec<Correspondence> =
        drifted.map(|(at, shift)| Correspondence { middle: *at, shift: shift * trust(drift) }).collect();
    let miss = |(tie, now): (&Correspondence, &Point)| Correspondence { shift: now - tie.middle - tie.shift, ..*tie };
    let misses: Vec<Correspondence> = ties.iter().zip(given).map(miss).collect();
    pulled(&ties, &misses, &[], REACH * size.extent().max()).iter().map(|tie| tie.shift).collect()
}

/// The weighted mean of maps on a canvas.
fn mixed(maps: [Vec<Step>; 2], share: f32, canvas: Size) -> Step {
    let cells = canvas.shrunk_to(Point::repeat(MIX_CELLS));
    let grid = Size::new(cells.width.max(2), cells.height.max(2));
    let last = canvas.extent().add_scalar(-1.0).sup(&Point::repeat(1.0));
    let spacing = last.component_div(&grid.extent().add_scalar(-1.0));
    let to_canvas = Step::Matrix(Matrix::new_nonuniform_scaling(&spacing));
    let [first, second] =
        both(|key| Chain::new([std::slice::from_ref(&to_canvas), &maps[key][..]].concat(), grid).positions(grid));
    let mix = |(from, to): (&[f32; 2], &[f32; 2])| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share);
    Step::Map(Arc::new(Lattice::new(grid, first.iter().zip(&second).map(mix).collect()).spanning(Point::zeros(), last)))
}

fn mix_of(first: Drawing, second: Drawing, share: f32) -> Drawing {
    let blend = first.blend;
    let even = || pointwise(move |_, _| (blend, 0.0));
    let blends = [first.local_blend.clone(), second.local_blend];
    let local_blend = blends.iter().any(Option::is_some).then(|| blends.map(|map| vec![map.unwrap_or_else(even)]));
    let side = |side: usize| vec![mixed([first.sides[side].clone(), second.sides[side].clone()], share, first.canvas)];
    let local_blend = local_blend.map(|maps| mixed(maps, share, first.canvas));
    Drawing { sides: both(side).to_vec(), local_blend, ..first }
}

pub fn drawing(job: &Job, request: &Request, inputs: &[Input], matches: &Matches) -> Result<Drawing> {
    // Rows tell the scale, since pixels may be wider than tall.
    let scale = (inputs[0].picture.size.height as f64 / inputs[0].area.extent().y).min(1.0);
    let canvas = Canvas::over(job.canvas.area, scale)?;
    let gatherer = Gatherer { job, request, inputs, matches, scale };
    let keys = gatherer.keys();
    let mut drawings = keys.iter().map(|key| gatherer.drawing(key, canvas));
    Ok(match [drawings.next().transpose()?, drawings.next().transpose()?] {
        [Some(first), Some(second)] => {
            let share = keys[1].weight as f32;
            job.run(|_| mix_of(first, second, share))
        }
        [only, _] => only.unwrap_or_else(|| Drawing::plain(canvas.size, Some(request.blend as f32))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_lie_on_whole_frames_within_the_clips_and_weigh_out_to_the_time() {
        for (first, last) in [(0, 1), (0, 12), (-4, 15), (1001, 1096), (3, 28), (0, 1_798_200)] {
            for time in (2 * first..=2 * last).take(300).map(|half| f64::from(half) / 2.0) {
                let keys = times_around(time, Some(first.into()..=last.into()));
                let is_sound = |key: f64| key.fract() == 0.0 && (first.into()..=last.into()).contains(&key);
                assert!(keys.iter().all(|(key, _)| is_sound(*key) && (key - time).abs() <= FRAMES_APART), "{keys:?}");
                assert!((keys.iter().map(|(key, nearness)| key * nearness).sum::<f64>() - time).abs() < 1e-9);
            }
        }
        assert_eq!(times_around(-3.0, None), [(-12.0, 0.25), (0.0, 0.75)]);
    }
}
