//! What the page is told of the project.

mod clips;
pub mod effects;
mod sides;

pub use sides::Details;

use super::activity::Draft;
use super::copied_loops::CopiedLoop;
use super::files::LARGEST_UPLOAD;
use super::pictures::THUMBNAILS_OF_A_VIDEO;
use super::points::Playhead;
use super::session::Session;
use super::shown::Shown;
use super::{models, wording};
use crate::ErrorKind;
use crate::animation::seconds;
use crate::geometry::transform;
use crate::media::{Media, Pattern};
use crate::prepare::{Effort, hash_of};
use crate::project::Document;
use crate::project::looping::LOOP;
use crate::project::node::Node;
use crate::text::rounded;
use crate::timeline::{Clip, Owner, Source, SourceKind};
use serde_json::{Value, json};
use std::collections::HashSet;

/// The little that the page asks for again and again.
pub fn status(session: &mut Session) -> Value {
    session.notice_changes();
    present_status(session)
}

fn present_status(session: &Session) -> Value {
    let file = &session.file;
    json!({
        "revision": session.revision,
        "loads": session.loads,
        "showing": session.showing,
        "draft": session.draft.is_some(),
        "paused": matches!(session.draft, Some(Draft::Stopped(_))),
        "failure": session.draft.as_ref().and_then(Draft::failure).map(wording::plain),
        "dirty": session.is_dirty(),
        "conflict": session.conflict,
        "isGone": file.is_gone,
        "offer": file.offered.as_ref().map(|_| json!({ "isOlder": file.is_newer_than_offer() })),
        "hazard": file.hazard.as_ref().map(wording::plain),
        "canUndo": session.history.can_undo(),
        "canRedo": session.history.can_redo(),
        "job": session.job,
        "matching": session.draft.as_ref().and_then(Draft::progress),
    })
}

/// The project, with the details of one clip, and of its morph's other side, at a frame.
pub fn state(session: &mut Session, moment: Playhead, details: Details) -> Value {
    session.notice_changes();
    session.playhead = moment.frame;
    let last_clip = session.shown.as_ref().map_or(0, |shown| shown.film.timeline.clips.len() - 1);
    let moment = Playhead { clip: moment.clip.min(last_clip), ..moment };
    // A morph that cannot be prepared is reported by the work that finishes the draft.
    let _ = session.have_at_hand(Some(moment.clip), moment.frame, Effort::Draft);
    let (status, folder) = (present_status(session), session.file.folder());
    let mut state = json!({
        "status": status,
        "name": session.file.path.file_name().unwrap_or_default().to_string_lossy(),
        "command": session.file.command(),
        "hasFile": session.file.path.exists(),
        "folder": dunce::canonicalize(folder).as_deref().unwrap_or(folder).to_string_lossy(),
        "largestUpload": LARGEST_UPLOAD,
        "error": session.error.as_ref().map(ToString::to_string),
        "missing": missing_files(session),
        "missingModels": models::missing_megabytes(),
    });
    state["film"] = session.shown.as_ref().map_or(Value::Null, |shown| film(shown, moment, details));
    state
}

/// Each source whose file is not there, with that file's name.
fn missing_files(session: &Session) -> Vec<[String; 2]> {
    let Some(document) = session.error.as_ref().and_then(|_| session.document().ok()) else { return Vec::new() };
    let missing = |source: &Node| {
        let name = source.get("path")?.path().ok().filter(|name| Pattern::parse(name).is_none())?;
        (!crate::system::files::named_in(session.file.folder(), name).exists())
            .then(|| [source.key.to_string(), name.display().to_string()])
    };
    document.sources().iter().filter_map(missing).collect()
}

fn film(shown: &Shown, moment: Playhead, details: Details) -> Value {
    let Shown { document, film, .. } = shown;
    let timeline = &film.timeline;
    let moment = Playhead { frame: moment.frame.min(timeline.frame_count - 1), ..moment };
    let inspected = details.inspected.map(|clip| timeline.original(clip.min(timeline.clips.len() - 1)));
    let of_the_morph = shown.morphs.get(&moment.clip).map_or([moment.clip; 2], |morph| morph.plan.clips);
    let is_detailed = |clip: usize| inspected.is_none_or(|own| own == clip || of_the_morph.contains(&clip));
    let mut told = HashSet::new();
    let collisions = timeline.clips[moment.clip].morph.iter().flat_map(|morph| {
        let source = &timeline.sources[timeline.clips[morph.from].source];
        morph.mesh.collisions.iter().flat_map(|collision| collision.points).map(|link| morph.links.name(source, link))
    });
    // The long lists are added afterwards, since the macro would copy them.
    let mut described = json!({
        "clip": moment.clip,
        "inspected": inspected,
        "frame": moment.frame,
        "canvas": [timeline.canvas.width, timeline.canvas.height],
        "size": [timeline.size.width, timeline.size.height],
        "view": timeline.size.corners().map(|corner| <[f64; 2]>::from(transform(&timeline.view, corner))),
        "frames": timeline.frame_count,
        "fps": timeline.rate.per_second(),
        "tempo": timeline.tempo.map(|tempo| json!({ "beat": seconds(tempo.beat), "first": seconds(tempo.first) })),
        "captions": timeline.clips.iter().find_map(|clip| text_values(&film.media[clip.caption?])),
        "antialias": timeline.settings.antialias,
        "wantsModels": shown.warnings().any(|warning| warning.kind() == ErrorKind::Model),
        "isTracking": timeline.clips.iter().any(|clip| !clip.tracking.awaited.is_empty()),
        "warnings": shown.warnings().map(wording::plain).filter(|own| told.insert(own.clone())).collect::<Value>(),
        "closingClip": timeline.closing_clip().or(CopiedLoop::of(shown).map(|own| own.copy)),
        "effects": effects::list(timeline, Owner::Film, moment.frame, document.list(&["effects"])),
        "sides": moment.sides(timeline).iter().map(|own| sides::side(shown, own, details)).collect::<Value>(),
        "collisions": collisions.collect::<Vec<_>>(),
    });
    described["project"] = project(shown);
    described["sources"] = sources(shown, moment.frame, is_detailed);
    described["clips"] = clips(shown, moment, is_detailed);
    described
}

fn clips(shown: &Shown, moment: Playhead, is_detailed: impl Fn(usize) -> bool) -> Value {
    let (timeline, mut counts) = (&shown.film.timeline, vec![0; shown.film.timeline.sources.len()]);
    let described = |(index, clip): (usize, &Clip)| {
        counts[clip.source] += 1;
        let mut described = clips::outline(shown, index, counts[clip.source]);
        if is_detailed(index) {
            clips::add_details(&mut described, shown, index, moment);
        }
        described
    };
    timeline.clips.iter().enumerate().map(described).collect()
}

/// Only those that are on show at `frame`, or along with a detailed clip, list what can be followed in them.
fn sources(shown: &Shown, frame: u64, is_detailed: impl Fn(usize) -> bool) -> Value {
    let (timeline, all) = (&shown.film.timeline, &shown.film.timeline.clips);
    let detailed: Vec<&Clip> = (0..all.len()).filter(|clip| is_detailed(*clip)).map(|clip| &all[clip]).collect();
    let meets =
        |clip: &Clip, other: &Clip| clip.frames.start < other.frames.end && other.frames.start < clip.frames.end;
    let near = all.iter().filter(|clip| clip.frames.contains(&frame) || detailed.iter().any(|own| meets(clip, own)));
    let near: HashSet<usize> = near.map(|clip| clip.source).collect();
    let own =
        (0..).zip(&timeline.sources).filter(|(_, own)| !matches!(own.kind, SourceKind::Caption | SourceKind::Mask));
    own.map(|(index, own)| source(own, &shown.film.media[index], detailed.len() == all.len() || near.contains(&index)))
        .collect()
}

/// As it is written, with the `[loop]` as the morph of one more clip.
fn project(shown: &Shown) -> Value {
    let mut project = without_points(&shown.document);
    if let Some((morph, clips)) = shown.document.root.get(LOOP).zip(project["clips"].as_array_mut()) {
        clips.push(json!({ "morph": morph.to_json() }));
    }
    project
}

/// The project as it is written, less the tables that may be huge.
fn without_points(document: &Document) -> Value {
    let is_wanted = |setting: &Node| match &*setting.key {
        "points" => setting.path().is_ok(),
        key => !["lost", "matched", "matched_in", "tracked_in"].contains(&key),
    };
    let source = |source: &Node| table(source, |setting| is_wanted(setting).then(|| setting.to_json()));
    table(&document.root, |entry| match &*entry.key {
        "sources" => Some(table(entry, |own| Some(source(own)))),
        _ => Some(entry.to_json()),
    })
}

fn table(node: &Node, value: impl Fn(&Node) -> Option<Value>) -> Value {
    node.entries().unwrap_or_default().iter().filter_map(|entry| Some((entry.key.to_string(), value(entry)?))).collect()
}

/// The numbers of a text's style, in the canvas's pixels.
fn text_values(media: &Media) -> Option<Value> {
    let text = media.drawing()?.text()?;
    let (style, position) = (&text.style, <[f64; 2]>::from(text.position().map(rounded)));
    let [outline_width, wrap] = [style.outline_width, style.wrap].map(Vec::from_iter);
    Some(json!({ "size": [style.size], "position": position, "outline_width": outline_width, "wrap": wrap }))
}

fn source(source: &Source, media: &Media, lists_names: bool) -> Value {
    let kind = match &media.timing {
        _ if !media.has_picture() => "sound",
        Some(_) if media.is_sequence() => "sequence",
        Some(_) => "video",
        None => "still",
    };
    json!({
        "name": source.name,
        "kind": kind,
        "names": if lists_names { source.spot_names() } else { Vec::new() },
        "surfaces": source.surfaces.iter().map(|surface| &*surface.name).collect::<Value>(),
        "isGenerated": media.is_generated(),
        "text": text_values(media),
        "size": [source.size.width, source.size.height],
        "seconds": media.timing.as_ref().map(|timing| seconds(timing.duration)),
        "hasSound": media.sound().is_some(),
        "thumbnails": if media.timing.is_some() { THUMBNAILS_OF_A_VIDEO } else { 1 },
        "content": format!("{:x}", hash_of((media.identity(), &source.mattes))),
        "painted": format!("{:x}", hash_of(&media.strokes)),
    })
}
