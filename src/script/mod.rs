//! What the Python package does, apart from Python itself: films from arrays and keywords, and frames as arrays.

mod averaging;
mod batch;
mod call;
mod films;
mod format;
mod inputs;
mod keywords;
mod photos;
mod project;
mod reel;
mod viewer;
mod wording;

pub use crate::media::check_size;
pub use crate::threads::{STACK_BYTES, revived as work};
pub use crate::vision::models::prepare_for_fork;
pub use batch::Rows;
pub use call::Call;
pub use format::Format;
pub use keywords::keywords_of_morph;
pub use photos::Landmarks;
pub use project::Project;
pub use reel::Reel;
pub use viewer::Viewer;
pub use wording::worded;
