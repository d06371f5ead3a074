//! Shows how far a long job has come.

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

/// A bar on standard error, drawn only if that is a terminal and cleared when dropped.
pub struct Meter(ProgressBar);

impl Meter {
    pub fn new(quiet: bool) -> Self {
        let template = "{wide_bar} {pos}/{len} frames  {rate} fps  {eta} left";
        let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let _ = write!(out, "{:.0}", state.per_sec());
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        Self(bar.with_style(style.with_key("rate", rate)).with_finish(indicatif::ProgressFinish::AndClear))
    }

    pub fn show(&self, done: u64, total: u64) {
        self.0.set_length(total);
        self.0.set_position(done);
    }
}
