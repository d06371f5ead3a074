//! What each address gives or does.

use super::http::Reply;
use super::session::Session;
use super::{drafts, jobs, pictures, view};
use crate::project::Document;
use crate::threads::lock;
use crate::{Error, Result};
use serde::Deserialize;
use serde_json::{Value, json};
use std::sync::{Arc, Mutex};

macro_rules! page {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

const PAGE: &[(&str, &str)] = page!(
    "index.html",
    "style.css",
    "main.js",
    "api.js",
    "dom.js",
    "effects.js",
    "keys.js",
    "pane.js",
    "points.js",
    "preview.js",
    "store.js",
    "timeline.js",
    "toolbar.js"
);

pub fn get(session: &Arc<Mutex<Session>>, url: &str) -> Reply {
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    let number = |name: &str| {
        query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')?.parse::<u64>().ok()).unwrap_or(0)
    };
    let png = |body| Reply { status: 200, kind: "image/png", body };
    let reply = match path {
        "state" => Ok(Reply::json(view::state(&mut lock(session), number("clip") as usize, number("frame")))),
        "status" => {
            drafts::finish(session);
            Ok(Reply::json(view::status(&mut lock(session))))
        }
        "effects" => Ok(Reply::json(crate::project::effects::declarations_json())),
        "preview" => pictures::preview(
            session,
            number("frame"),
            number("mesh") == 1,
            ["width", "height"].map(|side| number(side) as f64).into(),
        )
        .map(png),
        "source" => pictures::source(session, number("clip") as usize, number("index") as usize).map(png),
        _ => {
            let Some((name, text)) =
                PAGE.iter().find(|(name, _)| *name == if path.is_empty() { "index.html" } else { path })
            else {
                return Reply::refusal(404, "there is nothing here");
            };
            let kinds = [(".js", "text/javascript; charset=utf-8"), (".css", "text/css; charset=utf-8")];
            let kind = kinds
                .into_iter()
                .find(|(end, _)| name.ends_with(end))
                .map_or("text/html; charset=utf-8", |(_, kind)| kind);
            Ok(Reply { status: 200, kind, body: (*text).into() })
        }
    };
    reply.unwrap_or_else(|error| Reply::refusal(400, error))
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
enum Action {
    /// Each change is a path and a value, or null to remove. Edits of one `gesture` are undone together.
    Edit {
        changes: Vec<(Vec<String>, Value)>,
        gesture: Option<u64>,
        loads: u64,
    },
    /// Trades two effects of the list at `path`.
    Swap {
        path: Vec<String>,
        items: [usize; 2],
    },
    Predict {
        clip: usize,
        frame: u64,
        side: usize,
        at: [f64; 2],
    },
    Undo,
    Redo,
    Save {
        force: bool,
    },
    Reload,
    Match {
        clip: usize,
    },
    Track {
        source: String,
        only: Vec<String>,
    },
    Render {
        name: String,
    },
    Cancel,
}

pub fn post(session: &Arc<Mutex<Session>>, url: &str, body: &[u8]) -> Reply {
    if url != "action" {
        return Reply::refusal(404, "there is nothing here");
    }
    let action = serde_json::from_slice(body).map_err(|cause| Error::new(format!("cannot read the request: {cause}")));
    action.and_then(|action| act(session, action)).map_or_else(|error| Reply::refusal(400, error), Reply::json)
}

fn act(shared: &Arc<Mutex<Session>>, action: Action) -> Result<Value> {
    let mut session = lock(shared);
    match action {
        Action::Edit { loads, .. } if loads != session.loads => {
            return Err(Error::new("the file has just changed; try that again"));
        }
        Action::Edit { changes, gesture, .. } => {
            let node = |value: Value| {
                (!value.is_null()).then(|| Document::parse(json!({ "value": value }).to_string(), None, "".as_ref()))
            };
            let change = |(path, value)| {
                Ok((path, node(value).transpose()?.and_then(|document| document.root.get("value").cloned())))
            };
            session.edit(changes.into_iter().map(change).collect::<Result<_>>()?, gesture)?;
        }
        Action::Swap { path, items } => {
            let text = session.document()?.swapped(&path, items)?;
            session.change_to(text, None)?;
        }
        Action::Predict { clip, frame, side, at } => {
            return Ok(json!(view::predict(&session, clip, frame, side.min(1), at.into())));
        }
        Action::Undo => session.step(true),
        Action::Redo => session.step(false),
        Action::Save { force } => session.save(force)?,
        Action::Reload => session.reload()?,
        Action::Match { clip } => jobs::find_matches(shared, &mut session, clip)?,
        Action::Track { source, only } => jobs::track(shared, &mut session, source, only)?,
        Action::Render { name } => jobs::render(shared, &mut session, &name)?,
        Action::Cancel => {
            session.job.iter_mut().for_each(|job| job.is_cancelled = true);
            session.draft.iter_mut().for_each(drafts::Draft::cancel);
        }
    }
    Ok(json!({}))
}
