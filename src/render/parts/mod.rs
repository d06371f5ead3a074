//! A film rendered in parts, which are joined later.
//!
//! Each part has a receipt beside it, written last. It says what the part was made from and what its bytes were, so a
//! part that is stale or cut off is never taken for done.

mod digest;
mod join;
mod receipt;

pub use receipt::Receipt;

use super::options::Options;
use crate::media::output::Target;
use crate::prepare::Watcher;
use crate::project::Document;
use crate::system::files::{HIDDEN_PREFIX, Taken, try_lock};
use crate::{Error, Film, Result};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The most that a Slurm job array holds by default.
pub const MOST_PARTS: u64 = 1000;

/// One film, cut into `count` parts that lie in one folder.
pub struct Parts<'a> {
    film: &'a Film,
    frames: Range<u64>,
    /// The film's own output, whose format the parts have.
    target: Target,
    /// Stands for all that decides the frames.
    fingerprint: String,

    pub folder: PathBuf,
    pub count: u64,
}

/// Why a part cannot be used.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Missing,
    Stale,
    Damaged,
}

impl<'a> Parts<'a> {
    /// Without a `count` it carries on with that of the parts that are there, or else picks one.
    pub fn new(
        (film, document): (&'a Film, &Document),
        options: Options,
        output: &Path,
        folder: PathBuf,
        count: Option<u64>,
    ) -> Result<Self> {
        let frames = options.frames.unwrap_or(0..film.frame_count());
        film.check_range(&frames)?;
        film.check_footage(&frames)?;
        let target = Target::new(output, options.encoding)?;
        if !target.can_be_joined() {
            let help = "use .mp4, .mov, .mkv, .webm or a sequence such as f_%04d.png, and convert that afterwards";
            return Err(Error::new(format!("{} cannot be made in parts", output.display())).help(help).wrong_call());
        }
        film.refuse_target(&target, &frames)?;

        let (fingerprint, length) = (digest::of_film(film, document, &frames, &target)?, frames.end - frames.start);
        let earlier = || Receipt::all_in(&folder).into_iter().find(|receipt| receipt.fingerprint == fingerprint);
        let count = count.or_else(|| earlier().map(|receipt| receipt.count)).unwrap_or(usual_count(length));
        if !(1..=length).contains(&count) {
            let message = format!("{} cannot be cut into {count} parts", crate::text::count(length, "frame"));
            return Err(Error::new(message).help(format!("ask for at most {length}")).wrong_call());
        }
        Ok(Self { film, frames, target, fingerprint, folder, count })
    }

    pub fn numbers(&self) -> impl Iterator<Item = u64> + use<> {
        1..=self.count
    }

    pub fn length_of(&self, numbers: impl IntoIterator<Item = u64>) -> u64 {
        numbers.into_iter().map(|number| self.frames_of(number)).map(|frames| frames.end - frames.start).sum()
    }

    fn frames_of(&self, number: u64) -> Range<u64> {
        let end = |number: u64| self.frames.start + (self.frames.end - self.frames.start) * number / self.count;
        end(number - 1)..end(number)
    }

    fn stem(&self, number: u64) -> PathBuf {
        self.folder.join(format!("part-{number:04}-of-{:04}", self.count))
    }

    /// A video, or a folder for a sequence's stills.
    fn path(&self, number: u64) -> PathBuf {
        match self.target.is_sequence() {
            true => self.stem(number),
            false => self.stem(number).with_extension(self.target.extension()),
        }
    }

    fn part_target(&self, number: u64) -> Result<Target> {
        let pattern = self.target.is_sequence().then(|| format!("%06d.{}", self.target.extension()));
        let path = pattern.map_or(self.path(number), |name| self.path(number).join(name));
        Target::new(&path, self.target.encoding.clone())
    }

    fn files(&self, number: u64) -> Result<Vec<PathBuf>> {
        Ok(self.part_target(number)?.files(self.frames_of(number)))
    }

    fn receipt(&self, number: u64) -> Result<Receipt, Fault> {
        let receipt = Receipt::read(&self.stem(number)).filter(|_| self.path(number).exists());
        let receipt = receipt.ok_or(Fault::Missing)?;
        if receipt.fingerprint == self.fingerprint { Ok(receipt) } else { Err(Fault::Stale) }
    }

    /// Takes a receipt at its word, which is quick.
    #[cfg(unix)]
    pub fn seems_done(&self, number: u64) -> bool {
        self.receipt(number).is_ok()
    }

    fn fault(&self, number: u64) -> Option<Fault> {
        let is_whole = |receipt: Receipt| self.files(number).and_then(digest::of_files) == Ok(receipt.sha256);
        self.receipt(number).map_or_else(Some, |receipt| (!is_whole(receipt)).then_some(Fault::Damaged))
    }

    pub fn is_done(&self, number: u64) -> bool {
        self.fault(number).is_none()
    }

    /// Renders one part, without sound. `recipe` is kept in its receipt, for whoever joins the parts.
    pub fn render(&self, number: u64, recipe: &serde_json::Value, watcher: Watcher) -> Result<()> {
        let (target, frames) = (self.part_target(number)?, self.frames_of(number));
        // Two renders of one part would leave one's file with the other's receipt.
        let turn = self.folder.join(format!("{}{number}-of-{}.lock", HIDDEN_PREFIX, self.count));
        let _held = std::fs::File::create(&turn).inspect(|file| drop(file.lock()));
        let written = self.film.write(&target, frames, true, watcher).map(drop);
        let vouched = self.check_sources().and(written).and_then(|()| self.write_receipt(number, recipe));
        let _ = std::fs::remove_file(turn);
        vouched
    }

    fn check_sources(&self) -> Result<()> {
        let help = "run this again: it keeps only the parts that still hold";
        self.film.change().map_or(Ok(()), |error| Err(error.help(help)))
    }

    /// Keeps other renders of the whole film away for as long as the result lives. The folder must exist.
    pub fn claim(&self) -> Result<Option<std::fs::File>> {
        try_lock(&self.folder).map_err(|Taken| {
            Error::new(format!("another render to {} is running", self.target.path.display()))
                .help("wait for it to end, or name another output")
        })
    }

    fn write_receipt(&self, number: u64, recipe: &serde_json::Value) -> Result<()> {
        let (fingerprint, sha256) = (self.fingerprint.clone(), digest::of_files(self.files(number)?)?);
        let extension = self.target.extension().to_owned();
        Receipt { count: self.count, extension, fingerprint, sha256, recipe: recipe.clone() }.write(&self.stem(number))
    }

    /// Removes the parts and what a crash left of them, and their folder if that empties it.
    pub fn remove(&self) {
        for entry in self.folder.read_dir().into_iter().flatten().flatten() {
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if name.starts_with("part-") && name.contains("-of-") || name.starts_with(HIDDEN_PREFIX) {
                let _ = std::fs::remove_file(&path).or_else(|_| std::fs::remove_dir_all(&path));
            }
        }
        let _ = std::fs::remove_dir(&self.folder);
    }
}

/// Each part starts with a key frame and opens the sources again, so none is made very short.
fn usual_count(frames: u64) -> u64 {
    (frames / 50).min(16).max(frames / 1500).clamp(1, MOST_PARTS)
}
