//! Face landmarks, from MediaPipe's detector, face mesh and iris models.

mod flatbuffer;
pub mod models;
mod network;

pub use models::Models;

use super::grid::view;
use crate::geometry::{Matrix, Point, Size, bounds, transform, translation};
use crate::raster::Picture;
use crate::{Error, Result};
use network::Network;
use std::sync::Arc;

/// Faces score far above this, and patterns that merely look like one below it.
const SURE: f32 = 10.0;
const MESH_POINTS: usize = 468;
/// The mesh's points around each eye, in the iris model's order: first the eye on the picture's left.
const EYES: [[usize; 16]; 2] = [
    [33, 7, 163, 144, 145, 153, 154, 155, 133, 246, 161, 160, 159, 158, 157, 173],
    [263, 249, 390, 373, 374, 380, 381, 382, 362, 466, 388, 387, 386, 385, 384, 398],
];

/// Landmarks 0 to 467 are numbered as in MediaPipe's face mesh; 468 and 469 are the pupils.
pub fn point_name(index: usize) -> String {
    format!("face_{index}")
}

pub fn point_index(name: &str) -> Option<usize> {
    name.strip_prefix("face_")?.parse().ok().filter(|index| *index < MESH_POINTS + 2)
}

/// A turned square of the picture.
#[derive(Clone, Copy)]
struct Window {
    center: Point,
    side: f64,
    angle: f64,
    mirrored: bool,
}

impl Window {
    /// Level with the line from `left` to `right`.
    fn along(center: Point, side: f64, left: Point, right: Point) -> Self {
        Self { center, side, angle: (right.y - left.y).atan2(right.x - left.x), mirrored: false }
    }

    fn around(mesh: &[Point]) -> Self {
        let level = Self::along(Point::zeros(), 1.0, mesh[EYES[0][0]], mesh[EYES[1][0]]);
        let (low, high) = bounds(mesh.iter().map(|point| transform(&Matrix::new_rotation(-level.angle), *point)));
        Self {
            center: transform(&Matrix::new_rotation(level.angle), (low + high) / 2.0),
            side: 1.5 * (high - low).max(),
            ..level
        }
    }

    /// Runs a network on the window, with levels from `darkest` to 1. Also returns the map from its results'
    /// coordinates, which count from the outer corner, to the picture's.
    fn run(&self, network: &Network, picture: &Arc<Picture>, darkest: f32) -> (Vec<Vec<f32>>, Matrix) {
        let size = Size::new(network.side(), network.side());
        let scale = Point::new(if self.mirrored { -1.0 } else { 1.0 }, 1.0) * self.side / size.width as f64;
        let to_source = translation(self.center)
            * Matrix::new_rotation(self.angle)
            * Matrix::new_nonuniform_scaling(&scale)
            * translation(-size.center());
        let colours = view(picture, &to_source, size).cells;
        let input = colours
            .iter()
            .flat_map(|pixel| (*pixel * (1.0 - darkest) + darkest).to_array().into_iter().take(3))
            .collect();
        (network.run(input), to_source * translation(Point::repeat(-0.5)))
    }
}

fn points(values: &[f32], stride: usize, to_source: &Matrix) -> Vec<Point> {
    values.chunks(stride).map(|point| transform(to_source, Point::new(point[0].into(), point[1].into()))).collect()
}

impl Models {
    /// The landmarks of the largest face, or of face number `choice` from the left.
    pub fn landmarks(&self, picture: &Arc<Picture>, choice: Option<usize>) -> Result<Option<Vec<Point>>> {
        let mut faces: Vec<Vec<Point>> = self
            .detect(picture)
            .into_iter()
            .filter_map(|window| self.mesh(picture, Window::around(&self.mesh(picture, window, 0.0)?), SURE))
            .collect();
        faces.sort_by(|a, b| a[1].x.total_cmp(&b[1].x));
        let count = faces.len();
        let face = match choice {
            None => faces.into_iter().max_by(|a, b| Window::around(a).side.total_cmp(&Window::around(b).side)),
            Some(number) => Some(faces.into_iter().nth(number - 1).ok_or_else(|| {
                Error::new(format!("there is no face {number}: {count} were found"))
                    .help("faces count from the left, from 1")
            })?),
        };
        Ok(face.and_then(|mesh| self.follow(picture, &mesh)))
    }

    /// The landmarks of a face that lies about where `before` does.
    pub fn follow(&self, picture: &Arc<Picture>, before: &[Point]) -> Option<Vec<Point>> {
        let mut mesh = self.mesh(picture, Window::around(&before[..MESH_POINTS]), 0.0)?;
        for (eye, mirrored) in EYES.iter().zip([false, true]) {
            let (left, right) = if mirrored { (mesh[eye[8]], mesh[eye[0]]) } else { (mesh[eye[0]], mesh[eye[8]]) };
            let window =
                Window { mirrored, ..Window::along((left + right) / 2.0, 2.3 * (right - left).norm(), left, right) };
            let (outputs, to_source) = window.run(&self.iris, picture, 0.0);
            eye.iter().zip(points(&outputs[0], 3, &to_source)).for_each(|(index, point)| mesh[*index] = point);
            mesh.push(points(&outputs[1], 3, &to_source)[0]);
        }
        Some(mesh)
    }

    /// `None` unless the model's log-odds that this is a face are above `surety`.
    fn mesh(&self, picture: &Arc<Picture>, window: Window, surety: f32) -> Option<Vec<Point>> {
        let (outputs, to_source) = window.run(&self.mesh, picture, 0.0);
        (outputs[1][0] > surety).then(|| points(&outputs[0], 3, &to_source))
    }

    /// The detector sees only faces that fill a good part of its window, so smaller windows are tried too.
    fn detect(&self, picture: &Arc<Picture>) -> Vec<Window> {
        let size = picture.pixels().size();
        let mut hits = Vec::new();
        for side in [size.extent().max(), (0.6 * size.extent().min()).max(0.25 * size.extent().max())] {
            let room = size.extent().map(|length| (length - side).max(0.0));
            let gaps = room.map(|room| (room / (0.7 * side)).ceil());
            for (column, row) in
                (0..=gaps.y as u32).flat_map(|row| (0..=gaps.x as u32).map(move |column| (column, row)))
            {
                let offset = (Point::new(column.into(), row.into()) - gaps / 2.0)
                    .component_mul(&room)
                    .component_div(&gaps.map(|gaps| gaps.max(1.0)));
                hits.extend(
                    self.detect_in(
                        picture,
                        Window { center: size.center() + offset, side, angle: 0.0, mirrored: false },
                    ),
                );
            }
        }
        hits.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut faces: Vec<Window> = Vec::new();
        for (_, window) in hits {
            if faces.iter().all(|face| (face.center - window.center).norm() > 0.4 * face.side.max(window.side)) {
                faces.push(window);
            }
        }
        faces
    }

    fn detect_in(&self, picture: &Arc<Picture>, window: Window) -> Vec<(f32, Window)> {
        let (outputs, to_source) = window.run(&self.detector, picture, -1.0);
        // Two guesses for each cell of a 16×16 grid, then six for each of an 8×8 one.
        let anchors = [(16, 2), (8, 6)].into_iter().flat_map(|(side, each): (usize, usize)| {
            (0..side * side * each).map(move |index| {
                Point::new((index / each % side) as f64, (index / each / side) as f64).add_scalar(0.5)
                    * (128 / side) as f64
            })
        });
        let hit = |((anchor, values), score): ((Point, &[f32]), &f32)| {
            let marks = points(values, 2, &(to_source * translation(anchor)));
            (
                *score,
                Window::along(
                    marks[0],
                    1.5 * f64::from(values[2].max(values[3])) * window.side / 128.0,
                    marks[2],
                    marks[3],
                ),
            )
        };
        anchors.zip(outputs[0].chunks(16)).zip(&outputs[1]).filter(|(_, score)| **score > 0.0).map(hit).collect()
    }
}
