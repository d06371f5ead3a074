//! Carries a match along two videos, for the program and both plugins alike.
//!
//! Matching every frame would take seconds each, and would jitter. So only key frames are matched. Any other frame takes
//! the matches of the key frames around it, moves each by the optical flow from there, and mixes them by their nearness.
//! A host without temporal clip access has one key frame.

use super::dense::Field;
use super::grid::Grid;
use super::motion::{LumaPyramid, Motion};
use super::shot::{Correspondence, Solved, both, ends, pulled};
use super::thinning::untangle;
use crate::geometry::{Point, Rect, Size, inverse, ramp, transform};
use crate::raster::Picture;
use crate::warp::PointPairs;
use std::ops::Range;
use std::sync::Arc;

/// Within this fraction of the canvas from its border, points are held more and more still.
const BORDER: f64 = 0.06;
/// Confidence falls from full to none as this fraction of two frames has no counterpart in the other, as across a cut.
const DOUBTFUL: Range<f64> = 0.3..0.6;
/// What a key frame counts for with no confidence at all.
const LEAST_CONFIDENCE: f64 = 0.001;
/// A key frame with a smaller part in the mix is not worth matching.
const LEAST_WEIGHT: f64 = 0.005;
/// How far it is felt that a given point has left its surroundings, as a fraction of the canvas.
const REACH: f64 = 0.06;
/// A point leaves its straight path only for more than this fraction of the canvas, and in full for twice as much.
const LEAST_DETOUR: f64 = 0.002;
/// Broad motion is a mean over about a quarter of the canvas.
const BROAD_HALVINGS: usize = 3;
/// No triangle of carried points shrinks to less than this fraction of its area half way.
const CRUSHED: f64 = 0.005;

/// How one clip has moved from a key frame to the present one. By default, not at all.
#[derive(Default)]
pub struct Flow {
    /// In fractions of the canvas.
    field: Option<Grid<nalgebra::Vector2<f32>>>,
    /// The fraction of the two frames that has no counterpart in the other.
    pub unexplained: f64,
}

impl Flow {
    /// The longer side at which clips are followed.
    pub const SIDE: f64 = 240.0;

    /// Of a picture that fills the canvas.
    pub fn pyramid(picture: &Picture) -> LumaPyramid {
        LumaPyramid::within(picture, Self::SIDE)
    }

    pub fn between(then: &LumaPyramid, now: &LumaPyramid) -> Self {
        if then.change_to(now).is_none() {
            return Self::default();
        }
        let motion = Motion::between([then, now]);
        Self { field: Some(motion.drift()), unexplained: motion.unexplained.into() }
    }

    /// Only the motion of the camera and of whole bodies. Key frames that lie close together follow the rest already, and
    /// a quick hand's flow would drag along what it passes over.
    pub fn broad(self) -> Self {
        Self { field: self.field.map(|field| field.local_mean(BROAD_HALVINGS)), ..self }
    }

    pub fn confidence(&self) -> f64 {
        1.0 - ramp(self.unexplained, DOUBTFUL.start, DOUBTFUL.end)
    }

    /// How far a place on the canvas has moved.
    fn at(&self, canvas: Size, at: Point) -> Point {
        let Some(field) = &self.field else { return Point::zeros() };
        let freedom = ramp(Rect::around(canvas.corners()).depth(at), 0.0, BORDER * canvas.extent().max());
        let shift = field.at_point(transform(&canvas.stretched_to(field.size), at));
        shift.cast().component_mul(&canvas.extent()) * freedom * self.confidence()
    }
}

/// A key frame as the present frame sees it. `T` is whatever the caller keeps of its match.
pub struct KeyFrame<T> {
    pub matched: T,
    pub weight: f64,
    flows: [Arc<Flow>; 2],
}

impl<T> KeyFrame<T> {
    pub fn new(matched: T, nearness: f64, flows: [Arc<Flow>; 2]) -> Self {
        let confidence = flows[0].confidence().min(flows[1].confidence());
        Self { matched, weight: nearness * (LEAST_CONFIDENCE + confidence), flows }
    }

    /// Those of `keys` that count, with weights that add up to 1.
    pub fn weighed(mut keys: Vec<Self>) -> Vec<Self> {
        let total = |keys: &[Self]| keys.iter().map(|key| key.weight).sum::<f64>();
        let least = LEAST_WEIGHT * total(&keys);
        keys.retain(|key| key.weight >= least);
        let total = total(&keys);
        keys.iter_mut().for_each(|key| key.weight /= total);
        keys
    }

    /// How far its points on one side have moved. The first of them are now at `given`, whatever the flow says.
    pub fn moves(&self, side: usize, points: &[Point], given: &[Point], canvas: Size) -> Vec<Point> {
        let moved = |at: &Point| Correspondence::new(*at, self.flows[side].at(canvas, *at));
        let moves: Vec<Correspondence> = points.iter().map(moved).collect();
        let residual =
            |(own, now): (&Correspondence, &Point)| Correspondence { shift: now - own.middle - own.shift, ..*own };
        let residuals: Vec<Correspondence> = moves.iter().zip(given).map(residual).collect();
        pulled(&moves, &residuals, &[], REACH * canvas.extent().max()).iter().map(|own| own.shift).collect()
    }
}

impl KeyFrame<[&PointPairs; 2]> {
    /// The found pairs at the present frame, from key frames that each hold their given pairs and the same found ones.
    /// Most stay at `straight`, on the straight path between those frames, and so need no keys of their own.
    pub fn mixed(keys: Vec<Self>, straight: &PointPairs, given: &PointPairs, canvas: Size) -> PointPairs {
        let (keys, least) = (Self::weighed(keys), LEAST_DETOUR * canvas.extent().max());
        let carried: PointPairs = both(|side| {
            let mut mean = vec![Point::zeros(); straight[side].len()];
            for key in &keys {
                let points = key.matched.map(|pairs| &pairs[side][..]).concat();
                let carried = points.iter().zip(key.moves(side, &points, &given[side], canvas)).skip(given[side].len());
                mean.iter_mut().zip(carried).for_each(|(mean, (at, by))| *mean += (at + by) * key.weight);
            }
            let place =
                |(straight, at): (&Point, &Point)| straight.lerp(at, ramp((at - straight).norm(), least, 2.0 * least));
            straight[side].iter().zip(&mean).map(place).collect()
        });
        // Each clip's flow knows nothing of the other's, so together they may cross the paths of neighbours.
        let stays = |index: usize| (0..2).all(|side| carried[side][index] == straight[side][index]);
        let is_fixed: Vec<bool> = given[0].iter().map(|_| true).chain((0..straight[0].len()).map(stays)).collect();
        let mut pairs = [given, &carried].map(Correspondence::all).concat();
        untangle(&mut pairs, &is_fixed, (0..2).find(|side| carried[*side] == straight[*side]), CRUSHED);
        ends(&pairs[given[0].len()..])
    }
}

impl KeyFrame<&Solved> {
    /// Its halfway field at the present frame. A field is smooth, so each cell goes by the motion at its own place.
    pub(super) fn field(&self, canvas: Size) -> Field {
        let Solved { field, to_canvas, .. } = self.matched;
        let to_field = inverse(to_canvas).unwrap_or_default();
        let moved = |side: usize, end: Point| {
            let end = transform(to_canvas, end);
            transform(&to_field, end + self.flows[side].at(canvas, end))
        };
        Grid::from_position(field.size, |middle| {
            let then = Correspondence::on(field, middle);
            let now = Correspondence::between(moved(0, then.end(0)), moved(1, then.end(1)));
            field.at_point(middle - (now.middle - middle)) + (now.shift - then.shift).cast()
        })
    }
}
