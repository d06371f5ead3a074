//! `warpline join`.

use super::progress::Meter;
use super::recipe::Recipe;
use crate::render::parts::{Parts, Receipt};
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder that `render --chunk` wrote the parts into
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The whole film, in the parts' format
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The project, if it no longer lies where it did as seen from DIR
    #[arg(long)]
    project: Option<PathBuf>,
    /// Which parts to join, if DIR holds films that were cut into different numbers
    #[arg(long, value_name = "N")]
    chunks: Option<u64>,
    /// Note in DIR that OUT is done, for `farm`
    #[arg(long, hide = true)]
    mark: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    /// One that says which film is meant. Among parts of one set that is the newest, and the others must agree with it.
    fn receipt(&self) -> Result<Option<Receipt>> {
        let mut all = Receipt::all_in(&self.folder);
        all.retain(|receipt| self.chunks.is_none_or(|count| receipt.count == count));
        let differs = |other: &&Receipt| other.count != all[0].count && other.fingerprint != all[0].fingerprint;
        if let Some(other) = all.iter().find(differs) {
            let folder = self.folder.display();
            let message = format!("{folder} holds different films, in {} parts and in {}", all[0].count, other.count);
            return Err(Error::new(message).help("pick one with --chunks N"));
        }
        let is_full =
            |receipt: &Receipt| all.iter().filter(|other| other.count == receipt.count).count() as u64 == receipt.count;
        let chosen = all.iter().position(is_full).unwrap_or(0);
        Ok(all.into_iter().nth(chosen))
    }

    /// The parts' project is read again, for the sound and to tell stale parts.
    pub fn run(self) -> Result<()> {
        let no_parts = || {
            Error::new(format!("there are no finished parts in {}", self.folder.display()))
                .help("make them with `warpline render PROJECT --chunk I/N --chunk-dir DIR -o OUT`")
        };
        let receipt = self.receipt()?.ok_or_else(no_parts)?;
        let recipe: Recipe = serde_json::from_value(receipt.recipe).map_err(|_| no_parts())?;
        let writing = recipe.writing()?;
        let extension = receipt.extension;
        if writing.target(&self.output)?.extension() != extension {
            let message = format!("the parts are .{extension} files, and are not encoded again");
            return Err(Error::new(message).help(format!("end the output's name with .{extension}")).wrong_call());
        }
        let has_moved = |error: Error| error.help("if the project has moved, name it with --project");
        let mut document = match &self.project {
            Some(project) => super::load(project)?,
            None => recipe.document(&self.folder).map_err(has_moved)?,
        };
        let film = writing.film(&mut document)?;
        let options = writing.options(&film)?;
        let parts = Parts::new((&film, &document), options, &self.output, self.folder, Some(receipt.count))?;
        let (folder, flags) = (crate::text::shell_word(&parts.folder), writing.flags().join(" "));
        let again = format!("warpline render PROJECT -o OUT --resume --chunk-dir {folder} {flags}");
        parts.check().map_err(|error| error.help(format!("`{}` renders these again, and joins", again.trim_end())))?;
        let meter = Meter::new(self.quiet);
        super::warn(&parts.join(move |progress| meter.show(progress.done, progress.total))?);
        if self.mark { parts.mark_joined() } else { Ok(()) }
    }
}
