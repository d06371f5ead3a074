//! A person before a plain backdrop.

use super::{Backdrop, DISTINCT, NOISE, mean_over};
use crate::geometry::{Point, Rect};
use crate::vision::grid::Grid;
use crate::vision::matte::Cover;
use crate::vision::matte::edges::stretched;

/// Hair hangs within this many faces' heights of the face, and that many below the chin.
const HAIR_REACH: f64 = 0.75;
const HAIR_BELOW: f64 = 0.1;
/// Hair that is nearer than this to the backdrop's colour lets it through. It is keyed for so many cells around.
const THIN_HAIR: f32 = 0.35;
const HAIR_EDGE: usize = 5;
/// Its own colour is that of some dozens of cells around.
pub const HAIR_HALVINGS: usize = 5;
/// No hair is keyed if more than this fraction of a face could be taken for it.
const MOST_PALE_SKIN: f64 = 0.1;
/// Hair differs from the backdrop by this much, or it cannot be keyed.
const HAIR_CONTRAST: [f32; 2] = [0.25, 0.4];
/// Shoulders are made up, as on a bust, if this fraction of them is nearer than that to the backdrop's colour.
const MADE_UP: f64 = 0.85;
const THE_SAME: f32 = 0.02;

impl Backdrop<'_> {
    fn without_made_up_shoulders(&self, rough: Grid<f32>, face: Rect) -> Grid<f32> {
        let is_below = Grid::from_position(rough.size, |at| at.y > face.high.y);
        let is_bare = self.distances.blurred(1).zip(&is_below, |distance, is_below| distance < THE_SAME && is_below);
        let is_beside = |at: Point| !(face.low.x..face.high.x).contains(&at.x);
        let is_shoulder =
            |cell: &usize| rough.cells[*cell] > 0.5 && is_below.cells[*cell] && is_beside(rough.size.position(*cell));
        let shoulders: Vec<usize> = (0..rough.cells.len()).filter(is_shoulder).collect();
        match f64::from(mean_over(&shoulders, &is_bare.map(f32::from))) > MADE_UP {
            true => rough.zip(&is_bare, |cover, is_bare| if is_bare { 0.0 } else { cover }),
            false => rough,
        }
    }

    /// Whether skin could be taken for the backdrop, or in a grey picture for thin hair.
    fn may_key_skin(&self, face: &[Point]) -> bool {
        let is_pale = |at: &&Point| self.distances.at_point(**at) < DISTINCT;
        let is_grey = |at: &&Point| {
            let [red, green, blue, _] = self.colours.at_point(**at).to_array();
            (red - green).abs().max((red - blue).abs()) < NOISE
        };
        face.iter().filter(|at| is_pale(at) || is_grey(at)).count() as f64 > MOST_PALE_SKIN * face.len() as f64
    }

    /// A person, whose hair is keyed: the backdrop between its strands goes, and strands outside the outline stay.
    pub fn with_hair(&self, rough: Grid<f32>, face: &[Point]) -> Cover {
        let bounds = Rect::around(face.iter().copied());
        let rough = self.without_made_up_shoulders(rough, bounds);
        if self.may_key_skin(face) {
            return Cover::unkeyed(rough);
        }
        let may_be_hair = Grid::from_position(rough.size, |at| may_be_hair(bounds, at));
        let is_near_head = |cell: usize| may_be_hair.cells[cell];
        let seeded = |set: Grid<bool>, seeds: &Grid<bool>| {
            let (mut open, mut reached) = (set, seeds.clone());
            for start in (0..seeds.cells.len()).filter(|cell| seeds.cells[*cell]) {
                open.flood(start, is_near_head).into_iter().for_each(|cell| reached.cells[cell] = true);
            }
            reached
        };
        let smooth = self.distances.blurred(1);
        let person = seeded(self.distances.map(|distance| distance > NOISE), &rough.map(|cover| cover > 0.5));
        let thin = seeded(smooth.map(|distance| distance < THIN_HAIR), &smooth.map(|distance| distance < NOISE));
        let (near_person, near_thin) = (person.dilated(HAIR_EDGE), thin.dilated(HAIR_EDGE));
        // How much the person differs nearby, leaving aside the backdrop that the outline takes in.
        let weights = rough.zip(&self.distances, |cover, distance| cover * stretched(distance, NOISE, DISTINCT));
        let sums = weights.zip(&self.distances, |weight, distance| weight * distance);
        let contrast = Grid::filled(&sums.local_mean(HAIR_HALVINGS), &weights.local_mean(HAIR_HALVINGS));
        let keyed = Grid::from_index(rough.size, |cell| {
            let is_keyed = is_near_head(cell) && near_person.cells[cell] && near_thin.cells[cell];
            f32::from(is_keyed) * stretched(contrast.cells[cell], HAIR_CONTRAST[0], HAIR_CONTRAST[1])
        });
        Cover { rough, keyed: keyed.blurred(1), is_hair: true }
    }
}

/// Around a face, but not on it, its forehead or its neck.
fn may_be_hair(face: Rect, at: Point) -> bool {
    /// Half the width and height of a face with its forehead, how far that lies above the face's middle, and half the
    /// width of a neck. They are fractions of the face's own width and height.
    const SKIN: Point = Point::new(0.5, 0.6);
    const RISE: f64 = 0.08;
    const NECK: f64 = 0.36;
    let from_middle = (at - face.center()).component_div(&face.extent());
    let is_skin = (from_middle + Point::y() * RISE).component_div(&SKIN).norm() < 1.0
        || from_middle.y > 0.0 && from_middle.x.abs() < NECK;
    let height = face.extent().y;
    !is_skin && face.depth(at) > -HAIR_REACH * height && at.y < face.high.y + HAIR_BELOW * height
}
