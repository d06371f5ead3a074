//! The places in a source that an effect can name: its points, its surfaces, and those that are found unasked.

use super::tracking::Sought;
use super::{Source, SourceKind};
use crate::geometry::Point;

pub const CORNERS: [&str; 4] = ["top_left", "top_right", "bottom_right", "bottom_left"];
/// A clip's picture as its crop leaves it, which has corners as a surface does.
pub const PICTURE: &str = "picture";
pub const SUBJECT: &str = "subject";

/// The first points of a face's trail. Left and right are as seen in the picture.
pub const FACE_NAMES: [&str; 5] = ["face", "left_eye", "right_eye", "nose", "mouth"];
/// Those of the eyes, each with its place among them.
pub const EYE_NAMES: [(&str, usize); 2] = [(FACE_NAMES[1], 1), (FACE_NAMES[2], 2)];
/// Then come two points that are the face's width apart, and those of its outline.
pub const FACE_SIDES: [usize; 2] = [FACE_NAMES.len(), FACE_NAMES.len() + 1];
pub const FACE_OUTLINE: std::ops::Range<usize> = FACE_SIDES[1] + 1..FACE_SIDES[1] + 19;

/// Something flat in a source, as it was marked on one frame.
#[derive(Clone, Debug)]
pub struct Surface {
    pub name: String,
    /// In the source's seconds and pixels.
    pub time: f64,
    pub corners: [Point; 4],
}

/// Without a corner, a surface or a picture stands for its middle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spot {
    Point(usize),
    Face(usize),
    Subject,
    Surface(usize, Option<usize>),
    Picture(Option<usize>),
}

impl Spot {
    /// What preparing has to track for it.
    pub fn sought(self) -> Option<Sought> {
        match self {
            Self::Face(_) => Some(Sought::Face),
            Self::Subject => Some(Sought::Subject),
            Self::Surface(surface, _) => Some(Sought::Surface(surface)),
            Self::Point(_) | Self::Picture(_) => None,
        }
    }
}

impl Source {
    /// Whether a face or a subject may be looked for in it.
    pub fn is_searchable(&self) -> bool {
        self.has_picture() && matches!(self.kind, SourceKind::Recorded | SourceKind::Svg)
    }

    /// Its own names come before those that every source has.
    pub fn spot(&self, name: &str) -> Option<Spot> {
        let with_corners = |name: &str, corner: Option<usize>| {
            let surface = self.surfaces.iter().position(|surface| surface.name == name);
            let picture = (name == PICTURE && self.has_picture()).then_some(Spot::Picture(corner));
            surface.map(|surface| Spot::Surface(surface, corner)).or(picture)
        };
        let corner = || {
            let (name, corner) = name.rsplit_once('.')?;
            with_corners(name, Some(CORNERS.iter().position(|known| *known == corner)?))
        };
        let found = || {
            let of_a_face = FACE_NAMES.iter().position(|known| *known == name).map(Spot::Face);
            of_a_face.or((name == SUBJECT).then_some(Spot::Subject)).filter(|_| self.is_searchable())
        };
        let point = self.points.iter().position(|point| point.name == name).map(Spot::Point);
        point.or_else(|| with_corners(name, None)).or_else(corner).or_else(found)
    }

    /// Those that a user would choose from: no corners, and none of the many points that matching writes.
    pub fn spot_names(&self) -> Vec<&str> {
        let own = self.points.iter().filter(|point| point.origin == super::PointOrigin::User);
        let mut names: Vec<&str> = own.map(|point| &*point.name).collect();
        names.extend(self.surfaces.iter().map(|surface| &*surface.name));
        let found =
            FACE_NAMES.into_iter().chain([SUBJECT]).filter(|name| self.is_searchable() && !names.contains(name));
        [found.collect(), names].concat()
    }
}
