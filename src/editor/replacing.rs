//! Gives a source another file, and takes away all that was made for the old one.

use super::naming::{Sharing, followers_renamed};
use super::rearranging::Base;
use super::session::Session;
use super::shown::Shown;
use crate::media::Media;
use crate::project::Document;
use crate::project::document::source_name_for;
use crate::project::edit::{Change, Move, path};
use crate::project::looping::LOOP;
use crate::project::point_keys::removal;
use crate::project::settings::source_keys;
use crate::timeline::Source;
use crate::{Error, Result};
use std::path::Path;

/// The keys of a source that are about its one picture, apart from those of a landmark file and a video's tags.
const OF_THE_PICTURE: [&str; 12] = [
    "points",
    "curves",
    "surfaces",
    "strokes",
    "mirror",
    "face",
    "matte",
    "fps",
    "matched",
    "matched_in",
    "tracked_in",
    "lost",
];
/// The keys whose values may be the name of a source.
const NAMING_A_SOURCE: [&str; 2] = ["source", "match_color"];

/// The source and the file, if all that some changes do is to give the one the other.
pub fn asked_by<'a>(changes: &'a [Change], shown: &Shown) -> Option<(usize, &'a Path)> {
    let [(keys, Some(file))] = changes else { return None };
    let [sources, name, key] = &keys[..] else { return None };
    let (old, new) = (shown.document.at(keys)?.path().ok()?, file.path().ok()?);
    let source = shown.document.sources().iter().position(|source| *source.key == **name)?;
    (sources == "sources" && key == "path" && old != new).then_some((source, new))
}

/// Returns notes on what has gone.
pub fn replace(session: &mut Session, index: usize, file: &Path) -> Result<Vec<Error>> {
    session.allowed.check_name(&file.to_string_lossy())?;
    let (base, shown) = (Base::of(session)?, session.current()?);
    let (source, whole) = (&shown.film.timeline.sources[index], shown.document.resolve(file));
    let media = session.memo.media(&whole, "path", || Media::probe(&whole))?;
    if media.has_picture() != source.has_picture() {
        return Err(Error::new("sound and a picture cannot take each other's places").help("add the file instead"));
    }
    let name = new_name(&base.document, &source.name, file);
    let mut edit_list = base.edit_list.clone();
    edit_list.replace(&source.name, &name, &media);
    edit_list.settle(&base.edit_list, None);
    let document = base.document.with_text(edit_list.written(&base.edit_list, &base.document)?)?;

    let under = |key: &str| path(&["sources", &source.name, key]);
    let stale = OF_THE_PICTURE.into_iter().chain(source_keys("landmarks")).chain(source_keys("video"));
    let mut changes: Vec<Change> = stale.map(|key| (under(key), None)).collect();
    changes.push((under("path"), Some(file.into())));
    let is_footage = media.timing.is_some() && shown.film.media[index].timing.is_some();
    for (clip, table) in document.list(&["clips"]).iter().enumerate() {
        if !is_footage && table.get("source").is_some_and(|own| own.as_text().is_some_and(|own| own == source.name)) {
            changes.push((path(&["clips", &clip.to_string(), "speed"]), None));
        }
    }
    changes.extend(mentions_renamed(&document, &source.name, &name));
    let document = document.after(&changes)?;
    let moves =
        (name != source.name).then(|| Move { from: path(&["sources", &source.name]), to: path(&["sources", &name]) });
    let document = document.relocated(Vec::from_iter(moves))?;

    let mut changes = orphans_removed(shown, index);
    changes.push((path(&["found", &source.name]), None));
    let marks = [
        ("points", !source.points.is_empty() || !source.surfaces.is_empty()),
        ("strokes", !shown.film.media[index].strokes.is_empty()),
    ];
    let gone = Vec::from_iter(marks.iter().filter(|(_, had_any)| *had_any).map(|(kind, _)| *kind)).join(" and ");
    let note =
        Error::new(format!("the {gone} of `{}` went with its picture", source.name)).help("Undo brings both back");
    session.commit(&document, &changes, None)?;
    session.recollection.forget_regions();
    Ok(Vec::from_iter((!gone.is_empty()).then_some(note)))
}

/// A name that was taken from the file follows it, and one that the user chose stays.
fn new_name(document: &Document, name: &str, file: &Path) -> String {
    let old = document.under_source(name, &["path"]).and_then(|old| old.path().ok()).map(source_name_for);
    let is_numbered =
        |rest: &str| rest.is_empty() || rest.strip_prefix('_').is_some_and(|own| own.parse::<u32>().is_ok());
    let follows =
        old.is_some_and(|old| old != source_name_for(file) && name.strip_prefix(&old).is_some_and(is_numbered));
    if follows { document.free_source_name(file) } else { name.to_owned() }
}

fn mentions_renamed(document: &Document, old: &str, new: &str) -> Vec<Change> {
    let leaves =
        ["clips", "effects", LOOP].into_iter().filter_map(|key| Some(document.root.get(key)?.leaves(path(&[key]))));
    let names = leaves.flatten().filter(|(_, leaf)| NAMING_A_SOURCE.contains(&&*leaf.key));
    let mentions = names.filter(|(_, leaf)| leaf.as_text().is_some_and(|text| text == old));
    let mut changes: Vec<Change> = mentions.map(|(place, _)| (place, Some(new.into()))).collect();
    changes.extend(followers_renamed(document, |text, _| {
        Some(format!("{new}.{}", text.strip_prefix(old)?.strip_prefix('.')?))
    }));
    changes
}

/// Removes the points and curves of a source's neighbours that were there only to go with its own.
fn orphans_removed(shown: &Shown, index: usize) -> Vec<Change> {
    let (sharing, sources) = (Sharing::of(shown), &shown.film.timeline.sources);
    let mut changes = Vec::new();
    for neighbour in sharing.partners(index) {
        let own: &Source = &sources[neighbour];
        // A landmark file belongs to its picture, and so does all that an effect follows.
        if shown.document.under_source(&own.name, &["points"]).is_some_and(|points| points.path().is_ok()) {
            continue;
        }
        let is_orphan = |name: &str| {
            sources[index].point(name).is_some()
                && sharing.users(neighbour, name, index).is_empty()
                && !sharing.is_followed(neighbour, name)
        };
        let is_broken = |through: &[usize]| through.iter().any(|point| is_orphan(&own.points[*point].name));
        let curves = own.curves.iter().filter(|(_, through)| is_broken(through));
        changes.extend(curves.map(|(curve, _)| (path(&["sources", &own.name, "curves", curve]), None)));
        changes.extend(
            own.points.iter().filter(|own| is_orphan(&own.name)).flat_map(|point| removal(&own.name, &point.name)),
        );
    }
    changes
}
