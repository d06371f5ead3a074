//! The validated model of a film, the scene at each frame, and the drawing of a scene.

mod draw;
mod expand;
mod model;
mod morph;
mod scan;
mod scene;
mod sound;

pub use sound::{SAMPLE_RATE, Stereo};

pub use draw::{draw, draw_columns};
pub use model::{Clip, Fit, Landmark, Look, Source, Timeline, frame_on_show};
pub use morph::{Morph, Pair, Warp};
pub use scene::{Layer, Scene, Side, SourceFrame, effect_steps};
