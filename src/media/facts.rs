//! What every reader finds out about a file, and what is asked of them all.

use super::timing::Timing;
use crate::error::phrase;
use crate::geometry::Size;
use crate::raster::{ColorSpace, Depth, Gamut};
use crate::{Error, Result, limits};
use std::path::Path;
use std::time::SystemTime;

/// What a file's header says.
pub struct Facts {
    pub size: Size,
    pub deep: bool,
    pub alpha: bool,
    pub timing: Option<Timing>,
    pub warnings: Vec<Error>,
}

impl Facts {
    /// Of an opaque 8-bit still.
    pub fn plain(size: Size) -> Self {
        Self { size, deep: false, alpha: false, timing: None, warnings: Vec::new() }
    }
}

/// What a render needs of its sources' pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quality {
    /// Anything but bytes keeps all the bits that the source has.
    pub depth: Depth,
    pub color_space: ColorSpace,
    pub gamut: Gamut,
    /// A video's frames stay in YUV until something needs RGB.
    pub keeps_yuv: bool,
    /// Threads for a decoder; 0 lets it choose.
    pub threads: usize,
}

/// A file that is not there, with the nearest name beside it.
pub fn missing(path: &Path, cause: &std::io::Error) -> Error {
    let error = Error::file("read", path, cause);
    if path.to_string_lossy().contains("://") {
        return error.help("Warpline opens only local files: download it first");
    }
    let entries = crate::system::files::folder_of(path).read_dir().into_iter().flatten().flatten();
    let names: Vec<String> = entries.take(2000).filter_map(|entry| entry.file_name().into_string().ok()).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    match crate::text::nearest(&path.file_name().unwrap_or_default().to_string_lossy(), &names) {
        Some(name) => error.help(format!("did you mean `{name}`?")),
        None => error.help(phrase![Syntax {
            toml: "paths count from the project file's folder, or on the command line from the current one",
            python: "paths count from the current folder",
        }]),
    }
}

pub fn check_size(path: &Path, size: Size) -> Result<Size> {
    if size.area() == 0 {
        return Err(Error::file("read", path, "its picture has no size").help("the file is damaged: replace it"));
    }
    if size.width.max(size.height) > limits::SIDE || size.area() > limits::SOURCE_PIXELS {
        let limit = format!("{} pixels a side and {} megapixels", limits::SIDE, limits::SOURCE_PIXELS / 1_000_000);
        return Err(Error::file("read", path, format!("{size} is past the limit of {limit}")).help("scale it down"));
    }
    Ok(size)
}

/// A file's length, when it was written, and when it was made, which a file that takes its place does not share.
pub type Version = Option<(u64, Option<SystemTime>, Option<SystemTime>)>;

pub fn version(path: &Path) -> Version {
    path.metadata().ok().map(|facts| (facts.len(), facts.modified().ok(), facts.created().ok()))
}
