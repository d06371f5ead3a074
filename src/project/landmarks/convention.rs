//! The ways in which files count positions, and how they become a source's pixels.

use super::found::{Annotated, Landmarks};
use crate::Error;
use crate::animation::{Key, Track};
use crate::error::phrase;
use crate::geometry::{Point, Size};
use crate::media::Media;
use crate::timeline::Landmark;

/// Trackers guess at parts that are out of view, up to a few pictures away.
const FURTHEST_FRACTION: f64 = 4.0;
/// In a picture with a side this short, numbers up to 1 may well be pixels.
const TINY_SIDE: usize = 4;

/// `None` leaves it to the format.
#[derive(Clone, Copy, Default)]
pub struct Convention {
    pub units: Option<Units>,
    pub origin: Option<Origin>,
    pub y: Option<Vertical>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Units {
    Pixels,
    Fractions,
    Percent,
}

impl Units {
    pub const NAMES: &[(&str, Self)] =
        &[("pixels", Self::Pixels), ("fractions", Self::Fractions), ("percent", Self::Percent)];
}

#[derive(Clone, Copy)]
pub enum Origin {
    /// The centre of the first pixel is 0.
    Zero,
    /// It is 1.
    One,
    /// The picture's outer corner is 0.
    Corner,
    Middle,
}

impl Origin {
    pub const NAMES: &[(&str, Self)] =
        &[("zero", Self::Zero), ("one", Self::One), ("corner", Self::Corner), ("middle", Self::Middle)];
}

#[derive(Clone, Copy, PartialEq)]
pub enum Vertical {
    Down,
    Up,
}

impl Vertical {
    pub const NAMES: &[(&str, Self)] = &[("down", Self::Down), ("up", Self::Up)];
}

fn are_fractions(points: &[Landmark], size: Size) -> bool {
    let values = || points.iter().flat_map(|point| &point.tracks).flat_map(Track::keys).map(|key| key.value);
    size.width.min(size.height) > TINY_SIDE
        && values().all(|value| value.abs() <= FURTHEST_FRACTION)
        && values().any(|value| value.fract() != 0.0)
        && 2 * values().filter(|value| (0.0..=1.0).contains(value)).count() > values().count()
}

/// What the source says comes first, then the format, then the look of the numbers.
pub fn apply(landmarks: &mut Landmarks, source: Annotated) {
    let stated = source.reading.convention;
    let usual = landmarks.convention;
    let units = match stated.units.or(usual.units) {
        Some(units) => units,
        None if are_fractions(&landmarks.points, source.size) => {
            let note = format!("its points were taken for fractions of the picture, and scaled to {}", source.size);
            let help = phrase!["to say so or otherwise, ", Set("points_units", "\"fractions\""), " or \"pixels\""];
            landmarks.notes.push(Error::new(note).help(help));
            Units::Fractions
        }
        None => Units::Pixels,
    };
    let origin =
        stated.origin.or(usual.origin).unwrap_or(if units == Units::Pixels { Origin::Zero } else { Origin::Corner });
    let extent = source.size.extent();
    let mut scale = match units {
        Units::Pixels => Point::repeat(1.0),
        Units::Fractions => extent,
        Units::Percent => extent / 100.0,
    };
    let mut offset = match origin {
        Origin::Zero => Point::zeros(),
        Origin::One => Point::repeat(-1.0),
        Origin::Corner => Point::repeat(-0.5),
        Origin::Middle => source.size.center(),
    };
    if stated.y.or(usual.y) == Some(Vertical::Up) {
        scale.y = -scale.y;
        offset.y = extent.y - 1.0 - offset.y;
    }
    for point in &mut landmarks.points {
        for (axis, track) in point.tracks.iter_mut().enumerate() {
            let moved = |key: &Key| Key { value: key.value * scale[axis] + offset[axis], ..*key };
            *track = Track::new(track.keys().iter().map(moved).collect());
        }
    }
}

/// A warning about points that are written in place, and so are never taken for fractions.
pub fn doubt(points: &[Landmark], media: &Media) -> Option<Error> {
    const FEWEST_TO_JUDGE: usize = 3;
    let fractions = (points.len() >= FEWEST_TO_JUDGE && are_fractions(points, media.size)).then(|| {
        Error::new("its points look like fractions of the picture, but count as pixels")
            .help(format!("multiply them by its size, {}", media.size))
    });
    Some(fractions.or_else(|| off_picture(points, media.size))?.about(media.path.display()))
}

/// A warning if most points never lie on the picture.
pub fn off_picture(points: &[Landmark], size: Size) -> Option<Error> {
    // Points are often put just outside, to hold the border.
    let is_on = |at: Point| (at - size.center()).abs() <= size.extent() * 0.55;
    let off = points.iter().filter(|point| !point.key_times().into_iter().any(|time| is_on(point.at(time)))).count();
    let message =
        format!("{off} of {} lie off the picture, which is {size}", crate::text::count(points.len(), "point"));
    let help =
        "they may be for a picture of another size, or need the source's `points_units`, `points_origin` or `points_y`";
    (2 * off > points.len() && size.area() > 0).then(|| Error::new(message).help(help))
}
