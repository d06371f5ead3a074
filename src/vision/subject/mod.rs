//! Matches subjects that are not the same: two people, a cat and a dog, a barn and a house.
//!
//! Each picture is analysed first, which is slow and does not depend on the user's points. Then one smooth field is
//! fitted to all that was learned, which is quick. Both work on a plane where the pictures are about one unit across.
//! After Liao et al. (2014), "Automating image morphing using structural similarity on a halfway domain".

mod analysis;
mod banded;
mod control_grid;
mod corners;
mod detail;
mod domain;
mod equations;
pub mod features;
mod fitting;
mod folds;
mod lines;
pub mod mask;
mod muzzle;
mod outline;
mod parts;
mod pose;
mod stages;
mod stiffness;
mod transport;
mod trust;
mod view;

pub use analysis::{Detections, Faces, Framing, Wanted};
pub use domain::Domain;

use super::dense::Field;
use super::grid::Grid;
use super::portrait;
use super::shot::{Correspondence, Solved, moved};
use crate::geometry::{Matrix, Point, Rect, Size, inverse, transform};
use control_grid::ControlGrid;
use detail::Detail;
use fitting::Fitting;
use outline::Outlines;
use parts::Parts;
use view::SubjectView;

/// Below this similarity of their features, pictures have nothing in common. A car and a dog reach about 0.15, a person
/// and a cat 0.45, and two kinds of animal 0.65.
const LEAST_SIMILARITY: f64 = 0.28;
/// Subjects of one kind are related from this, whatever their parts. A car and a dog reach 0.15, and two dogs 0.5.
const LEAST_KINSHIP: f64 = 0.22;
/// A picture with less variety is a texture. Its features tell mostly where they are, so any two are alike.
const LEAST_VARIETY: f32 = 0.5;
/// Pixels of the resulting field for each cell of the grid.
pub const CELL_PIXELS: usize = 8;

pub struct Subjects {
    to_plane: Matrix,
    sides: [SubjectView; 2],
    /// From the halfway picture to each side, by the subjects' common rotation and scale.
    poses: [Matrix; 2],
    /// Around the subjects, in the halfway picture.
    window: Rect,
    outlines: Option<Outlines>,
    /// `None` where pairing them would fold the pictures.
    parts: Option<Parts>,
    pub face_opposite_ways: bool,
    is_rough: bool,
    /// Where only one side has a face, its eyes, nose and mouth, as far as they were found on the other.
    muzzle: Vec<Correspondence>,
    detail: Detail,
    face: Vec<Correspondence>,
    shared_background: Vec<Correspondence>,
    pub domain: Domain,
    /// Where each subject is, stretched over its picture. `None` where its own alpha says so.
    pub covers: [Option<Grid<u8>>; 2],
    /// Which sides have no subject that could be a layer.
    pub lack_subject: [bool; 2],
}

impl Subjects {
    /// `given` is on the canvas. In a video, `before` is what was found a moment earlier.
    /// Also returns whether the pictures have anything in common. If not, only `given` moves them.
    pub fn solve(&self, given: &[Correspondence], before: Option<&Solved>) -> (Solved, bool) {
        let given = moved(given, &self.to_plane);
        let face = portrait::corrected(&self.face, &given);
        let before =
            before.map_or(Vec::new(), |solved| moved(&sampled(&solved.field), &(self.to_plane * solved.to_canvas)));
        let fitting = Fitting::new(self, &given, &face, &before);
        let grid = if self.is_rough { fitting.rough_fit() } else { fitting.fit() };
        let are_cut_out = self.sides.iter().all(|side| side.mask.as_ref().is_some_and(|mask| mask.is_given));
        let has_given = !given.is_empty() && self.outlines.is_some();
        let has_subject = self.outlines.is_some() || self.sides.iter().any(|side| side.face.is_some());
        let are_similar = || fitting.similarity(&grid) > LEAST_SIMILARITY;
        let are_alike = || match has_subject {
            true => self.sides[0].features.kinship(&self.sides[1].features) > LEAST_KINSHIP || are_similar(),
            false => self.sides.iter().all(|side| side.features.variety > LEAST_VARIETY) && are_similar(),
        };
        let has_face = !face.is_empty() || self.has_muzzle();
        let is_related = self.domain.is_layered || are_cut_out || has_given || has_face || are_alike();
        let grid = if is_related { grid } else { fitting.fit_given() };
        (self.solved(&grid, &given, &fitting.face_on(&grid)), is_related)
    }

    pub fn has_muzzle(&self) -> bool {
        !self.muzzle.is_empty()
    }

    /// What the grid spans on each side.
    fn bounds(&self) -> [Rect; 2] {
        [0, 1].map(|side| self.domain.around(side, self.sides[side].frame))
    }

    fn solved(&self, grid: &ControlGrid, given: &[Correspondence], face: &[Correspondence]) -> Solved {
        let size = Size::new(grid.cells.width * CELL_PIXELS, grid.cells.height * CELL_PIXELS);
        let to_plane = grid.frame.filled_by(size);
        let from_plane = inverse(&to_plane).unwrap_or_default();
        // The outermost pixels take the border's shifts, so that those are kept exactly.
        let place = |index: usize, length: usize| match index {
            0 => -0.5,
            _ if index + 1 == length => length as f64 - 0.5,
            _ => index as f64,
        };
        let field = Grid::from_fn(size, |x, y| {
            let middle = transform(&to_plane, Point::new(place(x, size.width), place(y, size.height)));
            (from_plane * grid.shift_at(middle).push(0.0)).xy().cast()
        });
        let to_canvas = inverse(&self.to_plane).unwrap_or_default() * to_plane;
        Solved { field, to_canvas, given: moved(given, &from_plane), face: moved(face, &from_plane) }
    }
}

/// The field at every other node.
fn sampled(field: &Field) -> Vec<Correspondence> {
    let nodes = field.placed().filter(|(at, _)| at.iter().all(|i| *i as usize % (2 * CELL_PIXELS) == CELL_PIXELS));
    nodes.map(|(middle, shift)| Correspondence::new(middle, shift.cast())).collect()
}
