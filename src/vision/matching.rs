//! The one way in to matching: looks at two pictures, and picks how to match them.

use super::Tools;
use super::faces::{FaceFinder, Sizes};
use super::grid::Grid;
use super::models::{FAR_FACES, FEATURES, SUBJECT_MASK};
use super::portrait;
use super::scene::Views;
use super::shot::{Correspondence, Shot, Solved, both, try_both};
use super::similarity::SceneSimilarity;
use super::subject::mask::has_outline;
use super::subject::{Detections, Domain, Faces, Framing, Subjects, Wanted};
use crate::geometry::{Point, Size, fit, transform};
use crate::timeline::Layering;
use crate::{Error, Result};

/// The longer side at which views of one scene are matched.
const SCENE_SIDE: f64 = 640.0;
/// In degrees. On straight paths, a face that turns further would shrink to nothing half way.
const MOST_TURN: f64 = 110.0;

/// What is settled for all moments of a video, since a change would show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Approach {
    Scene,
    Subjects(Domain),
}

/// What the user should know of a match.
#[derive(Clone, Debug, PartialEq)]
pub enum Remark {
    /// Why a model cannot be used.
    ModelMissing(Error),
    /// The side that has the face.
    OneFace(usize),
    NothingInCommon,
    OppositeWays,
    /// Layers were asked for, but this side has no clear subject.
    NoSubject(usize),
}

impl Remark {
    fn is_about_points(&self) -> bool {
        matches!(self, Self::OneFace(_) | Self::OppositeWays)
    }
}

enum Findings {
    Scene { views: Box<Views>, face: Vec<Correspondence> },
    Subjects(Box<Subjects>),
}

/// All that is learned from two pictures alone. It is the slow part, and holds for any points that the user gives.
pub struct PairAnalysis {
    findings: Findings,
    remarks: Vec<Remark>,
    /// Both pictures have an outline of their own.
    pub(super) have_alpha: bool,
}

/// If only one side shows a face, the other is searched harder.
fn find_faces(shots: &[Shot; 2], finder: &Result<FaceFinder>, sizes: Sizes) -> Result<Faces> {
    let Ok(finder) = finder else { return Ok([None, None]) };
    let find = |Shot { picture, face, eyes, .. }: &Shot| {
        eyes.map_or_else(|| finder.upright(picture, *face, sizes), |eyes| finder.at_eyes(picture, eyes))
    };
    let faces = match try_both(|side| find(&shots[side]))? {
        faces if shots.iter().all(|shot| shot.eyes.is_some()) => faces,
        [Some(first), None] => [Some(first), finder.turned(&shots[1].picture)?],
        [None, Some(second)] => [finder.turned(&shots[0].picture)?, Some(second)],
        faces => faces,
    };
    let on_canvas =
        |side: usize, face: &Vec<Point>| face.iter().map(|at| transform(&shots[side].to_canvas, *at)).collect();
    let faces: Faces = [0, 1].map(|side| faces[side].as_ref().map(|face| on_canvas(side, face)));
    let between = faces[0].as_ref().zip(faces[1].as_ref()).and_then(|(first, second)| fit::similarity(first, second));
    let is_upside_down = between.is_some_and(|map| map.m21.atan2(map.m11).abs() > MOST_TURN.to_radians());
    Ok(if is_upside_down { [None, None] } else { faces })
}

impl PairAnalysis {
    /// How often `Tools::step_done` is called, at most.
    pub const STEPS: u64 = 8;

    /// `approach` is that of a video's first moment, if this is a later one.
    pub fn new(
        shots: &[Shot; 2],
        canvas: Size,
        wanted: Wanted,
        approach: Option<Approach>,
        tools: &Tools,
    ) -> Result<Self> {
        let is_of_heads = wanted.framing == Framing::Heads;
        let shots = &both(|side| if is_of_heads { shots[side].filling(canvas) } else { shots[side].reduced() });
        let compare =
            || (approach != Some(Approach::Scene) && !is_of_heads).then(|| SceneSimilarity::of(shots, canvas));
        let (similarity, finder) = rayon::join(compare, FaceFinder::new);
        let settled = if let Some(Approach::Subjects(domain)) = approach { Some(domain) } else { None };
        let needs_layers = wanted.layering == Layering::Always;
        let unlike = similarity.filter(|similarity| settled.is_some() || needs_layers || !similarity.is_one_scene());
        // If they are not one scene, what their backgrounds have in common.
        let unlike = unlike.map(|similarity| similarity.shared_background()).or(is_of_heads.then(Vec::new));
        (tools.step_done)()?;
        // Loading the network takes only one core.
        let detect =
            || Detections::new(shots, canvas, wanted.framing, |shots| find_faces(shots, &finder, Sizes::Any), tools);
        let (lacking, detections) = unlike.as_ref().map(|_| rayon::join(|| FEATURES.network().err(), detect)).unzip();
        let lacking = lacking.flatten();
        let (findings, has_face) = match unlike.zip(detections.transpose()?).filter(|_| lacking.is_none()) {
            Some((background, detections)) => {
                let has_face = detections.faces.each_ref().map(Option::is_some);
                let subjects = Subjects::new(detections, &background, wanted, settled, tools)?;
                (Findings::Subjects(Box::new(subjects)), has_face)
            }
            None => {
                let faces = find_faces(shots, &finder, if lacking.is_some() { Sizes::Any } else { Sizes::Large })?;
                let has_face = faces.each_ref().map(Option::is_some);
                // With one face or none, there are no pairs.
                let face = Correspondence::all(&faces.map(Option::unwrap_or_default));
                (Findings::Scene { views: Box::new(Views::new(shots, canvas, SCENE_SIDE)), face }, has_face)
            }
        };
        let subjects = if let Findings::Subjects(subjects) = &findings { Some(subjects) } else { None };
        let without_mask = || {
            subjects
                .filter(|own| own.lack_subject.contains(&true) && !is_of_heads)
                .and_then(|_| SUBJECT_MASK.network().err())
        };
        let lacking = lacking.or_else(without_mask).or(finder.err()).or_else(|| FAR_FACES.network().err());
        let is_alone = has_face[0] != has_face[1] && !subjects.is_some_and(|own| own.has_muzzle());
        let one_face = is_alone.then_some(Remark::OneFace(has_face[1].into()));
        let mut remarks: Vec<Remark> = lacking.map(Remark::ModelMissing).into_iter().chain(one_face).collect();
        remarks.extend(subjects.filter(|own| own.face_opposite_ways).map(|_| Remark::OppositeWays));
        if let Some(subjects) = subjects.filter(|own| needs_layers && !own.domain.is_layered) {
            remarks.extend((0..2).filter(|side| subjects.lack_subject[*side]).map(Remark::NoSubject));
        }
        Ok(Self { findings, remarks, have_alpha: shots.iter().all(has_outline) })
    }

    pub fn approach(&self) -> Approach {
        match &self.findings {
            Findings::Scene { .. } => Approach::Scene,
            Findings::Subjects(subjects) => Approach::Subjects(subjects.domain),
        }
    }

    /// If it is to be a morph in layers.
    pub(super) fn covers(&self) -> Option<&[Option<Grid<u8>>; 2]> {
        let Findings::Subjects(subjects) = &self.findings else { return None };
        subjects.domain.is_layered.then_some(&subjects.covers)
    }

    /// Those that hold even if no points are wanted.
    pub(super) fn remarks_on_layers(&self) -> Vec<Remark> {
        self.remarks.iter().filter(|remark| !remark.is_about_points()).cloned().collect()
    }

    pub(super) fn solve(&self, given: &[Correspondence], before: Option<&Solved>) -> (Solved, Vec<Remark>) {
        match &self.findings {
            Findings::Scene { views, face } => {
                (views.solve(given, &portrait::corrected(face, given)), self.remarks.clone())
            }
            Findings::Subjects(subjects) => {
                let (solved, is_related) = subjects.solve(given, before);
                let unrelated = (!is_related && given.is_empty()).then_some(Remark::NothingInCommon);
                let still_holds = |remark: &&Remark| unrelated.is_none() || !remark.is_about_points();
                (solved, self.remarks.iter().filter(still_holds).cloned().chain(unrelated.clone()).collect())
            }
        }
    }
}
