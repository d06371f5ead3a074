//! Face landmarks, from MediaPipe's detectors, face mesh and iris models.
//! Kartynnik et al. (2019), "Real-time facial surface geometry from monocular video on mobile GPUs".
//! Ablavatski et al. (2020), "Real-time pupil tracking from monocular video for digital puppetry".

mod detect;
mod likeness;
mod photo;
mod scan;
mod window;

pub use detect::Sizes;
pub use likeness::Likeness;
pub use photo::{Eyes, eyes_of};
pub use scan::{FaceScan, ScannedFace, sharpness};

use super::models::{FACE_MESH, IRIS};
use crate::geometry::{Matrix, Point, Rect, transform};
use crate::raster::Picture;
use crate::{Error, Result};
use detect::{Detectors, ROOM};
use std::sync::Arc;
use window::{FaceModel, Window, points};

/// The mesh's log-odds that it sees a face. Faces score far above this, and patterns that look like one below it.
const SURE: f32 = 10.0;
/// Enough to follow a face that has been found.
const LIKELY: f32 = 0.0;
const MESH_POINTS: usize = 468;
/// The mesh's points around each eye, in the iris model's order: first the eye on the picture's left.
pub const EYES: [[usize; 16]; 2] = [
    [33, 7, 163, 144, 145, 153, 154, 155, 133, 246, 161, 160, 159, 158, 157, 173],
    [263, 249, 390, 373, 374, 380, 381, 382, 362, 466, 388, 387, 386, 385, 384, 398],
];
/// They follow the mesh's points.
pub const PUPILS: [usize; 2] = [MESH_POINTS, MESH_POINTS + 1];
pub const NOSE_TIP: usize = 1;
/// Where the face is widest, in front of the ears.
pub const CHEEKS: [usize; 2] = [234, 454];
/// The iris model's window, in widths of the eye.
const EYE_ROOM: f64 = 2.3;

/// The points of the mesh, and after `follow` the centre of each iris too.
pub type Face = Vec<Point>;

fn window_around(mesh: &[Point]) -> Window {
    let level = Window::along(Point::zeros(), 1.0, mesh[EYES[0][0]], mesh[EYES[1][0]]);
    let upright = Rect::around(mesh.iter().map(|point| transform(&Matrix::new_rotation(-level.angle), *point)));
    let center = transform(&Matrix::new_rotation(level.angle), upright.center());
    Window { center, side: ROOM * upright.extent().max(), ..level }
}

/// For a choice that is counted from 1.
pub fn no_such_face(number: usize, found: usize) -> Error {
    Error::new(format!("there is no face {number}: {found} were found")).help("faces count from the left, from 1")
}

pub struct FaceFinder {
    detectors: Detectors,
    mesh: FaceModel,
    iris: FaceModel,
}

impl FaceFinder {
    /// The error says how to get the models.
    pub fn new() -> Result<Self> {
        Ok(Self {
            detectors: Detectors::new()?,
            mesh: FaceModel { network: FACE_MESH.network()?, side: 192, darkest: 0.0, gain: 1.0 },
            iris: FaceModel { network: IRIS.network()?, side: 64, darkest: 0.0, gain: 1.0 },
        })
    }

    /// The landmarks of the largest face, or of face number `choice` from the left.
    pub fn landmarks(&self, picture: &Arc<Picture>, choice: Option<usize>) -> Result<Option<Face>> {
        self.upright(picture, choice, Sizes::Any)?.map_or_else(|| self.turned(picture), |face| Ok(Some(face)))
    }

    /// The same among faces that lean little, which is quicker where there is none.
    pub fn upright(&self, picture: &Arc<Picture>, choice: Option<usize>, sizes: Sizes) -> Result<Option<Face>> {
        let faces = match choice {
            // Faces are counted, so none may be missed.
            Some(_) => self.all(picture, true)?,
            None => self.confirmed(picture, self.detectors.upright(picture, sizes)?)?,
        };
        self.chosen(picture, faces, choice)
    }

    /// The largest face that leans far over, or lies on its side.
    pub fn turned(&self, picture: &Arc<Picture>) -> Result<Option<Face>> {
        self.chosen(picture, self.confirmed(picture, self.detectors.turned(picture)?)?, None)
    }

    /// The meshes of all faces that lean little. If there are none, those that lean far may be looked for.
    pub fn all(&self, picture: &Arc<Picture>, or_turned: bool) -> Result<Vec<Face>> {
        let faces = self.confirmed(picture, self.detectors.upright(picture, Sizes::Any)?)?;
        if faces.is_empty() && or_turned { self.confirmed(picture, self.detectors.turned(picture)?) } else { Ok(faces) }
    }

    /// The landmarks of the largest of `faces`, or of number `choice` from the left.
    pub fn chosen(&self, picture: &Arc<Picture>, mut faces: Vec<Face>, choice: Option<usize>) -> Result<Option<Face>> {
        faces.sort_by(|a, b| a[NOSE_TIP].x.total_cmp(&b[NOSE_TIP].x));
        let face = match choice {
            None => faces.iter().max_by(|a, b| window_around(a).side.total_cmp(&window_around(b).side)),
            Some(number) => Some(faces.get(number - 1).ok_or_else(|| no_such_face(number, faces.len()))?),
        };
        face.map_or(Ok(None), |mesh| self.follow(picture, mesh))
    }

    /// The meshes of those candidates that are faces.
    fn confirmed(&self, picture: &Arc<Picture>, candidates: Vec<Window>) -> Result<Vec<Face>> {
        let faces = candidates.into_iter().filter_map(|window| self.scored(picture, window).transpose());
        faces.map(|scored| scored.map(|(_, mesh)| mesh)).collect()
    }

    /// The mesh of a candidate that is a face, after how sure that is.
    fn scored(&self, picture: &Arc<Picture>, window: Window) -> Result<Option<(f32, Face)>> {
        let Some((_, rough)) = self.mesh(picture, window, LIKELY)? else { return Ok(None) };
        self.mesh(picture, window_around(&rough), SURE)
    }

    /// The landmarks of a face that lies about where `before` does.
    pub fn follow(&self, picture: &Arc<Picture>, before: &[Point]) -> Result<Option<Face>> {
        let Some((_, mut mesh)) = self.mesh(picture, window_around(&before[..MESH_POINTS]), LIKELY)? else {
            return Ok(None);
        };
        for side in 0..2 {
            let pupil = self.refine_eye(picture, &mut mesh, side, |window| window)?;
            mesh.push(pupil);
        }
        Ok(Some(mesh))
    }

    /// Has the iris model place one eye's outline anew, through a window that `vary` may change. Returns the pupil.
    fn refine_eye(
        &self,
        picture: &Arc<Picture>,
        mesh: &mut [Point],
        side: usize,
        vary: impl Fn(Window) -> Window,
    ) -> Result<Point> {
        let (eye, mirrored) = (&EYES[side], side == 1);
        let (left, right) = if mirrored { (mesh[eye[8]], mesh[eye[0]]) } else { (mesh[eye[0]], mesh[eye[8]]) };
        let window = Window::along((left + right) / 2.0, EYE_ROOM * (right - left).norm(), left, right);
        let (outputs, to_source) = vary(Window { mirrored, ..window }).read(self.iris, picture)?;
        eye.iter().zip(points(&outputs[0], 3, &to_source)).for_each(|(index, point)| mesh[*index] = point);
        Ok(points(&outputs[1], 3, &to_source)[0])
    }

    fn mesh(&self, picture: &Arc<Picture>, window: Window, least_score: f32) -> Result<Option<(f32, Face)>> {
        let (outputs, to_source) = window.read(self.mesh, picture)?;
        Ok((outputs[1][0] > least_score).then(|| (outputs[1][0], points(&outputs[0], 3, &to_source))))
    }
}
