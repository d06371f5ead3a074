//! The hidden copies beside a project that hold unsaved work. Each editor has its own, and keeps it locked.

use crate::system::files::{self, HIDDEN_PREFIX};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub struct UnsavedCopy {
    pub path: PathBuf,
    /// Open, so that it stays locked and can be told from another file of its name.
    file: File,
}

/// `.NAME.unsaved`, and for further editors `.NAME.unsaved-2` and so on.
fn name_of(project: &Path, number: usize) -> PathBuf {
    let number = if number > 1 { format!("-{number}") } else { String::new() };
    project.with_file_name(format!(".{}.unsaved{number}", project.file_name().unwrap_or_default().to_string_lossy()))
}

fn is_copy_of(project: &Path, name: &str) -> bool {
    let number = name.rsplit_once('-').and_then(|(_, number)| number.parse().ok()).unwrap_or(1);
    name_of(project, number).file_name() == Some(name.as_ref())
}

impl UnsavedCopy {
    /// Takes over the newest that no running editor has.
    pub fn left_behind(project: &Path) -> Option<Self> {
        let names = files::folder_of(project).read_dir().ok()?.flatten().map(|entry| entry.file_name());
        let copies = names.filter(|name| name.to_str().is_some_and(|name| is_copy_of(project, name)));
        let taken = copies.map(|name| project.with_file_name(name)).filter(|path| path.is_file()).filter_map(|path| {
            let file = files::try_lock(&path).ok()?.or_else(|| File::open(&path).ok())?;
            Some(Self { path, file }).filter(Self::is_in_place)
        });
        taken.max_by_key(|copy| copy.file.metadata().and_then(|facts| facts.modified()).ok())
    }

    pub fn is_in_place(&self) -> bool {
        files::is_still_named(&self.file, &self.path)
    }

    /// In one step, over the `earlier` copy or else under a free name. It runs at every change, so it does without a
    /// staged file's search of the folder.
    pub fn write(project: &Path, earlier: Option<&Self>, text: &str) -> io::Result<Self> {
        let mut new = tempfile::Builder::new().prefix(HIDDEN_PREFIX).tempfile_in(files::folder_of(project))?;
        new.as_file_mut().write_all(text.as_bytes())?;
        // Where the file system has no locks, each editor still writes only its own copy.
        files::lock_new(new.as_file());
        if let Some(Self { path, .. }) = earlier.filter(|earlier| earlier.is_in_place()) {
            let (file, new) = new.keep()?;
            files::replace(&new, path).inspect_err(|_| drop(fs::remove_file(&new)))?;
            return Ok(Self { file, path: path.clone() });
        }
        for path in (1..).map(|number| name_of(project, number)) {
            match new.persist_noclobber(&path) {
                Ok(file) => return Ok(Self { path, file }),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => new = taken.file,
                Err(failure) => return Err(failure.error),
            }
        }
        unreachable!("there is no end to the names")
    }

    pub fn remove(self) {
        if self.is_in_place() {
            let _ = fs::remove_file(&self.path);
        }
    }
}
