//! Writes over a file that someone may have worked on, and keeps what it held.

use super::tell;
use crate::media::staged;
use crate::project::edit::Change;
use crate::project::point_keys::Storage;
use crate::project::{Document, text_file};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// Copies a file to the first of NAME.bak, NAME.bak2 and so on that is free, unless one of them holds it already.
fn back_up(file: &Path) -> Result<PathBuf> {
    let contents = std::fs::read(file).map_err(|cause| Error::file("keep a copy of", file, cause))?;
    let name =
        |number: u32| file.with_added_extension(if number == 1 { "bak".to_owned() } else { format!("bak{number}") });
    let will_do = |name: &PathBuf| {
        name.symlink_metadata().is_err() || (name.is_file() && std::fs::read(name).is_ok_and(|kept| kept == contents))
    };
    let backup = (1..).map(name).find(will_do).unwrap_or_default();
    if !backup.exists() {
        staged::write_file(&backup, &contents)?;
        // Some file systems have no permissions to copy.
        let _ = file.metadata().and_then(|old| std::fs::set_permissions(&backup, old.permissions()));
    }
    Ok(backup)
}

pub fn keep_what_is_replaced(file: &Path, new: &[u8]) -> Result<()> {
    if file.is_file() && std::fs::read(file).map_or(true, |old| !old.is_empty() && old != new) {
        let backup = back_up(file)?;
        tell("note", format_args!("{} is replaced; what it held is kept in {}", file.display(), backup.display()));
    }
    Ok(())
}

pub fn replace(file: &Path, text: &str) -> Result<()> {
    keep_what_is_replaced(file, text.as_bytes())?;
    staged::write_file(file, text.as_bytes())
}

/// Saves a project that a command has built. Points that came through a pipe get a file beside it.
pub fn save_project(document: &Document, project: &Path) -> Result<()> {
    let mut saved = document.clone();
    for source in document.sources() {
        if let Some(text) = source.get("points").and_then(|points| text_file::piped(points.path().ok()?)) {
            let file = project.with_extension(format!("{}.points", source.key));
            replace(&file, &text)?;
            saved.set(&["sources", &source.key, "points"], &*file)?;
        }
    }
    replace(project, &saved.text_as(project)?)
}

#[derive(clap::Args)]
pub struct Beside {
    /// Keep the found points in a compact file beside the project, and not in it
    #[arg(long)]
    beside: bool,
}

impl Beside {
    pub fn storage(&self) -> Storage {
        if self.beside { Storage::Beside } else { Storage::Project }
    }
}

/// Writes found points into a project's file. `outdated` is as in its plan. If points may be lost, a copy is kept first.
pub fn write_points(document: &Document, outdated: &[Change], changes: &[Change], may_lose_points: bool) -> Result<()> {
    if let Some(project) = document.file().filter(|_| may_lose_points || !outdated.is_empty()) {
        let backup = back_up(project)?;
        tell("note", format_args!("the points found earlier, with any corrections, are kept in {}", backup.display()));
    }
    document.overwrite(&[outdated, changes].concat())
}
