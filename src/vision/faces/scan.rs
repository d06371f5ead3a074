//! What one look at a photo tells of each face in it: where it is, its colour, how good it is, and whose it may be.

use super::{EYES, Eyes, FaceFinder, Likeness, NOSE_TIP, eyes_of, no_such_face, window_around};
use crate::Result;
use crate::geometry::{Matrix, Point, Size, fit, ramp};
use crate::raster::Picture;
use crate::vision::Shot;
use crate::vision::grid::{Colours, Grid, luma, view};
use crate::vision::networks::dinov2::PATCH;
use crate::vision::survey::{has_own_outline, peaks};
use rayon::prelude::*;
use std::sync::Arc;
use wide::f32x4;

/// A face is looked at in a square of this many of DINOv2's patches a side, with its eyes at these fractions of that.
const PATCHES: usize = 10;
const EYE_PLACES: [[f64; 2]; 2] = [[0.33, 0.38], [0.67, 0.38]];
/// The ellipse in that square which holds only skin and features: its middle, and half its width and height.
const INNER_FACE: [[f64; 2]; 2] = [[0.5, 0.52], [0.3, 0.38]];
/// The longer side at which a whole picture's colours and sharpness are looked at.
const WHOLE_SIDE: f64 = 400.0;
/// What makes a face a poor choice, each from where it is no fault to where it is the worst: how far its nose is off
/// the middle in distances between the pupils, how far its eyes are open over their width, and its brightness.
const TURNED: [f64; 2] = [0.08, 0.6];
const SHUT: [f64; 2] = [0.22, 0.08];
const DARK: [f64; 2] = [0.3, 0.05];
const GLARING: [f64; 2] = [0.8, 1.0];
/// What each of those faults leaves of a face's quality at its worst.
const WORST: f64 = 0.2;

#[derive(Clone, Debug, PartialEq)]
pub struct ScannedFace {
    pub eyes: Eyes,
    /// In pixels, as faces are compared by.
    pub size: f64,
    /// The mean of its sRGB values.
    pub colour: [f32; 3],
    /// Higher for one that is sharp, well lit, open-eyed and seen from the front.
    pub quality: f32,
    pub likeness: Likeness,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FaceScan {
    /// From the left.
    pub faces: Vec<ScannedFace>,
    /// The mean and the brightest values of the whole picture.
    pub colour: [f32; 3],
    pub peaks: [f32; 3],
    pub has_outline: bool,
}

fn mean_colour(colours: &Colours, is_in: impl Fn(Point) -> bool) -> [f32; 3] {
    let inside = colours.placed().filter(|(at, _)| is_in(*at));
    let (sum, count) = inside.fold((f32x4::ZERO, 0.0), |(sum, count), (_, colour)| (sum + colour, count + 1.0));
    [0, 1, 2].map(|channel| sum.as_array()[channel] / count)
}

/// Fine detail over coarse, whatever the contrast. The very finest is left out, since noise has most of that.
fn sharpness_of(brightness: &Grid<f32>, is_in: impl Fn(Point) -> bool) -> f64 {
    let once = brightness.blurred(1);
    let twice = once.blurred(1).blurred(1);
    let strength = |sharp: &Grid<f32>, soft: &Grid<f32>| {
        let detail = sharp.zip(soft, |sharp, soft| f64::from(sharp - soft).powi(2));
        detail.placed().filter(|(at, _)| is_in(*at)).map(|(_, square)| square).sum::<f64>().sqrt()
    };
    strength(&once, &twice) / (strength(&twice, &twice.local_mean(3)) + 1e-3)
}

fn whole_view(picture: &Arc<Picture>) -> Colours {
    let reduced = Shot::of(picture).reduced().picture;
    let size = reduced.size().shrunk_to(Point::repeat(WHOLE_SIDE));
    view(&reduced, &size.stretched_to(reduced.size()), size)
}

/// Of a whole picture.
pub fn sharpness(picture: &Arc<Picture>) -> f32 {
    sharpness_of(&whole_view(picture).map(luma), |_| true) as f32
}

impl ScannedFace {
    fn of(picture: &Arc<Picture>, face: &[Point]) -> Result<Self> {
        let (eyes, size) = (eyes_of(face), Size::new(PATCHES * PATCH, PATCHES * PATCH));
        let in_view = |fractions: [f64; 2]| Point::from(fractions).component_mul(&size.extent());
        let to_view = fit::similarity(&eyes, &EYE_PLACES.map(in_view)).unwrap_or_default();
        let colours = view(&Shot::of(picture).moved(&to_view).filling(size).picture, &Matrix::identity(), size);
        let [middle, radii] = INNER_FACE.map(in_view);
        let is_in = |at: Point| (at - middle).component_div(&radii).norm() <= 1.0;
        let colour = mean_colour(&colours, is_in);
        let brightness = crate::raster::luma([colour[0], colour[1], colour[2], 1.0]);

        let across = eyes[1] - eyes[0];
        let turn = ((face[NOSE_TIP] - eyes[0]).dot(&across) / across.norm_squared() - 0.5).abs();
        let opening = |eye: [usize; 16]| (face[eye[12]] - face[eye[4]]).norm() / (face[eye[8]] - face[eye[0]]).norm();
        let opening = opening(EYES[0]).min(opening(EYES[1]));
        let faults = [(turn, TURNED), (opening, SHUT), (brightness.into(), DARK), (brightness.into(), GLARING)];
        let left = |(value, [harmless, worst]): (f64, [f64; 2])| {
            1.0 - (1.0 - WORST) * ramp((value - harmless) / (worst - harmless), 0.0, 1.0)
        };
        let quality = sharpness_of(&colours.map(luma), is_in) * faults.into_iter().map(left).product::<f64>();
        let likeness = Likeness::of(&colours, brightness)?;
        Ok(Self { eyes, size: window_around(face).side, colour, quality: quality as f32, likeness })
    }
}

impl FaceScan {
    pub fn of(picture: &Arc<Picture>) -> Result<Self> {
        let faces = FaceFinder::new()?.all_in_photo(picture)?;
        let faces = faces.par_iter().map(|face| ScannedFace::of(picture, face)).collect::<Result<_>>()?;
        let (whole, has_outline) = (whole_view(picture), !picture.is_bytes() && has_own_outline(picture));
        Ok(Self { faces, colour: mean_colour(&whole, |_| true), peaks: peaks(&whole), has_outline })
    }

    /// The index of the largest face, or if there are several of number `choice` from the left.
    pub fn chosen(&self, choice: Option<usize>) -> Result<Option<usize>> {
        match choice.filter(|_| self.faces.len() > 1) {
            Some(number) if number > self.faces.len() => Err(no_such_face(number, self.faces.len())),
            Some(number) => Ok(Some(number - 1)),
            None => Ok((0..self.faces.len()).max_by(|a, b| self.faces[*a].size.total_cmp(&self.faces[*b].size))),
        }
    }

    /// As lists of numbers: first the picture's, and then each face's.
    pub fn to_lists(&self) -> Vec<Vec<f32>> {
        let of_a_face = |ScannedFace { eyes: [left, right], size, colour, quality, likeness }: &ScannedFace| {
            let places = [left.x, left.y, right.x, right.y, *size].map(|number| number as f32);
            [&places[..], colour, &[*quality], &likeness.0].concat()
        };
        let own = [&self.colour[..], &self.peaks, &[self.has_outline.into()]].concat();
        [own].into_iter().chain(self.faces.iter().map(of_a_face)).collect()
    }

    pub fn from_lists(lists: &[Vec<f32>]) -> Option<Self> {
        let face = |list: &Vec<f32>| {
            let (places, rest) = list.split_first_chunk::<5>()?;
            let ([x, y, u, v, size], (colour, rest)) = (places.map(f64::from), rest.split_first_chunk()?);
            let (eyes, (quality, likeness)) = ([Point::new(x, y), Point::new(u, v)], rest.split_first()?);
            Some(ScannedFace { eyes, size, colour: *colour, quality: *quality, likeness: Likeness(likeness.to_vec()) })
        };
        let (own, faces) = lists.split_first()?;
        let ([colour, peaks], [has_outline]) = own.as_chunks() else { return None };
        let faces = faces.iter().map(face).collect::<Option<_>>()?;
        Some(Self { faces, colour: *colour, peaks: *peaks, has_outline: *has_outline != 0.0 })
    }
}
