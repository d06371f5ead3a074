//! The validated model of a film, the scene at each frame, and the drawing of a scene.

mod blend_field;
mod cover;
mod draw;
mod expand;
pub mod found;
mod inspect;
mod links;
mod model;
mod morph;
mod regions;
mod scan;
mod scene;
mod seams;
mod sound;
mod sweep;
mod window;

pub use sound::{SAMPLE_RATE, Stereo};

pub use draw::{Drawn, draw, draw_pixels};
pub use inspect::Inspection;
pub use links::{Links, Pair};
pub use model::{
    Between, Clip, Fit, Landmark, RenderSettings, Source, TIMESTAMP_SLACK, Timeline, frame_on_show, spread,
};
pub use morph::{Morph, Warp};
pub use regions::{Outline, Region};
pub use scene::{Layer, Scene, Side, SourceFrame, effect_steps};
pub use window::{draw_pictures_in_window, draw_window};
