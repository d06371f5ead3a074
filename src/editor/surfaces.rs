//! Marks surfaces, pins pictures to them, and finds what a brush stroke takes hold of.

use super::points::Playhead;
use super::session::Session;
use super::shown::Shown;
use super::view::effects::{is_written, locator};
use crate::geometry::Point;
use crate::media::Media;
use crate::project::edit::{Change, path};
use crate::project::node::{Node, Value};
use crate::text::{rounded, written_time};
use crate::timeline::spots::PICTURE;
use crate::timeline::{Clip, Owner};
use crate::{Error, Result};
use serde::Deserialize;
use std::path::Path;

/// A surface's corners on the canvas, at a frame of a clip.
#[derive(Deserialize)]
pub struct Marking {
    #[serde(flatten)]
    pub moment: Playhead,
    name: String,
    corners: [[f64; 2]; 4],
}

#[derive(Deserialize)]
pub struct Pinning {
    clip: usize,
    surface: String,
    file: String,
}

/// A place in the result of one effect: of a clip, of the morph into one, or with no clip of the film.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Touch {
    clip: Option<usize>,
    #[serde(default)]
    is_transition: bool,
    effect: usize,
    frame: u64,
    at: [f64; 2],
}

fn clip_of(shown: &Shown, clip: usize) -> Result<&Clip> {
    shown.film.timeline.clips.get(clip).ok_or_else(|| Error::new("the project has no such clip"))
}

pub fn mark(shown: &Shown, Marking { moment, name, corners }: Marking) -> Result<Vec<Change>> {
    let Playhead { clip: index, frame } = moment;
    let (timeline, clip) = (&shown.film.timeline, clip_of(shown, index)?);
    let (frame, source) = (frame.clamp(clip.frames.start, clip.frames.end - 1), &timeline.sources[clip.source]);
    let locator = locator(timeline, Owner::Clip(index), frame);
    let in_source = |corner: &[f64; 2]| Some(Node::new_point(locator.in_source(index, (*corner).into())?.map(rounded)));
    let corners = corners.iter().map(in_source).collect::<Option<Vec<_>>>();
    let corners = corners.ok_or_else(|| Error::new("that corner lies where the clip's effects show nothing of it"))?;
    let time = source.frame_times.get(timeline.source_frame(index, frame).index).copied().unwrap_or(0.0);
    let under = |key: &str| path(&["sources", &source.name, "surfaces", &name, key]);
    Ok(vec![(under("corners"), Some(Node::new_list(corners))), (under("at"), Some(written_time(time).into()))])
}

/// Gives the file a clip over all layers, for as long as the surface's own. Returns its index.
pub fn pin(session: &mut Session, Pinning { clip, surface, file }: Pinning) -> Result<usize> {
    session.allowed.check_name(&file)?;
    let (shown, file) = (session.current()?, Path::new(&file));
    let (timeline, under) = (&shown.film.timeline, clip_of(shown, clip)?);
    let (name, index) = (shown.document.free_source_name(file), shown.document.list(&["clips"]).len());
    let corners = format!("{}.{surface}", timeline.sources[under.source].name);
    let effect = Node::new_table().with("type", "corner_pin").with("corners", &*corners).with("from", PICTURE);
    let layer = timeline.clips.iter().map(|clip| clip.layer).max().unwrap_or(0) + 1;
    let [start, length] =
        [under.frames.start, under.frames.end - under.frames.start].map(|frames| format!("{frames}f"));
    let mut pinned = Node::new_table()
        .with("source", &*name)
        .with("layer", layer as f64)
        .with("start", &*start)
        .with("duration", &*length);
    if Media::probe_picture(&shown.document.resolve(file))?.timing.is_some() {
        pinned.set("loop", Value::Bool(true));
    }
    let changes = vec![
        (path(&["sources", &name]), Some(Node::new_table().with("path", file))),
        (path(&["clips", &index.to_string()]), Some(pinned.with("effects", Node::new_list([effect])))),
    ];
    session.edit(changes, None).map(|()| index)
}

/// The place in the effect's input that shows there.
pub fn read_at(session: &mut Session, touch: &Touch) -> Result<Point> {
    let shown = session.current_at(Playhead { clip: touch.clip.unwrap_or(0), frame: touch.frame })?;
    touch.clip.map(|clip| clip_of(shown, clip)).transpose()?;
    let owner = touch.clip.map_or(Owner::Film, if touch.is_transition { Owner::Transition } else { Owner::Clip });
    let locator = locator(&shown.film.timeline, owner, touch.frame);
    let effect = locator.effects(owner, 0.0).iter().filter(|effect| is_written(effect)).nth(touch.effect).cloned();
    let effect = effect.ok_or_else(|| Error::new("the project has no such effect"))?;
    Ok(effect.map(locator.time(owner))?.backward(touch.at.into()))
}
