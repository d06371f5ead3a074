//! `warpline track`.

use super::progress::Meter;
use crate::Result;
use crate::project::Document;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The project file, which the tracks are written into
    project: PathBuf,
    /// The name of a video among its sources
    source: String,
    /// Track only these points
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    only: Vec<String>,
    /// Add the landmarks of the face in its first frame, and follow them
    #[arg(long)]
    face: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (document, meter) = (Document::load(&self.project)?, Meter::new(self.quiet));
        let (changes, warnings) = document.track_changes(&self.source, &self.only, self.face, meter.into_callback())?;
        super::warn(&warnings);
        document.overwrite(&document.edited(&changes)?)
    }
}
