//! The `[sources.NAME]` tables.

use super::node::{Node, Table, Value};
use super::values::{Shape, Tracks};
use super::{Context, landmarks};
use crate::animation::{Clock, exact};
use crate::media::Media;
use crate::timeline::{Clip, Landmark, Source};
use crate::{Result, limits};

const KEYS: &[&str] = &["path", "points"];

/// A source whose file has been looked at. Its points wait until the film's rate is known.
pub struct Probed<'a> {
    pub table: Table<'a>,
    pub media: Media,
}

impl Probed<'_> {
    /// The landmark file that its points come from.
    pub fn points_file(&self) -> Option<&std::path::Path> {
        self.table.get("points")?.path().ok()
    }
}

pub fn probe<'a>(root: &Table<'a>, context: &mut Context) -> Result<Vec<Probed<'a>>> {
    let entries = root.optional("sources", |node| node.within(node.entries()?, limits::CLIPS))?.unwrap_or_default();
    let tables = entries.iter().map(|entry| entry.table("a source", KEYS)).collect::<Result<Vec<_>>>()?;
    let probe = |table: Table<'a>| {
        let path = table.required("path")?;
        let media = Media::probe(&context.input(path)?).map_err(|error| error.at(path.span.clone()))?;
        Ok(Probed { table, media })
    };
    tables.into_iter().map(probe).collect()
}

pub fn find(sources: &[Probed], name: &Node) -> Result<usize> {
    let (wanted, names) = (name.text()?, || sources.iter().map(|source| &*source.table.node.key));
    names().position(|name| name == wanted).ok_or_else(|| {
        let error = name.error(format!("there is no source named `{wanted}`"));
        error.help(format!("add a [sources.{wanted}] table with a `path`")).suggest(wanted, names())
    })
}

pub fn resolve(sources: &[Probed], clips: &[Clip], context: &mut Context) -> Result<Vec<Source>> {
    let resolve = |(index, Probed { table, media }): (usize, &Probed)| {
        let frame_times = media.timing.as_ref().map(|timing| timing.frame_times.clone()).unwrap_or_default();
        // A still has no length of its own, so it takes that of its first clip.
        let clip_length =
            clips.iter().find(|clip| clip.source == index).map_or(1, |clip| clip.frames.end - clip.frames.start);
        let mut clock = Clock::spanning(context.rate, clip_length);
        clock.span = frame_times.last().map(|last| exact(*last)).or(clock.span);
        let points = table.optional("points", |node| points(node, media, clock, context))?.unwrap_or_default();
        Ok(Source { name: table.node.key.to_string(), size: media.size, frame_times, points })
    };
    sources.iter().enumerate().map(resolve).collect()
}

fn points(node: &Node, media: &Media, clock: Clock, context: &mut Context) -> Result<Vec<Landmark>> {
    let landmark = |entry: &Node| {
        let tracks = Tracks::new(clock).read(entry, Shape::Position(media.size))?;
        Ok(Landmark { name: entry.key.to_string(), tracks: [tracks[0].clone(), tracks[1].clone()] })
    };
    match &node.value {
        Value::Table(entries) => node.within(entries, limits::POINTS)?.iter().map(landmark).collect(),
        Value::Text(_) | Value::Path(_) => {
            Ok(landmarks::read(&context.input(node)?, media).map_err(|error| error.at(node.span.clone()))?.points)
        }
        _ => Err(node.mismatch("named points, as in `points.nose = [530, 450]`, or the path of a landmark file")),
    }
}
