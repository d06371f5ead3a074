//! From the fields of one or more moments to pairs of points that a morph can follow.

use super::dense::Field;
use super::grid::Grid;
use super::matching::{Approach, PairAnalysis, Remark};
use super::portrait;
use super::propagation::{Flow, KeyFrame};
use super::shot::{Correspondence, SIGNS, Solved, ends, middles, pulled, residuals, shifts_among};
use super::subject::CELL_PIXELS;
use super::subject::mask;
use super::thinning::{self, Fineness, shift_at};
use crate::geometry::{Point, Rect, Size, transform};
use crate::timeline::Outline;
use crate::warp::PointPairs;
use std::sync::Arc;

/// In pixels of the field: how near to one of the user's points a landmark may be, and a node; and a node to a face.
const LANDMARK_CLEARANCE: f64 = 4.0;
const NODE_CLEARANCE: f64 = 6.0;
const FACE_CLEARANCE: f64 = 4.0;
/// Between two stills of one scene, every fraction of a pixel counts.
const EXACT: Fineness = Fineness { tolerance: 0.15, least_spacing: 4, crushed: 0.03 };
const SCENE: Fineness = Fineness { tolerance: 0.5, ..EXACT };
/// One subject may well be ten times the size of the other.
const SUBJECTS: Fineness = Fineness { tolerance: 0.3, least_spacing: CELL_PIXELS, crushed: 0.005 };

pub struct Found {
    /// Which of a face's landmarks the first points are.
    pub face_points: Vec<usize>,
    /// On the canvas, for each moment.
    pub pair_sets: Vec<PointPairs>,
    pub remarks: Vec<Remark>,
    pub subjects: FoundSubjects,
}

#[derive(Clone, Default)]
pub struct FoundSubjects {
    /// If the morph is in layers: for each side, where its subject is at each key frame. None are needed where its own alpha says so.
    pub covers: Option<[Vec<Grid<u8>>; 2]>,
    /// Both pictures have an outline of their own.
    pub have_alpha: bool,
}

impl FoundSubjects {
    pub const COVER_SIZE: Size = mask::SIZE;

    /// From a video's first key frame.
    fn new(analysis: &PairAnalysis) -> Self {
        let covers = analysis.covers().map(|covers| covers.clone().map(Vec::from_iter));
        Self { covers, have_alpha: analysis.have_alpha }
    }

    /// From a later one.
    fn add(&mut self, analysis: &PairAnalysis) {
        let sides = self.covers.iter_mut().flatten().zip(analysis.covers().into_iter().flatten());
        for (covers, cover) in sides.filter(|(covers, _)| !covers.is_empty()) {
            covers.push(cover.clone().unwrap_or_else(|| covers[covers.len() - 1].clone()));
        }
    }
}

impl Found {
    /// A quick stand-in for solving again, when the given points of each moment have changed from `before` to `now`.
    pub fn bent(&self, before: &[PointPairs], now: &[PointPairs], canvas: Size) -> Self {
        /// How far a changed point is felt, as a fraction of the canvas.
        const REACH: f64 = 0.06;
        /// Of more changed points, as along a curve, an even choice of this many will do.
        const MOST_CHANGES: usize = 64;
        let bend = |(found, (before, now)): (&PointPairs, (&PointPairs, &PointPairs))| {
            let [found, before, mut changed] = [found, before, now].map(Correspondence::all);
            changed.retain(|pair| !before.iter().any(|old| old.middle == pair.middle && old.shift == pair.shift));
            let step = changed.len().div_ceil(MOST_CHANGES).max(1);
            let changed: Vec<_> = changed.into_iter().step_by(step).collect();
            let residuals = residuals(&[&found[..], &before].concat(), &changed);
            let landmark = |index: usize| Some(found[self.face_points.binary_search(&index).ok()?]);
            ends(&pulled(&found, &residuals, &portrait::anchors(landmark, &changed), REACH * canvas.extent().max()))
        };
        let pair_sets = self.pair_sets.iter().zip(before.iter().zip(now)).map(bend).collect();
        Self {
            face_points: self.face_points.clone(),
            pair_sets,
            remarks: self.remarks.clone(),
            subjects: self.subjects.clone(),
        }
    }
}

/// Moments are solved one at a time, and then steadied together.
#[derive(Default)]
pub struct Moments {
    solved: Vec<Solved>,
    approach: Option<Approach>,
    /// Those of each moment.
    remarks: Vec<Vec<Remark>>,
    subjects: FoundSubjects,
}

impl Moments {
    /// That of the first moment.
    pub fn approach(&self) -> Option<Approach> {
        self.approach
    }

    /// `given` holds the user's points on the canvas, which stay exact and guide the rest. Without it no points are found.
    pub fn add(&mut self, analysis: &PairAnalysis, given: Option<&PointPairs>) {
        let (solved, remarks) =
            given.map(|given| analysis.solve(&Correspondence::all(given), self.solved.last())).unzip();
        match self.approach.replace(self.approach.unwrap_or(analysis.approach())) {
            None => self.subjects = FoundSubjects::new(analysis),
            Some(_) => self.subjects.add(analysis),
        }
        self.solved.extend(solved);
        self.remarks.push(remarks.unwrap_or_else(|| analysis.remarks_on_layers()));
    }

    /// If one side is a `still` and the other a video, the points stay put on the still.
    /// `flows` lead from each moment to the next, and back.
    pub fn into_points(self, still: Option<usize>, flows: &[[[Arc<Flow>; 2]; 2]], canvas: Size) -> Found {
        let mostly_holds = |remark: &&Remark| {
            2 * self.remarks.iter().filter(|made| made.contains(remark)).count() > self.remarks.len()
        };
        let is_of_the_start = |remark: &&Remark| matches!(remark, Remark::NoSubject(_));
        let usual =
            self.remarks[self.remarks.len() / 2].iter().filter(mostly_holds).filter(|remark| !is_of_the_start(remark));
        let remarks = usual.chain(self.remarks[0].iter().filter(is_of_the_start)).cloned().collect();
        if self.solved.is_empty() {
            return Found { face_points: Vec::new(), pair_sets: Vec::new(), remarks, subjects: self.subjects };
        }
        let fields = self.steadied(flows, canvas);
        let layout = Layout::new(&self, &fields, still);
        let on_canvas = |(solved, field): (&Solved, &Field)| {
            let pairs = layout.pairs(solved, field);
            [0, 1].map(|side| pairs.iter().map(|pair| transform(&solved.to_canvas, pair.end(side))).collect())
        };
        let pair_sets = self.solved.iter().zip(&fields).map(on_canvas).collect();
        Found { face_points: layout.face_points, pair_sets, remarks, subjects: self.subjects }
    }

    /// Each field mixed with its neighbours', carried to it, so that noise evens out and motion does not.
    fn steadied(&self, flows: &[[[Arc<Flow>; 2]; 2]], canvas: Size) -> Vec<Field> {
        let steadied = |(index, own): (usize, &Solved)| {
            let (Some(before), Some([_, back])) = (index.checked_sub(1), flows.get(index)) else {
                return own.field.clone();
            };
            let key =
                |index: usize, nearness, flows: &[_; 2]| KeyFrame::new(&self.solved[index], nearness, flows.clone());
            let present = key(index, 0.5, &Default::default());
            let keys =
                KeyFrame::weighed(vec![key(before, 0.25, &flows[before][0]), present, key(index + 1, 0.25, back)]);
            let parts = keys.iter().map(|key| key.field(canvas).map(|shift| shift * key.weight as f32));
            parts.reduce(|sum, part| sum.zip(&part, |sum, part| sum + part)).unwrap_or_else(|| own.field.clone())
        };
        self.solved.iter().enumerate().map(steadied).collect()
    }
}

/// Which points there are. What is given wins over a face, and a face over the field.
struct Layout<'a> {
    /// The middle moment, at which they are chosen.
    key: &'a Solved,
    face_points: Vec<usize>,
    nodes: Vec<Correspondence>,
    still: Option<usize>,
    holds_border: bool,
    fineness: Fineness,
}

impl<'a> Layout<'a> {
    fn new(moments: &'a Moments, fields: &[Field], still: Option<usize>) -> Self {
        let key = &moments.solved[fields.len() / 2];
        let face = if moments.solved.iter().all(|solved| !solved.face.is_empty()) { &key.face[..] } else { &[] };
        let is_clear = |at: Point, distance: f64| key.given.iter().all(|pair| (pair.middle - at).norm() > distance);
        let face_points = (0..face.len()).filter(|index| is_clear(face[*index].middle, LANDMARK_CLEARANCE)).collect();

        let holds_border = matches!(moments.approach, Some(Approach::Subjects(_)));
        let fineness = match holds_border {
            true => SUBJECTS,
            false if fields.len() == 1 && face.is_empty() => EXACT,
            false => SCENE,
        };
        let outline = Outline::around(&middles(face));
        let is_free = |node: &Point| is_clear(*node, NODE_CLEARANCE) && outline.distance(*node) > FACE_CLEARANCE;
        let pair = |middle: Point| Correspondence::on(&fields[fields.len() / 2], middle);
        let nodes = thinning::nodes(fields, fineness).into_iter().filter(is_free).map(pair).collect();
        Self { key, face_points, nodes, still, holds_border, fineness }
    }

    fn pairs(&self, solved: &Solved, field: &Field) -> Vec<Correspondence> {
        let mut pairs: Vec<Correspondence> = self.face_points.iter().map(|point| solved.face[*point]).collect();
        match self.still {
            Some(side) => {
                let key_face = self.face_points.iter().map(|point| &self.key.face[*point]);
                pairs.iter_mut().zip(key_face).for_each(|(pair, key)| pair.middle += key.end(side) - pair.end(side));
                pairs.extend(self.nodes.iter().map(|node| pair_from(field, side, node.end(side))));
            }
            None => pairs.extend(self.nodes_beside(solved).iter().map(|at| Correspondence::on(field, *at))),
        }
        let frame = Rect::covering(field.size);
        let mut is_fixed = vec![true; solved.given.len()];
        is_fixed.extend(pairs.iter().map(|pair| self.holds_border && frame.depth(pair.middle).abs() < 0.5));
        let mut all = [&solved.given[..], &pairs].concat();
        thinning::untangle(&mut all, &is_fixed, self.still, self.fineness.crushed);
        all.split_off(solved.given.len())
    }

    /// Where the nodes are at a moment. They make way for a face and for the user's points, as those move.
    fn nodes_beside(&self, solved: &Solved) -> Vec<Point> {
        /// Of a face's landmarks, every so many are enough to tell how it moves.
        const LANDMARK_STEP: usize = 16;
        let places = middles(&self.nodes);
        let landmarks =
            self.face_points.iter().step_by(LANDMARK_STEP).map(|point| (&self.key.face[*point], &solved.face[*point]));
        let movers = landmarks.chain(self.key.given.iter().zip(&solved.given));
        let mut moves: Vec<_> = movers.map(|(a, b)| Correspondence::new(a.middle, b.middle - a.middle)).collect();
        if moves.iter().all(|pair| pair.shift == Point::zeros()) {
            return places;
        }
        let frame = Rect::covering(solved.field.size);
        let is_on_border = |at: &Point| frame.depth(*at) < 0.5;
        moves.extend(places.iter().filter(|at| is_on_border(at)).map(|at| Correspondence::between(*at, *at)));
        let moved = |(at, shift): (&Point, Point)| if is_on_border(at) { *at } else { at + shift };
        places.iter().zip(shifts_among(&moves, &places)).map(moved).collect()
    }
}

/// The correspondence of a field that ends at a given place on one side.
fn pair_from(field: &Field, side: usize, end: Point) -> Correspondence {
    const CLOSE: f64 = 0.01;
    let shift = shift_at(field, thinning::middle_of(end, CLOSE, |middle| shift_at(field, middle) * SIGNS[side]));
    Correspondence { middle: end - shift * SIGNS[side], shift }
}
