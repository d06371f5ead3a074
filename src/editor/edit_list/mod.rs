//! The clips as a timeline shows them: on each layer one follows another, so that an edit ripples to the rest.
//!
//! An edit list is read from a project, rearranged, and written back as changes to that project's text.

mod adding;
mod arranging;
mod constraints;
mod model;
mod moving;
mod recollection;
mod retiming;
mod writing;

pub use arranging::{Arrangement, How};
pub use model::EditList;
pub use recollection::Recollection;
pub use retiming::{Speed, time_showing};
