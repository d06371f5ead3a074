//! How a part was asked for, so that `join` can read the same film again.

use super::writing::Writing;
use crate::media::staged::write_error;
use crate::project::Document;
use crate::project::document::relative_to;
use crate::system::files::folder_of;
use crate::{Error, Result};
use clap::{Args, FromArgMatches};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Paths count from the parts' folder, so that it can be moved along with the project.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Recipe {
    project: Project,
    flags: Vec<String>,
}

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
enum Project {
    File(Name),
    /// From standard input.
    Text {
        text: String,
        folder: Name,
    },
}

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
enum Name {
    Text(String),
    Bytes(OsString),
}

impl Name {
    fn from(&self, folder: &Path) -> PathBuf {
        match self {
            Self::Text(name) => folder.join(name),
            Self::Bytes(name) => folder.join(name),
        }
    }
}

/// Where parts go unless a folder is named: `film.mp4.parts` beside `film.mp4`.
pub fn usual_folder(output: &Path) -> PathBuf {
    // A sequence's number has no place in a folder's name.
    output.with_file_name(output.file_name().unwrap_or_default().to_string_lossy().replace('%', "") + ".parts")
}

impl Recipe {
    /// Makes `folder` if need be.
    pub fn of(document: &Document, writing: &Writing, folder: &Path) -> Result<serde_json::Value> {
        let real = std::fs::create_dir_all(folder).and_then(|()| dunce::canonicalize(folder));
        let real = real.map_err(|cause| write_error(folder, cause))?;
        let file = document.file().unwrap_or(Path::new(""));
        let home = dunce::canonicalize(folder_of(file)).map_err(|cause| Error::file("find", file, cause))?;
        let name = relative_to(&real, &home).join(file.file_name().unwrap_or_default()).into_os_string();
        let name = name.into_string().map_or_else(Name::Bytes, Name::Text);
        let project = match document.file() {
            Some(_) => Project::File(name),
            None => Project::Text { text: document.text().to_owned(), folder: name },
        };
        Ok(serde_json::json!(Self { project, flags: writing.flags() }))
    }

    pub fn document(&self, folder: &Path) -> Result<Document> {
        match &self.project {
            Project::File(name) => Document::load(&name.from(folder)),
            Project::Text { text, folder: name } => Document::parse(text.clone(), None, &name.from(folder)),
        }
    }

    pub fn writing(&self) -> Result<Writing> {
        let matches =
            Writing::augment_args(clap::Command::new("").no_binary_name(true)).try_get_matches_from(&self.flags);
        matches.and_then(|matches| Writing::from_arg_matches(&matches)).map_err(|cause| {
            Error::new(format!("the parts were made with flags that cannot be read: {}", cause.kind()))
                .help("join them with the Warpline that rendered them")
        })
    }
}
