//! Which landmark file goes with each input.

use super::Warn;
use crate::error::phrase;
use crate::media::Media;
use crate::project::landmarks::{self, Landmarks, Reading, Scope};
use crate::project::text_file;
use crate::text::count;
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(Clone)]
pub struct PointFile {
    pub path: PathBuf,
    /// Of a file that holds both sides.
    pub side: Option<usize>,
    /// Of one that holds several faces.
    pub face: Option<usize>,
}

impl PointFile {
    /// Says what was assumed or left out.
    pub fn read(&self, media: &Media, warn: Warn) -> Result<Landmarks> {
        let found =
            landmarks::read(&self.path, media, Reading { side: self.side, face: self.face, ..Reading::default() })?;
        warn(&found.notes);
        Ok(found)
    }
}

/// Those that were named, or else any that lie beside the inputs.
pub fn point_files(named: &[PathBuf], inputs: &[Media], warn: Warn) -> Result<Vec<Option<PointFile>>> {
    named.iter().try_for_each(|path| text_file::accept_pipe(path))?;
    let whole = |path: PathBuf| PointFile { path, side: None, face: None };
    let scope = |path: &PathBuf, side| {
        landmarks::read(path, &inputs[0], Reading { side, ..Reading::default() }).map(|found| found.scope)
    };
    let halves = |path: &PathBuf| {
        [0, 1].map(|side| Some(PointFile { path: path.clone(), side: Some(side), face: None })).to_vec()
    };
    let miscount = || {
        let counts = format!(" names {} for {}", count(named.len(), "file"), count(inputs.len(), "input"));
        let help = "give one for each input, in the same order, or one that holds them all";
        Error::new(phrase![Flag("points"), counts]).help(help).wrong_call()
    };
    match (named, inputs) {
        ([], _) => {
            let mut notes = Vec::new();
            let files = inputs.iter().map(|input| landmarks::beside(input, &mut notes).map(whole)).collect();
            warn(&notes);
            Ok(files)
        }
        ([path], [_, _, more @ ..]) => match scope(path, Some(0))? {
            Scope::BothSides if more.is_empty() => Ok(halves(path)),
            Scope::NamedPictures => Ok(vec![Some(whole(path.clone())); inputs.len()]),
            _ => Err(miscount()),
        },
        // `1,5 2,5` could be one point with decimal commas, but two pictures would not have the very same points.
        ([path, again], [first, second])
            if path == again
                && scope(path, Some(0)) == Ok(Scope::BothSides)
                && (first.path != second.path || scope(path, None).is_err()) =>
        {
            Ok(halves(path))
        }
        _ if named.len() == inputs.len() => Ok(named.iter().cloned().map(whole).map(Some).collect()),
        _ => Err(miscount()),
    }
}
