//! What the page is told of the project.

mod clips;
pub mod effects;
mod sides;

pub use sides::Details;

use super::activity::Draft;
use super::edit_list::EditList;
use super::files::LARGEST_UPLOAD;
use super::pictures::THUMBNAILS_OF_A_VIDEO;
use super::points::Playhead;
use super::session::{Session, Shown};
use super::wording;
use crate::animation::seconds;
use crate::geometry::transform;
use crate::media::{Media, Pattern};
use crate::prepare::Cutout;
use crate::project::Document;
use crate::project::node::Node;
use crate::text::rounded;
use crate::timeline::{Owner, Source, SourceKind};
use serde_json::{Value, json};

/// The little that the page asks for again and again.
pub fn status(session: &mut Session) -> Value {
    session.notice_changes();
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
    let status = status(session);
    let folder = session.file.folder();
    let warnings: Vec<String> = session.warnings.iter().map(wording::plain).collect();
    json!({
        "status": status,
        "name": session.file.path.file_name().unwrap_or_default().to_string_lossy(),
        "hasFile": session.file.path.exists(),
        "folder": folder.canonicalize().as_deref().unwrap_or(folder).to_string_lossy(),
        "largestUpload": LARGEST_UPLOAD,
        "error": session.error.as_ref().map(ToString::to_string),
        "missing": missing_files(session),
        "film": session.shown.as_ref().map(|shown| film(shown, moment, details, warnings)),
    })
}

/// Each source whose file is not there, with that file's name.
fn missing_files(session: &Session) -> Vec<[String; 2]> {
    let Some(document) = session.error.as_ref().and_then(|_| session.document().ok()) else { return Vec::new() };
    let missing = |source: &Node| {
        let name = source.get("path")?.path().ok().filter(|name| Pattern::parse(name).is_none())?;
        (!session.file.folder().join(name).exists()).then(|| [source.key.to_string(), name.display().to_string()])
    };
    document.sources().iter().filter_map(missing).collect()
}

fn film(shown: &Shown, moment: Playhead, details: Details, warnings: Vec<String>) -> Value {
    let Shown { document, film, .. } = shown;
    let timeline = &film.timeline;
    let moment =
        Playhead { clip: moment.clip.min(timeline.clips.len() - 1), frame: moment.frame.min(timeline.frame_count - 1) };
    let collisions = timeline.clips[moment.clip].morph.iter().flat_map(|morph| {
        let source = &timeline.sources[timeline.clips[morph.from].source];
        morph.mesh.collisions.iter().flat_map(|collision| collision.points).map(|link| morph.links.name(source, link))
    });
    json!({
        "clip": moment.clip,
        "frame": moment.frame,
        "project": without_points(document),
        "canvas": [timeline.canvas.width, timeline.canvas.height],
        "size": [timeline.size.width, timeline.size.height],
        "view": timeline.size.corners().map(|corner| <[f64; 2]>::from(transform(&timeline.view, corner))),
        "frames": timeline.frame_count,
        "fps": timeline.rate.per_second(),
        "tempo": timeline.tempo.map(|tempo| json!({ "beat": seconds(tempo.beat), "first": seconds(tempo.first) })),
        "captions": timeline.clips.iter().find_map(|clip| text_values(&film.media[clip.caption?])),
        "antialias": timeline.settings.antialias,
        "isTracking": timeline.clips.iter().any(|clip| !clip.tracking.awaited.is_empty()),
        "warnings": warnings,
        "sources": (0..).zip(&timeline.sources).filter(|(_, own)| !matches!(own.kind, SourceKind::Caption | SourceKind::Mask)).map(|(index, own)| source(own, &film.cutout(index))).collect::<Value>(),
        "clips": (0..timeline.clips.len()).map(|index| clips::clip(shown, index, moment)).collect::<Value>(),
        "closingClip": EditList::read(document, film).closing_clip(),
        "effects": effects::list(timeline, Owner::Film, moment.frame, document.list(&["effects"])),
        "sides": moment.sides(timeline).iter().map(|own| sides::side(shown, own, details)).collect::<Value>(),
        "collisions": collisions.collect::<Vec<_>>(),
    })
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

fn source(source: &Source, cutout @ Cutout { media, .. }: &Cutout) -> Value {
    let kind = match &media.timing {
        _ if !media.has_picture() => "sound",
        Some(_) if media.is_sequence() => "sequence",
        Some(_) => "video",
        None => "still",
    };
    json!({
        "name": source.name,
        "kind": kind,
        "names": source.spot_names(),
        "surfaces": source.surfaces.iter().map(|surface| &*surface.name).collect::<Value>(),
        "isGenerated": media.is_generated(),
        "text": text_values(media),
        "size": [source.size.width, source.size.height],
        "seconds": media.timing.as_ref().map(|timing| seconds(timing.duration)),
        "hasSound": media.sound().is_some(),
        "thumbnails": if media.timing.is_some() { THUMBNAILS_OF_A_VIDEO } else { 1 },
        "content": format!("{:x}", cutout.fingerprint(0)),
    })
}
