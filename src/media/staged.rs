//! Output is written under a hidden name and renamed once whole, so a failure never harms what was there.

use crate::system::files::{self, HIDDEN_PREFIX, folder_of, try_lock};
use crate::threads::lock;
use crate::{Error, Result};
use sha2::{Digest, Sha256};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

const HIDDEN_SUFFIX: &str = ".part";
/// Another machine's locks may not show on this one, so its folder is dead only when nothing has changed for this long.
const SURELY_DEAD: Duration = Duration::from_secs(48 * 3600);
/// A folder is locked within this time of being made.
const SURELY_LOCKED: Duration = Duration::from_secs(60);

/// The hidden folders that exist now. The lock is held while one is made, emptied or removed.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes all unfinished output and ends the process, for a signal handler or when memory runs out.
pub fn abandon_and_exit(status: i32) -> ! {
    // The thread that holds the lock may be this one, or may never go on.
    let wait = |_| UNFINISHED.try_lock().inspect_err(|_| std::thread::sleep(Duration::from_millis(10))).ok();
    let folders = (0..500).find_map(wait);
    #[cfg(windows)]
    crate::system::windows::close_the_files_of_c();
    for folder in folders.iter().flat_map(|folders| folders.iter()) {
        // A writer may add a file while the folder is being emptied.
        let _ = (0..100).find(|_| fs::remove_dir_all(folder).is_ok());
    }
    std::process::exit(status)
}

pub fn write_error(path: &Path, cause: impl std::fmt::Display) -> Error {
    match folder_of(path) {
        folder if folder.exists() => {
            Error::file("write", path, cause).help("check that its folder is writable and has free space")
        }
        folder => Error::file("write", path, format!("there is no folder {}", folder.display()))
            .help("make it, or name another place"),
    }
}

pub fn commit_error(path: &Path, cause: std::io::Error) -> Error {
    match cause.get_ref().is_some_and(|cause| cause.is::<InUse>()) {
        true => Error::file("replace", path, cause).help("close it there, and rename the new one"),
        false => write_error(path, cause),
    }
}

/// How this machine's hidden folders begin.
fn own_prefix() -> String {
    let host = gethostname::gethostname();
    format!("{HIDDEN_PREFIX}{}-", crate::text::hex(&Sha256::digest(host.as_encoded_bytes())[..4]))
}

/// Removes the hidden folders that killed processes have left.
fn sweep(destination: &Path) {
    let age = |path: &Path| path.metadata().ok()?.modified().ok()?.elapsed().ok();
    for entry in destination.read_dir().into_iter().flatten().flatten() {
        let (name, folder) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if !name.starts_with(HIDDEN_PREFIX) || !name.ends_with(HIDDEN_SUFFIX) {
            continue;
        }
        let parts: Vec<PathBuf> = folder.read_dir().into_iter().flatten().flatten().map(|file| file.path()).collect();
        let idle = parts.iter().chain([&folder]).map(|path| age(path).unwrap_or_default()).min().unwrap_or_default();
        let may_be_dead = name.starts_with(&own_prefix()) && (!parts.is_empty() || idle > SURELY_LOCKED);
        let is_old = idle > SURELY_DEAD;
        if (may_be_dead || is_old) && try_lock(&folder).is_ok_and(|lock| lock.is_some() || is_old) {
            let _ = fs::remove_dir_all(&folder);
        }
    }
}

/// A hidden folder whose files move up into the folder around it on `commit`. Dropping it removes it.
pub struct StagedFolder {
    destination: PathBuf,
    hidden: PathBuf,
    /// Shows that its process is alive.
    _lock: Option<fs::File>,
}

impl StagedFolder {
    pub fn new(destination: &Path) -> std::io::Result<Self> {
        sweep(destination);
        let mut folders = lock(&UNFINISHED);
        let made = tempfile::Builder::new().prefix(&own_prefix()).suffix(HIDDEN_SUFFIX).tempdir_in(destination);
        // Its own message would name the hidden folder.
        let hidden = made.map_err(|cause| cause.kind())?.keep();
        folders.push(hidden.clone());
        Ok(Self { destination: destination.to_owned(), _lock: try_lock(&hidden).unwrap_or_default(), hidden })
    }

    /// Makes `destination` too, if need be.
    pub fn creating(destination: &Path) -> Result<Self> {
        fs::create_dir_all(destination).and_then(|()| Self::new(destination)).map_err(|cause| {
            Error::file("write into", destination, cause).help("check that it is a folder, and can be written")
        })
    }

    pub fn path(&self) -> &Path {
        &self.hidden
    }

    pub fn commit(self) -> std::io::Result<()> {
        let (_uninterrupted, mut kept) = (lock(&UNFINISHED), Vec::new());
        for entry in self.hidden.read_dir()? {
            let entry = entry?;
            let destination = self.destination.join(entry.file_name());
            if let Ok(old) = destination.metadata() {
                // Some file systems have no permissions to copy.
                let _ = fs::set_permissions(entry.path(), old.permissions());
            }
            // Whoever has held on to one frame of a sequence will hold on to the rest, and Ctrl-C has to wait meanwhile.
            let replace = if kept.is_empty() { files::replace } else { files::replace_at_once };
            match replace(&entry.path(), &destination) {
                Err(failure) if files::is_in_use(&failure) && destination.is_file() => {
                    kept.push(keep_beside(&entry.path(), &destination)?)
                }
                outcome => outcome?,
            }
        }
        let Some(first) = kept.iter().min() else { return Ok(()) };
        let others = if kept.len() > 1 { format!(", and likewise {} more", kept.len() - 1) } else { String::new() };
        let cause =
            format!("it is open in another program or read-only, so the new one is in {}{others}", first.display());
        Err(std::io::Error::other(InUse(cause)))
    }
}

/// A file could not be replaced, and its successor has been kept under another name.
#[derive(Debug)]
struct InUse(String);

impl std::fmt::Display for InUse {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for InUse {}

/// Under the first free name such as `film-2.mp4`.
fn keep_beside(new: &Path, old: &Path) -> std::io::Result<PathBuf> {
    let name = old.file_name().unwrap_or_default().to_string_lossy();
    let mut places = numbered_names(&name).map(|name| old.with_file_name(name));
    let place = places.find(|place| place.symlink_metadata().is_err()).unwrap_or_default();
    fs::rename(new, &place).map(|()| place)
}

/// `film.mp4`, `film-2.mp4` and so on.
pub fn numbered_names(name: &str) -> impl Iterator<Item = String> + use<> {
    let (stem, extension) = name.rfind('.').map_or((name, ""), |dot| name.split_at(dot));
    let [stem, extension] = [stem, extension].map(str::to_owned);
    [name.to_owned()].into_iter().chain((2..).map(move |number| format!("{stem}-{number}{extension}")))
}

impl Drop for StagedFolder {
    fn drop(&mut self) {
        let mut folders = lock(&UNFINISHED);
        folders.retain(|folder| *folder != self.hidden);
        let _ = fs::remove_dir_all(&self.hidden);
    }
}

/// One file that takes its name on `commit`.
pub struct StagedFile {
    name: PathBuf,
    path: PathBuf,
    /// `None` for a device or a pipe, which must be written in place.
    folder: Option<StagedFolder>,
}

impl StagedFile {
    pub fn new(name: &Path) -> Result<Self> {
        // A link stays a link: what it points to is replaced.
        let real = dunce::canonicalize(name).unwrap_or_else(|_| name.to_owned());
        let file_name = real.file_name().filter(|_| !real.is_dir());
        let file_name = file_name.ok_or_else(|| Error::file("write", name, "it is a folder").help("name a file"))?;
        if files::is_device(&real) {
            return Ok(Self { name: name.to_owned(), path: name.to_owned(), folder: None });
        }
        let folder = StagedFolder::new(folder_of(&real)).map_err(|cause| write_error(name, cause))?;
        Ok(Self { name: name.to_owned(), path: folder.path().join(file_name), folder: Some(folder) })
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        write_error(&self.name, cause)
    }

    pub fn commit(self) -> Result<()> {
        self.folder.map_or(Ok(()), StagedFolder::commit).map_err(|cause| commit_error(&self.name, cause))
    }
}

/// Replaces a file in one step.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    let file = StagedFile::new(path)?;
    fs::write(file.path(), contents).map_err(|cause| file.error(cause))?;
    file.commit()
}
