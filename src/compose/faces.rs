//! The same landmarks on each of several pictures: from their files, or else from their faces.

use super::Warn;
use super::points::{PointFile, point_files};
use crate::geometry::{Matrix, Point, fit, transform};
use crate::media::{Media, Quality};
use crate::prepare::Progress;
use crate::project::landmarks::{self, Landmarks, Reading};
use crate::text::{count, list};
use crate::timeline::{FACE_POINTS, Landmark, PointOrigin};
use crate::vision::faces::FaceFinder;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// A picture's landmarks, and the file that they came from.
pub type Marks = (PathBuf, Landmarks);

pub struct Faces {
    /// For each picture, in one order. `None` if it shows no face.
    pub points: Vec<Option<Vec<Point>>>,
    /// Those of the first picture that has the most. They give the order, and the kind of file to write.
    pub model: Option<Marks>,
    /// Every file that was read.
    pub inputs: Vec<PathBuf>,
    /// Whether any of them were found, and not read.
    pub are_found: bool,
}

/// Which face to take in each of so many pictures, from one number for all or one for each. The user knows them as `name`.
pub fn choices(numbers: &[usize], pictures: usize, name: &str) -> Result<Vec<Option<usize>>> {
    match numbers {
        [] | [_] => Ok(vec![numbers.first().copied(); pictures]),
        _ if numbers.len() == pictures => Ok(numbers.iter().copied().map(Some).collect()),
        _ => {
            Err(Error::new(format!("{name} has {} for {}", count(numbers.len(), "number"), count(pictures, "picture")))
                .help("give one for all, or one for each in the same order")
                .wrong_call())
        }
    }
}

impl Faces {
    /// Puts each picture's points in the order of the first that has the most. A gap in the others is filled in.
    pub fn given(mut marks: Vec<Option<Marks>>, warn: Warn) -> Result<Self> {
        let count = |index: &usize| marks[*index].as_ref().map(|(_, found)| found.points.len());
        let fullest = (0..marks.len()).rev().max_by_key(count);
        let model = fullest.and_then(|index| marks[index].as_ref());
        let points =
            marks.iter().map(|own| own.as_ref().zip(model).map(|(own, model)| in_order(own, model, warn)).transpose());
        let points = points.collect::<Result<_>>()?;
        Ok(Self {
            points,
            model: fullest.and_then(|index| marks.swap_remove(index)),
            inputs: Vec::new(),
            are_found: false,
        })
    }

    /// `progress` is told of each picture, if faces have to be found.
    pub fn of(
        pictures: &[Media],
        named: &[PathBuf],
        choices: &[Option<usize>],
        warn: Warn,
        progress: Progress,
    ) -> Result<Self> {
        Self::from_files(pictures, point_files(named, pictures, warn)?, choices, warn, progress)
    }

    /// The same once it is known which pictures have a landmark file.
    pub fn from_files(
        pictures: &[Media],
        mut files: Vec<Option<PointFile>>,
        choices: &[Option<usize>],
        warn: Warn,
        progress: Progress,
    ) -> Result<Self> {
        let mut inputs: Vec<PathBuf> = pictures.iter().map(|media| media.path.clone()).collect();
        inputs.extend(files.iter().flatten().map(|file| file.path.clone()));
        let without_file = pictures.iter().zip(&files).find(|(_, file)| file.is_none()).map(|(media, _)| &media.path);
        let mut finder = None;
        if let Some(path) = without_file {
            let about = format!("{} has no landmark file beside it, and no face can be found", path.display());
            finder = Some(FaceFinder::new().map_err(|error| error.about(about))?);
            drop_other_schemes(&mut files, pictures, path, warn)?;
        }
        let mut all = Vec::new();
        for (done, ((media, file), &face)) in (1..).zip(pictures.iter().zip(files).zip(choices)) {
            let marks = match (file, &finder) {
                (Some(file), _) => Some((file.path.clone(), PointFile { face, ..file }.read(media, warn)?)),
                (None, Some(finder)) => face_of(media, face, finder)?,
                (None, None) => None,
            };
            if finder.is_some() && progress(done, pictures.len() as u64).is_break() {
                return Err(Error::cancelled());
            }
            all.push(marks);
        }
        Ok(Self { inputs, are_found: finder.is_some(), ..Self::given(all, warn)? })
    }

    /// Whether the points are a face's landmarks, in their own order.
    pub fn are_landmarks(&self) -> bool {
        let numbers =
            |points: &[Landmark]| points.iter().map(|point| point.origin.face()).eq((0..FACE_POINTS).map(Some));
        self.model.as_ref().is_some_and(|(_, model)| numbers(&model.points))
    }
}

fn in_order((file, found): &Marks, (model_file, model): &Marks, warn: Warn) -> Result<Vec<Point>> {
    landmarks::check_lengths([(model_file, model.listed()), (file, found.listed())])?;
    let names = [model_file, file].map(|path| path.display().to_string());
    let (pairs, mismatches) = landmarks::pair_by_name([(&names[0], &model.points), (&names[1], &found.points)]);
    // Where each has names of its own and the model lists no gap, they are slips.
    let is_a_slip = pairs.is_empty() || (pairs.len() < found.points.len() && model.absent == 0);
    mismatches.into_iter().next().filter(|_| is_a_slip).map_or(Ok(()), Err)?;
    let [from, to] = [(0, model), (1, found)]
        .map(|(side, all)| pairs.iter().map(|pair| all.points[pair[side]].at(0.0)).collect::<Vec<_>>());
    let (mut points, mut gaps) = (Vec::new(), Vec::new());
    for (index, point) in model.points.iter().enumerate() {
        let own = pairs.binary_search_by_key(&index, |pair| pair[0]).ok();
        gaps.extend(own.is_none().then(|| format!("`{}`", point.name)));
        points.push(own.map_or_else(|| estimated(point.at(0.0), &from, &to), |pair| to[pair]));
    }
    if !gaps.is_empty() {
        warn(&[Error::new(format!("{} lacks {}, which its other points were used to place", names[1], list(&gaps)))]);
    }
    Ok(points)
}

/// Where a point goes when those around it go `from` some places `to` others: with the best similarity, and with what
/// that leaves over for its nearest neighbours.
fn estimated(point: Point, from: &[Point], to: &[Point]) -> Point {
    let matrix = fit::similarity(from, to).unwrap_or_else(Matrix::identity);
    let weight = |other: &Point| ((other - point).norm_squared() + 1.0).powi(-2);
    let residuals = from.iter().zip(to).map(|(from, to)| (to - transform(&matrix, *from)) * weight(from));
    transform(&matrix, point) + residuals.sum::<Point>() / from.iter().map(weight).sum::<f64>()
}

pub fn none_in(place: impl std::fmt::Display) -> Error {
    Error::new(format!("no face was found in {place}"))
        .help("a face should span a twentieth of the picture's height or more")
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

fn face_of(media: &Media, choice: Option<usize>, finder: &FaceFinder) -> Result<Option<Marks>> {
    let face = finder.one_in_photo(&media.open(Quality::default())?.picture(0)?, choice);
    let face = face.map_err(|error| error.about(media.path.display()))?;
    let named = |(index, at)| Landmark::fixed(PointOrigin::face_name(index), at);
    Ok(face.map(|points| (media.path.clone(), Landmarks::of(points.into_iter().enumerate().map(named).collect()))))
}
