//! Backward maps: from a position in the output to the position that it reads.

mod chain;
mod coarse;
mod edge;
pub mod effects;
mod fitted;
pub mod formula;
mod forward;
mod lattice;
mod mesh_map;
mod morph;
mod projection;
mod spans;
pub mod weights;

pub use chain::{Chain, Disc, Map, Step, affine_strip, in_disc, in_rippled_disc, pointwise};
pub use edge::Edge;
pub use lattice::Lattice;
pub use mesh_map::{BAND_ROWS, Mesh};
pub use morph::{Method, MorphMesh, Motion, PointPairs, Recipe, smooth_values};
pub use spans::Band;
