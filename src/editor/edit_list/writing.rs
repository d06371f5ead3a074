//! Turns the difference between two edit lists into changes to a project's text.

use super::model::{ClipSpan, EditList, Entry};
use crate::Result;
use crate::animation::{Clock, Rate, seconds};
use crate::geometry::{Point, Size};
use crate::project::edit::{Change, Move, path};
use crate::project::node::{Node, Value};
use crate::project::{Document, REST, shorthand};
use crate::text::written_time;

/// A canvas that is taken from a larger photograph is made to fit into a square of this side.
const LARGEST_FROM_A_STILL: f64 = 1920.0;
/// The canvas until a film of sound alone gets its first picture.
const WITHOUT_PICTURES: Size = Size::new(1280, 720);

/// In frames a second.
const SMOOTH_RATES: std::ops::Range<f64> = 23.0..61.0;

/// The keys of a clip that a loop has to end with.
const LOOKS: [&str; 7] = ["fit", "anchor", "fill", "framing", "mask", "caption", "match_color"];

type Settings = Vec<(&'static str, Option<Node>)>;

impl EditList {
    /// The text of `document`, from which `before` was read, once it holds this edit list.
    pub fn written(&self, before: &Self, document: &Document) -> Result<String> {
        let (spans, old_spans) = (self.spans(), before.spans());
        let (before, document) = &self.with_morphs_moved(before, document)?;
        let mut changes: Vec<Change> =
            [self.canvas_change(before, document), self.rate_change(before, document)].into_iter().flatten().collect();
        let mut order = Vec::new();
        let mut count = before.entries.len();
        for (index, entry) in self.entries.iter().enumerate() {
            let settings = settings(entry, spans[index]);
            match entry.origin {
                Some(origin) => {
                    let old = self::settings(&before.entries[origin], old_spans[origin]);
                    let is_still = before.entries[origin].footage.is_none();
                    changes.extend(clip_changes(origin, &document.list(&["clips"])[origin], old, settings, is_still));
                    changes.extend(key_changes(origin, &before.entries[origin], entry, document, self.clock()));
                    order.push(origin);
                }
                None => {
                    let clip = new_clip(entry, settings, before, document);
                    changes.push((path(&["clips", &count.to_string()]), Some(clip)));
                    order.push(count);
                    count += 1;
                }
            }
        }
        let text = document.edited(&changes)?;
        if order.iter().copied().eq(0..count) {
            return Ok(text);
        }
        document.with_text(text)?.reordered(&path(&["clips"]), &order)
    }

    /// `before` and its project, once each morph that another clip now has stands there, with its comments.
    fn with_morphs_moved(&self, before: &Self, document: &Document) -> Result<(Self, Document)> {
        let pairs = self.entries.iter().filter_map(|entry| Some((entry.join.morph.as_ref()?.origin?, entry.origin?)));
        let mut pairs: Vec<(usize, usize)> = pairs.collect();
        // A morph that several clips now have is copied to all but one.
        pairs.sort_by_key(|(from, to)| (*from, from != to));
        pairs.dedup_by_key(|(from, _)| *from);
        pairs.retain(|(from, to)| from != to);
        let mut edit_list = before.clone();
        pairs.iter().for_each(|(from, _)| edit_list.entries[*from].join.morph = None);
        for &(from, to) in &pairs {
            edit_list.entries[to].join.morph = before.entries[from].join.morph.clone();
        }
        let morph_path = |clip: usize| path(&["clips", &clip.to_string(), "morph"]);
        let moves = pairs.into_iter().map(|(from, to)| Move { from: morph_path(from), to: morph_path(to) });
        Ok((edit_list, document.relocated(moves.collect())?))
    }

    fn first_picture(&self) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.size.is_some())
    }

    /// A film takes the rate of its first video, unless that would make stills jerky. After that the rate stays.
    fn rate_change(&self, before: &Self, document: &Document) -> Option<Change> {
        let videos_rate = |edit_list: &Self| {
            let mut pictures = edit_list.entries.iter().filter(|entry| entry.size.is_some());
            pictures.find_map(|entry| Some(entry.footage?.rate))
        };
        let rate = videos_rate(self).unwrap_or(Rate::DEFAULT);
        let has_stills = self.entries.iter().any(|entry| entry.footage.is_none());
        let is_taken = videos_rate(before).is_none() && (!has_stills || SMOOTH_RATES.contains(&rate.per_second()));
        let is_settled = document.at(&["output", "fps"]).is_some() || self.first_picture().is_none();
        let kept = shorthand::value(&before.rate.to_string());
        (rate != before.rate && !is_taken && !is_settled).then(|| (path(&["output", "fps"]), Some(kept)))
    }

    /// The first picture gives the canvas, which then stays whatever comes first.
    fn canvas_change(&self, before: &Self, document: &Document) -> Option<Change> {
        let is_stated = document.at(&["output", "size"]).is_some();
        let size = match (before.first_picture(), self.first_picture()) {
            (None, Some(Entry { size: Some(size), footage: None, .. })) => photo_canvas(*size),
            (None, Some(video)) => video.size?,
            _ if is_stated => return None,
            (None, None) => WITHOUT_PICTURES,
            (Some(old), new) => old.size.filter(|size| Some(*size) != new.and_then(|entry| entry.size))?,
        };
        Some((path(&["output", "size"]), Some(Node::new_point(size.extent()))))
    }
}

/// Even, as codecs want.
fn photo_canvas(size: Size) -> Size {
    let Size { width, height } = size.shrunk_to(Point::repeat(LARGEST_FROM_A_STILL));
    Size::new((width & !1).max(2), (height & !1).max(2))
}

/// The clip's settings that an edit list controls. `None` leaves a key out.
fn settings(entry: &Entry, span: ClipSpan) -> Settings {
    let morph = entry.join.morph.as_ref().map(|morph| morph.table.clone().with("duration", morph.length));
    let trim = entry.frozen_at.or(entry.footage.map(|footage| footage.trim)).filter(|trim| *trim != 0.0);
    let speed = entry.frozen_at.map(|_| 0.0).or(entry.footage.map(|footage| footage.speed));
    vec![
        ("layer", (entry.layer != 0).then(|| (entry.layer as f64).into())),
        ("start", (entry.join.gap != 0.0).then(|| span.start.into())),
        ("duration", Some(if entry.lasts_to_the_end { REST.into() } else { span.length.into() })),
        ("trim", trim.map(Node::from)),
        ("speed", speed.filter(|speed| *speed != 1.0).map(Node::from)),
        ("morph", morph),
    ]
}

fn clip_changes(index: usize, written: &Node, old: Settings, new: Settings, is_still: bool) -> Vec<Change> {
    let index = index.to_string();
    let json = |node: &Option<Node>| node.as_ref().map(Node::to_json);
    let mut changes = Vec::new();
    for ((key, old), (_, new)) in old.into_iter().zip(new) {
        // These would not stay what they were as the clips around them change.
        let is_stale = match key {
            "start" => new.is_none() && written.get(key).is_some(),
            "duration" => is_still && written.get(key).is_none(),
            _ => false,
        };
        match (&old, &new) {
            _ if json(&old) == json(&new) && !is_stale => {}
            (Some(old), Some(new)) if key == "morph" => changes.extend(morph_changes(&index, old, new)),
            _ => changes.push((path(&["clips", &index, key]), new)),
        }
    }
    changes
}

/// Keys count from a clip's start, so when that is trimmed they are moved to stay with their footage.
fn key_changes(index: usize, old: &Entry, new: &Entry, document: &Document, clock: Clock) -> Vec<Change> {
    let cut = old.footage.zip(new.footage).map_or(0.0, |(old, new)| (new.trim - old.trim) / new.speed);
    let mut changes = Vec::new();
    let settings = document.list(&["clips"])[index].entries().unwrap_or_default();
    for setting in settings.iter().filter(|setting| cut != 0.0 && &*setting.key != "morph") {
        each_key_time(setting, path(&["clips", &index.to_string(), &setting.key]), &mut |key_path, at| {
            // A percentage does not parse without a span, and rightly stays: it stretches with the clip.
            let time = at.as_written("").and_then(|text| clock.parse(&text));
            changes.extend(time.ok().map(|time| (key_path, Some(written_time(seconds(time) - cut).into()))));
        });
    }
    changes
}

fn each_key_time(node: &Node, key_path: Vec<String>, visit: &mut dyn FnMut(Vec<String>, &Node)) {
    let inner = |key: String| [&key_path[..], &[key]].concat();
    match &node.value {
        Value::Table(entries) => {
            entries.iter().for_each(|entry| each_key_time(entry, inner(entry.key.to_string()), visit))
        }
        Value::List(items) => {
            (0..).zip(items).for_each(|(index, item)| each_key_time(item, inner(format!("{index}")), visit))
        }
        _ if &*node.key == "at" => visit(key_path, node),
        _ => {}
    }
}

/// One setting at a time, so that the rest keep their comments.
fn morph_changes(clip: &str, old: &Node, new: &Node) -> Vec<Change> {
    let [old_settings, settings] = [old, new].map(|table| table.entries().unwrap_or_default());
    let path_of = |setting: &Node| path(&["clips", clip, "morph", &setting.key]);
    let gone = old_settings.iter().filter(|setting| new.get(&setting.key).is_none());
    let changed = settings.iter().filter(|setting| old.get(&setting.key).map(Node::to_json) != Some(setting.to_json()));
    gone.map(|setting| (path_of(setting), None))
        .chain(changed.map(|setting| (path_of(setting), Some(setting.clone()))))
        .collect()
}

fn new_clip(entry: &Entry, settings: Settings, before: &EditList, document: &Document) -> Node {
    let mut clip = Node::new_table().with("source", &*entry.source);
    // A loop must end on the very picture that it began with.
    let twin = before.entries.iter().position(|other| entry.closes_loop && other.source == entry.source);
    let looks = match twin {
        Some(twin) => LOOKS.map(|key| (key, document.list(&["clips"])[twin].get(key).cloned())).to_vec(),
        None => vec![("fit", entry.size.filter(|_| !entry.is_drawn).map(|_| "cover".into()))],
    };
    for (key, value) in looks.into_iter().chain(settings) {
        value.into_iter().for_each(|value| clip.set(key, value));
    }
    clip
}
