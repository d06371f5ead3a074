//! The flags that write each frame's points and levels beside a film.

use super::named_outputs::{has_name, is_one_each, make_folder_for};
use super::points_output::PointsOutput;
use super::progress::Meter;
use super::{print_bytes, warn};
use crate::media::staged::write_file;
use crate::render::results::{Examiner, Row};
use crate::system::files::portable;
use crate::{Error, Film, Result};
use std::ops::Range;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Measurements")]
pub struct Results {
    /// Write each frame's points: into one .csv or .json file, or one file each, as in f_%03d.tem or '{name}.tem'
    #[arg(long, value_name = "FILE")]
    save_points: Option<PathBuf>,
    /// Write each frame's measured luminance and contrast as CSV; - is standard output
    #[arg(long, value_name = "FILE")]
    pub table: Option<PathBuf>,
}

impl Results {
    pub fn are_wanted(&self) -> bool {
        self.save_points.is_some() || self.table.is_some()
    }

    /// Finds what is wrong with the names before any work is done. `output` is where the frames go.
    pub fn check(&self, film: &Film, frames: &Range<u64>, output: &Path) -> Result<()> {
        let names = [self.save_points.as_deref(), self.table.as_deref(), Some(output)];
        let names: Vec<&Path> = names.into_iter().flatten().collect();
        if let Some(twice) = (1..names.len()).find(|index| names[..*index].contains(&names[*index])) {
            let message = format!("two results would be written to {}", names[twice].display());
            return Err(Error::new(message).help("give each its own file").wrong_call());
        }
        let are_stills = is_one_each(output) || frames.end - frames.start == 1;
        if self.save_points.as_deref().is_some_and(has_name) && !are_stills {
            let message = "the frames of a film have no names for `{name}` to stand for";
            return Err(Error::new(message).help("number their points, as in f_%03d.tem").wrong_call());
        }
        self.table.iter().try_for_each(|table| film.refuse_overwriting(table))?;
        self.points_output(film, frames).map(drop)
    }

    fn points_output(&self, film: &Film, frames: &Range<u64>) -> Result<Option<PointsOutput>> {
        let count = frames.end.saturating_sub(frames.start);
        self.save_points.as_deref().map(|file| PointsOutput::new(file, count, &film.0.inputs)).transpose()
    }

    /// `file_of` gives a frame's picture, if each has its own.
    pub fn write(
        &self,
        film: &Film,
        frames: Range<u64>,
        file_of: impl Fn(u64) -> Option<PathBuf>,
        quiet: bool,
    ) -> Result<()> {
        let (mut examiner, mut meter) = (Examiner::new(film), Meter::counting(quiet, "frames measured"));
        let (mut points, mut rows, mut has_points) = (self.points_output(film, &frames)?, Vec::new(), false);
        let (name_of, total) = (|frame: u64| Some(portable(&file_of(frame)?)), frames.end - frames.start);
        for frame in frames.clone().take_while(|_| self.are_wanted()) {
            if let Some(output) = &mut points {
                let entry = examiner.points(frame, &mut |event| meter.watch(event))?;
                let entry = if total > 1 { entry.of_a_result(frame, name_of(frame)) } else { entry };
                if !entry.points.is_empty() {
                    has_points = true;
                    output.add(entry, &file_of(frame).unwrap_or_default(), frame)?;
                }
            }
            if self.table.is_some() {
                rows.push(examiner.row(frame, &mut |event| meter.watch(event))?);
            }
            meter.show(frame + 1 - frames.start, total);
        }
        drop(meter);
        warn(
            (points.is_some() && !has_points)
                .then(|| Error::new("no frame has points, so none are written"))
                .as_slice(),
        );
        points.map_or(Ok(()), PointsOutput::finish)?;
        warn(Row::misses(&rows, film.0.timeline.levels).as_slice());
        match (self.table.as_deref(), Row::table(&rows, name_of)) {
            (None, _) => Ok(()),
            (Some(file), table) if file == Path::new("-") => print_bytes(table.as_bytes()),
            (Some(file), table) => make_folder_for(file).and_then(|()| write_file(file, table.as_bytes())),
        }
    }
}
