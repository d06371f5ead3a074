//! The jobs that make the film's photos into a time-lapse, or into stimuli. Each is one step to undo.

use super::activity::Outcome;
use super::jobs::{self, Shared};
use super::rearranging::Base;
use super::session::Session;
use crate::animation::{Clock, Rate, Time};
use crate::compose::morphing::shared_out;
use crate::compose::photos::{Order, Photo, Selection, Wanted, canvas_for, usual_clip};
use crate::compose::stimuli::{FaceMask, Stimuli};
use crate::media::Period;
use crate::prepare::{Cache, Event, Progress};
use crate::project::Document;
use crate::project::edit::{Change, path};
use crate::project::looping::LOOP;
use crate::project::node::Node;
use crate::text::count;
use crate::threads::lock;
use crate::{Error, Result};
use std::cell::RefCell;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

#[derive(serde::Deserialize)]
pub struct TimeLapse {
    order: String,
    every: Option<String>,
    /// A source that shows the person.
    person: Option<String>,
    keep_doubtful: bool,
    seconds: f64,
    caption: Option<String>,
}

#[derive(serde::Deserialize)]
pub struct StimulusSet {
    mask: String,
    grey: bool,
    symmetric: bool,
    equalize: bool,
    /// In each morph. Without it, each photo has one frame.
    steps: Option<u32>,
}

/// The photos of the main layer, as a job starts from them.
struct Lane {
    document: Arc<Document>,
    revision: u64,
    rate: Rate,
    cache: Arc<Cache>,
    /// Each has its clip as its index.
    photos: Vec<Photo>,
}

/// The project once those photos are selected, and in their order.
struct Selected {
    document: Document,
    /// Where their clips now are.
    clips: Range<usize>,
    notes: Vec<Error>,
}

fn source_of(document: &Document, clip: usize) -> &str {
    document.list(&["clips"])[clip].get("source").and_then(Node::as_text).unwrap_or_default()
}

fn of_clip(clip: usize, key: &str, value: Option<Node>) -> Change {
    (path(&["clips", &clip.to_string(), key]), value)
}

fn photo_of(session: &Session, name: &str, index: usize) -> Result<Photo> {
    let film = &session.current()?.film;
    let mut sources = film.timeline.sources.iter().zip(&film.media);
    let photo = sources.find(|(source, media)| source.name == name && source.is_searchable() && media.timing.is_none());
    let other = || Error::new(format!("`{name}` is not a photo")).help("take it out, or give it a layer of its own");
    photo.map(|(source, media)| Photo::new(index, media.clone(), source.face)).ok_or_else(other)
}

impl Lane {
    fn of(session: &Session) -> Result<Self> {
        let (rate, Base { document, edit_list, .. }) = (session.current()?.film.timeline.rate, Base::of(session)?);
        let photo = |clip: usize| photo_of(session, source_of(&document, clip), clip);
        let photos = edit_list.main_lane().into_iter().map(photo).collect::<Result<_>>()?;
        Ok(Self { document, revision: session.revision, rate, cache: session.cache.clone(), photos })
    }

    /// Their clips are left with no times and no morphs.
    fn select(&mut self, selection: &Selection, fewest: usize, progress: Progress) -> Result<Selected> {
        let (lane, notes) = (Vec::from_iter(self.photos.iter().map(|photo| photo.index)), RefCell::new(Vec::new()));
        let warn = |warnings: &[Error]| notes.borrow_mut().extend_from_slice(warnings);
        let kept = selection.of(std::mem::take(&mut self.photos), fewest, &self.cache, &warn, progress)?;
        let mut changes = Vec::new();
        if self.document.at(&["output", "size"]).is_none() {
            changes.push((path(&["output", "size"]), Some(Node::new_point(canvas_for(&kept).extent()))));
        }
        let looks = usual_clip(Node::new_table(), selection, FaceMask::None);
        for &Photo { index, face, .. } in &kept {
            changes.extend(looks.entries()?.iter().map(|look| of_clip(index, &look.key, Some(look.clone()))));
            changes.extend(["start", "duration", "morph"].map(|key| of_clip(index, key, None)));
            let face = face.map(|face| Node::from(face as f64));
            changes.push((path(&["sources", source_of(&self.document, index), "face"]), face));
        }
        let others = (0..self.document.list(&["clips"]).len()).filter(|clip| lane.binary_search(clip).is_err());
        let mut order: Vec<usize> = others.collect();
        order.splice(lane[0]..lane[0], kept.iter().map(|photo| photo.index));
        let document =
            self.document.with_text(self.document.edited_and_reordered(&changes, &path(&["clips"]), &order)?)?;
        Ok(Selected { document, clips: lane[0]..lane[0] + kept.len(), notes: notes.take() })
    }

    fn finish(&self, shared: &Shared, text: String, outcome: Outcome) -> Result<Outcome> {
        let mut session = lock(shared);
        if session.revision != self.revision {
            return Err(Error::new("the project changed meanwhile, so nothing was done"));
        }
        session.change_to(text, None).map(|()| outcome)
    }
}

impl Selected {
    fn morph_count(&self) -> usize {
        self.clips.len() - 1 + usize::from(self.document.at(&[LOOP]).is_some())
    }

    /// Each has its number of frames, and the last may close the loop.
    fn morphs(&self, frames: impl Iterator<Item = u64>, dissolve: &str) -> Vec<Change> {
        let places = self.clips.clone().skip(1).map(|clip| of_clip(clip, "morph", None).0).chain([path(&[LOOP])]);
        let table = |frames: u64| Node::new_table().with("duration", &*format!("{frames}f")).with("dissolve", dissolve);
        places.zip(frames.map(table).map(Some)).take(self.morph_count()).collect()
    }
}

pub fn make_time_lapse(shared: &Shared, session: &mut Session, asked: TimeLapse) -> Result<()> {
    let person = asked.person.as_ref().map(|name| photo_of(session, name, 0)).transpose()?;
    let selection = Selection {
        wanted: Wanted::OnePerson(person.map(|photo| photo.media.into())),
        keeps_doubtful: asked.keep_doubtful,
        order: Node::from(&*asked.order).choice(Order::NAMES)?,
        every: asked.every.as_deref().map(|name| Node::from(name).choice(Period::NAMES)).transpose()?,
    };
    let mut lane = Lane::of(session)?;
    if asked.person.is_some() {
        // They may have been chosen for somebody else.
        lane.photos.iter_mut().for_each(|photo| photo.face = None);
    }
    jobs::start(shared, session, "Finding faces", move |shared, progress| {
        let (given, selected) = (lane.photos.len(), lane.select(&selection, 2, progress)?);
        let whole = ("this length", &*asked.seconds.to_string());
        let (lengths, _) = shared_out(whole, Clock::new(lane.rate), selected.morph_count(), (Time::ZERO, 0))?;
        let mut changes = selected.morphs(lengths.into_iter().map(|time| lane.rate.nearest_frame(time)), "crisp");
        let caption = |clip: usize| Some(of_clip(clip, "caption", Some(asked.caption.as_deref()?.into())));
        changes.extend(selected.clips.clone().filter_map(caption));
        let words = format!("Made a time-lapse of {} of {}", selected.clips.len(), count(given, "photo"));
        lane.finish(shared, selected.document.edited(&changes)?, Outcome::new(words, selected.notes))
    })
}

pub fn make_stimuli(shared: &Shared, session: &mut Session, asked: StimulusSet) -> Result<()> {
    let mask = Node::from(&*asked.mask).choice(FaceMask::NAMES)?;
    let stimuli = Stimuli { mask, is_grey: asked.grey, is_symmetric: asked.symmetric, equalizes: asked.equalize };
    let mut lane = Lane::of(session)?;
    jobs::start(shared, session, "Making stimuli", move |shared, progress| {
        let selection = Selection { wanted: Wanted::Anybody, ..Selection::default() };
        let selected = lane.select(&selection, 1 + usize::from(asked.steps.is_some()), progress)?;
        let mut changes = Stimuli::undoing(&selected.document, selected.clips.clone());
        changes.extend(match asked.steps {
            Some(steps) => selected.morphs(std::iter::repeat(steps.max(2).into()), "plain"),
            None => vec![(path(&[LOOP]), None)],
        });
        let document = selected.document.after(&changes)?;
        let document = document.after(&stimuli.changes(&document, &document.check()?.timeline))?;
        let watcher = &mut |event| match event {
            Event::Step(step) => progress(step.done, step.total),
            _ => ControlFlow::Continue(()),
        };
        let levels = stimuli.level_changes(document.check()?, lane.cache.clone(), watcher)?;
        let words = format!("Made stimuli of {}", count(selected.clips.len(), "photo"));
        lane.finish(shared, document.edited(&levels)?, Outcome::new(words, selected.notes))
    })
}
