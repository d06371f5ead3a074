//! `warpline landmarks`.

use super::faces::FaceChoice;
use super::named_outputs::{files_for, has_name};
use super::points_output::PointsOutput;
use super::progress::Meter;
use super::warn;
use crate::compose::faces::none_in;
use crate::compose::folders::with_readable_listed;
use crate::geometry::Point;
use crate::media::{Media, Pattern, change_among};
use crate::prepare::faces::landmarks;
use crate::project::landmarks::export::Entry;
use crate::system::files::portable;
use crate::text::count;
use crate::timeline::PointOrigin;
use crate::{Error, Result};
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// Photos, videos or a folder of photos
    #[arg(required = true, value_name = "PICTURE")]
    pictures: Vec<PathBuf>,
    /// A .csv, .json or .tem file, or one for each picture as in '{name}.tem' [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    #[command(flatten)]
    faces: FaceChoice,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

fn frames_in(media: &Media) -> u64 {
    media.timing.as_ref().map_or(1, |timing| timing.frame_times.len() as u64)
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let paths = with_readable_listed(&self.pictures, None, &warn)?;
        let media = paths.iter().map(|path| Media::probe_picture(path)).collect::<Result<Vec<_>>>()?;
        let (choices, meter) = (self.faces.for_each(media.len())?, Meter::counting(self.quiet, "frames"));
        // `{name}` gives each picture a file, which for a video holds all of its frames.
        let groups: Vec<(PathBuf, Range<usize>)> = if has_name(&self.output) && Pattern::parse(&self.output).is_none() {
            let files = files_for(&self.output, paths.iter().map(PathBuf::as_path), &paths)?;
            files.into_iter().enumerate().map(|(index, file)| (file, index..index + 1)).collect()
        } else {
            vec![(self.output.clone(), 0..media.len())]
        };
        let output_for = |(file, group): &(PathBuf, Range<usize>)| {
            PointsOutput::new(file, media[group.clone()].iter().map(frames_in).sum(), &paths)
        };
        let outputs = groups.iter().map(output_for).collect::<Result<Vec<_>>>()?;
        let (total, mut done, mut has_any) = (media.iter().map(frames_in).sum(), 0, false);
        for (mut output, (_, group)) in outputs.into_iter().zip(groups) {
            let has_frames = media[group.clone()].iter().any(|own| frames_in(own) > 1);
            for (own, choice) in media[group.clone()].iter().zip(&choices[group.clone()]) {
                let progress = &mut |frame, _| {
                    meter.show(done + frame, total);
                    ControlFlow::Continue(())
                };
                let frames = landmarks(own, *choice, progress).map_err(|error| error.about(own.path.display()))?;
                has_any |= frames.iter().any(Option::is_some);
                warn(absence(&own.path, &frames).filter(|_| has_any || media.len() > 1).as_slice());
                for (frame, face) in (0..).zip(frames) {
                    let Some(face) = face else { continue };
                    let points = (0..).map(PointOrigin::face_name).zip(face).collect();
                    let image = (group.len() > 1).then(|| portable(&own.path));
                    let entry = Entry { image, frame: has_frames.then_some(frame), points, lines: Vec::new() };
                    output.add(entry, &own.path, done + frame)?;
                }
                done += frames_in(own);
                meter.show(done, total);
            }
            output.finish()?;
        }
        warn(change_among(&media, "the work").as_slice());
        let place = if let [only] = &paths[..] { only.display().to_string() } else { "any of the pictures".to_owned() };
        if has_any { Ok(()) } else { Err(none_in(place)) }
    }
}

fn absence(picture: &Path, frames: &[Option<Vec<Point>>]) -> Option<Error> {
    let (name, missing) = (picture.display(), frames.iter().filter(|face| face.is_none()).count());
    match missing {
        0 => None,
        _ if missing == frames.len() => Some(Error::new(format!("no face was found in {name}, so it is left out"))),
        _ => Some(Error::new(format!(
            "the face is not seen in {} of {name}, which have no points",
            count(missing, "frame")
        ))),
    }
}
