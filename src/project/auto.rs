//! Finds a morph's points in its pictures.

use super::Context;
use super::morph::Plan;
use super::sources::Probed;
use crate::Result;
use crate::animation::{Ease, Key, Track};
use crate::geometry::{Point, transform};
use crate::media::Quality;
use crate::timeline::{Landmark, Links, Timeline};
use crate::vision::faces::{self, Models};
use crate::vision::{Moment, Shot, find_matches};

/// Videos are matched every few frames, up to this many times.
const FRAMES_APART: u64 = 4;
const MOST_STRETCHES: u64 = 16;

/// Whether a point's name says that it was found for one morph, so that another need not have it.
pub fn is_found(name: &str) -> bool {
    name.starts_with("auto") || faces::point_index(name).is_some()
}

/// The points of each side, in its source's pixels and time. `given` guides the search.
pub fn find(
    plan: &Plan,
    given: &Links,
    timeline: &Timeline,
    probed: [&Probed; 2],
    context: &mut Context,
) -> Result<[Vec<Landmark>; 2]> {
    let (clips, last) = (plan.clips.map(|clip| &timeline.clips[clip]), plan.frames.end - 1 - plan.frames.start);
    let sources = clips.map(|clip| &timeline.sources[clip.source]);
    let stretches = if sources.iter().any(|source| source.frame_times.len() > 1) {
        last.div_ceil(FRAMES_APART).min(MOST_STRETCHES)
    } else {
        0
    };
    let frames: Vec<u64> = (0..=stretches).map(|step| plan.frames.start + last * step / stretches.max(1)).collect();
    let shown = |side: usize, frame: u64| {
        sources[side].frame_at(clips[side].source_time(clips[side].time_at(frame, timeline.rate)))
    };

    let models = Models::shared().map_err(|error| error.about("matching without faces"));
    context.warnings.extend(models.clone().err().filter(|warning| !context.warnings.contains(warning)));
    let mut readers = [probed[0].media.open(Quality::default())?, probed[1].media.open(Quality::default())?];
    let moment = |frame: &u64| {
        let mut shot = |side: usize| {
            let to_canvas = clips[side].fit.to_canvas(sources[side].size, timeline.canvas);
            Ok(Shot { picture: readers[side].picture(shown(side, *frame).0)?, to_canvas, face: probed[side].face()? })
        };
        Ok(Moment { shots: [shot(0)?, shot(1)?], given: timeline.pose(plan.clips, given, *frame, 0.0) })
    };
    let found = find_matches(frames.iter().map(moment), timeline.canvas, models.ok())?;

    let name = |index: usize| match found.face_points.get(index) {
        Some(point) => faces::point_name(*point),
        None => format!("auto{}_{}", plan.clips[1], index - found.face_points.len()),
    };
    Ok([0, 1].map(|side| {
        let to_source = clips[side].fit.to_source(sources[side].size, timeline.canvas);
        let landmark = |index: usize| {
            let mut keys: Vec<(f64, Point)> = frames
                .iter()
                .zip(&found.poses)
                .map(|(frame, pose)| (shown(side, *frame).1, transform(&to_source, pose[side][index])))
                .collect();
            keys.dedup_by_key(|(time, _)| *time);
            let track = |axis: usize| {
                Track::new(
                    keys.iter().map(|(at, value)| Key { at: *at, value: value[axis], ease: Ease::Linear }).collect(),
                )
            };
            Landmark { name: name(index), tracks: [track(0), track(1)] }
        };
        (0..found.poses[0][side].len()).map(landmark).collect()
    }))
}
