//! What one frame shows, as a tree of data, and the drawing of it.

mod blend_field;
mod cover;
mod draw;
mod lower;
mod paint;
mod scan;
mod settings;
mod source;
mod sweep;
mod transform;
mod tree;

pub use blend_field::BlendField;
pub use draw::Untouched;
pub use lower::{DisplayList, Read};
pub use settings::{KNOTS, RenderSettings};
pub use source::{Between, Matte, SourceFrame};
pub use transform::{CustomMap, Transform};
pub use tree::{Amount, Morphing, Node, Scene, Warp};
