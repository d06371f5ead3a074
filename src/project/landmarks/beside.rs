//! Finds the landmark file that lies beside a picture.

use super::found::{Annotated, Reading};
use super::{columns, parse, rows};
use crate::Error;
use crate::error::phrase;
use crate::media::Media;
use crate::project::text_file;
use std::path::{Path, PathBuf};

/// A plain `.json` or `.xml` beside a picture is too often about something else.
const EXTENSIONS: [&str; 9] = ["tem", "pts", "asf", "txt", "csv", "tsv", "ljson", "tps", "points.json"];
/// These may hold anything, such as a caption.
const GENERAL: [&str; 4] = ["asf", "txt", "csv", "tsv"];

/// Whether a file is named as landmark files are, wherever it lies.
pub fn has_landmark_name(file: &Path) -> bool {
    crate::text::has_extension(file, &[&EXTENSIONS[..], &["json", "xml"]].concat())
}

/// The files that may be a picture's landmarks, such as `a.tem` or `a.jpg.txt` for `a.jpg`, best first.
pub fn candidates(picture: &Path) -> impl Iterator<Item = PathBuf> {
    let names = |extension: String| [picture.with_added_extension(&extension), picture.with_extension(&extension)];
    let extensions = EXTENSIONS.into_iter().flat_map(|extension| [extension.to_owned(), extension.to_uppercase()]);
    // A Windows Media video is an `.asf` too.
    extensions.flat_map(names).filter(move |path| path != picture && path.is_file())
}

/// The first that holds points, or seems meant to. Each that is passed over adds a note.
pub fn beside(media: &Media, notes: &mut Vec<Error>) -> Option<PathBuf> {
    candidates(&media.path).filter(|_| media.array().is_none()).find(|path| {
        let is_general = |extension| GENERAL.iter().any(|general| general.as_ref() as &std::ffi::OsStr == extension);
        let holds_points = |text: String| {
            parse(&text, path, Annotated::of(media, Reading::default())).is_ok() || has_rows_of_points(&text)
        };
        let is_meant = !path.extension().map(|name| name.to_ascii_lowercase()).is_some_and(is_general)
            || text_file::read(path).is_ok_and(holds_points);
        if !is_meant {
            let (file, picture) = (path.display(), media.path.display());
            let note = format!("{file} lies beside {picture} but holds no landmarks, so it was passed over");
            let help = phrase!["if it should, name it with ", Flag("points"), " to see what is wrong"];
            notes.push(Error::new(note).help(help));
        }
        is_meant
    })
}

/// A landmark file with a fault in it must not pass for a caption.
fn has_rows_of_points(text: &str) -> bool {
    let sample: Vec<_> = super::sheet::Sheet::new(text).rows().take(rows::SAMPLE).flatten().collect();
    let points = sample.iter().filter(|row| row.cells.len() <= 4 && row.numbers() >= 2).count();
    let is_table = sample.iter().any(columns::is_header) && sample.iter().any(|row| row.numbers() >= 2);
    is_table || (points >= 2 && 2 * points >= sample.len())
}
