//! Puts the parts together without encoding their picture again.

use super::{Fault, Parts, digest};
use crate::media::staged;
use crate::{Error, ErrorKind, Progress, Result};
use std::path::PathBuf;

impl Parts<'_> {
    /// All parts must be done. Returns notes on what the format could not hold.
    pub fn join(&self, mut progress: impl FnMut(Progress)) -> Result<Vec<Error>> {
        let files = self.numbers().map(|number| self.files(number)).collect::<Result<Vec<_>>>()?.concat();
        crate::render::refuse_overwriting(&files, &self.target.path)?;
        let (mut sound, Self { frames, film, target, .. }) = (self.film.soundtrack(), self);
        let (carried, left_out) = film.carried(target, frames);
        let mut joiner = target.joiner(files, frames.clone(), film.0.timeline.rate, sound.is_some(), &carried)?;
        let notes = [film.notes(target, frames), left_out, joiner.left_out()].concat();
        for (frame, done) in frames.clone().zip(1..) {
            joiner.copy_frame(&sound.as_mut().map_or(Ok(Vec::new()), |sound| sound(frame))?)?;
            progress(Progress { done, total: frames.end - frames.start });
        }
        self.check_sources()?;
        joiner.finish()?;
        Ok(notes)
    }

    /// Names every part that is missing, damaged or stale.
    pub fn check(&self) -> Result<()> {
        let faults: Vec<_> = self.numbers().filter_map(|number| Some((number, self.fault(number)?))).collect();
        if faults.is_empty() {
            return Ok(());
        }
        let kinds = [
            (Fault::Missing, "missing or unfinished"),
            (Fault::Damaged, "cut off or damaged"),
            (Fault::Stale, "from another version of the project, its sources or its settings"),
        ];
        let lines = kinds.into_iter().filter_map(|(kind, words)| {
            let paths = faults.iter().filter(|(_, fault)| *fault == kind).map(|(number, _)| self.path(*number));
            let names: Vec<String> = paths.filter_map(|path| Some(path.file_name()?.display().to_string())).collect();
            (!names.is_empty()).then(|| format!("  {words}: {}", crate::text::list(&names)))
        });
        let message = format!("the parts in {} cannot be joined:", self.folder.display());
        Err(Error::new(message).of_kind(ErrorKind::File).with_lines(lines))
    }

    fn joined_mark(&self) -> Result<(PathBuf, String)> {
        let output = digest::of_files(self.target.files(self.frames.clone()))?;
        Ok((self.folder.join("joined"), format!("{} {output}\n", self.fingerprint)))
    }

    /// Notes in the parts' folder what the output now holds.
    pub fn mark_joined(&self) -> Result<()> {
        self.joined_mark().and_then(|(path, text)| staged::write_file(&path, text.as_bytes()))
    }

    /// Whether the output is this very film.
    #[cfg(unix)]
    pub fn is_joined(&self) -> bool {
        self.joined_mark().is_ok_and(|(path, text)| std::fs::read_to_string(path).is_ok_and(|marked| marked == text))
    }
}
