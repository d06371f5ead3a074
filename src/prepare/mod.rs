//! The slow work between a checked project and its frames: subjects, matches and meshes.

mod cache;
mod cutout;
mod disk;
pub mod faces;
mod frames;
mod matches;
mod morph;
mod playhead;
mod prepared;
mod receipts;
mod saving;
mod separator;
mod steps;
mod stored;
mod subjects;
mod surveys;
mod task;
pub mod tracks;
mod trailing;
mod trails;
mod workload;

pub use cache::{Cache, SharedLru, hash_of};
pub use cutout::{Cutout, CutoutReader};
pub use frames::Frames;
pub use playhead::{Event, Playhead, Watcher};
pub use prepared::{Effort, Prepared};
pub use receipts::Receipts;
pub use separator::Separator;
pub use steps::{Progress, STEPS_IN_A_KEY_FRAME, Step, Work, unwatched};
#[cfg(feature = "editor")]
pub use subjects::SubjectCutter;
pub use workload::{Means, MorphOutcome, Workload};
