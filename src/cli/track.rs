//! `warpline track`.

use super::progress::Meter;
use super::saving::{Beside, write_points};
use crate::Result;
use crate::prepare::tracks::TrackRequest;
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
    #[command(flatten)]
    beside: Beside,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (document, meter) = (Document::load(&self.project)?, Meter::new(self.quiet));
        let request = TrackRequest { source: self.source, points: self.only, adds_face: self.face, stretch: None };
        let tracks = document.track(&request, &mut meter.into_callback())?;
        super::warn(&tracks.warnings());
        write_points(&document, &tracks.outdated, &document.track_changes(&tracks, self.beside.storage())?, false)
    }
}
