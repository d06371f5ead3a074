//! The faces of a single photo, however they lie, and as exactly as the models can place them. It takes several times as
//! long as finding an upright face in a frame of a video.

use super::window::{FaceModel, Window};
use super::{Face, FaceFinder, LIKELY, NOSE_TIP, PUPILS, no_such_face, window_around};
use crate::Result;
use crate::geometry::{Point, Rect, Size, mean, transform};
use crate::raster::Picture;
use crate::vision::Shot;
use crate::vision::grid::{luma, view};
use rayon::prelude::*;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};
use std::sync::Arc;

/// The pupils: first the one that is on the left when the face is upright.
pub type Eyes = [Point; 2];

/// In distances between the pupils: how far below them the mesh's window has its middle, and its side. A face that
/// is turned aside has its eyes closer together, so there is a second try with more room.
const WINDOW_DROP: f64 = 0.45;
const WINDOW_SIDES: [f64; 2] = [4.2, 6.5];
/// A face is looked at with up to this many pixels along that window, which leaves the iris model all that it can use.
const CLOSEUP_SIDE: f64 = 640.0;
/// A pupil is the mean of what the iris model finds through windows with these scales and turns in radians.
const IRIS_VIEWS: [(f64, f64); 5] = [(1.0, 0.0), (0.92, 0.06), (1.08, -0.06), (0.96, -0.1), (1.04, 0.1)];
/// Within this fraction of the mesh's window, the level that this fraction of the pixels lie below is brought to this.
const INNER: f64 = 0.4;
const HIGHLIGHT_RANK: f64 = 0.95;
const HIGHLIGHTS: f32 = 0.8;
const MOST_GAIN: f32 = 5.0;

pub fn eyes_of(face: &[Point]) -> Eyes {
    PUPILS.map(|index| face[index])
}

impl FaceFinder {
    /// The landmarks of all faces, from the left.
    pub fn all_in_photo(&self, picture: &Arc<Picture>) -> Result<Vec<Face>> {
        let meshes = self.meshes_at_any_turn(picture)?;
        let faces =
            meshes.par_iter().filter_map(|mesh| self.exactly(picture, window_around(mesh), &IRIS_VIEWS).transpose());
        faces.collect()
    }

    /// Those of the largest face, or if there are several of number `choice` from the left.
    pub fn one_in_photo(&self, picture: &Arc<Picture>, choice: Option<usize>) -> Result<Option<Face>> {
        let meshes = self.meshes_at_any_turn(picture)?;
        let window = match choice.filter(|_| meshes.len() > 1) {
            Some(number) => Some(window_around(meshes.get(number - 1).ok_or(no_such_face(number, meshes.len()))?)),
            None => meshes.iter().map(|mesh| window_around(mesh)).max_by(|a, b| a.side.total_cmp(&b.side)),
        };
        window.map_or(Ok(None), |window| self.exactly(picture, window, &IRIS_VIEWS))
    }

    /// Those of the face whose eyes are known, and so take only one look each.
    pub fn at_eyes(&self, picture: &Arc<Picture>, [left, right]: Eyes) -> Result<Option<Face>> {
        let across = right - left;
        let center = mean(&[left, right]) + Point::new(-across.y, across.x) * WINDOW_DROP;
        let within = |side: f64| self.exactly(picture, Window::along(center, side * across.norm(), left, right), &[]);
        WINDOW_SIDES.into_iter().find_map(|side| within(side).transpose()).transpose()
    }

    /// The candidates that are faces, each after how sure that is. The models also see faces in some that are upside down.
    fn confirmed_either_way(&self, picture: &Arc<Picture>, candidates: Vec<Window>) -> Result<Vec<(f32, Face)>> {
        let either_way = |window: Window| {
            let Some(own) = self.scored(picture, window)? else { return Ok(None) };
            let around = window_around(&own.1);
            let flipped = self.scored(picture, Window { angle: around.angle + PI, ..around })?;
            Ok(Some(flipped.filter(|flipped| flipped.0 > own.0).unwrap_or(own)))
        };
        candidates.into_par_iter().filter_map(|window| either_way(window).transpose()).collect()
    }

    fn meshes_at_any_turn(&self, picture: &Arc<Picture>) -> Result<Vec<Face>> {
        let Shot { picture, to_canvas, .. } = &Shot::of(picture).reduced();
        let mut scored = self.confirmed_either_way(picture, self.detectors.at_any_turn(picture)?)?;
        // Small faces take many looks. They lie as the large ones do, if there are any.
        let is_likely = |angle: &f64| {
            scored.is_empty()
                || scored.iter().any(|(_, mesh)| (window_around(mesh).angle - angle).cos() > FRAC_1_SQRT_2)
        };
        let angles: Vec<f64> = [FRAC_PI_2, PI, -FRAC_PI_2].into_iter().filter(is_likely).collect();
        scored.extend(self.confirmed_either_way(picture, self.detectors.small(picture, &angles)?)?);
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut meshes: Vec<Face> = Vec::new();
        for (_, mesh) in scored {
            if !meshes.iter().any(|other| window_around(other).meets(&window_around(&mesh))) {
                meshes.push(mesh);
            }
        }
        meshes.iter_mut().flatten().for_each(|at| *at = transform(to_canvas, *at));
        meshes.sort_by(|a, b| a[NOSE_TIP].x.total_cmp(&b[NOSE_TIP].x));
        Ok(meshes)
    }

    /// The models place the eyes a little lower in a dark picture, so every face is given the same highlights.
    fn evenly_lit(&self, picture: &Arc<Picture>, window: Window) -> Self {
        const SIZE: Size = Size::new(32, 32);
        let middle = Rect::around([window.center]).grown(window.side * INNER / 2.0);
        let mut levels = view(picture, &middle.filled_by(SIZE), SIZE).map(luma).cells;
        let rank = (HIGHLIGHT_RANK * SIZE.area() as f64) as usize;
        let gain = (HIGHLIGHTS / *levels.select_nth_unstable_by(rank, f32::total_cmp).1).min(MOST_GAIN);
        let [mesh, iris] = [self.mesh, self.iris].map(|model| FaceModel { gain, ..model });
        Self { mesh, iris, ..*self }
    }

    /// Each look frames the next, so the result hardly depends on the first window, or on how the face lies.
    fn exactly(&self, picture: &Arc<Picture>, window: Window, iris_views: &[(f64, f64)]) -> Result<Option<Face>> {
        let part = Rect::around([window.center]).grown(window.side);
        let closeup = Shot::of(picture).closeup(part, CLOSEUP_SIDE / window.side);
        let (picture, to_closeup) = (&closeup.picture, closeup.to_source());
        let (center, side) = (transform(&to_closeup, window.center), window.side * to_closeup.m11);
        let window = Window { center, side, ..window };
        let finder = self.evenly_lit(picture, window);
        let Some((_, rough)) = finder.mesh(picture, window, LIKELY)? else { return Ok(None) };
        let Some(mut face) = finder.follow(picture, &rough)? else { return Ok(None) };
        for (side, pupil) in PUPILS.into_iter().enumerate().filter(|_| !iris_views.is_empty()) {
            // The right eye is seen in a mirror, and both are to be seen alike.
            let way = if side == 0 { 1.0 } else { -1.0 };
            let look = |(scale, turn): (f64, f64)| {
                let vary = |own: Window| Window { side: own.side * scale, angle: own.angle + way * turn, ..own };
                finder.refine_eye(picture, &mut face, side, vary)
            };
            face[pupil] = mean(&iris_views.iter().copied().map(look).collect::<Result<Vec<_>>>()?);
        }
        Ok(Some(face.iter().map(|at| transform(&closeup.to_canvas, *at)).collect()))
    }
}
