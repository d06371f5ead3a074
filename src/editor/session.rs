//! The project's text as it is being edited, and the film that it gives.

use super::activity::{Draft, Job};
use super::edit_list::Recollection;
use super::files::AllowedFiles;
use super::history::History;
use super::points::Playhead;
use super::project_file::ProjectFile;
use super::rearranging::Run;
use super::shown::Shown;
use super::watching::Watchlist;
use crate::prepare::{Cache, Effort, unwatched};
use crate::project::Document;
use crate::project::edit::{Change, path};
use crate::project::memo::Memo;
use crate::{Error, Result};
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Default)]
pub struct Session {
    pub file: ProjectFile,
    /// Shared with its document and the history, since it may be long.
    text: Arc<String>,
    /// The file has changed under unsaved work.
    pub conflict: bool,
    pub history: History,
    /// Counts the changes to the text, and those of them that came from the file.
    pub revision: u64,
    pub loads: u64,
    /// Counts how often the text has been read into a film, and the changes to the frames on show.
    pub readings: u64,
    pub showing: u64,
    /// The latest revision that each page has made.
    pub authors: HashMap<u64, u64>,
    /// The latest text that was valid, and what is wrong with the present one.
    pub shown: Option<Shown>,
    pub error: Option<Error>,
    /// Present while the film on show is not the final one.
    pub draft: Option<Draft>,
    /// The frame that a page last looked at.
    pub playhead: u64,
    pub run: Option<Run>,
    pub recollection: Recollection,
    pub memo: Arc<Memo>,
    pub cache: Arc<Cache>,
    pub allowed: AllowedFiles,
    watchlist: Watchlist,
    pub job: Option<Job>,
}

impl Session {
    pub fn new(file: ProjectFile) -> Self {
        let text = file.saved.clone();
        let mut session = Self { file, loads: 1, cache: Cache::for_editing().into(), ..Self::default() };
        session.show(text);
        session
    }

    fn parse(&self, text: Arc<String>) -> Result<Arc<Document>> {
        let earlier = self.shown.as_ref().map_or_else(Document::empty, |shown| Document::clone(&shown.document));
        Ok(earlier.moved_to(&self.file.path).remembering(self.memo.clone()).with_text(text)?.into())
    }

    pub fn document(&self) -> Result<Arc<Document>> {
        self.current().map(|shown| shown.document.clone()).or_else(|_| self.parse(self.text.clone()))
    }

    /// The film of the present text, which is what any change must start from.
    pub fn current(&self) -> Result<&Shown> {
        match (&self.error, &self.shown) {
            (None, Some(shown)) => Ok(shown),
            (Some(_), _) => Err(Error::new("the project's file has a mistake").help("mend it first, or undo")),
            (None, None) => Err(Error::new("the project has no clips").help("add pictures or videos first")),
        }
    }

    /// The same, with the morph of a clip and those of a frame prepared.
    pub fn current_at(&mut self, moment: Playhead) -> Result<&Shown> {
        self.have_at_hand(Some(moment.clip), moment.frame, Effort::Draft)?;
        self.current()
    }

    /// Prepares the morph into `clip` and those of `frame`, in the film on show.
    pub fn have_at_hand(&mut self, clip: Option<usize>, frame: u64, effort: Effort) -> Result<()> {
        let Some(shown) = &mut self.shown else { return Ok(()) };
        let frame = frame.min(shown.film.timeline.frame_count - 1);
        let outcome = shown.have_at_hand(&Vec::from_iter(shown.morphs_at(frame).chain(clip)), &self.cache, effort);
        if self.draft.is_none() && self.error.is_none() && shown.is_draft() {
            self.draft = Some(Draft::new());
        }
        outcome
    }

    pub fn is_working(&self) -> bool {
        self.job.as_ref().is_some_and(|job| job.outcome.is_none())
    }

    pub fn is_dirty(&self) -> bool {
        !self.file.holds(&self.text)
    }

    pub fn sketch(&self, document: Arc<Document>) -> Result<Option<Shown>> {
        self.as_successor(Shown::new(document, &self.cache, Effort::Draft, &mut unwatched)?)
    }

    /// With all that still holds of the film on show.
    pub fn as_successor(&self, mut shown: Option<Shown>) -> Result<Option<Shown>> {
        shown.iter_mut().try_for_each(|shown| shown.succeed(self.shown.as_ref(), &self.cache)).map(|()| shown)
    }

    /// Takes a text that the page did not write, or has written before.
    fn show(&mut self, text: impl Into<Arc<String>>) {
        let text = text.into();
        self.file.restore_found(&text);
        let document = self.parse(text.clone());
        if let Ok(document) = &document {
            self.allowed.allow_named_in(document);
            self.file.remember_found(document.found_name());
            self.watchlist = self.watchlist.for_project(document);
        }
        let shown = document.and_then(|document| self.sketch(document));
        self.set_text(text, shown);
    }

    fn set_text(&mut self, text: Arc<String>, shown: Result<Option<Shown>>) {
        self.file.keep(&text);
        self.text = text;
        self.revision += 1;
        self.take(shown);
    }

    /// Shows what came of reading the present text.
    pub fn take(&mut self, shown: Result<Option<Shown>>) {
        (self.error, self.draft) = (shown.as_ref().err().cloned(), None);
        self.readings += 1;
        self.showing += 1;
        if let Ok(shown) = shown {
            self.draft = shown.as_ref().filter(|shown| shown.is_draft()).map(|_| Draft::new());
            self.shown = shown;
            if let Some(Shown { film, .. }) = &mut self.shown {
                film.warnings.extend(self.watchlist.resized(&film.timeline.sources));
            }
        }
    }

    /// Reads the present text again, since more is known or a file has changed.
    pub fn refresh(&mut self) {
        self.take(self.document().and_then(|document| self.sketch(document)));
    }

    /// Refuses a change that would spoil a valid project, or make it read a file that the page may not name.
    pub fn change_to(&mut self, text: String, gesture: Option<u64>) -> Result<()> {
        let text = Arc::new(text);
        if text == self.text {
            return Ok(());
        }
        let document = self.parse(text.clone())?;
        self.allowed.check(&document)?;
        let watchlist = self.watchlist.for_project(&document);
        let shown = match self.sketch(document) {
            Err(mistake) if self.error.is_none() => return Err(mistake),
            shown => shown,
        };
        self.watchlist = watchlist;
        self.history.record(self.text.clone(), gesture);
        self.set_text(text, shown);
        Ok(())
    }

    /// Before points or morphs are changed, those of other pictures are forgotten, and those of a landmark file move
    /// into the project.
    pub fn edit(&mut self, mut changes: Vec<Change>, gesture: Option<u64>) -> Result<()> {
        let document = self.document()?;
        if let Some(Shown { film, .. }) = &self.shown {
            let is_about_points =
                |(path, _): &Change| path.iter().any(|key| ["points", "found", "morph"].contains(&&**key));
            if self.error.is_none() && changes.iter().any(is_about_points) {
                changes.splice(..0, film.outdated.clone());
            }
            changes = document.with_points_moved_in(&film.timeline.sources, changes);
        }
        self.commit(&document, &changes, gesture)
    }

    /// Takes `document` after `changes`. A source that has gone takes its found points with it.
    pub fn commit(&mut self, document: &Document, changes: &[Change], gesture: Option<u64>) -> Result<()> {
        let is_removed = |name: &str| changes.iter().any(|(keys, value)| value.is_none() && *keys == ["sources", name]);
        let sources: HashSet<&str> = document.sources().iter().map(|source| &*source.key).collect();
        let before = self.shown.iter().flat_map(|shown| shown.document.sources());
        let gone = before.filter(|source| !sources.contains(&*source.key) || is_removed(&source.key));
        let changes: Vec<Change> =
            changes.iter().cloned().chain(gone.map(|source| (path(&["found", &source.key]), None))).collect();
        let (changes, stored) = document.store_beside(&changes, &self.file.path)?;
        stored.iter().for_each(|name| self.allowed.allow(name));
        self.file.remember_found(stored.as_deref());
        self.change_to(document.edited(&changes)?, gesture).inspect_err(|_| self.file.keep(&self.text))
    }

    pub fn undo(&mut self) {
        self.history.undo(&self.text).into_iter().for_each(|text| self.show(text));
    }

    pub fn redo(&mut self) {
        self.history.redo(&self.text).into_iter().for_each(|text| self.show(text));
    }

    /// Takes the file as it is now. Any unsaved work can still be had back by undoing.
    pub fn reload(&mut self) {
        self.file.foreign_text().into_iter().for_each(|text| self.file.saved = text);
        self.conflict = false;
        self.loads += 1;
        (self.memo, self.recollection) = Default::default();
        self.history.record(self.text.clone(), None);
        self.show(self.file.saved.clone());
    }

    /// Answers the offer of an earlier run's unsaved work. What is not chosen is one undo away.
    pub fn recover(&mut self, is_wanted: bool) {
        let Some(offered) = self.file.offered.take().map(Arc::new) else { return };
        let (chosen, other) = if is_wanted { (offered, self.text.clone()) } else { (self.text.clone(), offered) };
        self.history.record(other, None);
        self.show(chosen);
    }

    /// Looks at the project's file, and at the copy of unsaved work.
    pub fn notice_changes(&mut self) {
        let had_unsaved_work = *self.text != self.file.saved;
        self.file.look(&self.text);
        self.conflict = self.file.foreign_text().is_some();
        if self.conflict && !had_unsaved_work {
            self.reload();
        }
    }

    /// Looks at the files that the project names, and says whether any has changed.
    pub fn notice_new_footage(&mut self) -> bool {
        let changed = self.watchlist.changes();
        if !changed.is_empty() {
            changed.iter().for_each(|file| self.memo.forget(file));
            self.run = None;
            self.shown.iter().for_each(|shown| self.watchlist.note_sizes(&shown.film.timeline.sources));
            self.refresh();
        }
        !changed.is_empty()
    }

    pub fn save(&mut self, force: bool) -> Result<()> {
        self.notice_changes();
        if self.conflict && !force {
            return Err(Error::new("the file was changed by another program, so it was not overwritten"));
        }
        self.file.save(&self.text)?;
        self.conflict = false;
        Ok(())
    }

    pub fn save_as(&mut self, path: PathBuf) -> Result<()> {
        self.file.save_as(path, &self.text)?;
        self.conflict = false;
        self.take(self.parse(self.text.clone()).and_then(|document| self.sketch(document)));
        Ok(())
    }
}
