//! `warpline average`.

use super::faces::{Backdrop, FaceChoice, write_with_points};
use super::points_output::PointsOutput;
use super::progress::Meter;
use super::warn;
use crate::Result;
use crate::compose::averaging::{normalised, with_faces};
use crate::compose::folders::with_folders_listed;
use crate::media::Media;
use crate::media::output::{Encoding, Target};
use crate::project::SizeRequest;
use crate::render::average::{Averaging, average, mean_shape};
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
    /// Write the mean points to this file too: CSV, JSON or .tem
    #[arg(long, value_name = "FILE")]
    save_points: Option<PathBuf>,
    #[command(flatten)]
    faces: FaceChoice,
    #[command(flatten)]
    backdrop: Backdrop,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        let target = Target::new(&self.output, Encoding::default())?;
        self.images = with_folders_listed(&self.images, Some(&self.output))?;
        let weights = normalised(&self.weights, self.images.len(), "--weights")?;
        let media = self.images.iter().map(|image| Media::probe_picture(image)).collect::<Result<Vec<_>>>()?;
        let faces = self.faces.find(&media, &self.points, self.quiet)?;
        let points_output =
            self.save_points.as_deref().map(|file| PointsOutput::new(file, 1, &faces.inputs)).transpose()?;
        let mut portraits = with_faces(media.clone(), &faces, weights, &warn)?;
        let canvas = self.size.map_or(Ok(portraits[0].upright_size()), |size| size.of(portraits[0].upright_size()))?;
        let shape = mean_shape(&portraits, canvas);
        let depth = target.depth_for(portraits.iter().map(|portrait| &portrait.media));
        let mut show = Meter::counting(self.quiet, "steps").into_callback();
        let how = Averaging { canvas, depth, keeps_texture: self.texture, matches_heads: faces.are_found };
        let draw = || average(&mut portraits, &shape, how, &mut show);
        write_with_points(
            (&faces, &media),
            &Media::stand_in(&self.output, canvas),
            &shape,
            (&target, &self.backdrop),
            draw,
        )?;
        let Some((mut output, (_, model))) = points_output.zip(faces.model) else { return Ok(()) };
        output.add(model.entry_at(&shape), &self.output, 0)?;
        output.finish()
    }
}
