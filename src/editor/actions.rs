//! What the page can ask to have done.

use super::activity::Draft;
use super::edit_list::Arrangement;
use super::export::{self, Export};
use super::finding::{self, Following};
use super::generated::{self, Generated};
use super::jobs::Shared;
use super::points::{self, Playhead};
use super::session::Session;
use super::surfaces::{self, Marking, Pinning, Touch};
use super::{files, importing, naming, wording};
use crate::project::Document;
use crate::project::edit::Change;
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
    ReadAt(Touch),
    Predict(Spot),
    AddPoint(Spot),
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

pub fn act(shared: &Shared, Request { action, gesture, loads }: Request) -> Result<Value> {
    let mut guard = lock(shared);
    let session = &mut *guard;
    if loads.is_some_and(|loads| loads != session.loads) {
        return Err(Error::new("the file has just changed; try that again"));
    }
    match action {
        Action::Edit { changes } => session.edit(changes.into_iter().map(change).collect::<Result<_>>()?, gesture)?,
        Action::Swap { path, items } => swap(session, &path, items)?,
        Action::Import { names } => {
            let notes = importing::import(session, &names)?;
            return Ok(json!({ "notes": notes.iter().map(wording::plain).collect::<Value>() }));
        }
        Action::Add { what, frame } => return Ok(json!({ "clip": generated::add(session, what, frame)? })),
        Action::Arrange(arrangement) => {
            let before = session.edit_list()?;
            let mut edit_list = before.clone();
            edit_list.arrange(arrangement)?;
            let document = session.document()?;
            let document = document.with_text(edit_list.written(&before, &document)?)?;
            session.commit(&document, &[], gesture)?;
        }
        Action::MarkSurface(marking) => session.edit(surfaces::mark(session.current()?, marking)?, gesture)?,
        Action::Pin(pinning) => return Ok(json!({ "clip": surfaces::pin(session, pinning)? })),
        Action::ReadAt(touch) => return Ok(json!(<[f64; 2]>::from(surfaces::read_at(session.current()?, &touch)?))),
        Action::Predict(Spot { moment, side, at }) => {
            let timeline = session.shown.as_ref().map(|shown| &shown.film.timeline);
            let partner = timeline.and_then(|timeline| moment.partner(timeline, side.min(1), at.into()));
            return Ok(json!(partner.map(<[f64; 2]>::from)));
        }
        Action::AddPoint(Spot { moment, side, at }) => {
            let (changes, name) = points::add(session.current()?, moment, side.min(1), at.into())?;
            return session.edit(changes, gesture).map(|()| json!({ "name": name }));
        }
        Action::PlacePoints { moment, side, places } => {
            session.edit(points::place(session.current()?, moment, side.min(1), &places)?, gesture)?;
        }
        Action::MoveKeys { moment, side, keys, to } => {
            session.edit(points::move_keys(session.current()?, moment, side.min(1), &keys, to)?, gesture)?;
        }
        Action::RenamePoint { name, to } => {
            let (document, changes) = naming::rename(session.current()?, &name, &to)?;
            session.commit(&document, &changes, gesture)?
        }
        Action::RemovePoints { moment, names } => {
            session.edit(naming::remove(session.current()?, moment, &names), gesture)?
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
        Action::Export(export) => return Ok(json!({ "inTheWay": export::start(shared, session, export)? })),
        Action::Render { name } => {
            drop(export::start(shared, session, Export { name, replace: true, ..Export::default() })?)
        }
        Action::Cancel => cancel(session),
    }
    Ok(json!({}))
}

fn change((path, value): (Vec<String>, Value)) -> Result<Change> {
    let document = Document::parse(json!({ "value": value }).to_string(), None, "".as_ref())?;
    Ok((path, document.root.get("value").cloned()))
}

fn swap(session: &mut Session, path: &[String], [first, second]: [usize; 2]) -> Result<()> {
    let document = session.document()?;
    let mut order: Vec<usize> = (0..document.list(path).len()).collect();
    if first.max(second) >= order.len() {
        return Err(Error::new(format!("the project has no such items in `{}`", path.join("."))));
    }
    order.swap(first, second);
    session.change_to(document.reordered(path, &order)?, None)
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
