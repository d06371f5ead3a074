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
mod placed;
mod reach;
mod retreat;
mod scan;
mod settings;
mod source;
mod stages;
mod sweep;
mod transform;
mod tree;

pub use blend_field::BlendField;
pub use border::{BorderFade, inroads};
pub use draw::Untouched;
pub use layers::{Layers, SplitRequest, Splitter};
pub use lower::{DisplayList, Read};
pub use morphing::{Morphing, Subjects};
pub use placed::Placed;
pub use retreat::{Across, LatestRetreats};
pub use settings::{KNOTS, RenderSettings};
pub use source::{Between, Matte, SourceFrame};
pub use stages::Stages;
pub use transform::{CustomMap, Transform};
pub use tree::{Amount, Dissolve, Node, Scene, Warp};
