//! The one place where text files are read.

use crate::{Error, Result, limits};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// The file's text, with no byte-order mark and with `\n` between its lines.
pub fn read(path: &Path) -> Result<String> {
    // Opening a pipe waits for a writer and a device may never end, so the file is looked at first.
    let metadata = path.metadata().map_err(|cause| crate::media::missing(path, &cause))?;
    if !metadata.is_file() {
        let cause = if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" };
        return Err(Error::file("read", path, cause).help("name a text file on a disk"));
    }
    if metadata.len() > limits::TEXT_BYTES {
        return Err(too_long(path));
    }
    let file =
        std::fs::File::open(path).map_err(|cause| Error::file("read", path, cause).help("check its permissions"))?;
    read_from(file, path)
}

fn too_long(path: &Path) -> Error {
    Error::file("read", path, format!("it is past the limit of {} MiB", limits::TEXT_BYTES >> 20))
        .help("check that this is the file you meant, or use fewer points and keys")
}

/// Like `read`, for a stream that messages call `path`.
pub fn read_from(stream: impl Read, path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    stream.take(limits::TEXT_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| Error::file("read", path, cause))?;
    if bytes.len() as u64 > limits::TEXT_BYTES {
        return Err(too_long(path));
    }
    decode(&bytes).ok_or_else(|| {
        Error::file("read", path, "it is not text")
            .help("check that this is the file you meant, and save it as UTF-8 text (from a spreadsheet, as CSV)")
    })
}

/// `None` for what is not text.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let strictly = |encoding: &'static Encoding| encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let text = match Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) => strictly(encoding)?,
        // Code pages agree on digits and separators, so a wrong guess changes only how a name is spelled.
        None => strictly(UTF_8).or_else(|| strictly(WINDOWS_1252))?,
    };
    // DOS programs end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    (!text.contains('\0')).then(|| text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// These files are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(2048);
    let mostly_zero = |side: usize| pairs().filter(|pair| pair[side] == 0).count() * 2 > pairs().count();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(side, _)| mostly_zero(*side)).map(|(_, encoding)| encoding)
}
