//! Numbered stills, read as a video.

use super::facts::{Facts, missing};
use super::pattern::Pattern;
use super::still;
use super::timing::Timing;
use crate::animation::Rate;
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The sequence starts at its lowest number, and must have no gaps.
pub fn probe(path: &Path, pattern: &Pattern) -> Result<(Facts, Arc<[PathBuf]>)> {
    let numbers = pattern.numbers().map_err(|cause| missing(path, &cause))?;
    if let Some(pair) = numbers.windows(2).find(|pair| pair[0] + 1 != pair[1]) {
        let gap = format!("{} is missing from the sequence", pattern.path(pair[0] + 1).display());
        return Err(Error::file("read", path, gap).help("restore it, or number the files without gaps"));
    }
    let none =
        || Error::file("read", path, "no file is numbered like that").help("%04d stands for 0000, 0001 and so on");
    let first = pattern.path(*numbers.first().ok_or_else(none)?);
    let facts = still::probe(&first)?.ok_or_else(|| Error::file("read", &first, "a sequence is made of stills"))?;
    let timing = Some(Timing::steady(Rate::DEFAULT, numbers.len() as u64));
    Ok((Facts { timing, ..facts }, numbers.iter().map(|number| pattern.path(*number)).collect()))
}
