//! Matches two views of one scene by their own detail, to a fraction of a pixel.

use super::align;
use super::dense::{self, Features, Field};
use super::grid::Grid;
use super::shot::{Correspondence, Shot, Solved, both, moved, shifts_among};
use crate::geometry::{Matrix, Point, Rect, Size, inverse, transform};

/// The shorter side of the coarsest level.
const SMALLEST_LEVEL: usize = 12;
/// The longer side of the level on which a similarity transform is searched for.
const THUMBNAIL_SIDE: f64 = 48.0;
/// How firmly the field is held at the user's points.
const GIVEN_HOLD: f32 = 1000.0;
/// The same at a face's landmarks. Left free, a face would be dragged along by hair and outlines that differ.
const FACE_HOLD: f32 = 5.0;
/// Faces that agree this well are one person's, and then the pictures are more exact than the landmarks.
const SAME_FACE: f32 = 0.8;
/// A face that moves by less than this fraction of the picture is found without its landmarks.
const SMALL_MOVE: f64 = 0.03;
/// Pixels between the places at which a smooth field is worked out.
const SMOOTH_SPACING: usize = 6;

pub struct Views {
    pub size: Size,
    pub to_canvas: Matrix,
    /// From fine to coarse.
    pub levels: [Vec<Features>; 2],
}

impl Views {
    /// The canvas, shrunk if need be to a longer side of `side`.
    pub fn new(shots: &[Shot; 2], canvas: Size, side: f64) -> Self {
        let shrunk = canvas.shrunk_to(Point::repeat(side));
        let size = Size::new(shrunk.width.max(2), shrunk.height.max(2));
        let to_canvas = size.stretched_to(canvas);
        let levels = |side: usize| {
            shots[side].view(&to_canvas, size).pyramid(SMALLEST_LEVEL).iter().map(dense::features).collect()
        };
        Self { size, to_canvas, levels: both(levels) }
    }

    /// `given` and `face` are on the canvas.
    pub fn solve(&self, given: &[Correspondence], face: &[Correspondence]) -> Solved {
        let from_canvas = inverse(&self.to_canvas).unwrap_or_default();
        let given = moved(given, &from_canvas);
        let face = moved(face, &from_canvas);
        let (base, face_hold) = self.start(&given, &face);
        let held =
            |pairs: &[Correspondence], weight: f32| pairs.iter().map(|pair| (pair.middle, weight)).collect::<Vec<_>>();
        let pins = [held(&given, GIVEN_HOLD), held(&face, face_hold)].concat();
        let field = dense::solve([&self.levels[0], &self.levels[1]], &base, &pins, dense::STIFFNESS);
        let face = face.iter().map(|pair| Correspondence::on(&field, pair.middle)).collect();
        Solved { field, to_canvas: self.to_canvas, given, face }
    }

    /// The field to start from, and how firmly the face holds it.
    fn start(&self, given: &[Correspondence], face: &[Correspondence]) -> (Field, f32) {
        let without_face = || if given.is_empty() { self.aligned() } else { self.through(given) };
        if face.is_empty() {
            return (without_face(), 0.0);
        }
        let with_face = self.through(&self.with_still_border([face, given].concat()));
        if self.agreement_within(Rect::around(face.iter().map(|pair| pair.middle)), &with_face) <= SAME_FACE {
            return (with_face, FACE_HOLD);
        }
        let moves_far = face.iter().any(|pair| pair.shift.norm() > SMALL_MOVE * self.size.extent().max());
        (if moves_far { with_face } else { without_face() }, 0.0)
    }

    fn agreement_within(&self, part: Rect, field: &Field) -> f32 {
        let weight = |index: usize| (part.depth(self.size.position(index)) >= 0.0).into();
        dense::agreement([&self.levels[0][0], &self.levels[1][0]], field, weight)
    }

    /// The room does not move with a face, so the border is held wherever that leaves the face space.
    fn with_still_border(&self, mut pairs: Vec<Correspondence>) -> Vec<Correspondence> {
        const ALONG_A_SIDE: usize = 8;
        let corners = self.size.corners();
        let on_border = |step: usize| {
            let (side, t) = (step / ALONG_A_SIDE, (step % ALONG_A_SIDE) as f64 / ALONG_A_SIDE as f64);
            corners[side].lerp(&corners[(side + 1) % 4], t)
        };
        let space = |pair: &Correspondence| 2.5 * pair.shift.norm() + 10.0;
        let is_far = |at: &Point| pairs.iter().all(|pair| (pair.middle - at).norm() > space(pair));
        let still: Vec<Point> = (0..4 * ALONG_A_SIDE).map(on_border).filter(is_far).collect();
        pairs.extend(still.into_iter().map(|at| Correspondence::between(at, at)));
        pairs
    }

    /// A smooth field through `pairs`.
    fn through(&self, pairs: &[Correspondence]) -> Field {
        let coarse = Size::new(self.size.width.div_ceil(SMOOTH_SPACING), self.size.height.div_ceil(SMOOTH_SPACING));
        let to_fine = coarse.stretched_to(self.size);
        let places = Grid::from_position(coarse, |at| transform(&to_fine, at));
        let cells = shifts_among(pairs, &places.cells).iter().map(|shift| shift.cast::<f32>()).collect();
        Grid { size: coarse, cells }.resized(self.size)
    }

    /// The field of the best similarity transform.
    fn aligned(&self) -> Field {
        let [a, b] = &self.levels;
        let level = a.iter().position(|level| level.size.extent().max() <= THUMBNAIL_SIDE).unwrap_or(a.len() - 1);
        let enlarged =
            |forward| a[level].size.stretched_to(self.size) * forward * self.size.stretched_to(a[level].size);
        self.field_of(&align::rough(&a[level], &b[level]).map_or(Matrix::identity(), enlarged))
    }

    /// The field of an affine map from the first picture to the second.
    pub fn field_of(&self, forward: &Matrix) -> Field {
        let [to_first, _] = align::halves(forward).unwrap_or([Matrix::identity(); 2]);
        Grid::from_position(self.size, |middle| (middle - transform(&to_first, middle)).cast())
    }
}
