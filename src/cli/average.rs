//! `warpline average`.

use super::faces::{Faces, no_face};
use super::folders::with_folders_listed;
use super::progress::Meter;
use super::warn;
use crate::media::Media;
use crate::media::output::{Encoding, Target};
use crate::project::SizeRequest;
use crate::render::average::{Detail, Subject, average, mean_shape};
use crate::text::count;
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Photos of faces, pictures that have the same landmarks, or a folder of them
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// The average picture. The mean points are written beside it
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// A landmark file for each picture, or one for all [default: those beside them, or the faces that are found]
    #[arg(long, num_args = 1.., value_name = "FILE")]
    points: Vec<PathBuf>,
    /// A weight for each picture [default: all the same]
    #[arg(long, num_args = 1.., value_delimiter = ',', value_name = "W")]
    weights: Vec<f64>,
    /// The result's size: 1280x720, 1080p, a width or 50% [default: the first picture's]
    #[arg(long, value_name = "SIZE", value_parser = SizeRequest::parse)]
    size: Option<SizeRequest>,
    /// Keep the skin's detail, which averaging blurs
    #[arg(long)]
    texture: bool,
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
        let faces = Faces::of(&media, &self.points, self.quiet)?;
        let subjects = with_faces(media, &faces, weights)?;
        let canvas = self.size.map_or(Ok(subjects[0].media.size), |size| size.of(subjects[0].media.size))?;
        let shape = mean_shape(&subjects, canvas);
        let deep = target.holds_depth() && subjects.iter().any(|subject| subject.media.deep);
        let detail = Detail { deep, keeps_texture: self.texture };
        let meter = Meter::counting(self.quiet, "pictures");
        let draw = || average(&subjects, &shape, canvas, detail, |done| meter.show(done, subjects.len() as u64));
        faces.write(&Media::stand_in(&self.output, canvas), &shape, &target, draw)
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

/// Names the pictures that show no face, and shares their weight out among the rest.
fn with_faces(media: Vec<Media>, faces: &Faces, weights: Vec<f64>) -> Result<Vec<Subject>> {
    let (mut subjects, mut faceless) = (Vec::new(), Vec::new());
    for ((media, points), weight) in media.into_iter().zip(faces.points.clone()).zip(weights) {
        match points {
            Some(points) => subjects.push(Subject { media, points, weight }),
            None => faceless.push(no_face(&media)),
        }
    }
    let total: f64 = subjects.iter().map(|subject| subject.weight).sum();
    if let Some(fault) = faceless.first().filter(|_| total == 0.0) {
        return Err(
            Error::new(format!("there is nothing to average: {fault}")).help("name landmark files with --points")
        );
    }
    warn(&faceless.iter().map(|fault| Error::new(format!("{fault}, so it is left out"))).collect::<Vec<_>>());
    subjects.iter_mut().for_each(|subject| subject.weight /= total);
    Ok(subjects)
}
