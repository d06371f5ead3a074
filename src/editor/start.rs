//! Which project a command's arguments stand for.

use super::edit_list::EditList;
use super::importing::{Import, imported, keep_one_kind_of_landmarks};
use super::project_file::ProjectFile;
use crate::media::{Media, staged};
use crate::project::{Document, text_file};
use crate::{Error, Result, text};
use std::path::{Path, PathBuf};

pub const NEW_PROJECT: &str = "version = 1\n";
/// A project of more files is named after its first.
const MAX_NAMES: usize = 3;

fn numbered(stem: &str) -> impl Iterator<Item = PathBuf> {
    staged::numbered_names(&format!("{stem}.toml")).map(PathBuf::from)
}

/// A name in the current folder for a project that has no file yet, or one that was left with unsaved work.
pub fn untitled() -> PathBuf {
    let will_do = |name: &PathBuf| name.symlink_metadata().is_err() || ProjectFile::has_unsaved_work(name);
    numbered("untitled").find(will_do).unwrap_or_default()
}

/// Finds the project that these files started before, or else writes one into the current folder.
/// Also returns notes on what was left out.
pub fn project_of(files: &[PathBuf]) -> Result<(PathBuf, Vec<Error>)> {
    let media = files.iter().map(|file| Media::probe(file)).collect::<Result<Vec<_>>>()?;
    let names = files.iter().map(|file| Document::name_for(file, Path::new("."))).collect::<Result<Vec<_>>>()?;
    let heading = format!("# Started from {}\n", text::printable(&names.join(", ")));
    let mut imports: Vec<Import> =
        names.iter().zip(media).map(|(name, media)| Import::with_landmarks_beside(name.into(), media)).collect();
    let notes = keep_one_kind_of_landmarks(&mut imports, None);
    let empty = Document::parse(format!("{heading}{NEW_PROJECT}"), None, Path::new(""))?;
    let document = empty.with_text(imported(&empty, &EditList::empty(), &imports)?.0)?;

    let is_theirs = |project: &PathBuf| {
        let has_heading = text_file::read(project).is_ok_and(|text| text.contains(&heading));
        has_heading || Document::load(project).is_ok_and(|other| files_of(&other) == files_of(&document))
    };
    let stem = stem(&document);
    let project = numbered(&stem).find(|name| name.symlink_metadata().is_err() || is_theirs(name)).unwrap_or_default();
    if !project.exists() {
        staged::write_file(&project, document.text().as_bytes())?;
    }
    Ok((project, notes))
}

fn files_of(document: &Document) -> Vec<&Path> {
    document.sources().iter().filter_map(|source| source.get("path")?.path().ok()).collect()
}

fn stem(document: &Document) -> String {
    /// File systems take names of 255 bytes.
    const MAX_BYTES: usize = 75;
    let names: Vec<&str> =
        document.sources().iter().map(|source| &source.key[..source.key.floor_char_boundary(MAX_BYTES)]).collect();
    match &names[..] {
        [first, others @ ..] if names.len() > MAX_NAMES => format!("{first}-and-{}-more", others.len()),
        _ => names.join("-"),
    }
}

/// Whether an argument is a project, and not a picture or a video.
fn is_project(file: &Path) -> bool {
    let is_named_so = crate::text::has_extension(file, &["toml", "json"]);
    is_named_so || Document::load(file).is_ok_and(|document| document.root.get("version").is_some())
}

/// The project among the arguments, which must then be the only one.
pub fn project_among(files: &[PathBuf]) -> Result<Option<&PathBuf>> {
    let project = files.iter().find(|file| is_project(file));
    let Some(project) = project.filter(|_| files.len() > 1) else { return Ok(project) };
    let message = format!("{} is a project, and must be named alone", project.display());
    Err(Error::new(message).help("open it, and drop the other files on the page").wrong_call())
}
