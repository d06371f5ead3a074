//! What is known of one picture, and how stiffly each part of it keeps its shape.

use super::features::Features;
use super::lines::Line;
use super::mask::Mask;
use super::stiffness::Material;
use crate::geometry::{Point, Rect, ramp};

/// How firmly lines are kept straight, behind a subject and on it. Those on fur or a face are mostly chance.
const ORGANIC_WEIGHTS: [f64; 2] = [1.0, 0.1];
/// The same in a picture of something that is made of straight lines.
const BUILT_WEIGHTS: [f64; 2] = [2.0, 10.0];
/// The softened mask's values over which a line comes to count as the subject's, so that its outline does.
const ONTO_SUBJECT: [f64; 2] = [0.1, 0.4];
/// A face's stiffness fades between these distances from its centre, in its own width and height.
const FACE_EDGE: [f64; 2] = [0.4, 0.6];
/// A patch is the subject's from this value of the softened mask, which takes in thin legs and tails.
const PATCH_ON_SUBJECT: f64 = 0.25;
/// The depth of a picture's margin, as a fraction of its side.
const MARGIN: f64 = 0.04;

pub struct SubjectView {
    /// The part of the picture that is matched.
    pub frame: Rect,
    /// Softened.
    pub mask: Option<Mask>,
    pub face: Option<Rect>,
    pub features: Features,
    pub lines: Vec<Line>,
    /// How much its subject is made of straight lines, from 0 to 1.
    pub straightness: f64,
}

impl SubjectView {
    /// As a building or a car is.
    pub fn is_built(&self) -> bool {
        self.straightness > 0.5
    }

    /// The places and descriptors of the patches that lie on the subject.
    pub fn patches(&self) -> Vec<(Point, &[f32])> {
        let is_on_subject = |at: Point| self.frame.depth(at) > 0.0 && self.subject_at(at) > PATCH_ON_SUBJECT;
        self.features.patches().filter(|(at, _)| is_on_subject(*at)).collect()
    }

    /// Without a mask, all is subject.
    fn subject_at(&self, at: Point) -> f64 {
        self.mask.as_ref().map_or(1.0, |mask| mask.at(at))
    }

    /// In layers, only the subject's lines are warped.
    pub fn line_weight(&self, line: &Line, is_layered: bool) -> f64 {
        let on_subject = ramp(self.subject_at(line.center()), ONTO_SUBJECT[0], ONTO_SUBJECT[1]);
        let here = |[behind, on]: [f64; 2]| behind + (on - behind) * on_subject;
        let organic = if self.mask.is_some() { here(ORGANIC_WEIGHTS) } else { ORGANIC_WEIGHTS[0] };
        organic * (here(BUILT_WEIGHTS) / organic).powf(self.straightness) * if is_layered { on_subject } else { 1.0 }
    }

    /// At a place that would be at `posed` if the `bounds` did not hold it back.
    pub fn material(&self, at: Point, posed: Point, bounds: Rect) -> Material {
        let from_center = |face: Rect| (at - face.center()).component_div(&face.extent()).norm();
        let face = self.face.map_or(0.0, |face| 1.0 - ramp(from_center(face), FACE_EDGE[0], FACE_EDGE[1]));
        let depths = |at: Point| (at - bounds.low).inf(&(bounds.high - at));
        let margin = depths(at).inf(&depths(posed)).map(|depth| 1.0 - ramp(depth, 0.0, MARGIN));
        let subject = self.subject_at(at).max(face);
        Material { subject, carried: subject, face, margin }
    }
}
