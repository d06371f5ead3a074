//! `warpline track`.

use super::progress::Meter;
use super::saving::{Beside, write_points};
use crate::Result;
use crate::prepare::tracks::TrackRequest;
use crate::project::Document;
use crate::project::edit::path;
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
    /// The same for this face, counted from the left [default: the source's `face`, or the largest]
    #[arg(long, value_name = "N", value_parser = super::faces::face_number)]
    faces: Option<usize>,
    #[command(flatten)]
    beside: Beside,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (document, meter) = (Document::load(&self.project)?, Meter::new(self.quiet));
        // The project keeps the choice, so that what it finds later is of the same face.
        let face = self.faces.filter(|_| document.under_source(&self.source, &[]).is_some());
        let choice =
            Vec::from_iter(face.map(|face| (path(&["sources", &self.source, "face"]), Some((face as f64).into()))));
        let adds_face = self.face || self.faces.is_some();
        let request = TrackRequest { source: self.source, points: self.only, adds_face, stretch: None };
        let mut chosen = document.clone();
        chosen.apply(&choice)?;
        let tracks = chosen.track(&request, &mut meter.into_callback())?;
        super::warn(&tracks.warnings());
        let changes = [choice, document.track_changes(&tracks, self.beside.storage())?].concat();
        write_points(&document, &tracks.outdated, &changes, false)
    }
}
