//! Adds files to a project, each as a source and a clip.

use super::story::Story;
use crate::media::Media;
use crate::project::edit::{Change, path};
use crate::project::node::Node;
use crate::project::{Document, landmarks};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

pub struct Import {
    /// As the project is to name it.
    pub name: PathBuf,
    pub media: Media,
    /// A file, and how many points it has.
    pub landmarks: Option<(PathBuf, usize)>,
}

impl Import {
    /// With any landmark file that lies beside it and can be read.
    pub fn with_landmarks_beside(name: PathBuf, media: Media) -> Self {
        let counted = |file: PathBuf| {
            let found = landmarks::read(&file, &media, Default::default()).ok()?;
            Some((name.with_file_name(file.file_name()?), found.points.len() + found.absent))
        };
        let landmarks = landmarks::beside(&media, &mut Vec::new()).and_then(counted);
        Self { name, media, landmarks }
    }
}

fn source_of(document: &Document, file: &Path) -> Option<String> {
    let sources = document.root.get("sources")?.entries().ok()?;
    let shows_it =
        |source: &&Node| source.get("path").is_some_and(|named| named.path().is_ok_and(|named| named == file));
    sources.iter().find(shows_it).map(|source| source.key.to_string())
}

/// Landmarks of different kinds would be paired by their numbers, so only one kind is used. `known` is how many a
/// source of the project has already. Returns a note for each file that is left out.
pub fn keep_one_kind_of_landmarks(imports: &mut [Import], mut known: Option<usize>) -> Vec<Error> {
    let left_out = |import: &mut Import| {
        let usual = *known.get_or_insert(import.landmarks.as_ref()?.1);
        let (file, count) = import.landmarks.take_if(|(_, count)| *count != usual)?;
        let cause =
            format!("{} has {count} points where the other pictures have {usual}, so it is not used", file.display());
        Some(Error::new(cause).help("its picture is matched automatically"))
    };
    imports.iter_mut().filter_map(left_out).collect()
}

/// The project's text with the files at the end of its film. `story` is the one that it tells now.
pub fn imported(document: &Document, story: &Story, imports: &[Import]) -> Result<String> {
    let (mut document, mut longer) = (document.clone(), story.clone());
    let mut added: Vec<String> = Vec::new();
    for import in imports {
        // The two sides of a morph cannot share a source, since each needs its own places for the points.
        let known = source_of(&document, &import.name).filter(|name| !added.contains(name) && !story.ends_with(name));
        let name = known.unwrap_or_else(|| document.free_source_name(&import.name));
        if document.under_source(&name, &[]).is_none() {
            let mut source = Node::new_table().with("path", &*import.name);
            import.landmarks.iter().for_each(|(file, _)| source.set("points", &**file));
            let change: Change = (path(&["sources", &name]), Some(source));
            document = document.with_text(document.edited(&[change])?)?;
        }
        longer.add(&name, &import.media);
        added.push(name);
    }
    longer.written(story, &document)
}
