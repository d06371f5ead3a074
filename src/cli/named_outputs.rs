//! Outputs of which there is one for each picture, as `aligned/{name}.png`.

use crate::media::Pattern;
use crate::media::staged::write_error;
use crate::project::placeholders;
use crate::system::files::folder_of;
use crate::{Error, Result};
use std::collections::HashMap;
use std::path::{Path, PathBuf, is_separator};

const NAME: &str = "name";

/// Whether it is a folder, or is written as only a folder would be.
pub fn is_a_folder(output: &Path) -> bool {
    let is_bare = output.extension().is_none() && output != Path::new("-") && !output.exists();
    output.is_dir() || output.to_string_lossy().ends_with(is_separator) || is_bare
}

pub fn has_name(output: &Path) -> bool {
    placeholders::names_in(&output.to_string_lossy()).iter().any(|name| name == NAME)
}

/// Whether it stands for a file for each picture, by name or by number.
pub fn is_one_each(output: &Path) -> bool {
    has_name(output) || Pattern::parse(output).is_some()
}

/// The file of a picture that has this `number`.
pub fn file_for(output: &Path, picture: &Path, number: u64) -> PathBuf {
    let output = Pattern::parse(output).map_or(output.to_owned(), |pattern| pattern.path(number));
    if !has_name(&output) {
        return output;
    }
    let mut stem = picture.file_stem().unwrap_or_default().to_string_lossy();
    // Or the file would stand for many in its turn.
    if is_one_each(Path::new(&*stem)) {
        stem = stem.replace(['%', '{', '}'], "_").into();
    }
    placeholders::filled(&output.to_string_lossy(), |name| (name == NAME).then(|| stem.to_string())).into()
}

/// Those of all `pictures`. No two may be the same, and none may be among the `inputs`.
pub fn files_for<'a>(
    output: &Path,
    pictures: impl IntoIterator<Item = &'a Path>,
    inputs: &[PathBuf],
) -> Result<Vec<PathBuf>> {
    let (mut files, mut owners) = (Vec::new(), HashMap::new());
    for (number, picture) in (0..).zip(pictures) {
        let file = file_for(output, picture, number);
        if let Some(other) = owners.insert(file.clone(), picture) {
            let message =
                format!("{} and {} would both be written to {}", other.display(), picture.display(), file.display());
            return Err(Error::new(message).help("rename one of them, or number the results with %03d").wrong_call());
        }
        if file.exists() {
            crate::render::refuse_overwriting(inputs, &file)?;
        }
        files.push(file);
    }
    Ok(files)
}

pub fn make_folder_for(file: &Path) -> Result<()> {
    std::fs::create_dir_all(folder_of(file)).map_err(|cause| write_error(file, cause))
}
