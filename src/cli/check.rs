//! `warpline check`.

use super::{print, warn};
use crate::media::Quality;
use crate::prepare::Effort;
use crate::project::CanvasRequest;
use crate::text::{count, printable};
use crate::{Error, Film, Result};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The project file, in TOML or JSON, or - for standard input
    project: PathBuf,
    /// Change a value of the project first: clips.0.duration=2
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<String>,
    /// Check it as laid out on another canvas: 9:16 or 1080x1920
    #[arg(long, value_name = "SIZE", value_parser = CanvasRequest::parse)]
    canvas: Option<CanvasRequest>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let film = match self.checked() {
            Err(error) if self.json => {
                print(json!({ "ok": false, "errors": [error.to_json()], "warnings": [] }))?;
                return Err(error);
            }
            film => film?,
        };
        warn(film.warnings());
        let timeline = &film.0.timeline;
        let (size, rate, frames) = (timeline.size, timeline.rate, timeline.frame_count);
        let duration = rate.seconds_of(frames);
        if !self.json {
            let (name, frames) = (printable(&self.project.to_string_lossy()), count(frames, "frame"));
            return print(format_args!("{name}: {size}, {frames} at {rate} fps, {duration:.2} s"));
        }
        print(json!({
            "ok": true,
            "size": [size.width, size.height],
            "fps": rate.per_second(),
            "frames": frames,
            "duration": duration,
            "errors": [],
            "warnings": film.warnings().iter().map(Error::to_json).collect::<Vec<_>>(),
        }))
    }

    /// A sound header does not prove a sound picture, so the first frame that is used of each source is decoded too.
    fn checked(&self) -> Result<Film> {
        let mut document = super::load(&self.project)?;
        super::writing::set_values(&mut document, &self.set)?;
        document.canvas = self.canvas;
        let film = Film(document.check()?.sketch(Effort::Draft)?);
        film.check_footage(&(0..film.frame_count()))?;
        for (index, (source, media)) in film.0.timeline.sources.iter().zip(&film.0.media).enumerate() {
            let trims = film.0.timeline.clips.iter().filter(|clip| clip.source == index).map(|clip| clip.trim);
            if media.has_picture() && !media.is_generated() {
                media.open(Quality::default())?.picture(source.frame_at(trims.reduce(f64::min).unwrap_or(0.0)).0)?;
            }
        }
        Ok(film)
    }
}
