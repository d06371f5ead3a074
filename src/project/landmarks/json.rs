//! Points in JSON: a list of them, or an object of names.

use super::choosing::{Face, add_face, one_face, own_name};
use super::columns::{NAMES, plain};
use super::found::{Annotated, Landmarks};
use super::gather::{Gathered, TimeUnit};
use super::rows;
use crate::animation::{Clock, exact};
use crate::geometry::Point;
use crate::project::node::{Node, Value};
use crate::project::syntax;
use crate::project::values::{Shape, Tracks, Unit, is_keyed, number};
use crate::timeline::Landmark;
use crate::{Error, Result, limits};
use std::borrow::Cow;

const POINT: &str = "a point as [x, y] or {\"x\": 412, \"y\": 310}";

pub fn is_json(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && rows::comment(line).is_none());
    first.is_some_and(|line| line.starts_with(['[', '{']) || line.starts_with("/*"))
}

pub fn read(text: &str, source: Annotated) -> Result<Landmarks> {
    let mut root = syntax::from_json(&with_blanks(text))?.named("points");
    drop_blank_fields(&mut root);
    let plain_set =
        ["points", "landmarks"].into_iter().find_map(|key| field(&root, key)).filter(|node| !is_point(node));
    let sets = if plain_set.is_some() { Vec::new() } else { sets_in(&root) };
    let mut landmarks = points(plain_set.or(sets.first().copied()).unwrap_or(&root), source)?;
    if let [taken, _, ..] = sets[..] {
        let note = format!("it holds {} sets of points, and `{}` was taken", sets.len(), taken.key);
        landmarks.notes.push(Error::new(note));
    }
    Ok(landmarks)
}

/// With a string of spaces for each `null` and for Python's `NaN`, so that all else stays in its place.
fn with_blanks(text: &str) -> String {
    let (mut blanked, mut rest, mut quote) = (String::with_capacity(text.len()), text, None);
    while let Some(letter) = rest.chars().next() {
        let word = ["null", "NaN"].into_iter().find(|word| quote.is_none() && rest.starts_with(word));
        let length = match (word, letter) {
            (Some(word), _) => word.len(),
            (None, '\\') => 1 + rest[1..].chars().next().map_or(0, char::len_utf8),
            (None, _) => letter.len_utf8(),
        };
        if matches!(letter, '"' | '\'') && quote.is_none_or(|open| open == letter) {
            quote = quote.xor(Some(letter));
        }
        let (piece, after) = rest.split_at(length);
        blanked += &word.map_or(Cow::from(piece), |_| format!("\"{}\"", " ".repeat(length - 2)).into());
        rest = after;
    }
    blanked
}

fn is_blank(node: &Node) -> bool {
    matches!(&node.value, Value::Text(text) if text.trim().is_empty() && !text.is_empty())
}

/// All but an x, a y or a key's value, which mark a gap.
fn drop_blank_fields(node: &mut Node) {
    if let Value::Table(entries) = &mut node.value {
        entries.retain(|entry| !is_blank(entry) || ["x", "y", "value"].contains(&&*plain(&entry.key)));
    }
    if let Value::Table(children) | Value::List(children) = &mut node.value {
        children.iter_mut().for_each(drop_blank_fields);
    }
}

fn is_gap(node: &Node) -> bool {
    let parts = [node.child("0"), node.child("1"), field(node, "x"), field(node, "y")];
    is_blank(node)
        || parts.into_iter().flatten().any(is_blank)
        || field(node, "x").is_some() != field(node, "y").is_some()
}

/// The entries that are named like MediaPipe's `face_landmarks`, a face's first. Its `world` ones are in metres.
fn sets_in(node: &Node) -> Vec<&Node> {
    let is_set = |entry: &&Node| {
        let key = plain(&entry.key);
        let is_named_so =
            ["landmark", "landmarks", "points"].iter().any(|word| key.ends_with(word)) && !key.contains("world");
        let holds_many = matches!(entry.value, Value::List(_) | Value::Table(_));
        is_named_so && holds_many && !is_point(entry) && !is_track(entry) && field(entry, "x").is_none()
    };
    let mut sets: Vec<&Node> = node.entries().unwrap_or_default().iter().filter(is_set).collect();
    sets.sort_by_key(|set| !plain(&set.key).contains("face"));
    sets
}

fn points(node: &Node, source: Annotated) -> Result<Landmarks> {
    match &node.value {
        Value::List(items)
            if items
                .iter()
                .find(|item| !is_blank(item))
                .is_some_and(|item| is_list_of_points(item) || !sets_in(item).is_empty()) =>
        {
            entries(items, source)
        }
        Value::List(items) => list(items, source),
        Value::Table(entries) => {
            let points = node.within(entries, limits::POINTS)?.iter().map(|entry| named(entry, source));
            let points: Vec<Option<Landmark>> = points.collect::<Result<_>>()?;
            Ok(Landmarks::of(points.into_iter().flatten().collect()).labelled())
        }
        _ => Err(node.mismatch("a list of points, or an object of named points")),
    }
}

fn first_item(node: &Node) -> Option<&Node> {
    if let Value::List(items) = &node.value {
        items.iter().find(|item| !is_blank(item)).or(items.first())
    } else {
        None
    }
}

fn is_track(node: &Node) -> bool {
    first_item(node).is_some_and(|key| key.get("at").is_some() || key.get("value").is_some())
}

fn is_list_of_points(node: &Node) -> bool {
    first_item(node).is_some_and(|first| is_point(first) || field(first, "x").is_some())
}

/// Where the items name different pictures, only the source's count.
fn entries(items: &[Node], source: Annotated) -> Result<Landmarks> {
    fn image(item: &Node) -> Option<&str> {
        field(item, "image")?.as_text()
    }
    let names: Vec<&str> = items.iter().filter_map(image).collect();
    let is_of_frames = source.is_video() && !names.iter().any(|name| source.picture.ends_with(name));
    if is_of_frames || names.iter().all(|name| *name == names[0]) {
        return faces(items, source);
    }
    let (own, note) = own_name(names, source)?;
    let items: Vec<Node> = items.iter().filter(|item| image(item) == Some(own)).cloned().collect();
    Ok(faces(&items, source)?.of_named_picture(note))
}

/// An item for each face that a detector has found, perhaps with its time; or just one for each frame of a video.
fn faces(items: &[Node], source: Annotated) -> Result<Landmarks> {
    let is_by_frame = source.is_video() && items.len() == source.frame_times.len();
    let mut frames = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let set = sets_in(item).first().copied().or(first_item(item).map(|_| item));
        let found = set.map(|set| points(set, source)).transpose()?.unwrap_or_default();
        let points = found.points.into_iter().map(|point| (point.name.clone(), point.at(0.0))).collect();
        let time = time(item, source)?.or(is_by_frame.then(|| source.frame_times[index]));
        let identity = ["faceid", "trackid", "personid"].iter().find_map(|key| field(item, key)?.as_written("").ok());
        let span = item.span.clone().unwrap_or_default();
        add_face(&mut frames, time, Face { points, span, absent: found.absent, identity });
    }
    one_face(frames, source)
}

fn time(item: &Node, source: Annotated) -> Result<Option<f64>> {
    let time = TimeUnit::find(|key| field(item, key));
    let seconds = |(node, unit): (&Node, TimeUnit)| match node.value {
        Value::Number(value) => unit.seconds(value, source).map_err(|error| error.at(node.span.clone())),
        _ => Err(node.mismatch("a number without quotes")),
    };
    time.map(seconds).transpose()
}

fn field<'a>(node: &'a Node, key: &str) -> Option<&'a Node> {
    node.entries().ok()?.iter().find(|entry| plain(&entry.key) == key)
}

fn is_point(node: &Node) -> bool {
    first_item(node).is_some_and(|first| matches!(first.value, Value::Number(_)) || is_blank(first))
}

fn point(node: &Node, source: Annotated) -> Result<Option<Point>> {
    if is_gap(node) {
        return Ok(None);
    }
    let (x, y) = match &node.value {
        Value::List(items) if matches!(items.len(), 2 | 3) => (&items[0], &items[1]),
        _ => field(node, "x").zip(field(node, "y")).ok_or_else(|| node.mismatch(POINT))?,
    };
    let read =
        |node, length: usize| number(node, Unit::Coordinate(length as f64), (-limits::MAGNITUDE, limits::MAGNITUDE));
    Ok(Some(Point::new(read(x, source.size.width)?, read(y, source.size.height)?)))
}

fn list(items: &[Node], source: Annotated) -> Result<Landmarks> {
    let mut gathered = Gathered::default();
    for item in items {
        let name = NAMES.iter().find_map(|key| field(item, key)).map(|name| name.as_written("a name in quotes"));
        let span = item.span.clone().unwrap_or_default();
        gathered.add(name.transpose()?.as_deref(), time(item, source)?, point(item, source)?, span)?;
    }
    let is_labelled = items.iter().any(|item| NAMES.iter().any(|key| field(item, key).is_some()));
    Ok(Landmarks { is_labelled, ..gathered.finish()? })
}

/// A position or keys, as a project writes them.
fn named(entry: &Node, source: Annotated) -> Result<Option<Landmark>> {
    let mut entry = entry.clone();
    if let (true, Value::List(keys)) = (is_track(&entry), &mut entry.value) {
        keys.retain(|key| !key.get("value").is_some_and(is_gap));
        if keys.is_empty() {
            return Ok(None);
        }
    }
    let entry = &entry;
    if is_keyed(entry) && !is_track(entry) {
        return Err(entry
            .error(format!("`{}` is not a point", entry.key))
            .help(format!("write {POINT}, or put a list of them under \"points\"")));
    }
    if is_gap(entry) || entry.entries().is_ok() || (is_point(entry) && entry.child("2").is_some()) {
        return Ok(point(entry, source)?.map(|at| Landmark::fixed(&*entry.key, at)));
    }
    let clock = Clock::new(source.rate).ending_at(source.frame_times.last().map(|last| exact(*last)));
    let tracks = Tracks::new(clock).read(entry, Shape::Position(source.size))?;
    Ok(Some(Landmark::new(&*entry.key, [tracks[0].clone(), tracks[1].clone()])))
}
