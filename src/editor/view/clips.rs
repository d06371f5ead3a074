//! Clips, morphs and effects, with their values at a frame.

use crate::animation::Track;
use crate::editor::points::Playhead;
use crate::editor::session::Shown;
use crate::project::node::Node;
use crate::timeline::Morph;
use crate::warp::effects::Effect;
use serde_json::{Value, json};
use std::sync::Arc;

/// A curve's graph is drawn through this many segments.
const GRAPH_SEGMENTS: u32 = 60;

pub fn clip(shown: &Shown, index: usize, moment: Playhead) -> Value {
    let timeline = &shown.film.timeline;
    let clip = &timeline.clips[index];
    let time = clip.time_at(moment.frame.min(clip.frames.end - 1), timeline.rate);
    let (framing, at) =
        (&clip.framing, |tracks: &[Track]| tracks.iter().map(|track| track.at(time)).collect::<Value>());
    let values = json!({
        "speed": [clip.speed.at(time)],
        "opacity": [clip.opacity.at(time)],
        "volume": [clip.volume.at(time)],
        "framing.zoom": [framing.zoom.at(time)],
        "framing.rotate": [framing.rotate.at(time)],
        "framing.move": at(&framing.shift),
        "framing.crop": at(&framing.crop),
    });
    json!({
        "source": timeline.sources[clip.source].name,
        "layer": clip.layer,
        "start": clip.frames.start,
        "end": clip.frames.end,
        "loops": clip.period.is_some(),
        "lastsToTheEnd": clip.lasts_to_the_end,
        "sourceTimes": [clip.trim, clip.unwrapped_time(timeline.rate.seconds_of(clip.frames.end - clip.frames.start))],
        "values": values,
        "morph": clip.morph.as_ref().map(|own| morph(shown, index, own, moment)),
        "effects": effects(&clip.effects, shown.document.list(&["clips", &index.to_string(), "effects"]), time),
    })
}

fn morph(shown: &Shown, index: usize, morph: &Morph, moment: Playhead) -> Value {
    let (rate, frames, settings) = (shown.film.timeline.rate, &morph.frames, &shown.morphs[&index]);
    let time = rate.seconds_of(moment.frame.clamp(frames.start, frames.end - 1) - frames.start);
    let span = rate.seconds_of(frames.end - 1 - frames.start);
    let graph = |track: &Track| {
        let steps = (0..=GRAPH_SEGMENTS).filter(|_| index == moment.clip);
        steps.map(|step| track.at(span * f64::from(step) / f64::from(GRAPH_SEGMENTS))).collect::<Value>()
    };
    let curves = |shape: &Track, blend: &Track| {
        json!({
            "values": { "shape": [shape.at(time)], "blend": [blend.at(time)] },
            "graphs": { "shape": graph(shape), "blend": graph(blend) },
        })
    };
    json!({
        "from": morph.from,
        "start": frames.start,
        "end": frames.end,
        "auto": settings.auto,
        "found": morph.links.found[0].len(),
        "hasFace": morph.links.found[0].first().is_some_and(|point| point.origin.face().is_some()),
        "curves": curves(&morph.shape, &morph.blend),
        "regions": settings.regions.iter().map(|[shape, blend]| curves(shape, blend)).collect::<Value>(),
    })
}

/// Each effect as it is written, and its numbers at `time`.
pub fn effects(effects: &[Arc<Effect>], written: &[Node], time: f64) -> Value {
    let one = |(effect, written): (&Arc<Effect>, &Node)| {
        let values = effect.values(time);
        let parameters = effect.declaration.parameters.iter();
        let numbers = parameters.filter_map(|parameter| Some((parameter.name, values.numbers_if_any(parameter.name)?)));
        json!({ "written": written.to_json(), "values": numbers.collect::<Value>() })
    };
    effects.iter().zip(written).map(one).collect()
}
