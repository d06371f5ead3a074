//! The one place where text files are read.

use crate::{Error, Result, limits};
use std::io::Read;
use std::path::Path;

pub fn read(path: &Path) -> Result<String> {
    let file = std::fs::File::open(path).map_err(|cause| crate::media::missing(path, &cause))?;
    let mut bytes = Vec::new();
    file.take(limits::TEXT_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| Error::file("read", path, cause))?;
    if bytes.len() as u64 > limits::TEXT_BYTES {
        return Err(Error::file("read", path, format!("it is past the limit of {} MiB", limits::TEXT_BYTES >> 20)));
    }
    String::from_utf8(bytes).map_err(|_| Error::file("read", path, "it is not text").help("save it as UTF-8"))
}
