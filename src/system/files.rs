//! Naming, locking and replacing files.

use std::fs::{self, File};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

/// How the names of Warpline's temporary files and folders begin.
pub const HIDDEN_PREFIX: &str = ".warpline-";

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// With forward slashes, which every system reads.
pub fn portable(path: &Path) -> String {
    let name = path.to_string_lossy();
    // In such a name, Windows takes no other separator.
    if name.starts_with(r"\\?\") { name.into_owned() } else { name.replace(MAIN_SEPARATOR, "/") }
}

/// The file that a project in `folder` means by `name`, which may have been written on Windows.
pub fn named_in(folder: &Path, name: &Path) -> PathBuf {
    let path = folder.join(name);
    match name.to_str().filter(|name| name.contains('\\') && !cfg!(windows) && !path.exists()) {
        Some(name) => folder.join(name.replace('\\', "/")),
        None => path,
    }
}

/// Whether this system has no files with such a letter in their names. Separators are not among them.
pub fn is_reserved(letter: char) -> bool {
    cfg!(windows) && r#":*?"<>|"#.contains(letter)
}

/// Whether it is a device or a pipe, which must be written in place.
pub fn is_device(path: &Path) -> bool {
    let is_named_so = || std::path::absolute(path).is_ok_and(|path| path.to_string_lossy().starts_with(r"\\.\"));
    cfg!(windows) && is_named_so() || path.exists() && !path.is_file()
}

/// Whether `path` still names a file that was opened in its folder.
pub fn is_still_named(file: &File, path: &Path) -> bool {
    #[cfg(windows)]
    let identities =
        [super::windows::index_of(file), File::open(path).ok().and_then(|named| super::windows::index_of(&named))];
    #[cfg(unix)]
    let identities = [file.metadata(), path.metadata()].map(|facts| facts.ok().map(|facts| (facts.dev(), facts.ino())));
    identities[0] == identities[1]
}

pub fn is_closed_pipe(failure: &io::Error) -> bool {
    const PIPE_NOT_CONNECTED: i32 = 233;
    failure.kind() == io::ErrorKind::BrokenPipe || cfg!(windows) && failure.raw_os_error() == Some(PIPE_NOT_CONNECTED)
}

/// Another process holds it.
pub struct Taken;

/// Holds a file or folder against other processes until it is dropped or this one ends, however it ends. It can still be read.
/// `Ok(None)` where the file system has no locks.
pub fn try_lock(path: &Path) -> Result<Option<File>, Taken> {
    #[cfg(windows)]
    return super::windows::try_lock(path);
    #[cfg(not(windows))]
    {
        let Ok(file) = File::open(path) else { return Ok(None) };
        match file.try_lock() {
            Ok(()) => Ok(Some(file)),
            Err(fs::TryLockError::WouldBlock) => Err(Taken),
            Err(fs::TryLockError::Error(_)) => Ok(None),
        }
    }
}

/// The same for a new file that is open for writing, which on Windows is enough.
pub fn lock_new(file: &File) {
    if !cfg!(windows) {
        let _ = file.try_lock();
    }
}

/// Whether a file could not be changed because a program has it open, as happens on Windows.
pub fn is_in_use(failure: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows)
        && (failure.kind() == io::ErrorKind::PermissionDenied || failure.raw_os_error() == Some(SHARING_VIOLATION))
}

/// Renames a file over another. If that fails, both are as they were.
pub fn replace(new: &Path, old: &Path) -> io::Result<()> {
    /// A virus scanner or an indexer mostly lets go within this many pauses.
    const TRIES: u32 = 10;
    const PAUSE: std::time::Duration = std::time::Duration::from_millis(100);
    let mut tries = 0;
    loop {
        match replace_at_once(new, old) {
            Err(failure) if is_in_use(&failure) && tries < TRIES => tries += 1,
            outcome => return outcome,
        }
        std::thread::sleep(PAUSE);
    }
}

/// The same without waiting for a program that has the old one open.
pub fn replace_at_once(new: &Path, old: &Path) -> io::Result<()> {
    fs::rename(new, old)
        .or_else(|failure| if is_in_use(&failure) && old.is_file() { swap(new, old) } else { Err(failure) })
}

/// Windows lets many open files be renamed that it does not let be replaced, such as a library that is loaded.
fn swap(new: &Path, old: &Path) -> io::Result<()> {
    let aside =
        tempfile::Builder::new().prefix(HIDDEN_PREFIX).suffix(".old").tempfile_in(folder_of(old))?.into_temp_path();
    fs::rename(old, &aside)?;
    let Err(failure) = fs::rename(new, old) else { return Ok(()) };
    fs::rename(aside.keep()?, old)?;
    Err(failure)
}
