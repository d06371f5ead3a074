//! The one place where text files are read.

use crate::threads::lock;
use crate::{Error, Result, limits};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// What came through the pipes that the command line named, since each can be read only once.
static PIPED: Mutex<Vec<(PathBuf, String)>> = Mutex::new(Vec::new());

pub fn piped(path: &Path) -> Option<String> {
    lock(&PIPED).iter().find(|(known, _)| known == path).map(|(_, text)| text.clone())
}

/// Lets `read` take `path` if it is a pipe, or `-` for standard input. A project alone never makes Warpline wait on one.
#[cfg(feature = "cli")]
pub fn accept_pipe(path: &Path) -> Result<()> {
    let is_pipe = path.metadata().is_ok_and(|facts| !facts.is_file() && !facts.is_dir());
    let open = || std::fs::File::open(path).map_err(|cause| Error::file("read", path, cause));
    let text = match piped(path) {
        None if path == Path::new("-") => read_from(std::io::stdin(), Path::new("standard input"))?,
        None if is_pipe => read_from(open()?, path)?,
        _ => return Ok(()),
    };
    lock(&PIPED).push((path.to_owned(), text));
    Ok(())
}

/// The file's text, with no byte-order mark and with `\n` between its lines.
pub fn read(path: &Path) -> Result<String> {
    if let Some(text) = piped(path) {
        return Ok(text);
    }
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
        let help = match bytes.get(..4) {
            Some(b"PK\x03\x04" | b"\xd0\xcf\x11\xe0") => "if it is a spreadsheet, save it as CSV",
            _ => "this should be a project or a landmark file; pictures and videos go to `warpline apply` or `warpline morph`",
        };
        Error::file("read", path, "it is not text").help(help)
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
    (!text.contains('\0')).then(|| match text.contains('\r') {
        true => text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"),
        false => text.to_owned(),
    })
}

/// These files are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(2048);
    let mostly_zero = |side: usize| pairs().filter(|pair| pair[side] == 0).count() * 2 > pairs().count();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(side, _)| mostly_zero(*side)).map(|(_, encoding)| encoding)
}
