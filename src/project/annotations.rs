//! A source's points and curves, from its table, its landmark file and the file of found points.

use super::found_file::{Finder, FoundFile, entries};
use super::landmarks::{self, Landmarks, Reading};
use super::memo::hash_of;
use super::node::{Node, Value};
use super::section::Settings;
use super::sources::Probed;
use super::values::{self, Shape, Tracks, Unit};
use super::{Context, matched};
use crate::animation::Clock;
use crate::error::phrase;
use crate::media::{Media, version};
use crate::timeline::Landmark;
use crate::{Error, Result, limits, text};
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// As a `Source` has them. There may be thousands, so they are read again only when something has changed.
pub struct Annotations {
    pub fingerprint: u64,
    pub points: Arc<[Landmark]>,
    pub absent: usize,
    pub is_labelled: bool,
    pub lost: Arc<HashMap<String, Vec<Range<f64>>>>,
    pub curves: Arc<[(String, Vec<usize>)]>,
    pub notes: Vec<Error>,
}

impl Annotations {
    pub fn of(source: &Probed, clock: Clock, found: &FoundFile, context: &mut Context) -> Result<Arc<Self>> {
        let table = source.table.node;
        let file =
            table.get("points").filter(|node| node.path().is_ok()).map(|node| context.input(node)).transpose()?;
        let files = (source.media.identity(), file.as_deref().map(version), found.fingerprint(&table.key));
        let fingerprint = hash_of((table, clock, files));
        let read = || Self::read(source, clock, (file.as_deref(), found), fingerprint);
        context.memo.annotations.get(&table.key, fingerprint, read)
    }

    fn read(
        source: &Probed,
        clock: Clock,
        (file, found): (Option<&Path>, &FoundFile),
        fingerprint: u64,
    ) -> Result<Self> {
        let (Probed { table, media, .. }, reading) = (source, source.reading()?);
        let given = table.optional("points", |node| points(node, media, reading, clock, file))?;
        let Landmarks { mut points, lines, absent, is_labelled, mut notes, .. } = given.unwrap_or_default();
        let (name, beside) = (&*table.node.key, found.source(&table.node.key));
        Finder::ALL.iter().try_for_each(|finder| table.optional(finder.signature_key(), Node::text).map(drop))?;
        // Matching that wrote beside the project wrote none of the project's own points.
        let record =
            table.optional("matched", Node::text)?.or(beside.get(Finder::Matching.signature_key()).map(|_| ""));
        matched::mark_untouched(&mut points, record);
        if let strays @ [_, ..] = &found.add_to(name, &mut points)[..] {
            let note = format!("ignoring the tracks of points that `{name}` no longer has: {}", text::list(strays));
            notes.push(Error::new(note).help("give the points their names back, or track again"));
        }
        let mut curves: Vec<_> =
            lines.into_iter().enumerate().map(|(index, line)| (format!("line {index}"), line)).collect();
        curves.retain(|(_, line)| line.len() >= 2);
        for node in table.optional("curves", |node| node.within(node.entries()?, limits::POINTS))?.unwrap_or_default() {
            curves.push((node.key.to_string(), curve(node, &points)?));
        }
        let lost = lost(table, &beside["lost"])?.into();
        Ok(Self { fingerprint, points: points.into(), absent, is_labelled, lost, curves: curves.into(), notes })
    }
}

fn lost(table: &Settings, beside: &serde_json::Value) -> Result<HashMap<String, Vec<Range<f64>>>> {
    let wanted = "stretches of seconds, as in [[1.2, 1.8]]";
    let second = |node| values::number(node, Unit::Plain, (0.0, limits::MAGNITUDE));
    let span = |item| match Node::items(item, wanted, limits::KEYS)? {
        [start, end] => Ok(second(start)?..second(end)?),
        _ => Err(item.mismatch(wanted)),
    };
    let own = table.optional("lost", Node::entries)?.unwrap_or_default().iter();
    let own = own.map(|point| {
        Ok((point.key.to_string(), point.items(wanted, limits::KEYS)?.iter().map(span).collect::<Result<_>>()?))
    });
    let beside = entries(beside)
        .filter_map(|(point, spans)| Some(Ok((point.clone(), serde_json::from_value(spans.clone()).ok()?))));
    beside.chain(own).collect()
}

fn curve(node: &Node, points: &[Landmark]) -> Result<Vec<usize>> {
    let (wanted, names) = ("the names of two or more points", || points.iter().map(|point| &*point.name));
    let index = |item: &Node| {
        let name = item.as_written(wanted)?;
        let unknown = || item.error(format!("the source has no point `{name}`")).suggest(&name, names());
        names().position(|other| other == name).ok_or_else(unknown)
    };
    let items = node.items(wanted, limits::POINTS)?;
    if items.len() < 2 { Err(node.mismatch(wanted)) } else { items.iter().map(index).collect() }
}

fn points(node: &Node, media: &Media, reading: Reading, clock: Clock, file: Option<&Path>) -> Result<Landmarks> {
    let landmark = |entry: &Node| {
        let tracks = Tracks::new(clock).read(entry, Shape::Position(media.size))?;
        Ok(Landmark::new(&*entry.key, [tracks[0].clone(), tracks[1].clone()]))
    };
    match (&node.value, file) {
        (Value::Table(entries), _) => {
            let mut found = Landmarks::default();
            found.points = node.within(entries, limits::POINTS)?.iter().map(landmark).collect::<Result<_>>()?;
            found.notes.extend(landmarks::doubt(&found.points, media));
            Ok(found)
        }
        (_, Some(file)) => {
            let mut found = landmarks::read(file, media, reading).map_err(|error| error.at(node.span.clone()))?;
            // The file was made for the picture as it is stored.
            for Landmark { tracks: [x, _], .. } in found.points.iter_mut().filter(|_| media.is_mirrored) {
                *x = x.mapped(-1.0, media.size.extent().x - 1.0);
            }
            Ok(found)
        }
        _ => Err(node.mismatch(phrase![
            "named points, as in ",
            Syntax { toml: "`points.nose = [530, 450]`", python: r#"{"nose": (530, 450)}"# },
            ", or the path of a landmark file"
        ])),
    }
}
