//! Lets a folder stand for the pictures in it.

use super::Warn;
use crate::media::{Media, Quality};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

const PICTURES: &[&str] = &[
    "jpg", "jpeg", "jpe", "png", "tif", "tiff", "webp", "heic", "heif", "avif", "bmp", "ppm", "pgm", "pnm", "gif",
    "exr",
];

/// `inputs` with each folder replaced by its pictures, in natural order. An earlier `output` is not one of them.
pub fn with_folders_listed(inputs: &[PathBuf], output: Option<&Path>) -> Result<Vec<PathBuf>> {
    let listed = |input: &PathBuf| if input.is_dir() { pictures_in(input, output) } else { Ok(vec![input.clone()]) };
    Ok(inputs.iter().map(listed).collect::<Result<Vec<_>>>()?.concat())
}

fn pictures_in(folder: &Path, output: Option<&Path>) -> Result<Vec<PathBuf>> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let sequence = output.and_then(crate::media::Pattern::parse).filter(|pattern| is_same(&pattern.folder, folder));
    let frame_number = |path: &Path| sequence.as_ref()?.number(path.file_name()?);
    let is_output = |path: &Path| frame_number(path).is_some() || output.is_some_and(|output| is_same(output, path));
    let is_picture = |path: &PathBuf| {
        let is_named_so = name(path).rsplit_once('.').is_some_and(|(_, extension)| PICTURES.contains(&extension));
        is_named_so && !name(path).starts_with('.') && path.is_file() && !is_output(path)
    };
    let entries = folder.read_dir().map_err(|cause| Error::file("read", folder, cause))?;
    let mut pictures: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_picture).collect();
    if pictures.is_empty() {
        let help = "name the pictures or videos themselves";
        return Err(Error::file("use", folder, "this folder holds no pictures").help(help));
    }
    pictures.sort_by_cached_key(|path| (natural_key(&name(path)), path.clone()));
    Ok(pictures)
}

fn is_same(first: &Path, second: &Path) -> bool {
    same_file::is_same_file(first, second).unwrap_or(false)
}

/// Sorts `2` before `10`: each run of digits is padded to one length.
fn natural_key(name: &str) -> Vec<u8> {
    const DIGITS: usize = 20;
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padding = |run: &[u8]| if run[0].is_ascii_digit() { DIGITS.saturating_sub(run.len()) } else { 0 };
    runs.flat_map(|run| std::iter::repeat_n(b'0', padding(run)).chain(run.iter().copied())).collect()
}

/// The same, but a folder's damaged pictures are named and left out. That takes decoding each.
pub fn with_readable_listed(inputs: &[PathBuf], output: Option<&Path>, warn: Warn) -> Result<Vec<PathBuf>> {
    let fault = |path: &PathBuf| {
        let read = || Media::probe_picture(path)?.open(Quality::default())?.picture(0);
        if inputs.contains(path) { None } else { read().err() }
    };
    let (mut paths, mut last_fault) = (with_folders_listed(inputs, output)?, None);
    paths.retain(|path| {
        let Some(fault) = fault(path) else { return true };
        warn(&[last_fault.insert(fault).clone().about("a photo is left out")]);
        false
    });
    last_fault.filter(|_| paths.is_empty()).map_or(Ok(paths), Err)
}
