//! Tells the user what is wrong, once and not for every frame.

use crate::ffi::{self, Post};
use crate::handles::Effect;
use crate::properties::c_string;
use std::ffi::CStr;
use std::sync::{Mutex, MutexGuard, PoisonError};
use warpline::internal::host::Report;

/// Never an error: to a host that would mean that there is no picture.
const WARNING: &CStr = c"OfxMessageWarning";
const LOG: &CStr = c"OfxMessageLog";
const MAX_POSTED: usize = 20;

/// Whether a fault may open a dialog, in a host that cannot show it on the effect.
#[derive(PartialEq)]
pub enum Urgency {
    Low,
    High,
}

#[derive(Default)]
pub struct Messages(Mutex<State>);

#[derive(Default)]
struct State {
    /// The message that the host now shows on the effect.
    persistent: String,
    /// Each may have opened a dialog, so none is posted twice.
    posted: Vec<String>,
}

fn post(post: Option<Post>, effect: Effect, kind: &CStr, text: &str) -> bool {
    let (Some(post), Ok(handle)) = (post, effect.handle()) else { return false };
    // SAFETY: the handle is an effect, and the format takes one string.
    unsafe { post(handle, kind.as_ptr(), c"".as_ptr(), c"%s".as_ptr(), c_string(text).as_ptr()) == ffi::OK }
}

impl Messages {
    /// The lock is never held during a call to the host, which may call back.
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says whether the host now shows `text`, or nothing if that is empty.
    fn show(&self, effect: Effect, text: &str) -> bool {
        let (Some(suite), Ok(handle)) = (effect.suites.persistent_message, effect.handle()) else { return false };
        if std::mem::replace(&mut self.state().persistent, text.to_owned()) == text {
            return true;
        }
        // SAFETY: the handle is an effect.
        suite.clear_persistent.map(|clear| unsafe { clear(handle) });
        let is_shown = text.is_empty() || post(suite.set_persistent, effect, WARNING, text);
        if !is_shown {
            self.state().persistent.clear();
        }
        is_shown
    }

    fn is_new(&self, text: &str) -> bool {
        let posted = &mut self.state().posted;
        let is_new = posted.len() < MAX_POSTED && !posted.iter().any(|old| old == text);
        posted.extend(is_new.then(|| text.to_owned()));
        is_new
    }

    pub fn report(&self, effect: Effect, Report { fault, warnings }: &Report, urgency: Urgency) {
        let kind = if urgency == Urgency::High { WARNING } else { LOG };
        let faults = fault.iter().map(|fault| (kind, format!("Warpline: {fault}")));
        let all: Vec<_> = faults.chain(warnings.iter().map(|warning| (LOG, format!("Warpline: {warning}")))).collect();
        if self.show(effect, &all.iter().map(|(_, text)| &**text).collect::<Vec<_>>().join("\n")) {
            return;
        }
        for (kind, text) in all.iter().filter(|(_, text)| self.is_new(text)) {
            post(effect.suites.message.and_then(|suite| suite.post), effect, kind, text);
        }
    }

    /// After the user's change, whatever is still wrong is worth showing again. Only a new file earns another dialog,
    /// since a slider changes many times a second.
    pub fn reset(&self, effect: Effect, has_new_file: bool) {
        self.show(effect, "");
        if has_new_file {
            self.state().posted.clear();
        }
    }
}
