//! The part of a picture that a face model looks at.

use crate::Result;
use crate::geometry::{Matrix, Point, Size, transform, translation};
use crate::raster::Picture;
use crate::vision::grid::view;
use crate::vision::networks::{Input, Network};
use std::sync::Arc;

/// Windows nearer than this fraction of their side show one face.
const SAME_FACE: f64 = 0.4;

/// A network, and the square picture that it takes.
#[derive(Clone, Copy)]
pub struct FaceModel {
    pub network: &'static Network,
    pub side: usize,
    /// The level of black. That of white is 1.
    pub darkest: f32,
    /// What the picture is brightened by.
    pub gain: f32,
}

/// A turned square of the picture.
#[derive(Clone, Copy)]
pub struct Window {
    pub center: Point,
    pub side: f64,
    pub angle: f64,
    pub mirrored: bool,
}

impl Window {
    /// Level with the line from `left` to `right`.
    pub fn along(center: Point, side: f64, left: Point, right: Point) -> Self {
        Self { center, side, angle: (right.y - left.y).atan2(right.x - left.x), mirrored: false }
    }

    pub fn meets(&self, other: &Self) -> bool {
        (self.center - other.center).norm() <= SAME_FACE * self.side.max(other.side)
    }

    /// Also returns the map from the results' coordinates, which count from the outer corner, to the picture's.
    pub fn read(&self, model: FaceModel, picture: &Arc<Picture>) -> Result<(Vec<Vec<f32>>, Matrix)> {
        let size = Size::new(model.side, model.side);
        let scale = Point::new(if self.mirrored { -1.0 } else { 1.0 }, 1.0) * self.side / size.width as f64;
        let to_source = translation(self.center)
            * Matrix::new_rotation(self.angle)
            * Matrix::new_nonuniform_scaling(&scale)
            * translation(-size.center());
        let level = |_, value: f32| (value * model.gain).min(1.0) * (1.0 - model.darkest) + model.darkest;
        let outputs = model.network.run(Input::new(&view(picture, &to_source, size), level))?;
        Ok((outputs, to_source * translation(Point::repeat(-0.5))))
    }
}

/// The first two of every `stride` values, as points in the picture.
pub fn points(values: &[f32], stride: usize, to_source: &Matrix) -> Vec<Point> {
    values.chunks(stride).map(|point| transform(to_source, Point::new(point[0].into(), point[1].into()))).collect()
}
