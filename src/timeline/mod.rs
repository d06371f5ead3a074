//! The validated model of a film, and the scene at each of its frames.

mod expand;
mod fades;
mod framing;
mod inspect;
mod landmark;
mod leads;
mod links;
mod look;
mod model;
mod morph;
mod placing;
mod regions;
mod scene;
mod seams;
mod sound;

pub use fades::Fades;
pub use framing::{Anchor, Fill, Fit, Framing, Placement};
pub use inspect::Inspection;
pub use landmark::{FACE_POINTS, Landmark, PointOrigin};
pub use links::{Links, Pair};
pub use look::{Layering, Look, OutlineRule, SubjectPair};
pub use model::{
    Clip, ColorMatch, Pitch, Source, SourceKind, TIMESTAMP_SLACK, Timeline, Tracks, frame_on_show, spread,
};
pub use morph::{Morph, MorphState};
pub use regions::{Outline, Region};
pub use sound::{SAMPLE_RATE, Stereo};
