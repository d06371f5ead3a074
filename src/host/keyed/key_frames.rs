//! The automatic morph in a host that has temporal clip access, which is the same in any order of frames.
//!
//! The key frames' times do not depend on what was drawn before. Each is matched alone and has points of its own, so
//! it is their maps that are mixed.

use super::Input;
use super::job::{Canvas, Job};
use super::matches::{MatchInputs, Matches, Shot};
use crate::Result;
use crate::geometry::{Matrix, Point, Size, transform};
use crate::host::drawing::{Action, Drawing};
use crate::host::morph::{self, Request};
use crate::prepare::{Separator, hash_of};
use crate::scene::{Across, Amount, Morphing, Subjects, Transform};
use crate::timeline::Fit;
use crate::vision::{KeyFrame, both};
use crate::warp::{Lattice, PointPairs};
use std::ops::RangeInclusive;

/// The most frames from one key to the next.
const FRAMES_APART: f64 = 12.0;
/// Two maps are mixed at this many steps along the canvas's longer side.
const MIX_CELLS: f64 = 640.0;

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
    let fraction = (time - before) / (after - before);
    [(before, 1.0 - fraction), (after, fraction)].into_iter().filter(|(_, nearness)| *nearness > 0.0).collect()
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

    fn key(&self, time: f64, nearness: f64) -> Option<KeyFrame<MatchInputs>> {
        let canvas = Canvas::over(self.job.host.area(time), self.scale).ok()?;
        let mut inputs =
            MatchInputs { canvas, choices: self.request.choices.clone(), given: self.given(time, canvas), shots: None };
        if !inputs.choices.needs_pictures() {
            return Some(KeyFrame::new(inputs, nearness, Default::default()));
        }
        let then = inputs.shots.insert(self.shots(&self.inputs_at(time)?, canvas));
        let (now, matches) = (self.shots(self.inputs, canvas), self.matches);
        let flows = self.job.run(|_| both(|side| matches.flow(&then[side], &now[side]).into()));
        Some(KeyFrame::new(inputs, nearness, flows))
    }

    /// With weights that add up to 1.
    fn keys(&self) -> Vec<KeyFrame<MatchInputs>> {
        let Job { host, time, .. } = *self.job;
        let times = match host.has_temporal_access() || !self.request.choices.needs_pictures() {
            true => times_around(time, host.frames()),
            false => Vec::new(),
        };
        let mut keys: Vec<KeyFrame<MatchInputs>> =
            times.into_iter().filter_map(|(time, nearness)| self.key(time, nearness)).collect();
        if keys.is_empty() {
            keys.extend(self.key(time, 1.0));
        }
        keys.dedup_by_key(|key| key.matched.fingerprint());
        KeyFrame::weighed(keys)
    }

    /// A key's morph as it is now, on `canvas`.
    fn morphing(&self, key: &KeyFrame<MatchInputs>, canvas: Canvas) -> Result<Morphing> {
        let (prepared, own) = (self.matches.of(&key.matched, self.job)?, key.matched.canvas);
        self.job.warn(&prepared.warnings);
        let Morphing { warps, amount, dissolve, mirrors, subjects } =
            morph::carried(&prepared.timeline, key, self.request, &self.given(self.job.time, own))?;
        let [inward, outward] = [canvas.to(own), own.to(canvas)].map(|matrix| vec![Transform::Matrix(matrix)]);
        let on_canvas = |map: &[Transform]| [&inward[..], map, &outward].concat();
        let subjects = subjects.map(|subjects| Subjects {
            splitters: subjects
                .splitters
                .map(|splitter| Separator::among(&[(splitter, 1.0, own.to(canvas))], self.is_linear())),
            canvas: canvas.size,
            across: subjects.across.map(|across| Across { maps: across.maps.map(|map| on_canvas(&map)), ..across }),
            ..subjects
        });
        let warps = warps.map(|warp| on_canvas(&warp.transforms).into());
        Ok(Morphing { warps, amount: amount.warped(&inward), dissolve, mirrors, subjects })
    }

    fn is_linear(&self) -> bool {
        self.inputs[0].is_linear(self.job.is_on("linear_clips"))
    }
}

/// Whether two morphs have the same layers and the same kind of outline, so that their maps can be mixed.
fn are_alike([first, second]: [&Morphing; 2]) -> bool {
    let kind = |subjects: &Subjects| {
        (subjects.splitters.each_ref().map(|side| side.has_background()), subjects.across.is_some())
    };
    first.subjects.as_ref().map(kind) == second.subjects.as_ref().map(kind)
}

/// The weighted mean of two morphs on a canvas. `fraction` is that of the second.
fn mixed(morphs: [Morphing; 2], fraction: f32, canvas: Size, is_linear: bool) -> Morphing {
    let cells = canvas.shrunk_to(Point::repeat(MIX_CELLS));
    let grid = Size::new(cells.width.max(2), cells.height.max(2));
    let last = canvas.extent().add_scalar(-1.0).sup(&Point::repeat(1.0));
    let to_canvas =
        [Transform::Matrix(Matrix::new_nonuniform_scaling(&last.component_div(&grid.extent().add_scalar(-1.0))))];
    let on_grid = |map: &[Transform]| Transform::positions(&[&to_canvas, map].concat(), grid);
    let mean = |[first, second]: [Vec<[f32; 2]>; 2]| {
        let mix =
            |(from, to): (&[f32; 2], &[f32; 2])| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * fraction);
        vec![Transform::Lattice(
            Lattice::new(grid, first.iter().zip(&second).map(mix).collect()).spanning(Point::zeros(), last),
        )]
    };
    let amount = match morphs.each_ref().map(|morph| &morph.amount) {
        [Amount::Even(amount), Amount::Even(_)] => Amount::Even(*amount),
        amounts => Amount::Field(mean(both(|key| match amounts[key] {
            Amount::Even(amount) => vec![[*amount, 0.0]; grid.area()],
            Amount::Field(map) => on_grid(map),
        }))),
    };
    let subjects = morphs[0].subjects.as_ref().zip(morphs[1].subjects.as_ref()).map(|(first, second)| {
        let splitter = |side: usize| {
            let part =
                |subjects: &Subjects, weight: f32| (subjects.splitters[side].clone(), weight, Matrix::identity());
            Separator::among(&[part(first, 1.0 - fraction), part(second, fraction)], is_linear)
        };
        let across = first.across.as_ref().zip(second.across.as_ref()).map(|keys| Across {
            maps: both(|side| mean(<[&Across; 2]>::from(keys).map(|key| on_grid(&key.maps[side])))),
            fingerprint: hash_of((keys.0.fingerprint, keys.1.fingerprint, fraction.to_bits())),
            latest: keys.0.latest.clone(),
        });
        Subjects { splitters: [0, 1].map(splitter), across, ..first.clone() }
    });
    let warps = both(|side| mean(both(|key| on_grid(&morphs[key].warps[side].transforms))).into());
    let mirrors = [0, 1].map(|side| morphs.iter().any(|morph| morph.mirrors[side]));
    Morphing { warps, amount, dissolve: morphs[0].dissolve, mirrors, subjects }
}

pub fn drawing(job: &Job, request: &Request, inputs: &[Input], matches: &Matches) -> Result<Drawing> {
    // Rows tell the scale, since pixels may be wider than tall.
    let scale = (inputs[0].picture.size.height as f64 / inputs[0].area.extent().y).min(1.0);
    let canvas = Canvas::over(job.canvas.area, scale)?;
    let gatherer = Gatherer { job, request, inputs, matches, scale };
    let keys = gatherer.keys();
    let mut morphs = keys.iter().map(|key| gatherer.morphing(key, canvas));
    let action = match [morphs.next().transpose()?, morphs.next().transpose()?] {
        [Some(first), Some(second)] => {
            let (fraction, is_linear) = (keys[1].weight as f32, gatherer.is_linear());
            match are_alike([&first, &second]) {
                true => Action::Morph(job.run(|_| mixed([first, second], fraction, canvas.size, is_linear)).into()),
                false => Action::Crossfade([first, second].into(), fraction),
            }
        }
        [Some(only), None] => Action::Morph(only.into()),
        [None, _] => return Ok(Drawing::plain(canvas.size, Some(request.blend as f32))),
    };
    Ok(Drawing { canvas: canvas.size, fit: Fit::Stretch, settings: request.settings, action })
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
