//! What the Python package does, apart from Python itself: films from arrays and keywords, and frames as arrays.

mod averaging;
mod call;
mod films;
mod format;
mod inputs;
mod keywords;
mod reel;
mod viewer;
mod wording;

pub use crate::media::check_size;
pub use crate::vision::models::prepare_for_fork;
pub use call::Call;
pub use format::Format;
pub use keywords::keywords_of_morph;
pub use reel::Reel;
pub use viewer::Viewer;
pub use wording::worded;

/// Does a script's work on the present thread, even in a forked process.
pub fn work<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    crate::threads::revived(work)
}
