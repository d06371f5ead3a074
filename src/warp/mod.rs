//! Backward maps: from a position in the output to the position that it reads.

mod chain;
mod coarse;
mod edge;
pub mod effects;
mod mesh_map;
mod morph_mesh;

pub use chain::{Chain, Disc, Map, Step, in_disc, pointwise};
pub use edge::Edge;
pub use mesh_map::Mesh;
pub use morph_mesh::{MorphMesh, Pose};
