//! The project's file, and the hidden copy beside it that holds whatever has not been saved.

use super::unsaved::UnsavedCopy;
use crate::media::staged;
use crate::project::found_file::FoundFile;
use crate::project::text_file;
use crate::{Error, Result};
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct ProjectFile {
    pub path: PathBuf,
    /// The file's text when it was last read or written.
    pub saved: String,
    /// Unsaved work of an earlier run, until the user has said what to do with it.
    pub offered: Option<String>,
    copy: Option<UnsavedCopy>,
    was_on_disk: bool,
    /// It has been removed or renamed from outside.
    pub is_gone: bool,
    /// Why unsaved work cannot be kept safe just now.
    pub hazard: Option<Error>,
    /// Each file of found points that the project has named in this run, so that undoing can bring it back.
    found: HashMap<String, Vec<u8>>,
}

impl ProjectFile {
    /// A file that is not there counts as holding `otherwise`.
    pub fn open(path: &Path, otherwise: Option<&str>) -> Result<Self> {
        let is_on_disk = path.exists() || otherwise.is_none();
        let saved = if is_on_disk { text_file::read(path)? } else { otherwise.unwrap_or_default().to_owned() };
        let copy = UnsavedCopy::left_behind(path);
        let offered = copy.as_ref().and_then(|copy| text_file::read(&copy.path).ok());
        let offered = offered.filter(|text| *text != saved && !text.is_empty());
        Ok(Self { path: path.to_owned(), saved, offered, copy, was_on_disk: is_on_disk, ..Self::default() })
    }

    /// Whether an editor that has ended left any.
    pub fn has_unsaved_work(project: &Path) -> bool {
        UnsavedCopy::left_behind(project).is_some()
    }

    /// Whether `text` is saved.
    pub fn holds(&self, text: &str) -> bool {
        text == self.saved && !self.is_gone
    }

    /// Notices if the file has been removed or put back, and keeps `text` safe again if it is not.
    pub fn look(&mut self, text: &str) {
        let is_there = self.path.exists();
        self.was_on_disk |= is_there;
        let has_come_or_gone = std::mem::replace(&mut self.is_gone, self.was_on_disk && !is_there) != self.is_gone;
        let is_kept = self.hazard.is_none() && self.copy.as_ref().is_some_and(UnsavedCopy::is_in_place);
        if has_come_or_gone || !(self.holds(text) || is_kept) {
            self.keep(text);
        }
    }

    /// What to type to open it.
    pub fn command(&self) -> String {
        format!("warpline edit {}", crate::text::shell_word(&self.path))
    }

    pub fn folder(&self) -> &Path {
        crate::system::files::folder_of(&self.path)
    }

    /// What another program has put in the file. One that cannot be read just now counts as unchanged.
    pub fn foreign_text(&self) -> Option<String> {
        text_file::read(&self.path).ok().filter(|text| *text != self.saved)
    }

    /// Whether the file was written after the work that is on offer.
    pub fn is_newer_than_offer(&self) -> bool {
        let written = |path: &Path| path.metadata().and_then(|facts| facts.modified()).ok();
        self.copy.as_ref().is_some_and(|copy| written(&self.path) > written(&copy.path))
    }

    pub fn save(&mut self, text: &str) -> Result<()> {
        staged::write_file(&self.path, text.as_bytes())?;
        (self.saved, self.was_on_disk, self.is_gone) = (text.to_owned(), true, false);
        self.keep(text);
        Ok(())
    }

    /// Makes sure that `text` outlives this process.
    pub fn keep(&mut self, text: &str) {
        self.hazard = None;
        if !self.holds(text) {
            match self.set_offer_aside().and_then(|()| UnsavedCopy::write(&self.path, self.copy.as_ref(), text)) {
                Ok(copy) => self.copy = Some(copy),
                Err(cause) => {
                    let cause = format!(
                        "unsaved work is not kept safe, since nothing can be written beside the project: {}",
                        cause.kind()
                    );
                    self.hazard =
                        Some(Error::new(cause).help("see that its folder is there, is writable and has free space"));
                }
            }
        } else if self.offered.is_none() {
            self.copy.take().into_iter().for_each(UnsavedCopy::remove);
        }
        let is_spare = |name: &&String| {
            !text.contains(*name) && !self.saved.contains(*name) && self.path.with_file_name(name).exists()
        };
        self.found.keys().filter(is_spare).for_each(|name| FoundFile::remove_if_unused(name, &self.path));
    }

    pub fn remember_found(&mut self, name: Option<&str>) {
        self.found.extend(name.and_then(|name| Some((name.to_owned(), fs::read(self.folder().join(name)).ok()?))));
    }

    /// A failure here is reported when the project is read.
    pub fn restore_found(&self, text: &str) {
        let is_missing = |name: &String| text.contains(name) && !self.folder().join(name).exists();
        for (name, bytes) in self.found.iter().filter(|(name, _)| is_missing(name)) {
            let _ = staged::write_file(&self.folder().join(name), bytes);
        }
    }

    /// Work goes on while the offer is unanswered, so the older work gets a name of its own.
    fn set_offer_aside(&mut self) -> std::io::Result<()> {
        if let Some(text) = &self.offered {
            let mut names = (1..).map(|number| self.path.with_added_extension(format!("unsaved{number}")));
            fs::write(names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default(), text)?;
        }
        self.offered = None;
        Ok(())
    }

    /// The project goes on under another name, and the old file stays as it was saved.
    pub fn save_as(&mut self, path: PathBuf, text: &str) -> Result<()> {
        staged::write_file(&path, text.as_bytes())?;
        self.is_gone = false;
        self.keep(&self.saved.clone());
        (self.path, self.saved, self.was_on_disk) = (path, text.to_owned(), true);
        (self.offered, self.copy) = (None, None);
        Ok(())
    }
}
