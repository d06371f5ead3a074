//! Timeline edits, from the request to the project's text.

use super::copied_loops::CopiedLoop;
use super::edit_list::{Arrangement, EditList, How, Speed};
use super::session::Session;
use crate::animation::Clock;
use crate::project::edit::Change;
use crate::project::node::Node;
use crate::project::settings::CLIP;
use crate::project::{Document, Shape, Tracks};
use crate::text::written_time;
use crate::{Error, Result};
use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

/// A project as timeline edits start from it.
#[derive(Clone)]
pub struct Base {
    pub document: Arc<Document>,
    pub edit_list: EditList,
    /// The copy that the project's own text closes its loop with. Here that is a `[loop]`.
    copied_loop: Option<CopiedLoop>,
}

impl Base {
    pub fn of(session: &Session) -> Result<Self> {
        if session.error.is_none() && session.shown.is_none() {
            return Ok(Self { document: session.document()?, edit_list: EditList::empty(), copied_loop: None });
        }
        let shown = session.current()?;
        let copied_loop = CopiedLoop::of(shown);
        let adopted =
            copied_loop.map(|copy| session.sketch(copy.as_table(&shown.document)?.into())).transpose()?.flatten();
        let shown = adopted.as_ref().unwrap_or(shown);
        let edit_list = EditList::read(&shown.document, &shown.film);
        Ok(Self { document: shown.document.clone(), edit_list, copied_loop })
    }
}

/// Edits of one kind to one clip, with nothing in between. Each is worked out from the project as it was before the
/// first, so that what gave way to one comes back with the next, and going away and back changes nothing.
pub struct Run {
    base: Base,
    kind: Discriminant<How>,
    /// The clip's index in the base, and now.
    clip: [Option<usize>; 2],
    /// That of the text which the latest edit gave.
    revision: u64,
}

/// Where the clip now is, and notes on what else has changed.
pub struct Rearranged {
    pub clip: Option<usize>,
    pub notes: Vec<Error>,
}

pub fn arrange(session: &mut Session, mut arrangement: Arrangement, gesture: Option<u64>) -> Result<Rearranged> {
    let present = Base::of(session)?;
    let count = present.document.list(&["clips"]).len();
    arrangement.clip =
        arrangement.clip.map(|clip| present.copied_loop.map_or(clip, |copy| copy.renumbered(clip, count)));
    let how = present.edit_list.interpreted(&arrangement);
    let kind = discriminant(&how);
    let clip = arrangement.clip.filter(|_| !matches!(how, How::Loop { .. }));
    // A trim counts from where the clip begins now.
    let goes_on = |run: &&Run| {
        (run.revision, run.kind, run.clip[1]) == (session.revision, kind, clip) && !matches!(how, How::Trim { .. })
    };
    let (base, clip) =
        session.run.as_ref().filter(goes_on).map_or((present, clip), |run| (run.base.clone(), run.clip[0]));

    let mut edit_list = base.edit_list.clone();
    let notes = edit_list.arrange(&Arrangement { clip, how }, &mut session.recollection)?;
    session.change_to(edit_list.written(&base.edit_list, &base.document)?, gesture)?;
    let now = clip.and_then(|clip| edit_list.place_of(clip));
    session.run = Some(Run { base, kind, clip: [clip, now], revision: session.revision });
    Ok(Rearranged { clip: now, notes })
}

/// If all that some changes do is to set the speed of one clip's footage, the arrangement that does so.
pub fn as_retiming(session: &Session, changes: &[Change]) -> Result<Option<Arrangement>> {
    let (Ok(shown), Some((keys, _))) = (session.current(), changes.first()) else { return Ok(None) };
    let (Some(place @ [clips, clip, speed]), timeline) = (keys.get(..3), &shown.film.timeline) else { return Ok(None) };
    let is_of_footage =
        |clip: &usize| timeline.clips.get(*clip).is_some_and(|own| shown.film.media[own.source].timing.is_some());
    let is_speed = clips == "clips" && speed == "speed" && changes.iter().all(|(keys, _)| keys.starts_with(place));
    let Some(clip) = clip.parse().ok().filter(|clip| is_speed && is_of_footage(clip)) else { return Ok(None) };

    let mut changed = Document::clone(&shown.document);
    changed.apply(changes)?;
    let (written, setting, frames) = (changed.at(place), CLIP.setting("speed"), &timeline.clips[clip].frames);
    let clock = Clock::spanning(timeline.rate, frames.end - frames.start).with_tempo(timeline.tempo);
    let Some(node) = written.or(setting.default_value().as_deref()).cloned() else { return Ok(None) };
    let track = Tracks { clock, range: setting.range }.read(&node, Shape::NUMBER)?.remove(0);
    // Percentages would stretch with the length that they are to give.
    let in_seconds = |(key, read): (&Node, &crate::animation::Key)| match key.get("at").map(Node::text) {
        Some(Ok(at)) if at.ends_with('%') => key.clone().with("at", written_time(read.at)),
        _ => key.clone(),
    };
    let keys = node.items("", usize::MAX).map(|keys| Node::new_list(keys.iter().zip(track.keys()).map(in_seconds)));
    let is_usual = written.is_none() || node.to_json() == 1;
    let written = (!is_usual).then(|| keys.unwrap_or(node));
    Ok(Some(Arrangement { clip: Some(clip), how: How::Retime(Speed { track, written }) }))
}
