//! Finds the masks, faces, features and lines of two subjects. None of it depends on the user's points.

use super::detail::Detail;
use super::features::Features;
use super::mask::{Mask, importance_in_layers};
use super::outline::Outlines;
use super::parts::Parts;
use super::pose::{self, DescriptorGrid};
use super::view::SubjectView;
use super::{Domain, Subjects, features, lines, mask, muzzle};
use crate::Result;
use crate::geometry::{Matrix, Point, Rect, Size, fit, inverse, mean};
use crate::timeline::{Layering, Outline};
use crate::vision::Grid;
use crate::vision::faces::CHEEKS;
use crate::vision::shot::{Correspondence, Shot, both, moved};
use crate::vision::{Tools, align, portrait};

/// About how many patches the network sees of a subject: in a still, in each key frame of a video, and of a head.
const STILL_PATCHES: usize = 28 * 28;
const VIDEO_PATCHES: usize = 18 * 18;
const HEAD_PATCHES: usize = 14 * 14;
/// Room around both subjects, and around one in the network's view of it alone, as fractions of their size.
const SUBJECT_ROOM: f64 = 0.1;
const OWN_ROOM: f64 = 0.06;
/// Subjects face opposite ways below this handedness. One that is seen from the front comes near 0 with any other.
const OPPOSITE: f64 = -0.2;
/// A subject is masked again if what matches the other picture is less than this fraction of its own.
const MUCH_SMALLER: f64 = 0.45;
/// That closer mask is of the whole subject if the two areas are within this factor.
const SAME_SUBJECT: f64 = 1.3;
/// A person's face is about 4% of their outline's area. One below this fraction is not that subject's.
const LEAST_FACE_FRACTION: f64 = 0.01;
/// An outline this near to a face, as a fraction of the face's size, is the face's own.
const FACE_REACH: f64 = 0.05;
/// The same for an ear, which would be drawn out to the other side's hair.
const EAR_REACH: f64 = 0.3;

/// Each side's landmarks, if it shows a face.
pub type Faces = [Option<Vec<Point>>; 2];

/// What the networks make of both whole pictures. Places are on the plane.
pub struct Detections {
    to_plane: Matrix,
    shots: [Shot; 2],
    /// The part of each picture that the canvas shows.
    shown: [Rect; 2],
    fill_canvas: bool,
    masks: [Option<Mask>; 2],
    pub faces: Faces,
}

impl Detections {
    pub fn new(
        shots: &[Shot; 2],
        canvas: Size,
        framing: Framing,
        find_faces: impl FnOnce(&[Shot; 2]) -> Result<Faces>,
        tools: &Tools,
    ) -> Result<Self> {
        let shown = shots.each_ref().map(|shot| shot.bounds().overlap(Rect::covering(canvas)));
        let fill_canvas = shown.iter().all(|shown| (canvas.extent() - shown.extent()).max() < 1.0);
        let to_plane = Matrix::new_scaling(1.0 / shown[0].halfway_to(shown[1]).extent().product().sqrt());
        let shots = shots.each_ref().map(|shot| shot.moved(&to_plane));
        let mut faces = find_faces(&shots)?;
        let mask = |side: usize| match (framing, faces[side].as_deref()) {
            (Framing::Heads, Some(face)) => Mask::of_a_person(&shots[side], face, tools),
            (_, face) => Mask::of(&shots[side], shots[side].bounds(), &Matrix::identity(), face, tools),
        };
        // A mask takes 300 MB, so they go in turn.
        let masks = [mask(0)?, mask(1)?];
        let is_bystander =
            |side: usize| shots[side].face.is_none() && misses_face(masks[side].as_ref(), faces[side].as_deref());
        if is_bystander(0) && is_bystander(1) {
            faces = [None, None];
        }
        Ok(Self { to_plane, shown: shown.map(|shown| shown.moved(&to_plane)), fill_canvas, masks, shots, faces })
    }
}

/// How far the part of a picture that is matched may reach.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Framing {
    /// As far as the canvas. A video's frame must be the same at every moment.
    Canvas,
    /// On around a subject that the canvas crops.
    Subject,
    /// Over a canvas that shows two heads with their eyes together. They start so close that a rougher match will do.
    Heads,
}

/// What a morph asks of the analysis.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Wanted {
    pub framing: Framing,
    pub layering: Layering,
    pub holds_border: bool,
}

impl Subjects {
    /// `background` is what both pictures have in common, on the canvas. A video's later moments are `settled` by its first.
    pub fn new(
        detections: Detections,
        background: &[Correspondence],
        Wanted { framing, layering, holds_border }: Wanted,
        settled: Option<Domain>,
        tools: &Tools,
    ) -> Result<Self> {
        let Detections { to_plane, shots, shown, fill_canvas, mut masks, faces } = detections;
        let frames = [0, 1].map(|side| match (&masks[side], framing) {
            (Some(mask), Framing::Subject) => {
                shown[side].joined(mask.bounds.grown(SUBJECT_ROOM / 2.0).overlap(shots[side].bounds()))
            }
            _ => shown[side],
        });
        let patches = match framing {
            Framing::Canvas => VIDEO_PATCHES,
            Framing::Subject => STILL_PATCHES,
            Framing::Heads => HEAD_PATCHES,
        };
        let describe =
            |side: usize, window: Rect, pose: &Matrix| features::describe(&shots[side], window, pose, patches, tools);
        // Without two faces to tell the pose, each subject is seen by itself, and the features tell it.
        let (face, forward, mut seen_apart) = match &faces {
            [Some(first), Some(second)] => (
                portrait::refined(&shots, &Correspondence::all(&[first.clone(), second.clone()])),
                fit::similarity(first, second),
                None,
            ),
            _ => {
                let windows = [0, 1].map(|side| own_window(masks[side].as_ref(), frames[side]));
                let features =
                    [describe(0, windows[0], &Matrix::identity())?, describe(1, windows[1], &Matrix::identity())?];
                (None, Some(search_pose(&features, &masks, windows)), Some(features))
            }
        };
        let poses = forward.as_ref().and_then(align::halves).unwrap_or([Matrix::identity(); 2]);
        let mut whole = masks.clone();
        if let Some((side, mask)) = closer_mask(&shots, &masks, &faces, &poses, tools)? {
            let is_the_same = |first: &Mask| (mask.area / first.area).ln().abs() < SAME_SUBJECT.ln();
            whole[side].iter_mut().filter(|whole| is_the_same(whole)).for_each(|whole| *whole = mask.clone());
            let is_other = masks[side].as_ref().is_none_or(|first| !is_the_same(first));
            if let Some(features) = seen_apart.as_mut().filter(|_| is_other) {
                features[side] = describe(side, own_window(Some(&mask), frames[side]), &Matrix::identity())?;
            }
            masks[side] = Some(mask);
        }
        if let [Some(first), Some(second)] = &faces {
            // A mask that misses its face is of something else, and would drag the faces apart.
            for (mask, face) in masks.iter_mut().chain(&mut whole).zip([first, second].into_iter().cycle()) {
                mask.take_if(|mask| misses_face(Some(mask), Some(face)));
            }
        }
        let window = window_around(&masks, frames, &poses);
        let features = match seen_apart {
            Some(features) => features,
            None => [describe(0, window, &poses[0])?, describe(1, window, &poses[1])?],
        };
        let side = |side: usize| {
            let mask = masks[side].as_ref().map(Mask::softened);
            let features = features[side].clone().normalised(mask.as_ref());
            let face = faces[side].as_ref().map(|face| Rect::around(face.iter().copied()));
            let lines = lines::find(&shots[side], frames[side]);
            // Arms and legs are straight too, but a person is no building.
            let straightness =
                if face.is_some() { 0.0 } else { lines::straightness(&lines, mask.as_ref(), frames[side]) };
            SubjectView { frame: frames[side], mask, face, features, lines, straightness }
        };
        let sides = both(side);
        let parts = Parts::new(&sides);
        let face_opposite_ways = face.is_none() && parts.as_ref().is_some_and(|parts| parts.handedness() < OPPOSITE);
        let muzzle = match &faces {
            [Some(face), None] => muzzle::pairs(&sides, 0, face),
            [None, Some(face)] => muzzle::pairs(&sides, 1, face),
            _ => Vec::new(),
        };
        // Where pictures end within the canvas, their edges must stay together.
        let settled_or_held = settled.or((holds_border || !fill_canvas).then_some(Domain::HELD));
        let one_sheet = settled_or_held.unwrap_or_else(|| Domain::of_one_sheet(&sides, &poses));
        let cover = |side: usize| match &whole[side] {
            Some(mask) => (!mask.is_given).then(|| mask.levels_over(shots[side].bounds())),
            None => Some(Grid::from_index(mask::SIZE, |_| 0)),
        };
        let mut subjects = Self {
            to_plane,
            sides,
            poses,
            window,
            outlines: outlines(&masks, frames, &faces, framing),
            detail: Detail::new(&shots, window, &poses),
            parts: parts.filter(|_| !face_opposite_ways),
            face_opposite_ways,
            is_rough: framing == Framing::Heads,
            muzzle,
            face: face.unwrap_or_default(),
            shared_background: moved(background, &to_plane),
            domain: one_sheet,
            covers: [0, 1].map(cover),
            lack_subject: whole.each_ref().map(Option::is_none),
        };
        if let ([Some(first), Some(second)], None, Layering::Auto | Layering::Always) = (&whole, settled, layering) {
            // In a video the subjects may go anywhere.
            let parts = if framing == Framing::Canvas { frames } else { [first.bounds, second.bounds] };
            subjects.domain = Domain::of_layers(&subjects.sides, &poses, parts);
            if layering == Layering::Auto && !subjects.suit_layers([first, second]) {
                subjects.domain = one_sheet;
            }
        }
        Ok(subjects)
    }
}

/// Whether the network has taken something else for the subject, such as the building behind a passer-by.
fn misses_face(mask: Option<&Mask>, face: Option<&[Point]>) -> bool {
    mask.zip(face).is_some_and(|(mask, face)| {
        let is_speck = Rect::around(face.iter().copied()).extent().product() < LEAST_FACE_FRACTION * mask.area;
        !mask.is_given && (is_speck || mask.at(mean(face)) < 0.5)
    })
}

/// The similarity transform from the first picture to the second, by their features.
fn search_pose(features: &[Features; 2], masks: &[Option<Mask>; 2], windows: [Rect; 2]) -> Matrix {
    pose::search(&both(|side| {
        let mask = masks[side].as_ref().map(Mask::softened);
        // With its surroundings, so that a subject stands out even where its mask is of something larger.
        let features = features[side].clone().normalised(None);
        DescriptorGrid::new(&features, windows[side], |at| importance_in_layers(mask.as_ref(), at))
    }))
}

/// If one subject is much smaller in its picture: its side, and its mask when it is framed as the other is. The
/// network then sees it better, and is likelier to take the same parts of both.
fn closer_mask(
    shots: &[Shot; 2],
    masks: &[Option<Mask>; 2],
    faces: &Faces,
    poses: &[Matrix; 2],
    tools: &Tools,
) -> Result<Option<(usize, Mask)>> {
    let area = |shot: &Shot| shot.bounds().extent().product();
    for (side, other) in [(0, 1), (1, 0)] {
        let from_other = poses[side] * inverse(&poses[other]).unwrap_or_default();
        let fraction = from_other.determinant() * area(&shots[other]) / area(&shots[side]);
        if fraction < MUCH_SMALLER && !masks[side].as_ref().is_some_and(|mask| mask.is_given) {
            let mask = Mask::of(&shots[side], shots[other].bounds(), &from_other, faces[side].as_deref(), tools)?;
            return Ok(mask.map(|mask| (side, mask)));
        }
    }
    Ok(None)
}

/// The part of a picture that holds its subject.
fn own_window(mask: Option<&Mask>, frame: Rect) -> Rect {
    let window = mask.map(|mask| mask.bounds.grown(OWN_ROOM * mask.bounds.extent().max()).overlap(frame));
    window.filter(|window| window.extent().min() > 0.0).unwrap_or(frame)
}

/// The part of the halfway picture that holds both subjects.
fn window_around(masks: &[Option<Mask>; 2], frames: [Rect; 2], poses: &[Matrix; 2]) -> Rect {
    let halfway = |side: usize, part: Rect| part.moved(&inverse(&poses[side]).unwrap_or_default());
    let [first, second] =
        [0, 1].map(|side| halfway(side, masks[side].as_ref().map_or(frames[side], |mask| mask.bounds)));
    let both = first.joined(second);
    let seen = halfway(0, frames[0]).overlap(halfway(1, frames[1]));
    let window = both.grown(SUBJECT_ROOM * both.extent().max()).overlap(seen);
    if window.extent().min() > 0.0 { window } else { both }
}

/// Where a cheek is the outline on one side and hair on the other, the landmarks decide, or the cheek would be smeared.
fn outlines(masks: &[Option<Mask>; 2], frames: [Rect; 2], faces: &Faces, framing: Framing) -> Option<Outlines> {
    let masks = [masks[0].as_ref()?, masks[1].as_ref()?];
    // A hole or a gap between letters that has no partner would be dragged toward the other's outer outline.
    let differ = masks.iter().all(|mask| mask.is_drawn) && masks[0].topology() != masks[1].topology();
    let envelopes = differ.then(|| masks.map(Mask::envelope));
    let masks = envelopes.as_ref().map_or(masks, <[Mask; 2]>::each_ref);
    let [Some(first), Some(second)] = faces else { return Some(Outlines::new(masks, frames, |_, _| false)) };
    let hulls = [first, second].map(|face| Outline::around(face));
    let sizes = [first, second].map(|face| Rect::around(face.iter().copied()).extent().max());
    let is_at_an_ear = |side: usize, at: Point| {
        CHEEKS.iter().any(|cheek| ([first, second][side][*cheek] - at).norm() < EAR_REACH * sizes[side])
    };
    let is_left_out = |side: usize, at: Point| {
        hulls[side].distance(at) < FACE_REACH * sizes[side] || (framing == Framing::Heads && is_at_an_ear(side, at))
    };
    Some(Outlines::new(masks, frames, is_left_out))
}
