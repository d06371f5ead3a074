//! How slow work tells its caller how far it has come.

use crate::vision::PairAnalysis;
use crate::{Error, Result};
use std::ops::ControlFlow;

/// Those of its analysis, and one to solve it. Looking for a subject counts as many.
pub const STEPS_IN_A_KEY_FRAME: u64 = PairAnalysis::STEPS + 1;

/// Told of the steps done and the steps in all. It cancels by returning `Break`.
pub type Progress<'a> = &'a mut (dyn FnMut(u64, u64) -> ControlFlow<()> + Send);

/// For a caller that shows no progress and never cancels.
pub fn unwatched(_done: u64, _total: u64) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Work {
    Cutout,
    Survey,
    Tracking,
    Matching,
}

/// All kinds of work are counted together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Step {
    pub work: Work,
    pub done: u64,
    pub total: u64,
}

pub struct Counter<'a> {
    /// The kind of the latest step.
    pub work: Work,
    pub done: u64,
    pub total: u64,
    pub tell: &'a mut (dyn FnMut(Step) -> ControlFlow<()> + Send),
}

impl Counter<'_> {
    /// Tells of the latest step again, to learn whether to go on.
    pub fn goes_on(&mut self) -> bool {
        self.advance(self.work, 0).is_ok()
    }

    pub fn advance(&mut self, work: Work, steps: u64) -> Result<()> {
        (self.work, self.done) = (work, self.done + steps);
        (self.tell)(Step { work, done: self.done, total: self.total }).continue_value().ok_or_else(Error::cancelled)
    }
}
