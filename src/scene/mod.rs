//! What one frame shows, as a tree of data, and the drawing of it.

mod blend_field;
mod border;
mod cover;
mod crisp;
mod draw;
mod layer_scan;
mod layers;
mod lower;
mod morphing;
mod outline;
mod paint;
mod retreat;
mod scan;
mod settings;
mod source;
mod sweep;
mod transform;
mod tree;

pub use blend_field::BlendField;
pub use border::{BorderFade, inroads};
pub use draw::Untouched;
pub use layers::{Layers, SplitRequest, Splitter};
pub use lower::{DisplayList, Read};
pub use morphing::{Morphing, Placed, Subjects};
pub use retreat::{Across, LatestRetreats};
pub use settings::{KNOTS, RenderSettings};
pub use source::{Between, Matte, SourceFrame};
pub use transform::{CustomMap, Transform};
pub use tree::{Amount, Dissolve, Node, Scene, Warp};
