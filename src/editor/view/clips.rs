//! Clips, morphs and effects, with their values at a frame.

use super::effects;
use crate::animation::{Track, seconds};
use crate::editor::edit_list::time_showing;
use crate::editor::painting::shown_at;
use crate::editor::points::Playhead;
use crate::editor::shown::{Findings, PlannedMorph, Shown};
use crate::geometry::Point;
use crate::timeline::Owner;
use serde_json::{Value, json};

/// A curve's graph is drawn through this many segments.
const GRAPH_SEGMENTS: u32 = 60;

/// Footage under a speed ramp is told in this many even steps.
const RAMP_STEPS: u64 = 32;

/// As much as the timeline shows. Of the clips of one source, `number` says which this is.
pub fn outline(shown: &Shown, index: usize, number: usize) -> Value {
    let (timeline, rate) = (&shown.film.timeline, shown.film.timeline.rate);
    let clip = &timeline.clips[index];
    let (source, frames) = (&timeline.sources[clip.source].name, &clip.frames);
    let length = rate.seconds_of(frames.end - frames.start);
    let morph = shown.morphs.get(&index).map(|PlannedMorph { plan, .. }| {
        json!({ "from": plan.clips[0], "start": plan.frames.start, "end": plan.frames.end })
    });
    let mut outline = json!({
        "id": format!("{number} {source}"),
        "source": source,
        "layer": clip.layer,
        "start": frames.start,
        "end": frames.end,
        "sourceTimes": [clip.trim, clip.unwrapped_time(length)],
        "morph": morph,
    });
    if let Some(timing) = &shown.film.media[clip.source].timing {
        let frame_showing = |time: f64| {
            let own = time_showing(&clip.speed, time - clip.trim).filter(|_| clip.speed.most() > 0.0)?;
            Some(frames.start as f64 + own * rate.per_second())
        };
        let ends = frame_showing(seconds(timing.duration)).filter(|_| clip.period.is_none());
        outline["footage"] = json!([frame_showing(0.0), ends]);
    }
    if !clip.speed.is_constant() {
        let step = |step: u64| clip.unwrapped_time(length * step as f64 / RAMP_STEPS as f64);
        outline["ramp"] = (0..=RAMP_STEPS).map(step).collect();
    }
    outline
}

/// Adds all that the inspector and the viewer's handles need.
pub fn add_details(outline: &mut Value, shown: &Shown, index: usize, moment: Playhead) {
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
    let transition = shown.document.at(&["clips", &number, "morph", "effect"]).cloned();
    let details = json!({
        "loops": clip.period.is_some(),
        "lastsToTheEnd": clip.lasts_to_the_end,
        "values": values,
        "morph": shown.morphs.get(&index).map(|own| morph(shown, own, moment)),
        "effects": effects::list(timeline, owner, moment.frame, shown.document.list(&["clips", &number, "effects"])),
        "transition": effects::list(timeline, Owner::Transition(index), moment.frame, transition.as_slice())[0],
        "mask": locator.mask_of_clip(index).map(|mask| effects::mask(&mask, time)),
        "attachment": effects::attachment(&locator, index),
        "surfaces": effects::surfaces(timeline, &locator, index),
        "strokes": strokes(shown, index, moment.frame),
        "picture": effects::pairs(timeline.picture_corners(index, moment.frame)),
        "steadyingZoom": clip.tracking.steadying.as_ref().map(|steadying| steadying.zoom),
    });
    details.as_object().into_iter().flatten().for_each(|(key, value)| outline[key] = value.clone());
}

/// Those that were painted on the frame on show, in the source's pixels.
fn strokes(shown: &Shown, clip: usize, frame: u64) -> Value {
    let Ok((_, media, index)) = shown_at(shown, clip, frame) else { return json!([]) };
    let in_pixels = |at: &Point| <[f64; 2]>::from(at.component_mul(&media.size.extent()).add_scalar(-0.5));
    let own = media.strokes.iter().filter(|stroke| stroke.frame == index);
    own.map(|own| json!({ "keeps": own.keeps, "path": Vec::from_iter(own.path.iter().map(in_pixels)) })).collect()
}

fn morph(shown: &Shown, PlannedMorph { plan, finished, .. }: &PlannedMorph, moment: Playhead) -> Value {
    let (rate, frames, [from, index]) = (shown.film.timeline.rate, &plan.frames, plan.clips);
    let drafted = shown.film.timeline.clips[index].morph.as_ref().map(Findings::of);
    let Findings { points, has_face } = drafted.or(finished.as_ref().map(|own| own.findings)).unwrap_or_default();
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
        "from": from,
        "start": frames.start,
        "end": frames.end,
        "auto": plan.auto,
        "found": points,
        "hasFace": has_face,
        "curves": curves(&plan.shape, &plan.blend),
        "regions": plan.regions.iter().map(|region| curves(&region.shape, &region.blend)).collect::<Value>(),
    })
}
