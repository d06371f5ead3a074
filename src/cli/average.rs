//! `warpline average`.

use super::progress::Meter;
use crate::geometry::{Point, Size};
use crate::media::output::{Encoding, Stream, Target};
use crate::media::{Media, staged};
use crate::project::landmarks::{self, Landmarks};
use crate::project::{check_canvas, parse_size};
use crate::render::average::{Subject, average, mean_shape};
use crate::text::rounded;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// Pictures that have the same landmarks
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// The average picture. The mean points are written beside it
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// A landmark file for each picture [default: those beside them]
    #[arg(long, num_args = 1.., value_name = "FILE")]
    points: Vec<PathBuf>,
    /// A weight for each picture [default: all the same]
    #[arg(long, num_args = 1.., value_delimiter = ',', value_name = "W")]
    weights: Vec<f64>,
    /// The result's size [default: the first picture's]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<Size>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let target = Target::new(&self.output, Encoding::default())?;
        let (weights, files) = (self.weights()?, super::building::point_files(&self.points, &self.images)?);
        let (mut subjects, mut inputs) = (Vec::new(), self.images.clone());
        let mut first: Option<(PathBuf, Landmarks)> = None;
        for ((image, file), weight) in self.images.iter().zip(files).zip(weights) {
            let media = Media::probe_picture(image)?;
            let file = file.ok_or_else(|| {
                Error::new(format!("{} has no landmark file beside it", image.display()))
                    .help("name them with --points")
            })?;
            let found = landmarks::read(&file, &media)?;
            let (first_file, model) = first.as_ref().map_or((&file, &found), |(file, model)| (file, model));
            landmarks::check_lengths([(first_file, model.points.len()), (&file, found.points.len())])?;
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
        let canvas = check_canvas(self.size.unwrap_or(subjects[0].media.size))?;
        let shape = mean_shape(&subjects, canvas);
        let (points_file, text) = self.points_text(&first_file, &model, &shape);
        for output in [&self.output, &points_file] {
            crate::render::refuse_overwriting(&inputs, output)?;
        }

        let (meter, deep) =
            (Meter::new(self.quiet), target.holds_depth() && subjects.iter().any(|subject| subject.media.deep));
        let image = average(&subjects, &shape, canvas, deep, |done| meter.show(done, subjects.len() as u64))?;
        let alpha = target.holds_alpha() && image.pixels().iter().any(|pixel| pixel[3] < 255);
        target.write_one(&image, Stream::silent(canvas, alpha, deep))?;
        staged::write_file(&points_file, text.as_bytes())
    }

    fn weights(&self) -> Result<Vec<f64>> {
        let weights = if self.weights.is_empty() { vec![1.0; self.images.len()] } else { self.weights.clone() };
        let total: f64 = weights.iter().sum();
        if weights.len() != self.images.len() || !total.is_normal() || weights.iter().any(|weight| *weight < 0.0) {
            let help = "give one for each picture, none negative and not all 0";
            return Err(Error::new(format!("cannot use these --weights for {} pictures", self.images.len()))
                .help(help)
                .wrong_call());
        }
        Ok(weights.iter().map(|weight| weight / total).collect())
    }

    /// The mean points in the inputs' kind of file, under a name that is found beside the result.
    fn points_text(&self, like: &Path, model: &Landmarks, shape: &[Point]) -> (PathBuf, String) {
        let rows = |separator: &'static str| {
            shape.iter().map(move |point| format!("{}{separator}{}\n", rounded(point.x), rounded(point.y)))
        };
        if like.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tem")) {
            let line = |line: &Vec<usize>| {
                format!("0\n{}\n{}\n", line.len(), line.iter().map(usize::to_string).collect::<Vec<_>>().join(" "))
            };
            let (points, lines): (String, String) = (rows("\t").collect(), model.lines.iter().map(line).collect());
            (self.output.with_extension("tem"), format!("{}\n{points}{}\n{lines}", shape.len(), model.lines.len()))
        } else if model.points.iter().enumerate().all(|(index, point)| point.name == index.to_string()) {
            (self.output.with_added_extension("txt"), rows(" ").collect())
        } else {
            let named = model
                .points
                .iter()
                .zip(rows(","))
                .map(|(point, row)| format!("\"{}\",{row}", point.name.replace('"', "\"\"")));
            (self.output.with_extension("csv"), named.fold("name,x,y\n".to_owned(), |text, row| text + &row))
        }
    }
}
