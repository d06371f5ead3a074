//! Remembers slow results, for a project that is read again after each small change.

use crate::Result;
use crate::media::Media;
use crate::timeline::Landmark;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

pub struct Remembered<T>(Mutex<HashMap<String, T>>);

impl<T> Default for Remembered<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Remembered<T> {
    /// `key` must name all that the result depends on.
    pub fn get(&self, key: String, work: impl FnOnce() -> Result<T>) -> Result<T> {
        const MOST: usize = 256;
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if all.len() > MOST {
            all.clear();
        }
        let value = all.get(&key).cloned().map_or_else(work, Ok)?;
        Ok(all.entry(key).or_insert(value).clone())
    }
}

#[derive(Default)]
pub struct Memo {
    pub media: Remembered<Media>,
    pub found: Remembered<[Vec<Landmark>; 2]>,
}
