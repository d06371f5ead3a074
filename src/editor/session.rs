//! The project's text as it is being edited, and how that stands to the file.

use super::drafts::Draft;
use super::jobs::Job;
use crate::geometry::Size;
use crate::media::{Reader, staged};
use crate::prepare::{Cache, Effort, Prepared, unwatched};
use crate::project::edit::Change;
use crate::project::memo::Memo;
use crate::project::node::{Node, Value};
use crate::project::{Document, text_file};
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A project that takes longer than this to read is drawn as a draft while it is being changed.
const SLOW: Duration = Duration::from_millis(60);
const UNDO_STEPS: usize = 200;

pub struct Session {
    pub file: PathBuf,
    text: String,
    /// The file's text when it was last read or written.
    saved: String,
    /// The file has changed under unsaved work.
    pub conflict: bool,
    undo: Vec<String>,
    redo: Vec<String>,
    gesture: Option<u64>,
    /// Counts every change, and those that came from the file.
    pub revision: u64,
    pub loads: u64,
    /// The latest text that was valid, and what is wrong with the present one.
    pub film: Option<(Document, Prepared)>,
    pub error: Option<Error>,
    /// The size that the film is rendered at.
    pub size: Size,
    is_slow: bool,
    /// Present while the film on show is not the final one.
    pub draft: Option<Draft>,
    memo: Arc<Memo>,
    pub cache: Arc<Cache>,
    /// The clips' sources that were used last.
    pub readers: Vec<(usize, Reader)>,
    pub job: Option<Job>,
}

/// The files that a project names.
fn named_files<'a>(node: &'a Node, found: &mut Vec<&'a str>) {
    match &node.value {
        Value::Text(name) if ["path", "matte", "points"].contains(&&*node.key) => found.push(name),
        Value::Table(entries) => entries.iter().for_each(|entry| named_files(entry, found)),
        Value::List(items) => {
            items.iter().filter(|item| item.entries().is_ok()).for_each(|item| named_files(item, found))
        }
        _ => {}
    }
}

impl Session {
    pub fn open(file: &Path) -> Result<Self> {
        let (text, saved, undo, redo, gesture, film, error, memo, readers, job) = Default::default();
        let file = file.to_owned();
        let mut session = Self {
            file,
            text,
            saved,
            conflict: false,
            undo,
            redo,
            gesture,
            revision: 0,
            loads: 0,
            film,
            error,
            size: Size::new(1, 1),
            is_slow: false,
            draft: None,
            memo,
            cache: Arc::new(Cache::for_editing()),
            readers,
            job,
        };
        session.reload()?;
        session.undo.clear();
        Ok(session)
    }

    fn parse(&self, text: String) -> Result<Document> {
        Ok(Document::parse(text, Some(&self.file), self.file.parent().unwrap_or(Path::new("")))?
            .remembering(self.memo.clone()))
    }

    pub fn document(&self) -> Result<Document> {
        self.parse(self.text.clone())
    }

    pub fn is_dirty(&self) -> bool {
        self.text != self.saved
    }

    pub fn can_step(&self) -> [bool; 2] {
        [!self.undo.is_empty(), !self.redo.is_empty()]
    }

    fn show(&mut self, text: String) {
        (self.text, self.revision) = (text, self.revision + 1);
        let start = Instant::now();
        let effort = if self.is_slow { Effort::Draft } else { Effort::Meshes };
        let prepare = |document: Document| {
            Ok((document.check()?.prepare_from_files(&self.cache, effort, &mut unwatched)?, document))
        };
        let film = self.document().and_then(prepare);
        self.take(film, start.elapsed());
    }

    /// Shows what came of preparing the present text, which took `time`.
    pub fn take(&mut self, film: Result<(Prepared, Document)>, time: Duration) {
        self.error = film.as_ref().err().cloned();
        self.draft = film.as_ref().is_ok_and(|(prepared, _)| prepared.is_draft).then(Draft::new);
        self.is_slow = time > SLOW || self.is_slow && self.draft.is_some();
        if let Ok((prepared, document)) = film {
            self.size = prepared.timeline.size;
            self.film = Some((document, prepared));
        }
    }

    fn record(&mut self, text: String, gesture: Option<u64>) {
        if gesture.is_none() || gesture != self.gesture {
            self.undo.push(self.text.clone());
            self.undo.drain(..self.undo.len().saturating_sub(UNDO_STEPS));
        }
        self.redo.clear();
        self.gesture = gesture;
        self.show(text);
    }

    /// The page may change anything but which files are read.
    pub fn change_to(&mut self, text: String, gesture: Option<u64>) -> Result<()> {
        let (old, new, [mut allowed, mut named]) =
            (self.document()?, self.parse(text.clone())?, [Vec::new(), Vec::new()]);
        named_files(&old.root, &mut allowed);
        named_files(&new.root, &mut named);
        if named.iter().any(|name| !allowed.contains(name)) {
            return Err(Error::new("the page cannot name new files").help("add them to the project in a text editor"));
        }
        self.record(text, gesture);
        Ok(())
    }

    pub fn edit(&mut self, changes: Vec<Change>, gesture: Option<u64>) -> Result<()> {
        let document = self.document()?;
        let is_touched =
            |name: &str| changes.iter().any(|(path, _)| path.len() > 3 && path[0] == "sources" && path[1] == name);
        let sources =
            self.film.iter().flat_map(|(_, film)| &film.timeline.sources).filter(|source| is_touched(&source.name));
        let moved_in: Vec<Change> = sources.flat_map(|source| document.point_changes(source, &[])).collect();
        self.change_to(document.edited(&[moved_in, changes].concat())?, gesture)
    }

    pub fn step(&mut self, back: bool) {
        let (from, to) = if back { (&mut self.undo, &mut self.redo) } else { (&mut self.redo, &mut self.undo) };
        let Some(text) = from.pop() else { return };
        to.push(self.text.clone());
        self.gesture = None;
        self.readers.clear();
        self.show(text);
    }

    /// Takes the file as it is now. Any unsaved work can still be had back by undoing.
    pub fn reload(&mut self) -> Result<()> {
        self.saved = text_file::read(&self.file)?;
        (self.conflict, self.loads, self.memo) = (false, self.loads + 1, Arc::default());
        self.readers.clear();
        self.record(self.saved.clone(), None);
        Ok(())
    }

    /// A file that cannot be read just now, as while another program replaces it, counts as unchanged.
    pub fn notice_changes(&mut self) {
        self.conflict = text_file::read(&self.file).is_ok_and(|text| text != self.saved);
        if self.conflict && !self.is_dirty() {
            let _ = self.reload();
        }
    }

    pub fn save(&mut self, force: bool) -> Result<()> {
        self.notice_changes();
        if self.conflict && !force {
            return Err(Error::new("the file was changed by another program, so it was not overwritten"));
        }
        staged::write_file(&self.file, self.text.as_bytes())?;
        (self.saved, self.conflict) = (self.text.clone(), false);
        Ok(())
    }
}
