//! Clips, morphs and effects, with their values at a frame.

use super::effects;
use crate::animation::Track;
use crate::editor::points::Playhead;
use crate::editor::session::Shown;
use crate::timeline::{Morph, Owner};
use serde_json::{Value, json};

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
    let (owner, number) = (Owner::Clip(index), index.to_string());
    let locator = effects::locator(timeline, owner, moment.frame);
    let transition = shown.document.list(&["clips"])[index].get("morph").and_then(|morph| morph.get("effect")).cloned();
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
        "effects": effects::list(timeline, owner, moment.frame, shown.document.list(&["clips", &number, "effects"])),
        "transition": effects::list(timeline, Owner::Transition(index), moment.frame, transition.as_slice())[0],
        "mask": locator.mask_of_clip(index).map(|mask| effects::mask(&mask, time)),
        "attachment": effects::attachment(&locator, index),
        "surfaces": effects::surfaces(timeline, &locator, index),
        "picture": effects::pairs(timeline.picture_corners(index, moment.frame)),
        "steadyingZoom": clip.tracking.steadying.as_ref().map(|steadying| steadying.zoom),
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
