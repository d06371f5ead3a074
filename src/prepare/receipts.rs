//! Remembers what each film of a batch was made of, so that one whose row has changed does not pass for finished.

use super::cache::hash_of;
use super::disk::{self, Disk};
use std::path::Path;

pub struct Receipts(Option<Disk>);

fn key(film: &Path) -> String {
    format!("{:016x}", hash_of(film))
}

impl Receipts {
    pub fn new() -> Self {
        Self(Disk::new(disk::RECEIPTS))
    }

    pub fn get(&self, film: &Path) -> Option<u64> {
        Some(u64::from_le_bytes(self.0.as_ref()?.get(&key(film))?.try_into().ok()?))
    }

    pub fn put(&self, film: &Path, digest: u64) {
        self.0.iter().for_each(|disk| disk.put(&key(film), &digest.to_le_bytes()));
    }
}
