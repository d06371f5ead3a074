//! How the commands that work on faces find them, and write their result.

use super::progress::Meter;
use super::warn;
use crate::Result;
use crate::compose::faces::Faces;
use crate::geometry::Point;
use crate::media::Media;
use crate::media::output::Target;
use crate::project::landmarks::{self, Reading};
use crate::raster::Frame;
use std::path::PathBuf;

pub fn faces_of(pictures: &[Media], named: &[PathBuf], quiet: bool) -> Result<Faces> {
    Faces::of(pictures, named, &warn, &mut Meter::counting(quiet, "faces").into_callback())
}

/// Draws a picture and writes it, with its points beside it.
pub fn write_with_points(
    faces: &Faces,
    result: &Media,
    shape: &[Point],
    target: &Target,
    draw: impl FnOnce() -> Result<Frame>,
) -> Result<()> {
    let Some((first_file, model)) = &faces.model else { return Ok(()) };
    let annotated = landmarks::Annotated::of(result, Reading::default());
    let (points_file, text) = landmarks::writing::beside(annotated, (first_file, model), shape);
    for output in [&result.path, &points_file] {
        crate::render::refuse_overwriting(&faces.inputs, output)?;
    }
    let image = draw()?;
    let alpha = target.holds_alpha() && image.rgba8().iter().any(|pixel| pixel[3] < 255);
    target.write_one(&image, alpha)?;
    super::saving::replace(&points_file, &text)
}
