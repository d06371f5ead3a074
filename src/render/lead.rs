//! Has frames that are drawn well ahead of the encoder give way to it.
//!
//! An encoder's threads often wait for one another. If drawing took an equal share of the processor, it would soon be as far
//! ahead as it may go, and have nothing to fill those waits with. A lower priority would do the same as this, but could not
//! be raised again for a frame that is late.

use crate::scene::Pace;
use std::sync::atomic::{AtomicU64, Ordering};

/// How far the encoder has come.
pub struct Demand {
    wanted: AtomicU64,
    /// How many frames from there on are drawn without giving way.
    urgent: u64,
}

impl Demand {
    pub fn new(first: u64, urgent: usize) -> Self {
        Self { wanted: first.into(), urgent: urgent as u64 }
    }

    pub fn want(&self, frame: u64) {
        self.wanted.store(frame, Ordering::Relaxed);
    }

    pub fn pace_of(&self, frame: u64) -> impl Pace {
        Lead { demand: self, frame }
    }
}

struct Lead<'a> {
    demand: &'a Demand,
    frame: u64,
}

impl Pace for Lead<'_> {
    fn goes_on(&self) -> bool {
        if self.frame >= self.demand.wanted.load(Ordering::Relaxed) + self.demand.urgent {
            std::thread::yield_now();
        }
        true
    }
}
