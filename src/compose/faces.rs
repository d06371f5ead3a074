//! The same landmarks on each of several pictures: from their files, or else from their faces.

use super::Warn;
use super::points::{PointFile, point_files};
use crate::geometry::Point;
use crate::media::{Media, Quality};
use crate::prepare::Progress;
use crate::project::landmarks::{self, Landmarks, Reading};
use crate::text::count;
use crate::timeline::{FACE_POINTS, Landmark, PointOrigin};
use crate::vision::faces::FaceFinder;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// A picture's landmarks, and the file that they came from.
pub type Marks = (PathBuf, Landmarks);

pub struct Faces {
    /// For each picture, in one order. `None` if it shows no face.
    pub points: Vec<Option<Vec<Point>>>,
    /// Those of the first picture that has any. They give the order, and the kind of file to write.
    pub model: Option<Marks>,
    /// Every file that was read.
    pub inputs: Vec<PathBuf>,
}

impl Faces {
    pub fn given(marks: Vec<Marks>) -> Result<Self> {
        let mut faces = Self { points: Vec::new(), model: None, inputs: Vec::new() };
        faces.points = marks.into_iter().map(|marks| faces.in_order(marks).map(Some)).collect::<Result<_>>()?;
        Ok(faces)
    }

    /// `progress` is told of each picture, if faces have to be found.
    pub fn of(pictures: &[Media], named: &[PathBuf], warn: Warn, progress: Progress) -> Result<Self> {
        let mut files = point_files(named, pictures, warn)?;
        let mut inputs: Vec<PathBuf> = pictures.iter().map(|media| media.path.clone()).collect();
        inputs.extend(files.iter().flatten().map(|file| file.path.clone()));
        let without_file = pictures.iter().zip(&files).find(|(_, file)| file.is_none()).map(|(media, _)| &media.path);
        let mut finder = None;
        if let Some(path) = without_file {
            let about = format!("{} has no landmark file beside it, and no face can be found", path.display());
            finder = Some(FaceFinder::new().map_err(|error| error.about(about))?);
            drop_other_schemes(&mut files, pictures, path, warn)?;
        }
        let mut faces = Self { points: Vec::new(), model: None, inputs };
        for (done, (media, file)) in (1..).zip(pictures.iter().zip(files)) {
            let marks = match (file, &finder) {
                (Some(file), _) => Some((file.path.clone(), file.read(media, warn)?)),
                (None, Some(finder)) => face_of(media, finder)?,
                (None, None) => None,
            };
            if finder.is_some() && progress(done, pictures.len() as u64).is_break() {
                return Err(Error::cancelled());
            }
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
}

pub fn no_face(media: &Media) -> String {
    match media.array() {
        Some(_) => format!("no face was found in {}", media.path.display()),
        None => format!("{} has no landmark file beside it, and no face was found in it", media.path.display()),
    }
}

/// Found landmarks pair only with files that hold the same ones, as those of an earlier result do.
/// `bare` is a picture that has no file.
fn drop_other_schemes(files: &mut [Option<PointFile>], pictures: &[Media], bare: &Path, warn: Warn) -> Result<()> {
    let mut left_out = 0;
    for (slot, media) in files.iter_mut().zip(pictures) {
        let Some(file) = slot else { continue };
        let points = landmarks::read(&file.path, media, Reading::default())?.points;
        if points.len() != FACE_POINTS || points.iter().any(|point| point.origin.face().is_none()) {
            (*slot, left_out) = (None, left_out + 1);
        }
    }
    if left_out > 0 {
        let (path, files) = (bare.display(), count(left_out, "landmark file"));
        let message = format!("{path} has no landmark file, so faces are found in place of the others' {files}");
        warn(&[Error::new(message).help("give it the same landmarks to use them")]);
    }
    Ok(())
}

fn face_of(media: &Media, finder: &FaceFinder) -> Result<Option<Marks>> {
    let face = finder.landmarks(&media.open(Quality::default())?.picture(0)?, None)?;
    let named = |(index, at)| Landmark::fixed(PointOrigin::face_name(index), at);
    Ok(face.map(|points| (media.path.clone(), Landmarks::of(points.into_iter().enumerate().map(named).collect()))))
}
