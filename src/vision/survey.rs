//! Where a picture's subject is, and what colour: for framing, and for matching colours.
//!
//! The subject is a head if there is a face. Otherwise it is what the picture's alpha holds, or what the mask network finds.

use super::faces::{FaceFinder, FaceScan, Sizes};
use super::grid::{Colours, Grid, opacity, view};
use super::matte::Saliency;
use super::subject::mask::inside;
use super::{Shot, Tools};
use crate::geometry::{Point, Rect, Size, transform};
use crate::raster::Picture;
use crate::{Error, Result};
use std::sync::Arc;
use wide::f32x4;

/// The longer side at which colours and alpha are looked at.
const SIDE: f64 = 400.0;
/// A smaller face, as a fraction of the picture's shorter side, is a bystander's unless it was chosen.
const LEAST_FACE: f64 = 0.07;
/// A head with its hair, in heights of the face, and how far its middle lies above the face's.
const HEAD: f64 = 1.6;
const HEAD_RISE: f64 = 0.08;
/// The fraction of a face's box whose ellipse is all skin and features.
const INNER_FACE: f64 = 0.8;
/// With more of it opaque than this, a picture's alpha is no outline.
const MOST_OPAQUE: f64 = 0.98;
/// The fraction of pixels that may be brighter than a peak.
const GLINTS: f64 = 0.002;

#[derive(Clone)]
pub struct Survey {
    /// In fractions of the picture, from its outer corner.
    pub subject: Option<Rect>,
    pub is_a_head: bool,
    /// The mean of the subject's sRGB values, or without one of the whole picture's.
    pub colour: [f32; 3],
    /// The brightest values of the whole picture.
    pub peaks: [f32; 3],
    /// Why there may be a subject that was not found.
    pub lack: Option<Error>,
}

impl Survey {
    /// `face` is counted from the left and from 1.
    pub fn of(picture: &Arc<Picture>, face: Option<usize>, tools: &Tools) -> Result<Self> {
        let picture = &Shot::of(picture).reduced().picture;
        let size = picture.size().shrunk_to(Point::repeat(SIDE));
        let to_picture = size.stretched_to(picture.size());
        let (colours, alpha) = (view(picture, &to_picture, size), opacity(picture, &to_picture, size));
        let (finder, mut lack) = (FaceFinder::new(), None);
        let head = finder.as_ref().ok().map(|finder| head(finder, picture, face, size)).transpose()?.flatten();
        let with_bounds = |cover: Grid<f32>| {
            inside(&cover).next().is_some().then(|| (Rect::around(inside(&cover)).grown(0.5), cover.clone()))
        };
        let is_a_head = head.is_some();
        let found = match head {
            Some(head) => Some(head),
            None if is_an_outline(&alpha) => with_bounds(alpha.clone()),
            None => match Saliency::in_still(picture, tools) {
                Ok(saliency) => saliency.is_clear.then(|| with_bounds(saliency.cover().at_size(size))).flatten(),
                Err(error) if error.is_cancelled() => return Err(error),
                Err(error) => lack.replace(error).and(None),
            },
        };
        // What is partly clear has been seen over grey.
        let solid = alpha.map(|alpha| alpha.powi(8));
        let weights =
            found.as_ref().map_or(solid.clone(), |(_, cover)| cover.zip(&solid, |cover, solid| cover * solid));
        let sum: f32x4 = colours.cells.iter().zip(&weights.cells).map(|(colour, weight)| *colour * *weight).sum();
        let mean = (sum / weights.cells.iter().sum::<f32>().max(f32::MIN_POSITIVE)).to_array();
        let in_fractions = |at: Point| at.add_scalar(0.5).component_div(&size.extent());
        Ok(Self {
            subject: found.map(|(bounds, _)| Rect { low: in_fractions(bounds.low), high: in_fractions(bounds.high) }),
            is_a_head,
            colour: [mean[0], mean[1], mean[2]],
            peaks: peaks(&colours),
            lack: lack.or(finder.err()),
        })
    }

    /// The colours of a photo whose faces are known.
    pub fn of_scan(scan: &FaceScan, face: Option<usize>) -> Result<Self> {
        let colour = scan.chosen(face)?.map_or(scan.colour, |face| scan.faces[face].colour);
        Ok(Self { subject: None, is_a_head: false, colour, peaks: scan.peaks, lack: None })
    }
}

/// The brightest values of each channel.
pub(super) fn peaks(colours: &Colours) -> [f32; 3] {
    [0, 1, 2].map(|channel| {
        let mut values: Vec<f32> = colours.cells.iter().map(|colour| colour.as_array()[channel]).collect();
        let rank = ((values.len() - 1) as f64 * (1.0 - GLINTS)) as usize;
        *values.select_nth_unstable_by(rank, f32::total_cmp).1
    })
}

fn is_an_outline(alpha: &Grid<f32>) -> bool {
    (inside(alpha).count() as f64) < MOST_OPAQUE * alpha.size.area() as f64
}

/// Whether a picture's own alpha outlines its subject.
pub fn has_own_outline(picture: &Arc<Picture>) -> bool {
    let size = picture.size().shrunk_to(Point::repeat(SIDE));
    is_an_outline(&opacity(picture, &size.stretched_to(picture.size()), size))
}

/// Where a frame has its whole subject, on a grid of `size`, if it has a clear one.
pub(super) fn subject_cover(picture: &Arc<Picture>, size: Size, tools: &Tools) -> Result<Option<Grid<f32>>> {
    let alpha = opacity(picture, &size.stretched_to(picture.size()), size);
    let found = || Saliency::in_video(picture, tools).map(|own| own.is_clear.then(|| own.cover().at_size(size)));
    let cover = if is_an_outline(&alpha) { Some(alpha) } else { found()? };
    Ok(cover.filter(|cover| inside(cover).next().is_some()))
}

/// Its box on a grid of `size`, and where on that its face is.
fn head(
    finder: &FaceFinder,
    picture: &Arc<Picture>,
    face: Option<usize>,
    size: Size,
) -> Result<Option<(Rect, Grid<f32>)>> {
    let Some(landmarks) = finder.upright(picture, face, Sizes::Any)? else { return Ok(None) };
    let to_grid = picture.size().stretched_to(size);
    let bounds = Rect::around(landmarks.iter().map(|at| transform(&to_grid, *at)));
    let (center, height) = (bounds.center(), bounds.extent().y);
    if face.is_none() && height < LEAST_FACE * size.extent().min() {
        return Ok(None);
    }
    let (middle, radii) = (center - Point::new(0.0, HEAD_RISE * height), bounds.extent() * INNER_FACE / 2.0);
    let skin = Grid::from_position(size, |at| f32::from((at - center).component_div(&radii).norm() <= 1.0));
    Ok(Some((Rect::around([middle]).grown(HEAD * height / 2.0), skin)))
}
