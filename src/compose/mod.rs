//! What commands, scripts and the editor share on the way from a few pictures to a project or an average.

pub mod averaging;
pub mod faces;
pub mod folders;
pub mod matching;
pub mod morphing;
mod person;
pub mod photos;
pub mod points;
pub mod sources;
pub mod stimuli;

/// Told of what was assumed or left out, as soon as that is known.
pub type Warn<'a> = &'a dyn Fn(&[crate::Error]);
