//! How a caller stops the drawing of a frame, or holds it back.

use std::sync::atomic::{AtomicBool, Ordering};

pub trait Pace: Sync {
    /// It is asked before each band of rows, and may take its time. After a no, the rest is left undrawn.
    fn goes_on(&self) -> bool;
}

/// It stops once this is set.
impl Pace for AtomicBool {
    fn goes_on(&self) -> bool {
        !self.load(Ordering::Relaxed)
    }
}
