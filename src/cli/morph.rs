//! `warpline morph`.

use super::building::{Building, add_source, parse_duration};
use crate::animation::{Clock, Rate, seconds};
use crate::media::Media;
use crate::project::node::Node;
use crate::project::{landmarks, shorthand};
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Two or more pictures or videos
    #[arg(required = true, num_args = 2.., value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A landmark file for each input [default: those beside them, such as a.tem or a.jpg.txt]
    #[arg(long, num_args = 1.., value_name = "FILE")]
    points: Vec<PathBuf>,
    /// Frames in each morph, counting both ends
    #[arg(long, value_name = "N", conflicts_with = "duration", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Seconds that each morph lasts [default: 2]
    #[arg(long, value_name = "S", value_parser = parse_duration)]
    duration: Option<String>,
    #[command(flatten)]
    building: Building,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let points = self.point_files()?;
        let media = self.inputs.iter().map(|path| Media::probe_picture(path)).collect::<Result<Vec<_>>>()?;
        let mut document = self.building.document(&media)?;
        let halfway_only = self.building.makes_still()? && !self.building.writing.picks_frames();
        let length = match (self.frames, &self.duration) {
            (Some(frames), _) => format!("{frames}f"),
            (_, Some(duration)) => duration.clone(),
            _ => if halfway_only { "1f" } else { "2" }.to_owned(),
        };
        let mut clips = Vec::new();
        for (index, (input, points)) in self.inputs.iter().zip(&points).enumerate() {
            let source = add_source(&mut document, input, points.as_deref())?;
            let mut clip = Node::new_table().with("source", &*source).with("fit", "cover");
            if media[index].timing.is_some() {
                let is_end = index == 0 || index + 1 == self.inputs.len();
                clip.set("duration", multiple(&length, if is_end { 1.0 } else { 2.0 })?);
            }
            if index > 0 {
                clip.set("morph", Node::new_table().with("duration", shorthand::value(&length)));
            }
            clips.push(clip);
        }
        document.set(&["clips"], Node::new_list(clips))?;
        self.building.finish(document, |film| Some(film.frame_count() / 2))
    }

    fn point_files(&self) -> Result<Vec<Option<PathBuf>>> {
        match (self.points.len(), self.inputs.len()) {
            (0, _) => Ok(self.inputs.iter().map(|input| landmarks::beside(input)).collect()),
            (files, inputs) if files == inputs => Ok(self.points.iter().cloned().map(Some).collect()),
            (files, inputs) => Err(Error::new(format!("--points names {files} files for {inputs} inputs"))
                .help("give one for each input, in the same order")
                .wrong_call()),
        }
    }
}

/// A written time, `times` over, in its own unit.
fn multiple(time: &str, times: f64) -> Result<Node> {
    Ok(match time.strip_suffix('f').and_then(|frames| frames.parse::<f64>().ok()) {
        Some(frames) => format!("{}f", frames * times).as_str().into(),
        None => (seconds(Clock { rate: Rate::DEFAULT, span: None }.parse(time)?) * times).into(),
    })
}
