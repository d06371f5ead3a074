//! Finds points in pictures: matching, faces and tracking. All of it is deterministic.

mod align;
mod dense;
pub mod faces;
mod grid;
pub mod heads;
pub mod layers;
mod lucas_kanade;
mod matching;
pub mod matte;
pub mod models;
pub mod motion;
mod networks;
mod points;
mod portrait;
mod propagation;
mod scene;
mod shot;
mod similarity;
mod subject;
mod survey;
pub mod symmetry;
mod thinning;
mod tools;
pub mod tracking;
pub mod trails;

#[cfg(feature = "editor")]
pub use grid::flattened;
pub use grid::{Colours, Grid, warped_view};
pub use matching::{PairAnalysis, Remark};
pub use points::{Found, FoundSubjects, Moments};
pub use propagation::{Flow, KeyFrame};
pub use shot::{Painted, Shot, both, try_both};
pub use subject::{Framing, Wanted};
pub use survey::{Survey, has_own_outline};
pub use tools::{Memory, Tools};
