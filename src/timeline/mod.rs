//! The validated model of a film, and the scene at each of its frames.

mod expand;
mod eye_line;
mod fades;
mod followed;
mod framing;
mod inspect;
mod landmark;
mod leads;
mod links;
mod locator;
mod look;
mod model;
mod morph;
mod placing;
mod regions;
mod results;
mod scene;
mod seams;
mod sound;
pub mod spots;
mod stencils;
mod tracking;

pub use eye_line::EyeLine;
pub use fades::Fades;
pub use followed::{Followed, Owner, Transition};
pub use framing::{Anchor, Fill, Fit, Framing, Placement};
pub use inspect::Inspection;
pub use landmark::{FACE_POINTS, Landmark, PointOrigin};
pub use links::{Links, Pair};
pub use locator::Locator;
pub use look::{Layering, Look, OutlineRule, SubjectPair};
pub use model::{
    Clip, ColorMatch, Pitch, Source, SourceKind, TIMESTAMP_SLACK, Timeline, Tracks, frame_on_show, spread,
};
pub use morph::{Morph, MorphState};
pub use regions::{Outline, Region};
pub use sound::{SAMPLE_RATE, Stereo};
pub use tracking::{Sought, Steadying, Tracking, Trail};
