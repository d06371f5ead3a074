//! Output is written under a hidden name and renamed once whole, so a failure never harms what was there.

use crate::threads::lock;
use crate::{Error, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

pub const HIDDEN_PREFIX: &str = ".warpline-";

/// The hidden folders that exist now. The lock is held while one is made, emptied or removed.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    lock(&UNFINISHED)
}

/// Removes all unfinished output and ends the process, for a signal handler.
pub fn abandon_and_exit(status: i32) -> ! {
    let folders = unfinished();
    for folder in folders.iter() {
        // A writer may add a file while the folder is being emptied.
        let _ = (0..100).find(|_| fs::remove_dir_all(folder).is_ok());
    }
    std::process::exit(status)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn write_error(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::file("write", path, cause).help("check that its folder exists, is writable and has free space")
}

/// A hidden folder whose files move up into the folder around it on `commit`. Dropping it removes it.
pub struct StagedFolder {
    destination: PathBuf,
    hidden: PathBuf,
}

impl StagedFolder {
    pub fn new(destination: &Path) -> std::io::Result<Self> {
        let mut folders = unfinished();
        let hidden = tempfile::Builder::new().prefix(HIDDEN_PREFIX).suffix(".part").tempdir_in(destination)?.keep();
        folders.push(hidden.clone());
        Ok(Self { destination: destination.to_owned(), hidden })
    }

    /// Makes `destination` too, if need be.
    pub fn creating(destination: &Path) -> Result<Self> {
        fs::create_dir_all(destination)
            .and_then(|()| Self::new(destination))
            .map_err(|cause| write_error(destination, cause.kind()))
    }

    pub fn path(&self) -> &Path {
        &self.hidden
    }

    pub fn commit(self) -> std::io::Result<()> {
        let _uninterrupted = unfinished();
        for entry in self.hidden.read_dir()? {
            let entry = entry?;
            let destination = self.destination.join(entry.file_name());
            if let Ok(old) = destination.metadata() {
                // Some file systems have no permissions to copy.
                let _ = fs::set_permissions(entry.path(), old.permissions());
            }
            fs::rename(entry.path(), destination)?;
        }
        Ok(())
    }
}

impl Drop for StagedFolder {
    fn drop(&mut self) {
        let mut folders = unfinished();
        folders.retain(|folder| *folder != self.hidden);
        let _ = fs::remove_dir_all(&self.hidden);
    }
}

/// One file that takes its name on `commit`.
pub struct StagedFile {
    name: PathBuf,
    path: PathBuf,
    /// `None` for a device or a pipe, which must be written in place.
    folder: Option<StagedFolder>,
}

impl StagedFile {
    pub fn new(name: &Path) -> Result<Self> {
        // A link stays a link: what it points to is replaced.
        let real = name.canonicalize().unwrap_or_else(|_| name.to_owned());
        let file_name = real.file_name().filter(|_| !real.is_dir());
        let file_name = file_name.ok_or_else(|| Error::file("write", name, "it is a folder").help("name a file"))?;
        if real.exists() && !real.is_file() {
            return Ok(Self { name: name.to_owned(), path: name.to_owned(), folder: None });
        }
        let folder = StagedFolder::new(folder_of(&real)).map_err(|cause| write_error(name, cause.kind()))?;
        Ok(Self { name: name.to_owned(), path: folder.path().join(file_name), folder: Some(folder) })
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        write_error(&self.name, cause)
    }

    pub fn commit(self) -> Result<()> {
        self.folder.map_or(Ok(()), StagedFolder::commit).map_err(|cause| write_error(&self.name, cause))
    }
}

/// Replaces a file in one step.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    let file = StagedFile::new(path)?;
    fs::write(file.path(), contents).map_err(|cause| file.error(cause))?;
    file.commit()
}
