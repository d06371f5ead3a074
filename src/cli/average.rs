//! `warpline average`.

use super::folders::with_folders_listed;
use super::points::point_files;
use super::progress::Meter;
use crate::media::Media;
use crate::media::output::{Encoding, Stream, Target};
use crate::project::SizeRequest;
use crate::project::landmarks::{self, Landmarks, Reading};
use crate::render::average::{Subject, average, mean_shape};
use crate::text::count;
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Pictures that have the same landmarks, or a folder of them
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// The average picture. The mean points are written beside it
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// A landmark file for each picture, or one for all [default: those beside them]
    #[arg(long, num_args = 1.., value_name = "FILE")]
    points: Vec<PathBuf>,
    /// A weight for each picture [default: all the same]
    #[arg(long, num_args = 1.., value_delimiter = ',', value_name = "W")]
    weights: Vec<f64>,
    /// The result's size: 1280x720, 1080p, a width or 50% [default: the first picture's]
    #[arg(long, value_name = "SIZE", value_parser = SizeRequest::parse)]
    size: Option<SizeRequest>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        let target = Target::new(&self.output, Encoding::default())?;
        self.images = with_folders_listed(&self.images, Some(&self.output))?;
        let weights = self.weights()?;
        let media = self.images.iter().map(|image| Media::probe_picture(image)).collect::<Result<Vec<_>>>()?;
        let files = point_files(&self.points, &media)?;
        let (mut subjects, mut inputs) = (Vec::new(), self.images.clone());
        let mut first: Option<(PathBuf, Landmarks)> = None;
        for ((media, file), weight) in media.into_iter().zip(files).zip(weights) {
            let file = file.ok_or_else(|| {
                Error::new(format!("{} has no landmark file beside it", media.path.display()))
                    .help("name them with --points")
            })?;
            let (found, file) = (file.read(&media)?, file.path);
            let (first_file, model) = first.as_ref().map_or((&file, &found), |(file, model)| (file, model));
            landmarks::check_lengths([(first_file, model.listed()), (&file, found.listed())])?;
            let names = [first_file, &file].map(|path| path.display().to_string());
            let (pairs, mismatches) =
                landmarks::pair_by_name([(&names[0], &model.points), (&names[1], &found.points)], |_, _| false);
            mismatches.into_iter().next().map_or(Ok(()), Err)?;
            subjects.push(Subject {
                media,
                points: pairs.iter().map(|pair| found.points[pair[1]].at(0.0)).collect(),
                weight,
            });
            inputs.push(file.clone());
            first.get_or_insert((file, found));
        }
        let Some((first_file, model)) = first else { return Ok(()) };
        let canvas = self.size.map_or(Ok(subjects[0].media.size), |size| size.of(subjects[0].media.size))?;
        let shape = mean_shape(&subjects, canvas);
        let result = Media::stand_in(&self.output, canvas);
        let (points_file, text) = landmarks::writing::beside(
            landmarks::Subject::of(&result, Reading::default()),
            (&first_file, &model),
            &shape,
        );
        for output in [&self.output, &points_file] {
            crate::render::refuse_overwriting(&inputs, output)?;
        }

        let (meter, deep) =
            (Meter::new(self.quiet), target.holds_depth() && subjects.iter().any(|subject| subject.media.deep));
        let image = average(&subjects, &shape, canvas, deep, |done| meter.show(done, subjects.len() as u64))?;
        let alpha = target.holds_alpha() && image.pixels().iter().any(|pixel| pixel[3] < 255);
        target.write_one(&image, Stream::silent(canvas, alpha, deep))?;
        super::saving::replace(&points_file, &text)
    }

    fn weights(&self) -> Result<Vec<f64>> {
        let weights = if self.weights.is_empty() { vec![1.0; self.images.len()] } else { self.weights.clone() };
        let total: f64 = weights.iter().sum();
        if weights.len() != self.images.len() || !total.is_normal() || weights.iter().any(|weight| *weight < 0.0) {
            let help = "give one for each picture, none negative and not all 0";
            return Err(Error::new(format!("cannot use these --weights for {}", count(self.images.len(), "picture")))
                .help(help)
                .wrong_call());
        }
        Ok(weights.iter().map(|weight| weight / total).collect())
    }
}
