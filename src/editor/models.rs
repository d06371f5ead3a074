//! Fetches the models, once the user has asked for that.

use super::activity::Outcome;
use super::jobs::{self, Shared};
use super::session::Session;
use crate::Result;
use crate::prepare::Cache;
use crate::threads::lock;
use crate::vision::models::{self, Missing};

/// How many megabytes there are to fetch, if any.
pub fn missing_megabytes() -> Option<u64> {
    Some(Missing::at_a_glance(&models::folder()).megabytes()).filter(|megabytes| *megabytes > 0)
}

pub fn fetch(shared: &Shared, session: &mut Session) -> Result<()> {
    jobs::start(shared, session, "Fetching the models", |shared, progress| {
        let outcome = Missing::from(&models::folder()).fetch(None, progress);
        // What was found without them no longer holds, even if only some have come.
        let mut session = lock(shared);
        session.cache = Cache::for_editing().into();
        session.shown.iter_mut().for_each(|shown| shown.morphs.clear());
        session.refresh();
        outcome.map(|()| Outcome::new("Fetched the models", Vec::new()))
    })
}
