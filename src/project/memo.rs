//! Remembers slow results, for a project that is read again after each small change.

use crate::Result;
use crate::media::Media;
use crate::threads::lock;
use crate::timeline::Landmark;
use std::collections::HashMap;
use std::sync::Mutex;

pub struct Remembered<T>(Mutex<HashMap<String, (Option<String>, T)>>);

impl<T> Default for Remembered<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Remembered<T> {
    /// The latest result for `subject`, unless it was for another `version`. Without one, any will do.
    pub fn get(&self, subject: String, version: Option<String>, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let all = || lock(&self.0);
        if let Some((_, value)) = all().get(&subject).filter(|(known, _)| version.is_none() || *known == version) {
            return Ok(value.clone());
        }
        let value = work()?;
        all().insert(subject, (version, value.clone()));
        Ok(value)
    }
}

#[derive(Default)]
pub struct Memo {
    pub media: Remembered<Media>,
    pub found: Remembered<[Vec<Landmark>; 2]>,
}
