//! One type for every failure and warning: its kind, what happened, where, and what to do.

mod phrase;
mod report;

pub(crate) use phrase::phrase;
pub use phrase::{Phrase, Term};
pub use report::{Error, ErrorKind, Result};
