//! Adds files to a project, each as a source and a clip.

use super::edit_list::EditList;
use super::rearranging::Base;
use super::session::Session;
use crate::media::Media;
use crate::project::edit::{Change, path};
use crate::project::node::Node;
use crate::project::{Document, landmarks};
use crate::text::rounded;
use crate::timeline::Source;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

pub struct Import {
    /// As the project is to name it.
    pub name: PathBuf,
    pub media: Media,
    /// A file, and how many points it has.
    pub landmarks: Option<(PathBuf, Result<usize>)>,
}

impl Import {
    /// With any landmark file that lies beside it.
    pub fn with_landmarks_beside(name: PathBuf, media: Media) -> Self {
        let counted = |file: PathBuf| {
            let count =
                landmarks::read(&file, &media, Default::default()).map(|found| found.points.len() + found.absent);
            Some((name.with_file_name(file.file_name()?), count))
        };
        let landmarks = landmarks::beside(&media, &mut Vec::new()).and_then(counted);
        Self { name, media, landmarks }
    }
}

fn source_of(document: &Document, file: &Path) -> Option<String> {
    let shows_it =
        |source: &&Node| source.get("path").is_some_and(|named| named.path().is_ok_and(|named| named == file));
    document.sources().iter().find(shows_it).map(|source| source.key.to_string())
}

/// Landmarks of different kinds would be paired by their numbers, so only one kind is used, and none with a fault.
/// `known` is how many a source of the project has already. Returns a note for each file that is left out.
pub fn keep_one_kind_of_landmarks(imports: &mut [Import], mut known: Option<usize>) -> Vec<Error> {
    let mut notes = Vec::new();
    for import in imports {
        let Some((file, count)) = import.landmarks.take() else { continue };
        match count.map(|count| (count, *known.get_or_insert(count))) {
            Ok((count, usual)) if count == usual => import.landmarks = Some((file, Ok(count))),
            Ok((count, usual)) => {
                let cause = format!("{} has {count} points where the other pictures have {usual}", file.display());
                notes.push(Error::new(cause).help("it is left out, and its picture is matched automatically"));
            }
            Err(fault) => notes.push(fault.about(format_args!("{} is left out", file.display()))),
        }
    }
    notes
}

/// The project's text and its edit list with the files at the end of its film. `edit_list` was read from `document`.
pub fn imported(document: &Document, edit_list: &EditList, imports: &[Import]) -> Result<(String, EditList)> {
    let (mut with_sources, mut longer) = (document.clone(), edit_list.clone());
    let (mut added, mut changes): (Vec<String>, Vec<Change>) = Default::default();
    for import in imports {
        // The two sides of a morph cannot share a source, since each needs its own point positions.
        let known =
            source_of(document, &import.name).filter(|name| !added.contains(name) && !edit_list.ends_with(name));
        let name = known.unwrap_or_else(|| with_sources.free_source_name(&import.name));
        if with_sources.under_source(&name, &[]).is_none() {
            let mut source = Node::new_table().with("path", &*import.name);
            import.landmarks.iter().for_each(|(file, _)| source.set("points", &**file));
            with_sources.set(&["sources", &name], source.clone())?;
            changes.push((path(&["sources", &name]), Some(source)));
        }
        longer.add(&name, &import.media);
        added.push(name);
    }
    longer.settle(edit_list, None);
    let text = longer.written(edit_list, &document.after(&changes)?)?;
    Ok((text, longer))
}

/// Adds files that the page has sent, or that the project names. Returns notes on what was left out.
pub fn import(session: &mut Session, names: &[String]) -> Result<Vec<Error>> {
    names.iter().try_for_each(|name| session.allowed.check_name(name))?;
    // A file that was missing may be among them.
    if session.error.is_some() {
        session.refresh();
        return session.current().map(|_| Vec::new());
    }
    let folder = session.file.path.parent().unwrap_or(Path::new("")).to_owned();
    let mut imports = Vec::new();
    for name in names {
        let file = crate::system::files::named_in(&folder, name.as_ref());
        match session.memo.media(&file, "path", || Media::probe(&file)) {
            Ok(media) => imports.push(Import::with_landmarks_beside(name.into(), media)),
            Err(_) if landmarks::has_landmark_name(&file) => {}
            Err(error) => return Err(error),
        }
    }
    if imports.is_empty() {
        return Err(Error::new("landmarks need their picture")
            .help("add both together, or choose the file in the clip's source settings"));
    }
    // Only those that came with their pictures: others that happen to lie there were not asked for.
    for import in &mut imports {
        import.landmarks.take_if(|(file, _)| !names.iter().any(|name| Path::new(name) == file));
    }
    let landmark_files = imports.iter().flat_map(|import| &import.landmarks).map(|(file, _)| file);
    let used: Vec<&PathBuf> = imports.iter().map(|import| &import.name).chain(landmark_files).collect();
    let stray = |name| {
        Error::new(format!("{name} is not named after any of these pictures"))
            .help("choose it in a clip's source settings")
    };
    let mut notes: Vec<Error> = names.iter().filter(|name| !used.contains(&&PathBuf::from(name))).map(stray).collect();
    let numbered = |source: &Source| {
        source.points.iter().filter(|point| point.name.parse::<usize>().is_ok()).count() + source.absent
    };
    let mut sources = session.shown.iter().flat_map(|shown| &shown.film.timeline.sources).map(numbered);
    notes.extend(keep_one_kind_of_landmarks(&mut imports, sources.find(|count| *count > 0)));
    let (base, rate) = (Base::of(session)?, session.shown.as_ref().map(|shown| shown.film.timeline.rate));
    let (text, longer) = imported(&base.document, &base.edit_list, &imports)?;
    session.change_to(text, None)?;
    session.recollection.note_parted(&base.edit_list, &longer);
    notes.extend(longer.lost_regions(&base.edit_list));
    let now = session.current()?.film.timeline.rate;
    let has_new_rate = rate.is_some_and(|rate| rate != now);
    notes
        .extend(has_new_rate.then(|| {
            Error::new(format!("the film now has the video's {} frames a second", rounded(now.per_second())))
        }));
    Ok(notes)
}
