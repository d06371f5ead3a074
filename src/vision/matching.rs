//! Point pairs between two pictures, or between two videos at several moments.

use super::dense::{self, Features, Field, Shift};
use super::faces::Models;
use super::grid::{Grid, view};
use super::{align, thinning};
use crate::Result;
use crate::geometry::{Matrix, Point, Size, bounds, inverse, transform, translation};
use crate::raster::Picture;
use crate::timeline::Outline;
use crate::warp::{Pose, smooth_values};
use std::sync::Arc;

pub struct Shot {
    pub picture: Arc<Picture>,
    pub to_canvas: Matrix,
    /// Which face to use, counted from the left and from 1. By default the largest.
    pub face: Option<usize>,
}

pub struct Moment {
    pub shots: [Shot; 2],
    /// The user's points on the canvas, which stay exact and guide the rest.
    pub given: Pose,
}

pub struct Found {
    /// Which of a face's landmarks the first points are.
    pub face_points: Vec<usize>,
    /// On the canvas, for each moment.
    pub poses: Vec<Pose>,
}

/// What was found at one moment, in the working picture's pixels.
struct Solved {
    field: Field,
    given: Pose,
    face: Option<Pose>,
}

fn halfway([a, b]: &Pose) -> Vec<(Point, Point)> {
    a.iter().zip(b).map(|(a, b)| ((a + b) / 2.0, (b - a) / 2.0)).collect()
}

/// The longer side of the pictures that are matched.
const WORKING_SIDE: f64 = 640.0;

/// Moments are taken one at a time, and smoothed together.
pub fn find_matches(
    moments: impl Iterator<Item = Result<Moment>>,
    canvas: Size,
    models: Option<&Models>,
) -> Result<Found> {
    let extent =
        (canvas.extent() * (WORKING_SIDE / canvas.extent().max()).min(1.0)).map(|length| length.round().max(2.0));
    let size = Size::new(extent.x as usize, extent.y as usize);
    let solved = moments.map(|moment| solve(&moment?, canvas, size, models)).collect::<Result<Vec<_>>>()?;
    let neighbours =
        |index: usize| if index == 0 || index + 1 == solved.len() { [index; 2] } else { [index - 1, index + 1] };
    let steadied = |index: usize| {
        let [before, after] = neighbours(index).map(|other| &solved[other].field);
        before.zip(after, |a, b| a + b).zip(&solved[index].field, |others, own| others * 0.25 + own * 0.5)
    };
    let fields: Vec<Field> = (0..solved.len()).map(steadied).collect();
    let faces: Option<Vec<&Pose>> = solved.iter().map(|solved| solved.face.as_ref()).collect();

    // What is given wins over a face, and a face over the field.
    let key = solved.len() / 2;
    let (given, face) =
        (halfway(&solved[key].given), faces.as_ref().map(|faces| halfway(faces[key])).unwrap_or_default());
    let is_clear = |at: &Point, distance: f64| given.iter().all(|(middle, _)| (middle - at).norm() > distance);
    let face_points: Vec<usize> = (0..face.len()).filter(|index| is_clear(&face[*index].0, 4.0)).collect();
    let outline = (!face.is_empty()).then(|| Outline::new(&(0..face.len()).collect::<Vec<_>>(), |index| face[index].0));
    let mut nodes = thinning::nodes(&fields, if solved.len() > 1 || outline.is_some() { 0.5 } else { 0.15 });
    nodes.retain(|node| is_clear(node, 6.0) && outline.as_ref().is_none_or(|outline| outline.distance(*node) > 4.0));

    let to_canvas = size.stretched_to(canvas);
    let pose = |(index, field): (usize, &Field)| {
        let (given, face) =
            (halfway(&solved[index].given), faces.as_ref().map(|faces| halfway(faces[index])).unwrap_or_default());
        let found = face_points
            .iter()
            .map(|point| face[*point])
            .chain(nodes.iter().map(|node| (*node, thinning::shift_at(field, *node))));
        let (middles, mut shifts): (Vec<Point>, Vec<Point>) = given.iter().copied().chain(found).unzip();
        thinning::untangle(&middles, &mut shifts, given.len());
        let side = |sign: f64| {
            middles
                .iter()
                .zip(&shifts)
                .skip(given.len())
                .map(|(middle, shift)| transform(&to_canvas, middle + shift * sign))
                .collect()
        };
        [side(-1.0), side(1.0)]
    };
    Ok(Found { poses: fields.iter().enumerate().map(pose).collect(), face_points })
}

fn solve(moment: &Moment, canvas: Size, size: Size, models: Option<&Models>) -> Result<Solved> {
    let to_working = |side: usize| canvas.stretched_to(size) * moment.shots[side].to_canvas;
    let levels: [Vec<Features>; 2] = [0, 1].map(|side| {
        let colours = view(&moment.shots[side].picture, &inverse(&to_working(side)).unwrap_or_default(), size);
        colours.pyramid(12).iter().map(dense::features).collect()
    });
    let moved =
        |matrix: Matrix, points: &[Point]| points.iter().map(|point| transform(&matrix, *point)).collect::<Vec<_>>();
    let given: Pose = moment.given.each_ref().map(|points| moved(canvas.stretched_to(size), points));
    let face_of = |side: usize| {
        let Shot { picture, face, .. } = &moment.shots[side];
        Ok(models
            .map(|models| models.landmarks(picture, *face))
            .transpose()?
            .flatten()
            .map(|points| moved(to_working(side), &points)))
    };
    let face: Option<Pose> = match face_of(0)? {
        Some(first) => face_of(1)?.map(|second| [first, second]),
        None => None,
    };

    let guides = halfway(&given);
    let marks = face.as_ref().map(halfway).unwrap_or_default();
    let with_face = (!marks.is_empty()).then(|| guided(&[&marks[..], &guides].concat(), size, true));
    // Between two views of one face the pictures themselves are more exact than its landmarks.
    let is_same_face = with_face.as_ref().is_some_and(|base| {
        let (low, high) = bounds(marks.iter().map(|(middle, _)| *middle));
        let is_on_face = |index: usize| {
            Some(Point::new((index % size.width) as f64, (index / size.width) as f64))
                .is_some_and(|at| low <= at && at <= high)
        };
        dense::agreement([&levels[0][0], &levels[1][0]], base, |index| is_on_face(index).into()) > 0.8
    });
    let base = match with_face
        .filter(|_| !is_same_face || marks.iter().any(|(_, shift)| shift.norm() > 0.03 * size.extent().max()))
    {
        Some(base) => base,
        None if guides.is_empty() => unguided(&levels, size),
        None => guided(&guides, size, false),
    };
    let held =
        |points: &[(Point, Point)], weight: f32| points.iter().map(|(middle, _)| (*middle, weight)).collect::<Vec<_>>();
    // Left free, a face would be dragged along by hair and outlines that differ.
    let pins = [held(&guides, 1000.0), held(&marks, if is_same_face { 0.0 } else { 5.0 })].concat();
    let field = dense::solve([&levels[0], &levels[1]], &base, &pins);
    let refined =
        |sign: f64| marks.iter().map(|(middle, _)| middle + thinning::shift_at(&field, *middle) * sign).collect();
    let face = face.map(|_| [refined(-1.0), refined(1.0)]);
    Ok(Solved { field, given, face })
}

/// A smooth field through `guides`. Around a face it dies away toward the border, since the room does not move.
fn guided(guides: &[(Point, Point)], size: Size, holds_border: bool) -> Field {
    let corners = size.corners();
    let border = (0..32)
        .map(|step| (corners[step / 8].lerp(&corners[(step / 8 + 1) % 4], (step % 8) as f64 / 8.0), Point::zeros()));
    let is_far = |(at, _): &(Point, Point)| {
        holds_border && guides.iter().all(|(middle, shift)| (middle - at).norm() > 2.5 * shift.norm() + 10.0)
    };
    let samples: Vec<(Point, Point)> = guides.iter().copied().chain(border.filter(is_far)).collect();
    let coarse = Size::new(size.width.div_ceil(6), size.height.div_ceil(6));
    let places = Grid::from_fn(coarse, |x, y| transform(&coarse.stretched_to(size), Point::new(x as f64, y as f64)));
    Grid {
        size: coarse,
        cells: smooth_values(&samples, &places.cells).iter().map(|shift| shift.cast::<f32>()).collect(),
    }
    .resized(size)
}

fn unguided([a, b]: &[Vec<Features>; 2], size: Size) -> Field {
    let level = a.iter().position(|features| features.size.extent().max() <= 48.0).unwrap_or(a.len() - 1);
    let rough = align::rough(&a[level], &b[level])
        .map(|forward| a[level].size.stretched_to(size) * forward * size.stretched_to(a[level].size));
    let to_first = rough
        .and_then(|forward| inverse(&((forward + Matrix::identity()) / 2.0)))
        .unwrap_or(translation(Point::zeros()));
    Grid::from_fn(size, |x, y| -> Shift {
        let middle = Point::new(x as f64, y as f64);
        (middle - transform(&to_first, middle)).cast()
    })
}
