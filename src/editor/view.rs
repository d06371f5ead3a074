//! What the page is told of the project.

use super::drafts::Draft;
use super::session::Session;
use crate::geometry::{Point, transform};
use crate::project::Document;
use crate::project::edit::landmark_node;
use crate::timeline::{Landmark, Timeline};
use crate::warp::effects::Effect;
use crate::warp::{Chain, Map, Step};
use serde_json::{Value, json};

/// The little that the page asks for again and again.
pub fn status(session: &mut Session) -> Value {
    session.notice_changes();
    let [can_undo, can_redo] = session.can_step();
    json!({
        "revision": session.revision, "loads": session.loads, "draft": session.draft.is_some(), "dirty": session.is_dirty(), "conflict": session.conflict,
        "canUndo": can_undo, "canRedo": can_redo, "job": session.job,
        "matching": session.draft.as_ref().and_then(Draft::progress),
    })
}

/// The project, with the details of one clip, and of its morph's other side, at a frame.
pub fn state(session: &mut Session, clip: usize, frame: u64) -> Value {
    let name = session.file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut state = json!({ "status": status(session), "name": name, "error": session.error.as_ref().map(ToString::to_string), "film": null });
    let Some((document, film)) = &session.film else { return state };
    let (timeline, root) = (&film.timeline, &document.root);
    let (index, frame) = (clip.min(timeline.clips.len() - 1), frame.min(timeline.frame_count - 1));
    let morph = timeline.clips[index].morph.as_ref();
    let sides = morph
        .map(|morph| morph.from)
        .into_iter()
        .chain([index])
        .filter(|&clip| timeline.sources[timeline.clips[clip].source].has_picture());
    let collisions = morph.into_iter().flat_map(|morph| {
        let source = &timeline.sources[timeline.clips[morph.from].source];
        morph.mesh.collisions.iter().flat_map(|collision| collision.points).map(|link| morph.links.name(source, link))
    });
    let written_clips = root.get("clips").and_then(|clips| clips.items("", usize::MAX).ok()).unwrap_or_default();
    let clips = timeline.clips.iter().zip(written_clips).map(|(clip, written)| {
        json!({
            "source": timeline.sources[clip.source].name, "layer": clip.layer, "start": clip.frames.start, "end": clip.frames.end,
            "morph": clip.morph.as_ref().map(|morph| json!({ "from": morph.from, "start": morph.frames.start, "end": morph.frames.end })),
            "effects": effects(&clip.effects, written.get("effects").map(|list| list.to_json()), clip.time_at(frame, timeline.rate)),
        })
    });
    state["film"] = json!({
        "canvas": [timeline.canvas.width, timeline.canvas.height],
        "view": timeline.size.corners().map(|corner| <[f64; 2]>::from(transform(&timeline.view, corner))),
        "frames": timeline.frame_count,
        "fps": timeline.rate.per_second(),
        "warnings": film.warnings.iter().map(|warning| warning.to_json()["message"].take()).collect::<Value>(),
        "clips": clips.collect::<Value>(),
        "effects": effects(&timeline.effects, root.get("effects").map(|list| list.to_json()), timeline.rate.seconds_of(frame)),
        "sides": sides.map(|clip| side(document, timeline, clip, frame)).collect::<Value>(),
        "collisions": collisions.collect::<Vec<_>>(),
    });
    state
}

/// Each effect as it is written, and its numbers at `time`.
fn effects(effects: &[Effect], written: Option<Value>, time: f64) -> Value {
    let written = written.unwrap_or_default();
    let one = |(index, effect): (usize, &Effect)| {
        let values = effect.values(time);
        let numbers = effect
            .declaration
            .parameters
            .iter()
            .filter_map(|parameter| Some((parameter.name, values.numbers_if_any(parameter.name)?)));
        json!({ "written": written[index], "values": numbers.collect::<Value>() })
    };
    effects.iter().enumerate().map(one).collect()
}

fn side(document: &Document, timeline: &Timeline, index: usize, frame: u64) -> Value {
    let (clip, rate) = (&timeline.clips[index], timeline.rate);
    let source = &timeline.sources[clip.source];
    let (shown, time) = source.frame_at(clip.source_time(clip.time_at(frame.min(clip.frames.end - 1), rate)));
    let written = document
        .root
        .get("sources")
        .and_then(|sources| sources.get(&source.name)?.get("points"))
        .map(|points| points.to_json());
    let point = |point: &Landmark| {
        let written = written
            .as_ref()
            .and_then(|points| points.get(&point.name).cloned())
            .unwrap_or_else(|| landmark_node(point).to_json());
        json!({ "name": point.name, "at": <[f64; 2]>::from(point.at(time)), "written": written })
    };
    let curve = |(name, through): &(String, Vec<usize>)| {
        (name.clone(), through.iter().map(|index| source.points[*index].name.clone()).collect::<Value>())
    };
    json!({
        "clip": index, "source": source.name, "size": [source.size.width, source.size.height], "index": shown, "time": time,
        "span": source.frame_times.last().copied().unwrap_or(rate.seconds_of(clip.frames.end - 1 - clip.frames.start)),
        "isVideo": source.frame_times.len() > 1, "trim": clip.trim, "speed": clip.speed.at(0.0),
        "points": source.points.iter().map(point).collect::<Value>(),
        "curves": source.curves.iter().map(curve).collect::<Value>(),
    })
}

/// Where the present warp puts the partner of a point on one side of the morph into `clip`, in source pixels.
pub fn predict(session: &Session, clip: usize, frame: u64, side: usize, at: Point) -> Option<[f32; 2]> {
    let timeline = &session.film.as_ref()?.1.timeline;
    let morph = timeline.clips.get(clip)?.morph.as_ref()?;
    let (clips, canvas) = ([morph.from, clip], timeline.canvas);
    let pose = timeline.pose(clips, &morph.links, frame.clamp(morph.frames.start, morph.frames.end - 1), 0.0);
    let [from, to] = [side, 1 - side]
        .map(|side| &timeline.clips[clips[side]])
        .map(|clip| (clip.fit, timeline.sources[clip.source].size));
    let mesh = morph.mesh.meshes(&pose, |_| side as f64)[1 - side].clone();
    let steps =
        [Step::Matrix(from.0.to_canvas(from.1, canvas)), mesh.into(), Step::Matrix(to.0.to_source(to.1, canvas))];
    let (mut xs, mut ys) = ([at.x as f32], [at.y as f32]);
    Chain::new(steps, canvas).apply(&mut xs, &mut ys);
    Some([xs[0], ys[0]])
}
