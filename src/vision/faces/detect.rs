//! Finds where faces may be. The face mesh then says whether they are.
//! Bazarevsky et al. (2019), "BlazeFace: sub-millisecond neural face detection on mobile GPUs".

use super::window::{FaceModel, Window, points};
use crate::Result;
use crate::geometry::{Point, Size, translation};
use crate::raster::Picture;
use crate::vision::models::{FAR_FACES, NEAR_FACES};
use rayon::prelude::*;
use std::sync::Arc;

/// The face mesh wants this much room around a detector's box.
pub const ROOM: f64 = 1.5;
/// Neighbouring windows lie at most this fraction of their side apart, so that each face is whole in one.
const TILE_STEP: f64 = 0.7;
/// Log-odds. It is lenient, for painted faces.
const LEAST_SCORE: f32 = -0.5;
/// The detectors see a face that leans by up to about 30°, so the picture is also shown to them turned by these.
const TURNS: [f64; 4] = [-50.0, 50.0, -100.0, 100.0];
/// To find every face however it lies, the whole picture is shown at all multiples of this many degrees.
const TURN_STEP: usize = 45;
/// In degrees. Boxes that differ by more may show one face either way up, and only the mesh can tell which is right.
const SAME_TURN: f64 = 60.0;

/// Which faces are looked for.
#[derive(Clone, Copy, PartialEq)]
pub enum Sizes {
    /// Those that show in one view of the whole picture, which takes a third of the time.
    Large,
    Any,
}

#[derive(Clone, Copy)]
struct Detector {
    model: FaceModel,
    /// For each grid of anchors, its cells a side and the anchors in each cell.
    grids: &'static [(usize, usize)],
}

#[derive(Clone, Copy)]
pub struct Detectors {
    near: Detector,
    /// Earlier releases did not fetch it.
    far: Option<Detector>,
}

/// Upright windows of one size that cover the picture.
fn tiles(size: Size, side: f64) -> Vec<Window> {
    let room = size.extent().map(|length| (length - side).max(0.0));
    let gaps = room.map(|room| (room / (TILE_STEP * side)).ceil());
    let step = room.component_div(&gaps.map(|gaps| gaps.max(1.0)));
    let places = (0..=gaps.y as u32).flat_map(|row| (0..=gaps.x as u32).map(move |column| (column, row)));
    let tile = |(column, row): (u32, u32)| {
        let offset = (Point::new(column.into(), row.into()) - gaps / 2.0).component_mul(&step);
        Window { center: size.center() + offset, side, angle: 0.0, mirrored: false }
    };
    places.map(tile).collect()
}

impl Detectors {
    pub fn new() -> Result<Self> {
        let near = FaceModel { network: NEAR_FACES.network()?, side: 128, darkest: -1.0, gain: 1.0 };
        let far = FAR_FACES.network().ok().map(|network| FaceModel { network, side: 192, darkest: -1.0, gain: 1.0 });
        Ok(Self {
            near: Detector { model: near, grids: &[(16, 2), (8, 6)] },
            far: far.map(|model| Detector { model, grids: &[(48, 1)] }),
        })
    }

    /// A detector sees only faces that fill enough of its window, so smaller windows are tried too.
    pub fn upright(&self, picture: &Arc<Picture>, sizes: Sizes) -> Result<Vec<Window>> {
        search(picture, &self.views(picture.size(), sizes), f64::INFINITY)
    }

    fn views(&self, size: Size, sizes: Sizes) -> Vec<(Detector, Window)> {
        let longer = size.extent().max();
        let mut views = vec![(self.near, tiles(size, longer)[0])];
        views.extend(self.far.map(|far| (far, tiles(size, longer)[0])));
        if sizes == Sizes::Any || self.far.is_none() {
            views.extend(self.parts(size));
        }
        views
    }

    /// All upright faces, and large ones however they lie.
    pub fn at_any_turn(&self, picture: &Arc<Picture>) -> Result<Vec<Window>> {
        let turns = (TURN_STEP..360).step_by(TURN_STEP).map(|degrees| self.whole_view(picture.size(), degrees as f64));
        search(picture, &[self.views(picture.size(), Sizes::Any), turns.collect()].concat(), SAME_TURN)
    }

    /// Small faces that lie at one of these angles, in radians.
    pub fn small(&self, picture: &Arc<Picture>, angles: &[f64]) -> Result<Vec<Window>> {
        let turned =
            |&angle: &f64| self.parts(picture.size()).map(move |(detector, tile)| (detector, Window { angle, ..tile }));
        search(picture, &Vec::from_iter(angles.iter().flat_map(turned)), SAME_TURN)
    }

    fn whole_view(&self, size: Size, degrees: f64) -> (Detector, Window) {
        (self.far.unwrap_or(self.near), Window { angle: degrees.to_radians(), ..tiles(size, size.extent().max())[0] })
    }

    fn parts(&self, size: Size) -> impl Iterator<Item = (Detector, Window)> {
        let side = (0.6 * size.extent().min()).max(0.25 * size.extent().max());
        tiles(size, side).into_iter().map(|tile| (self.far.unwrap_or(self.near), tile))
    }

    pub fn turned(&self, picture: &Arc<Picture>) -> Result<Vec<Window>> {
        search(picture, &TURNS.map(|degrees| self.whole_view(picture.size(), degrees)), f64::INFINITY)
    }
}

/// A window for the face mesh on each face, the surest first. Two at one place are both kept if they differ by over
/// `same_turn` degrees.
fn search(picture: &Arc<Picture>, views: &[(Detector, Window)], same_turn: f64) -> Result<Vec<Window>> {
    let detections = views.par_iter().map(|(detector, window)| detector.detections(picture, window));
    let mut detections = detections.collect::<Result<Vec<_>>>()?.concat();
    detections.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut faces: Vec<Window> = Vec::new();
    for (_, window) in detections {
        let turn_to = |face: &Window| (face.angle - window.angle).cos().acos().to_degrees();
        if faces.iter().all(|face| !face.meets(&window) || turn_to(face) > same_turn) {
            faces.push(window);
        }
    }
    Ok(faces)
}

impl Detector {
    fn anchors(&self) -> impl Iterator<Item = Point> {
        self.grids.iter().flat_map(|&(cells, each)| {
            let spacing = (self.model.side / cells) as f64;
            let center = move |cell: usize| Point::new((cell % cells) as f64, (cell / cells) as f64).add_scalar(0.5);
            (0..cells * cells * each).map(move |output| center(output / each) * spacing)
        })
    }

    fn detections(&self, picture: &Arc<Picture>, window: &Window) -> Result<Vec<(f32, Window)>> {
        let (outputs, to_source) = window.read(self.model, picture)?;
        // An anchor's output is a box's centre and size, then six points that begin with the eyes.
        let detection = |((anchor, output), score): ((Point, &[f32]), &f32)| {
            let marks = points(output, 2, &(to_source * translation(anchor)));
            let side = ROOM * f64::from(output[2].max(output[3])) * window.side / self.model.side as f64;
            (*score, Window::along(marks[0], side, marks[2], marks[3]))
        };
        let predictions = self.anchors().zip(outputs[0].chunks(16)).zip(&outputs[1]);
        Ok(predictions.filter(|(_, score)| **score > LEAST_SCORE).map(detection).collect())
    }
}
