//! The project's file, and the hidden copy beside it that holds whatever has not been saved.

use crate::media::staged;
use crate::project::found_file::FoundFile;
use crate::project::text_file;
use crate::{Error, Result};
use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct ProjectFile {
    pub path: PathBuf,
    /// The file's text when it was last read or written.
    pub saved: String,
    /// Unsaved work of an earlier run, until the user has said what to do with it.
    pub offered: Option<String>,
    /// Why unsaved work cannot be kept safe just now.
    pub hazard: Option<Error>,
    /// Each file of found points that the project has named in this run, so that undoing can bring it back.
    found: HashMap<String, Vec<u8>>,
}

fn copy_of(project: &Path) -> PathBuf {
    project.with_file_name(format!(".{}.unsaved", project.file_name().unwrap_or_default().to_string_lossy()))
}

impl ProjectFile {
    /// A file that is not there yet counts as holding `otherwise`.
    pub fn open(path: &Path, otherwise: Option<&str>) -> Result<Self> {
        let saved = match otherwise {
            Some(text) if !path.exists() => text.to_owned(),
            _ => text_file::read(path)?,
        };
        let offered = text_file::read(&copy_of(path)).ok().filter(|text| *text != saved && !text.is_empty());
        Ok(Self { path: path.to_owned(), saved, offered, hazard: None, found: HashMap::new() })
    }

    pub fn has_unsaved_work(project: &Path) -> bool {
        copy_of(project).is_file()
    }

    pub fn folder(&self) -> &Path {
        staged::folder_of(&self.path)
    }

    /// What another program has put in the file. One that cannot be read just now counts as unchanged.
    pub fn foreign_text(&self) -> Option<String> {
        text_file::read(&self.path).ok().filter(|text| *text != self.saved)
    }

    /// Whether the file was written after the work that is on offer.
    pub fn is_newer_than_offer(&self) -> bool {
        let [file, copy] =
            [&self.path, &copy_of(&self.path)].map(|path| path.metadata().and_then(|facts| facts.modified()).ok());
        file > copy
    }

    pub fn save(&mut self, text: &str) -> Result<()> {
        staged::write_file(&self.path, text.as_bytes())?;
        self.saved = text.to_owned();
        self.keep(text);
        Ok(())
    }

    /// Makes sure that `text` outlives this process.
    pub fn keep(&mut self, text: &str) {
        let copy = copy_of(&self.path);
        let outcome = match self.offered {
            Some(_) if text == self.saved => Ok(()),
            None if text == self.saved => fs::remove_file(&copy).or(Ok(())),
            _ => self.set_offer_aside().and_then(|()| replace(&copy, text)),
        };
        self.hazard =
            outcome.err().map(|cause| staged::write_error(&copy, cause).about("unsaved work is not kept safe"));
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
        self.keep(&self.saved.clone());
        (self.path, self.saved, self.offered, self.hazard) = (path, text.to_owned(), None, None);
        Ok(())
    }
}

/// In one step. It runs at every change, so it does without a staged file's search of the folder.
fn replace(file: &Path, text: &str) -> std::io::Result<()> {
    let mut new = tempfile::Builder::new().prefix(staged::HIDDEN_PREFIX).tempfile_in(staged::folder_of(file))?;
    new.write_all(text.as_bytes())?;
    new.persist(file).map(drop).map_err(|failure| failure.error)
}
