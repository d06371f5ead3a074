//! The two pictures of a morph, with their points and curves.

use crate::animation::Rate;
use crate::editor::points::Pane;
use crate::editor::shown::Shown;
use crate::project::point_keys::{PointKeys, SAME_TIME, Storage};
use crate::text::rounded;
use crate::timeline::Landmark;
use serde_json::{Value, json};

/// The bulky parts of the state, which are sent only if wanted.
#[derive(Clone, Copy)]
pub struct Details {
    pub written_points: bool,
    pub found_points: bool,
    /// If it is given, only this clip and those of the morph have their values and effects.
    pub inspected: Option<usize>,
}

pub fn side(shown: &Shown, side: &Pane, details: Details) -> Value {
    let Pane { clip, source, time, .. } = *side;
    let rate = shown.film.timeline.rate;
    let curve = |(name, through): &(String, Vec<usize>)| {
        (name.clone(), through.iter().map(|index| source.points[*index].name.clone()).collect::<Value>())
    };
    let found = |point: &Landmark| {
        let name = point.origin.face().map(|_| &point.name);
        json!({ "name": name, "at": <[f64; 2]>::from(point.at(time).map(rounded)) })
    };
    json!({
        "clip": side.index,
        "source": source.name,
        "size": [source.size.width, source.size.height],
        "index": side.shown,
        "time": time,
        "span": source.frame_times.last().copied().unwrap_or(rate.seconds_of(clip.frames.end - 1 - clip.frames.start)),
        "isVideo": source.is_video(),
        "trim": clip.trim,
        "speed": clip.speed.at(0.0),
        "points": source.points.iter().map(|own| point(shown, side, own, details)).collect::<Value>(),
        "curves": source.curves.iter().map(curve).collect::<Value>(),
        "found": side.found.iter().filter(|_| details.found_points).map(found).collect::<Value>(),
    })
}

fn point(shown: &Shown, side: &Pane, point: &Landmark, details: Details) -> Value {
    let rate = shown.film.timeline.rate;
    let mut described = json!({ "name": point.name, "at": <[f64; 2]>::from(point.at(side.time)) });
    if details.written_points {
        let written = shown.document.under_source(&side.source.name, &["points", &point.name]);
        let written = written.filter(|_| point.keys_beside.is_empty()).cloned();
        let node = written.or_else(|| PointKeys::of(point, Storage::Project).node());
        described["written"] = json!(node.map(|node| node.to_json()));
    }
    let times = point.key_times();
    if side.source.is_video() || times.len() > 1 {
        let [first, last] =
            [side.clip.frames.start, side.clip.frames.end].map(|frame| side.clip.source_time_at(frame, rate));
        let is_shown = |time: &f64| (side.source.frame_at(first).1 - SAME_TIME..last + SAME_TIME).contains(time);
        let keys = times.into_iter().filter(is_shown).map(|time| json!([frame_showing(side, time, rate), time]));
        let lost = side.source.lost.get(&point.name).into_iter().flatten();
        let lost = lost.map(|span| [span.start, span.end].map(|time| frame_showing(side, time, rate)));
        described["keys"] = keys.collect();
        described["lost"] = json!(lost.filter(|[start, end]| start < end).collect::<Vec<_>>());
    }
    described
}

/// The first frame of the film at which a clip has reached a time of its source, or else the clip's end.
fn frame_showing(side: &Pane, time: f64, rate: Rate) -> u64 {
    let (mut low, mut high) = (side.clip.frames.start, side.clip.frames.end);
    while low < high {
        let middle = low.midpoint(high);
        let is_early = side.clip.source_time_at(middle, rate) + side.source.lead < time - SAME_TIME;
        if is_early { low = middle + 1 } else { high = middle }
    }
    low
}
