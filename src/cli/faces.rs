//! How the commands that work on faces find them, and write their result.

use super::progress::Meter;
use super::warn;
use crate::Result;
use crate::compose::faces::{Faces, choices};
use crate::geometry::Point;
use crate::media::output::Target;
use crate::media::{Media, change_among};
use crate::project::landmarks::{self, Reading};
use crate::project::node::Node;
use crate::project::{Output, shorthand};
use crate::raster::Frame;
use crate::scene::{self, RenderSettings, Scene};
use std::path::PathBuf;

/// For a flag that counts faces from 1.
pub fn face_number(text: &str) -> std::result::Result<usize, &'static str> {
    text.parse().ok().filter(|number| *number > 0).ok_or("faces are counted from 1 at the left")
}

#[derive(clap::Args)]
pub struct FaceChoice {
    /// Which face to take where there are several, counted from the left: one for all pictures, or one for each [default: the largest]
    #[arg(long, num_args = 1.., value_delimiter = ',', value_name = "N", value_parser = face_number)]
    faces: Vec<usize>,
}

impl FaceChoice {
    pub fn for_each(&self, pictures: usize) -> Result<Vec<Option<usize>>> {
        choices(&self.faces, pictures, "--faces")
    }

    pub fn find(&self, pictures: &[Media], named: &[PathBuf], quiet: bool) -> Result<Faces> {
        let progress = &mut Meter::counting(quiet, "faces").into_callback();
        Faces::of(pictures, named, &self.for_each(pictures.len())?, &warn, progress)
    }
}

#[derive(clap::Args)]
pub struct Backdrop {
    /// What shows where the result is transparent: "#rrggbb" [default: transparent, or black in a format without alpha]
    #[arg(long, value_name = "COLOUR", value_parser = parse_colour)]
    background: Option<[f32; 4]>,
}

fn parse_colour(text: &str) -> Result<[f32; 4]> {
    let table = Node::new_table().with("background", shorthand::value(text));
    Ok(Output::read(Some(&table))?.settings.background)
}

impl Backdrop {
    fn write(&self, mut image: Frame, target: &Target) -> Result<()> {
        let is_opaque = |image: &Frame| image.rgba8().iter().all(|pixel| pixel[3] == 255);
        let mut background = self.background.unwrap_or_default();
        if !is_opaque(&image) && (self.background.is_some() || !target.holds_alpha()) {
            if background[3] < 1.0 && !target.holds_alpha() {
                warn(&[target.lost_alpha()]);
                background[3] = 1.0;
            }
            let settings = RenderSettings { background, ..RenderSettings::HOSTED };
            let list = Scene::new(image.size, settings, scene::Node::input(0, image.size)).lower();
            image = list.to_frame(&[image.to_texels().into()], image.format);
        }
        target.write_one(&image, !is_opaque(&image))
    }
}

/// Draws a picture from some `sources` and writes it, with its points beside it.
pub fn write_with_points(
    (faces, sources): (&Faces, &[Media]),
    result: &Media,
    shape: &[Point],
    (target, backdrop): (&Target, &Backdrop),
    draw: impl FnOnce() -> Result<Frame>,
) -> Result<()> {
    let Some((first_file, model)) = &faces.model else { return Ok(()) };
    let annotated = landmarks::Annotated::of(result, Reading::default());
    let (points_file, text) = landmarks::writing::beside(annotated, (first_file, model), shape);
    for output in [&result.path, &points_file] {
        crate::render::refuse_overwriting(&faces.inputs, output)?;
    }
    backdrop.write(draw()?, target)?;
    warn(change_among(sources, "the work").as_slice());
    super::saving::replace(&points_file, &text)
}
