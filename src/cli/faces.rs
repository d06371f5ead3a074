//! The same landmarks on each of several pictures: from their files, or else from their faces.

use super::points::{PointFile, point_files};
use super::progress::Meter;
use super::warn;
use crate::geometry::Point;
use crate::media::output::{Stream, Target};
use crate::media::{Media, Quality};
use crate::project::landmarks::{self, Landmarks, Reading};
use crate::raster::Image;
use crate::text::count;
use crate::timeline::{Landmark, found};
use crate::vision::faces::FaceFinder;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// A picture's landmarks, and the file that they came from.
type Marks = (PathBuf, Landmarks);

pub struct Faces {
    /// For each picture, in one order. `None` if it shows no face.
    pub points: Vec<Option<Vec<Point>>>,
    /// Those of the first picture that has any. They give the order, and the kind of file to write.
    model: Option<Marks>,
    inputs: Vec<PathBuf>,
}

impl Faces {
    pub fn of(pictures: &[Media], named: &[PathBuf], quiet: bool) -> Result<Self> {
        let mut files = point_files(named, pictures)?;
        let mut inputs: Vec<PathBuf> = pictures.iter().map(|media| media.path.clone()).collect();
        inputs.extend(files.iter().flatten().map(|file| file.path.clone()));
        let without_file = pictures.iter().zip(&files).find(|(_, file)| file.is_none()).map(|(media, _)| &media.path);
        let mut finder = None;
        if let Some(path) = without_file {
            let about = format!("{} has no landmark file beside it, and no face can be found", path.display());
            finder = Some((FaceFinder::new().map_err(|error| error.about(about))?, Meter::counting(quiet, "faces")));
            leave_out_other_schemes(&mut files, pictures, path)?;
        }
        let mut faces = Self { points: Vec::new(), model: None, inputs };
        for (done, (media, file)) in (1..).zip(pictures.iter().zip(files)) {
            let marks = match (file, &finder) {
                (Some(file), _) => Some((file.path.clone(), file.read(media)?)),
                (None, Some((finder, _))) => face_of(media, finder)?,
                (None, None) => None,
            };
            finder.iter().for_each(|(_, meter)| meter.show(done, pictures.len() as u64));
            let points = marks.map(|marks| faces.in_order(marks)).transpose()?;
            faces.points.push(points);
        }
        Ok(faces)
    }

    fn in_order(&mut self, marks: Marks) -> Result<Vec<Point>> {
        let ((first_file, model), (file, found)) = (self.model.as_ref().unwrap_or(&marks), &marks);
        landmarks::check_lengths([(first_file, model.listed()), (file, found.listed())])?;
        let names = [first_file, file].map(|path| path.display().to_string());
        let (pairs, mismatches) =
            landmarks::pair_by_name([(&names[0], &model.points), (&names[1], &found.points)], |_, _| false);
        mismatches.into_iter().next().map_or(Ok(()), Err)?;
        let points = pairs.iter().map(|pair| found.points[pair[1]].at(0.0)).collect();
        self.model.get_or_insert(marks);
        Ok(points)
    }

    /// Draws a picture and writes it, with its points beside it.
    pub fn write(
        &self,
        result: &Media,
        shape: &[Point],
        target: &Target,
        draw: impl FnOnce() -> Result<Image>,
    ) -> Result<()> {
        let Some((first_file, model)) = &self.model else { return Ok(()) };
        let subject = landmarks::Subject::of(result, Reading::default());
        let (points_file, text) = landmarks::writing::beside(subject, (first_file, model), shape);
        for output in [&result.path, &points_file] {
            crate::render::refuse_overwriting(&self.inputs, output)?;
        }
        let image = draw()?;
        let alpha = target.holds_alpha() && image.pixels().iter().any(|pixel| pixel[3] < 255);
        target.write_one(&image, Stream::silent(result.size, alpha, image.is_deep()))?;
        super::saving::replace(&points_file, &text)
    }
}

pub fn no_face(media: &Media) -> String {
    format!("{} has no landmark file beside it, and no face was found in it", media.path.display())
}

/// Found landmarks pair only with files that hold the same ones, as those of an earlier result do.
fn leave_out_other_schemes(files: &mut [Option<PointFile>], pictures: &[Media], without_file: &Path) -> Result<()> {
    let mut left_out = 0;
    for (slot, media) in files.iter_mut().zip(pictures) {
        let Some(file) = slot else { continue };
        let points = landmarks::read(&file.path, media, Reading::default())?.points;
        if points.len() != found::FACE_POINTS || points.iter().any(|point| found::face_index(&point.name).is_none()) {
            (*slot, left_out) = (None, left_out + 1);
        }
    }
    if left_out > 0 {
        let (path, files) = (without_file.display(), count(left_out, "landmark file"));
        let message = format!("{path} has no landmark file, so faces are found in place of the others' {files}");
        warn(&[Error::new(message).help("give it the same landmarks to use them")]);
    }
    Ok(())
}

fn face_of(media: &Media, finder: &FaceFinder) -> Result<Option<Marks>> {
    let face = finder.landmarks(&media.open(Quality::default())?.picture(0)?, None)?;
    Ok(face.map(|points| {
        let named = points.into_iter().enumerate().map(|(index, at)| Landmark::fixed(found::face_name(index), at));
        (media.path.clone(), Landmarks::of(named.collect()))
    }))
}
