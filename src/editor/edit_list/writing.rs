//! Turns the difference between two edit lists into changes to a project's text.

use super::model::{ClipSpan, EditList, Entry};
use super::retiming::Retiming;
use crate::Result;
use crate::animation::{Clock, Rate, seconds};
use crate::geometry::Size;
use crate::project::edit::{Change, Move, path};
use crate::project::looping::LOOP;
use crate::project::memo::hash_of;
use crate::project::node::Node;
use crate::project::{Document, REST, photo_canvas, shorthand};
use crate::text::written_time;

/// The canvas until a film of sound alone gets its first picture.
const WITHOUT_PICTURES: Size = Size::new(1280, 720);

/// In frames a second.
const SMOOTH_RATES: std::ops::Range<f64> = 23.0..61.0;

type Settings = Vec<(&'static str, Option<Node>)>;

impl EditList {
    /// The text of `document`, from which `before` was read, once it holds this edit list.
    pub fn written(&self, before: &Self, document: &Document) -> Result<String> {
        let (spans, old_spans) = (self.spans(), before.spans());
        let (before, moved) = &self.with_morphs_moved(before, document)?;
        let document = moved.as_ref().unwrap_or(document);
        let mut changes: Vec<Change> =
            [self.canvas_change(before, document), self.rate_change(before, document)].into_iter().flatten().collect();
        let (mut order, mut count) = (Vec::new(), before.end());
        for (index, entry) in self.entries[..self.end()].iter().enumerate() {
            let settings = settings(entry, spans[index]);
            match entry.origin {
                Some(origin) => {
                    let (old, written) = (&before.entries[origin], &document.list(&["clips"])[origin]);
                    let old_settings = self::settings(old, old_spans[origin]);
                    let needs_length = old.footage.is_none() || matches!(entry.retiming, Some(Retiming::Speed { .. }));
                    changes.extend(clip_changes(origin, written, old_settings, settings, needs_length));
                    changes.extend(retiming_changes(origin, written, entry, self.clock()));
                    order.push(origin);
                }
                None => {
                    changes.push((path(&["clips", &count.to_string()]), Some(new_clip(entry, settings))));
                    order.push(count);
                    count += 1;
                }
            }
        }
        match [before, self].map(|own| own.closing_clip().and_then(|closing| morph_table(&own.entries[closing]))) {
            [Some(old), Some(new)] => changes.extend(morph_changes(&[LOOP], &old, &new)),
            [None, None] => {}
            [_, new] => changes.push((path(&[LOOP]), new)),
        }
        if order.iter().copied().eq(0..count) {
            return document.edited(&changes);
        }
        document.edited_and_reordered(&changes, &path(&["clips"]), &order)
    }

    /// `before` and its project if that changes, once each morph that another clip now has stands there, with its comments.
    fn with_morphs_moved(&self, before: &Self, document: &Document) -> Result<(Self, Option<Document>)> {
        let pairs = self.entries[..self.end()]
            .iter()
            .filter_map(|entry| Some((entry.join.morph.as_ref()?.origin?, entry.origin?)));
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
        let moves: Vec<Move> = moves.collect();
        Ok((edit_list, (!moves.is_empty()).then(|| document.relocated(moves)).transpose()?))
    }

    fn first_picture(&self) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.is_picture())
    }

    /// A film takes the rate of its first video, unless that would make stills jerky. After that the rate stays.
    fn rate_change(&self, before: &Self, document: &Document) -> Option<Change> {
        let videos_rate = |edit_list: &Self| {
            let mut pictures = edit_list.entries.iter().filter(|entry| entry.is_picture());
            pictures.find_map(|entry| Some(entry.footage.as_ref()?.rate))
        };
        let rate = videos_rate(self).unwrap_or(Rate::DEFAULT);
        let has_stills = self.entries.iter().any(|entry| entry.footage.is_none() && !entry.closes_loop);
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

/// The clip's settings that an edit list controls. `None` leaves a key out.
fn settings(entry: &Entry, span: ClipSpan) -> Settings {
    let trim = entry.footage.as_ref().map(|footage| footage.trim).filter(|trim| *trim != 0.0);
    vec![
        ("layer", (entry.layer != 0).then(|| (entry.layer as f64).into())),
        ("start", (entry.join.gap != 0.0).then(|| span.start.into())),
        ("duration", Some(if entry.lasts_to_the_end { REST.into() } else { span.length.into() })),
        ("trim", trim.map(Node::from)),
        ("morph", morph_table(entry)),
    ]
}

fn morph_table(entry: &Entry) -> Option<Node> {
    entry.join.morph.as_ref().map(|morph| morph.table.clone().with("duration", morph.length))
}

fn clip_changes(index: usize, written: &Node, old: Settings, new: Settings, needs_length: bool) -> Vec<Change> {
    let index = index.to_string();
    let content = |node: &Option<Node>| node.as_ref().map(|node| hash_of(node.clone().named("")));
    let mut changes = Vec::new();
    for ((key, old), (_, new)) in old.into_iter().zip(new) {
        // These would not stay what they were as the clips around them change.
        let is_stale = match key {
            "start" => new.is_none() && written.get(key).is_some(),
            "duration" => needs_length && written.get(key).is_none(),
            _ => false,
        };
        match (&old, &new) {
            _ if content(&old) == content(&new) && !is_stale => {}
            (Some(old), Some(new)) if key == "morph" => {
                changes.extend(morph_changes(&["clips", &index, key], old, new))
            }
            _ => changes.push((path(&["clips", &index, key]), new)),
        }
    }
    changes
}

/// Keys count from a clip's start, so they are moved to stay with their footage.
fn retiming_changes(index: usize, written: &Node, entry: &Entry, clock: Clock) -> Vec<Change> {
    let (Some(retiming), index) = (&entry.retiming, index.to_string()) else { return Vec::new() };
    let (mut changes, under) = (Vec::new(), |key: &str| path(&["clips", &index, key]));
    // The keys of the speed itself are what the others go by.
    match (retiming, &entry.footage) {
        (Retiming::Speed { to, .. }, _) => changes.push((under("speed"), to.written.clone())),
        (Retiming::Cut(0.0), _) | (_, None) => {}
        (Retiming::Cut(_), Some(footage)) => {
            let times = written.get("speed").into_iter().flat_map(|speed| key_times(speed, under("speed")));
            let moved = times.zip(footage.speed.keys()).map(|((at, _), key)| (at, Some(written_time(key.at).into())));
            changes.extend(moved);
        }
    }
    let settings = written.entries().unwrap_or_default().iter().filter(|own| !["morph", "speed"].contains(&&*own.key));
    for (place, at) in settings.flat_map(|setting| key_times(setting, under(&setting.key))) {
        // A percentage does not parse without a span, and rightly stays: it stretches with the clip.
        let Ok(time) = at.as_written("").and_then(|text| clock.parse(&text)).map(seconds) else { continue };
        let moved = written_time(retiming.of(time));
        changes.extend((moved != written_time(time)).then(|| (place, Some(moved.into()))));
    }
    changes
}

fn key_times(setting: &Node, place: Vec<String>) -> impl Iterator<Item = (Vec<String>, &Node)> {
    setting.leaves(place).into_iter().filter(|(_, leaf)| &*leaf.key == "at")
}

/// One setting at a time, so that the rest keep their comments.
fn morph_changes(table: &[&str], old: &Node, new: &Node) -> Vec<Change> {
    let [old_settings, settings] = [old, new].map(|table| table.entries().unwrap_or_default());
    let path_of = |setting: &Node| path(&[table, &[&*setting.key]].concat());
    let gone = old_settings.iter().filter(|setting| new.get(&setting.key).is_none());
    let changed = settings.iter().filter(|setting| old.get(&setting.key).map(Node::to_json) != Some(setting.to_json()));
    gone.map(|setting| (path_of(setting), None))
        .chain(changed.map(|setting| (path_of(setting), Some(setting.clone()))))
        .collect()
}

fn new_clip(entry: &Entry, settings: Settings) -> Node {
    let mut clip = Node::new_table().with("source", &*entry.source);
    let fit = ("fit", entry.size.filter(|_| !entry.is_drawn).map(|_| "cover".into()));
    for (key, value) in [fit].into_iter().chain(settings) {
        value.into_iter().for_each(|value| clip.set(key, value));
    }
    clip
}
