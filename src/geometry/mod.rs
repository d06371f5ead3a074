//! Points, sizes, matrices and meshes. Pixel centres lie on whole numbers, and y points down.

mod area;
pub mod curve;
pub mod fit;
mod least_squares;
mod matrix;
mod point;
pub mod polynomial;
mod rect;
mod size;
pub mod thin_plate;
pub mod triangulation;

pub use area::Area;
pub use least_squares::{Normaliser, least_squares};
pub use matrix::{Matrix, inverse, is_affine, stretches, transform, translation};
pub use point::{Point, bounds, distance_to_segment, mean, ramp, signed_area};
pub use rect::Rect;
pub use size::Size;
