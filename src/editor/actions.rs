//! What the page can ask to have done.

use super::activity::Draft;
use super::copied_loops::CopiedLoop;
use super::curves::{self, Drawing, Knot};
use super::edit_list::Arrangement;
use super::export::{self, Export};
use super::faces::{self, StimulusSet, TimeLapse};
use super::finding::{self, Following};
use super::generated::{self, Generated};
use super::jobs::Shared;
use super::painting::{self, Painting};
use super::points::{self, Playhead};
use super::rearranging::{self, Rearranged};
use super::session::Session;
use super::surfaces::{self, Marking, Pinning, Touch};
use super::{files, importing, mirroring, models, naming, replacing, wording};
use crate::project::Document;
use crate::project::edit::Change;
use crate::project::node::Node;
use crate::threads::lock;
use crate::{Error, Result};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
pub struct Request {
    #[serde(flatten)]
    action: Action,
    /// Changes of one gesture are undone together.
    gesture: Option<u64>,
    /// How often the file had been read when the page last looked.
    loads: Option<u64>,
    /// Tells one tab from another, with the revision that it showed.
    page: Option<[u64; 2]>,
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
enum Action {
    /// Each change is a path and a value, or null to remove.
    Edit {
        changes: Vec<(Vec<String>, Value)>,
    },
    /// Trades two items of the list at `path`.
    Swap {
        path: Vec<String>,
        items: [usize; 2],
    },
    /// Files that were uploaded, or that the project names.
    Import {
        names: Vec<String>,
    },
    Add {
        what: Generated,
        frame: u64,
    },
    Arrange(Arrangement),
    MarkSurface(Marking),
    Pin(Pinning),
    Paint(Painting),
    ReadAt(Touch),
    Predict(Spot),
    AddPoint {
        #[serde(flatten)]
        spot: Spot,
        /// One that it goes into.
        curve: Option<String>,
    },
    ExtendCurve {
        #[serde(flatten)]
        moment: Playhead,
        side: usize,
        drawing: Option<Drawing>,
        to: Knot,
    },
    JoinPoints {
        #[serde(flatten)]
        moment: Playhead,
        side: usize,
        names: Vec<String>,
    },
    AddRegion {
        clip: usize,
        names: Vec<String>,
        keys: Value,
    },
    PlacePoints {
        #[serde(flatten)]
        moment: Playhead,
        side: usize,
        places: Vec<(String, [f64; 2])>,
    },
    /// Each key is a point's name and a time in its source.
    MoveKeys {
        #[serde(flatten)]
        moment: Playhead,
        side: usize,
        keys: Vec<(String, f64)>,
        to: Option<u64>,
    },
    RenamePoint {
        name: String,
        to: String,
    },
    RemovePoints {
        #[serde(flatten)]
        moment: Playhead,
        names: Vec<String>,
    },
    Undo,
    Redo,
    Save {
        force: bool,
    },
    SaveAs {
        name: String,
    },
    Reload,
    Recover {
        accept: bool,
    },
    Match {
        clip: usize,
    },
    Track {
        source: String,
        only: Vec<String>,
    },
    Follow(Following),
    TimeLapse(TimeLapse),
    Stimuli(StimulusSet),
    FetchModels,
    Export(Export),
    /// Exports the whole film as it is, over any file of that name.
    Render {
        name: String,
    },
    Cancel,
}

/// A place in the picture of one side.
#[derive(Deserialize)]
struct Spot {
    #[serde(flatten)]
    moment: Playhead,
    side: usize,
    at: [f64; 2],
}

pub fn act(shared: &Shared, Request { action, gesture, loads, page }: Request) -> Result<Value> {
    let session = &mut *lock(shared);
    if loads.is_some_and(|loads| loads != session.loads) {
        return Err(Error::new("the file has just changed; try that again"));
    }
    // An index may since have come to mean another clip or effect.
    let is_behind = |[page, seen]: [u64; 2]| session.authors.iter().any(|(other, made)| *other != page && *made > seen);
    if page.is_some_and(is_behind) && !matches!(action, Action::Save { .. } | Action::Cancel) {
        return Err(Error::new("the project has just been changed in another tab; try that again"));
    }
    let before = session.revision;
    let answer = perform(shared, session, action, gesture);
    if session.revision != before {
        session.authors.insert(page.map_or(0, |[page, _]| page), session.revision);
    }
    answer
}

fn noting(notes: &[Error]) -> Value {
    json!({ "notes": notes.iter().map(wording::plain).collect::<Value>() })
}

fn arrange(session: &mut Session, arrangement: Arrangement, gesture: Option<u64>) -> Result<Value> {
    let Rearranged { clip, notes } = rearranging::arrange(session, arrangement, gesture)?;
    let mut answer = noting(&notes);
    answer["clip"] = json!(clip);
    Ok(answer)
}

/// Some settings take others along: a speed the clip's length and keys, and a file all that was made for the old one.
fn edit(session: &mut Session, mut changes: Vec<Change>, gesture: Option<u64>) -> Result<Value> {
    if let Some(retiming) = rearranging::as_retiming(session, &changes)? {
        return arrange(session, retiming, gesture);
    }
    let shown = session.current().ok();
    if let Some((source, file)) = shown.and_then(|shown| replacing::asked_by(&changes, shown)) {
        return replacing::replace(session, source, file).map(|notes| noting(&notes));
    }
    changes.extend(shown.and_then(|shown| mirroring::entailed_by(&changes, shown)).unwrap_or_default());
    match shown.and_then(CopiedLoop::of).filter(|copy| copy.is_upset_by(&changes)) {
        Some(copy) => {
            let document = session.document()?;
            session.commit(&copy.as_table(&document.after(&changes)?)?, &[], gesture)?
        }
        None => session.edit(changes, gesture)?,
    }
    Ok(json!({}))
}

fn perform(shared: &Shared, session: &mut Session, action: Action, gesture: Option<u64>) -> Result<Value> {
    match action {
        Action::Edit { changes } => {
            let changes = changes.into_iter().map(|(path, value)| Ok((path, node_of(value)?)));
            return edit(session, changes.collect::<Result<_>>()?, gesture);
        }
        Action::Swap { path, items } => swap(session, &path, items)?,
        Action::Import { names } => return importing::import(session, &names).map(|notes| noting(&notes)),
        Action::Add { what, frame } => return Ok(json!({ "clip": generated::add(session, what, frame)? })),
        Action::Arrange(arrangement) => return arrange(session, arrangement, gesture),
        Action::MarkSurface(marking) => {
            let changes = surfaces::mark(session.current_at(marking.moment)?, marking)?;
            session.edit(changes, gesture)?
        }
        Action::Pin(pinning) => return Ok(json!({ "clip": surfaces::pin(session, pinning)? })),
        Action::Paint(painting) => painting::add_stroke(session, painting)?,
        Action::ReadAt(touch) => return Ok(json!(<[f64; 2]>::from(surfaces::read_at(session, &touch)?))),
        Action::Predict(Spot { moment, side, at }) => {
            let timeline = session.current_at(moment).ok().map(|shown| &shown.film.timeline);
            let partner = timeline.and_then(|timeline| moment.partner(timeline, side.min(1), at.into()));
            return Ok(json!(partner.map(<[f64; 2]>::from)));
        }
        Action::AddPoint { spot: Spot { moment, side, at }, curve } => {
            let (changes, name) = match (session.current_at(moment)?, curve) {
                (shown, Some(curve)) => curves::insert(shown, moment, side.min(1), &curve, at.into())?,
                (shown, None) => points::add(shown, moment, side.min(1), at.into())?,
            };
            return session.edit(changes, gesture).map(|()| json!({ "name": name }));
        }
        Action::ExtendCurve { moment, side, drawing, to } => {
            let (changes, drawing) =
                curves::extend(session.current_at(moment)?, moment, side.min(1), drawing.unwrap_or_default(), to)?;
            return session.edit(changes, gesture).map(|()| json!(drawing));
        }
        Action::JoinPoints { moment, side, names } => {
            let changes = curves::join(session.current_at(moment)?, moment, side.min(1), &names)?;
            session.edit(changes, gesture)?
        }
        Action::AddRegion { clip, names, keys } => {
            let keys = node_of(keys)?.ok_or_else(|| Error::new("a region needs keys"))?;
            session.edit(curves::add_region(session.current()?, clip, &names, keys)?, gesture)?
        }
        Action::PlacePoints { moment, side, places } => {
            let changes = points::place(session.current_at(moment)?, moment, side.min(1), &places)?;
            session.edit(changes, gesture)?
        }
        Action::MoveKeys { moment, side, keys, to } => {
            let changes = points::move_keys(session.current_at(moment)?, moment, side.min(1), &keys, to)?;
            session.edit(changes, gesture)?
        }
        Action::RenamePoint { name, to } => {
            let (document, changes) = naming::rename(session.current()?, &name, &to)?;
            session.commit(&document, &changes, gesture)?;
            session.recollection.forget_regions();
        }
        Action::RemovePoints { moment, names } => {
            session.edit(naming::remove(session.current()?, moment, &names), gesture)?;
            session.recollection.forget_regions();
        }
        Action::Undo => session.undo(),
        Action::Redo => session.redo(),
        Action::Save { force } => session.save(force)?,
        Action::SaveAs { name } => save_as(session, &name)?,
        Action::Reload => session.reload(),
        Action::Recover { accept } => session.recover(accept),
        Action::Match { clip } => finding::keep_matches(shared, session, clip)?,
        Action::Track { source, only } => finding::track_source(shared, session, source, only)?,
        Action::Follow(following) => finding::follow(shared, session, following)?,
        Action::TimeLapse(asked) => faces::make_time_lapse(shared, session, asked)?,
        Action::Stimuli(asked) => faces::make_stimuli(shared, session, asked)?,
        Action::FetchModels => models::fetch(shared, session)?,
        Action::Export(export) => return Ok(json!({ "inTheWay": export::start(shared, session, export)? })),
        Action::Render { name } => {
            drop(export::start(shared, session, Export { name, replace: true, ..Export::default() })?)
        }
        Action::Cancel => cancel(session),
    }
    Ok(json!({}))
}

/// `None` for null.
fn node_of(value: Value) -> Result<Option<Node>> {
    let document = Document::parse(json!({ "value": value }).to_string(), None, "".as_ref())?;
    Ok(document.root.get("value").cloned())
}

fn swap(session: &mut Session, path: &[String], [first, second]: [usize; 2]) -> Result<()> {
    let document = session.document()?;
    let mut order: Vec<usize> = (0..document.list(path).len()).collect();
    if first.max(second) >= order.len() {
        return Err(Error::new(format!("the project has no such items in `{}`", path.join("."))));
    }
    order.swap(first, second);
    session.change_to(document.edited_and_reordered(&[], path, &order)?, None)
}

fn save_as(session: &mut Session, name: &str) -> Result<()> {
    let extension = session.file.path.extension().map_or("toml".into(), |extension| extension.to_string_lossy());
    let ending = format!(".{extension}");
    let stem = name.strip_suffix(&ending).unwrap_or(name);
    if stem.is_empty() || stem.starts_with('.') {
        return Err(Error::new("a project needs a name that does not begin with a full stop"));
    }
    let name = format!("{stem}{ending}");
    let is_taken = files::in_folder(session.file.folder(), &name)?.exists();
    match session.file.path.with_file_name(&name) {
        path if path == session.file.path => session.save(false),
        _ if is_taken => Err(Error::new(format!("there is already a file {name}")).help("choose another name")),
        path => session.save_as(path),
    }
}

/// Stops the job if there is one, and otherwise matching.
fn cancel(session: &mut Session) {
    let is_working = session.is_working();
    match (&mut session.job, &mut session.draft) {
        (Some(job), _) if is_working => job.is_cancelled = true,
        (_, Some(draft)) if draft.progress().is_some() => *draft = Draft::Stopped(None),
        _ => {}
    }
}
