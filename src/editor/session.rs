//! The project's text as it is being edited, and the film that it gives.

use super::activity::{Draft, Job};
use super::edit_list::EditList;
use super::files::AllowedFiles;
use super::history::History;
use super::project_file::ProjectFile;
use crate::animation::Track;
use crate::prepare::{Cache, Effort, Prepared, Progress, unwatched};
use crate::project::edit::{Change, path};
use crate::project::memo::Memo;
use crate::project::{Document, MorphPlan};
use crate::{Error, Result};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

/// A text that was valid, and its film.
pub struct Shown {
    pub document: Document,
    pub film: Prepared,
    /// By incoming clip.
    pub morphs: HashMap<usize, MorphSettings>,
}

/// What a morph's plan says and the prepared morph does not.
pub struct MorphSettings {
    pub auto: bool,
    /// Each region's shape and blend, whether or not its points have been found yet.
    pub regions: Vec<[Track; 2]>,
}

impl Shown {
    /// `None` for a project that has no clips yet.
    pub fn new(document: Document, cache: &Cache, effort: Effort, progress: Progress) -> Result<Option<Self>> {
        if document.awaits_clips() {
            return Ok(None);
        }
        let plan = document.check()?;
        let settings = |morph: &MorphPlan| {
            let regions = morph.regions.iter().map(|region| [region.shape.clone(), region.blend.clone()]).collect();
            (morph.clips[1], MorphSettings { auto: morph.auto, regions })
        };
        let morphs = plan.morphs.iter().map(settings).collect();
        Ok(Some(Self { film: plan.prepare_from_files(cache, effort, progress)?, document, morphs }))
    }
}

#[derive(Default)]
pub struct Session {
    pub file: ProjectFile,
    text: String,
    /// The file has changed under unsaved work.
    pub conflict: bool,
    pub history: History,
    /// Counts the changes to the text, those of them that came from the file, and the changes to the film on show.
    pub revision: u64,
    pub loads: u64,
    pub showing: u64,
    /// The latest text that was valid, and what is wrong with the present one.
    pub shown: Option<Shown>,
    pub error: Option<Error>,
    /// Those of the latest film that was no draft, since a draft's come and go.
    pub warnings: Vec<Error>,
    /// Present while the film on show is not the final one.
    pub draft: Option<Draft>,
    pub memo: Arc<Memo>,
    pub cache: Arc<Cache>,
    pub allowed: AllowedFiles,
    pub job: Option<Job>,
}

impl Session {
    pub fn new(file: ProjectFile) -> Self {
        let text = file.saved.clone();
        let mut session = Self { file, loads: 1, cache: Cache::for_editing().into(), ..Self::default() };
        session.show(text);
        session
    }

    fn parse(&self, text: String) -> Result<Document> {
        let file = &self.file.path;
        Ok(Document::parse(text, Some(file), file.parent().unwrap_or("".as_ref()))?.remembering(self.memo.clone()))
    }

    pub fn document(&self) -> Result<Document> {
        self.parse(self.text.clone())
    }

    /// The film of the present text, which is what any change must start from.
    pub fn current(&self) -> Result<&Shown> {
        match (&self.error, &self.shown) {
            (None, Some(shown)) => Ok(shown),
            (Some(_), _) => Err(Error::new("the project's file has a mistake").help("mend it first, or undo")),
            (None, None) => Err(Error::new("the project has no clips").help("add pictures or videos first")),
        }
    }

    pub fn edit_list(&self) -> Result<EditList> {
        match (&self.error, &self.shown) {
            (None, None) => Ok(EditList::empty()),
            _ => self.current().map(|shown| EditList::read(&shown.document, &shown.film)),
        }
    }

    pub fn is_working(&self) -> bool {
        self.job.as_ref().is_some_and(|job| job.outcome.is_none())
    }

    pub fn is_dirty(&self) -> bool {
        self.text != self.file.saved
    }

    fn sketch(&self, document: Document) -> Result<Option<Shown>> {
        Shown::new(document, &self.cache, Effort::Draft, &mut unwatched)
    }

    /// Takes a text that the page did not write, or has written before.
    fn show(&mut self, text: String) {
        self.file.restore_found(&text);
        let document = self.parse(text.clone());
        document.iter().for_each(|document| self.allowed.allow_named_in(document));
        self.file.remember_found(document.as_ref().ok().and_then(Document::found_name));
        let shown = document.and_then(|document| self.sketch(document));
        self.set_text(text, shown);
    }

    fn set_text(&mut self, text: String, shown: Result<Option<Shown>>) {
        self.file.keep(&text);
        self.text = text;
        self.revision += 1;
        self.take(shown);
    }

    /// Shows what came of preparing the present text.
    pub fn take(&mut self, shown: Result<Option<Shown>>) {
        self.error = shown.as_ref().err().cloned();
        self.draft = None;
        let Ok(shown) = shown else { return };
        match &shown {
            Some(shown) if shown.film.is_draft => self.draft = Some(Draft::new()),
            shown => self.warnings = shown.iter().flat_map(|shown| shown.film.warnings.clone()).collect(),
        }
        self.shown = shown;
        self.showing += 1;
    }

    /// Draws the present text again, since more is known or a missing file has come.
    pub fn refresh(&mut self) {
        self.take(self.document().and_then(|document| self.sketch(document)));
    }

    /// Refuses a change that would spoil a valid project, or make it read a file that the page may not name.
    pub fn change_to(&mut self, text: String, gesture: Option<u64>) -> Result<()> {
        if text == self.text {
            return Ok(());
        }
        let document = self.parse(text.clone())?;
        self.allowed.check(&document)?;
        let shown = match self.sketch(document) {
            Err(mistake) if self.error.is_none() => return Err(mistake),
            shown => shown,
        };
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
        let before = self.shown.iter().flat_map(|shown| &shown.film.timeline.sources);
        let gone = before.filter(|source| document.under_source(&source.name, &[]).is_none());
        let changes: Vec<Change> =
            changes.iter().cloned().chain(gone.map(|source| (path(&["found", &source.name]), None))).collect();
        let (changes, stored) = document.store_beside(&changes, &self.file.path)?;
        stored.iter().for_each(|name| self.allowed.allow(name));
        self.file.remember_found(stored.as_deref());
        let text = if changes.is_empty() { document.text().to_owned() } else { document.edited(&changes)? };
        self.change_to(text, gesture).inspect_err(|_| self.file.keep(&self.text))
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
        self.memo = Arc::default();
        self.history.record(self.text.clone(), None);
        self.show(self.file.saved.clone());
    }

    /// Answers the offer of an earlier run's unsaved work. What is not chosen is one undo away.
    pub fn recover(&mut self, is_wanted: bool) {
        let Some(offered) = self.file.offered.take() else { return };
        let (chosen, other) = if is_wanted { (offered, self.text.clone()) } else { (self.text.clone(), offered) };
        self.history.record(other, None);
        self.show(chosen);
    }

    pub fn notice_changes(&mut self) {
        self.conflict = self.file.foreign_text().is_some();
        if self.conflict && !self.is_dirty() {
            self.reload();
        }
        // Another editor of the same project may have removed the copy.
        if self.is_dirty() && !ProjectFile::has_unsaved_work(&self.file.path) {
            self.file.keep(&self.text);
        }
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
        Ok(())
    }
}
