//! `warpline render`.

use super::writing::Writing;
use crate::Result;
use crate::project::Document;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The project file, in TOML or JSON
    project: PathBuf,
    /// A video, a still, a sequence such as f_%03d.png, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    writing: Writing,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        self.writing.target(&self.output)?;
        let film = self.writing.film(&mut Document::load(&self.project)?)?;
        let frames = self.writing.frames(&film)?;
        self.writing.write(film, &self.output, frames)
    }
}
