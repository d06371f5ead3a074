//! The part of each picture's plane that the control grid spans.
//!
//! The grid's border leads to the border of both. Where that is a picture's own, the picture is stretched to stay there. So
//! where a subject is cut, the domain goes on past the picture, whose edge is then free to come into view.

use super::view::SubjectView;
use crate::geometry::{Matrix, Point, Rect, inverse};

/// Room around subjects in layers, and past an edge that cuts one, as fractions of their size and the picture's.
const ROOM: f64 = 0.2;
const SLACK: f64 = 0.1;
/// A subject is cut if it lies along this fraction of an edge.
const LEAST_CUT: f64 = 0.03;
const EDGE_SAMPLES: usize = 100;
/// An edge that cuts both subjects is held if it cuts them at the same place, to within this fraction of the picture.
const SAME_CUT: f64 = 0.06;

/// It is settled once for all moments of a video.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Domain {
    /// Only the subjects count.
    pub is_layered: bool,
    /// For each side, how far past its frame's left, top, right and bottom it reaches, in thousandths of the frame.
    margins: [[i32; 4]; 2],
}

/// How far `outer` reaches past each edge of `frame`, in fractions of that.
fn margins(frame: Rect, outer: Rect) -> [f64; 4] {
    let [before, after] =
        [frame.low - outer.low, outer.high - frame.high].map(|gap| gap.component_div(&frame.extent()));
    [before.x, before.y, after.x, after.y]
}

fn thousandths(fraction: f64) -> i32 {
    (fraction * 1000.0).round() as i32
}

/// A close-up of a face has no mask, since it is all subject.
fn is_cut(side: &SubjectView, edge: usize) -> bool {
    let Some(mask) = &side.mask else { return side.face.is_some() };
    let corners = side.frame.corners();
    let place = |step: usize| corners[(edge + 3) % 4].lerp(&corners[edge], step as f64 / EDGE_SAMPLES as f64);
    (0..EDGE_SAMPLES).filter(|step| mask.at(place(*step)) > 0.5).count() as f64 >= LEAST_CUT * EDGE_SAMPLES as f64
}

impl Domain {
    /// Just the two pictures.
    pub const HELD: Self = Self { is_layered: false, margins: [[0; 4]; 2] };

    /// `poses` lead from the halfway picture to each side.
    pub fn of_one_sheet(sides: &[SubjectView; 2], poses: &[Matrix; 2]) -> Self {
        // What is built is too stiff to streak, and would bring a whole edge into view.
        if sides.iter().any(SubjectView::is_built) {
            return Self::HELD;
        }
        let from_other = |side: usize| poses[side] * inverse(&poses[1 - side]).unwrap_or_default();
        let posed = [0, 1].map(|side| margins(sides[side].frame, sides[1 - side].frame.moved(&from_other(side))));
        let margin = |side: usize, edge: usize| {
            let (own, other) = (is_cut(&sides[side], edge), is_cut(&sides[1 - side], edge));
            let is_held = own == other && (!own || posed[0][edge].max(posed[1][edge]) < SAME_CUT);
            if is_held { 0 } else { thousandths(SLACK + if own { posed[side][edge].max(0.0) } else { 0.0 }) }
        };
        Self { is_layered: false, margins: [0, 1].map(|side| [0, 1, 2, 3].map(|edge| margin(side, edge))) }
    }

    /// Around `parts` of the two pictures.
    pub fn of_layers(sides: &[SubjectView; 2], poses: &[Matrix; 2], parts: [Rect; 2]) -> Self {
        let [first, second] = [0, 1].map(|side| parts[side].moved(&inverse(&poses[side]).unwrap_or_default()));
        let both = first.joined(second);
        let window = both.grown(ROOM * both.extent().mean());
        let margins = [0, 1].map(|side| margins(sides[side].frame, window.moved(&poses[side])).map(thousandths));
        Self { is_layered: true, margins }
    }

    pub fn around(&self, side: usize, frame: Rect) -> Rect {
        let [left, top, right, bottom] = self.margins[side].map(|margin| f64::from(margin) / 1000.0);
        let [before, after] =
            [Point::new(left, top), Point::new(right, bottom)].map(|by| by.component_mul(&frame.extent()));
        Rect { low: frame.low - before, high: frame.high + after }
    }
}
