//! `warpline models`, and the offer to run it.

use super::progress::{self, Meter};
use crate::Result;
use crate::project::Plan;
use crate::vision::models::{self, Missing};
use std::io::{IsTerminal, Write};
use std::path::PathBuf;

/// In the models' folder. It lists those that were last offered, so that the question is asked only once.
const OFFERED: &str = "offered.txt";

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to keep them [default: $WARPLINE_MODELS, or warpline/models in the user's cache]
    folder: Option<PathBuf>,
    /// Take them from this folder or address, and not from their publishers [default: $WARPLINE_MODELS_FROM]
    #[arg(long, value_name = "PLACE")]
    from: Option<String>,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let folder = self.folder.unwrap_or_else(models::folder);
        Missing::from(&folder).fetch(self.from.as_deref(), &mut Meter::of_bytes().into_callback())?;
        super::print(folder.display())
    }
}

/// Asks someone at a terminal whether to fetch the missing models, if `plan` uses any. The work goes on either way.
pub fn offer(plan: &Plan, quiet: bool) {
    if plan.uses_models() {
        offer_to_fetch(quiet);
    }
}

pub fn offer_to_fetch(quiet: bool) {
    let is_attended = std::io::stdin().is_terminal() && std::io::stderr().is_terminal() && !progress::is_json();
    if quiet || !is_attended {
        return;
    }
    let folder = models::folder();
    let (missing, record) = (Missing::at_a_glance(&folder), folder.join(OFFERED));
    let offered = std::fs::read_to_string(&record).unwrap_or_default();
    if missing.files().iter().all(|file| offered.contains(file)) {
        return;
    }
    let (megabytes, place) = (missing.megabytes(), folder.display());
    let question =
        format!("Matching and cut-outs need trained models. Fetch them now ({megabytes} MB, into {place})? [y/N] ");
    let mut answer = String::new();
    let _ = std::io::stderr().write_all(question.as_bytes()).and_then(|()| std::io::stdin().read_line(&mut answer));
    if ["y", "yes"].contains(&&*answer.trim().to_lowercase()) {
        let outcome = missing.fetch(None, &mut Meter::of_bytes().into_callback());
        outcome.unwrap_or_else(|error| progress::report("warning", &error));
    }
    // At worst the question is asked again.
    let still_missing = Missing::at_a_glance(&folder).files().join("\n");
    let _ = std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(record, still_missing));
}
