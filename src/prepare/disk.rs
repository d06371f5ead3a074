//! Keeps what the large networks gave from one run to the next. Any failure here only costs time.

use crate::vision::Memory;
use sha2::{Digest, Sha256};
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::time::SystemTime;

/// The oldest entries go when all take more than this. Two stills take about 6 MB.
const MOST_BYTES: u64 = 256 << 20;
/// Only files that end so are ever removed, since the folder may be any that the user names.
const EXTENSION: &str = "warpline-cache";
const HASH_BYTES: usize = 32;

/// An entry is a hash of its key and the rest, then each output as a count and that many floats.
pub struct Disk {
    folder: PathBuf,
}

fn checksum(key: &str, body: &[u8]) -> [u8; HASH_BYTES] {
    Sha256::new().chain_update(key).chain_update(body).finalize().into()
}

fn decode(body: &[u8]) -> Option<Vec<Vec<f32>>> {
    let (mut words, mut outputs) = (body.as_chunks::<4>().0, Vec::new());
    while let Some((count, rest)) = words.split_first() {
        let (values, rest) = rest.split_at_checked(u32::from_le_bytes(*count) as usize)?;
        outputs.push(values.iter().map(|value| f32::from_le_bytes(*value)).collect());
        words = rest;
    }
    Some(outputs)
}

fn encode(outputs: &[Vec<f32>]) -> Vec<u8> {
    let mut words = Vec::new();
    for output in outputs {
        words.push((output.len() as u32).to_le_bytes());
        words.extend(output.iter().map(|value| value.to_le_bytes()));
    }
    words.into_flattened()
}

impl Disk {
    /// `None` if `WARPLINE_CACHE` is `off`.
    pub fn new() -> Option<Self> {
        let folder = crate::folders::named_or_cached("WARPLINE_CACHE", "matching");
        (folder.as_os_str() != "off").then_some(Self { folder })
    }

    fn path(&self, key: &str) -> PathBuf {
        self.folder.join(key).with_extension(EXTENSION)
    }

    fn write(&self, key: &str, body: &[u8]) -> std::io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut file = tempfile::Builder::new().suffix(&format!(".{EXTENSION}")).tempfile_in(&self.folder)?;
        file.write_all(&checksum(key, body))?;
        file.write_all(body)?;
        file.persist(self.path(key))?;
        self.prune(MOST_BYTES)
    }

    fn prune(&self, most_bytes: u64) -> std::io::Result<()> {
        let paths = self.folder.read_dir()?.flatten().map(|entry| entry.path());
        let ours = paths.filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        let described =
            |path: PathBuf| path.metadata().and_then(|facts| Ok((facts.modified()?, facts.len(), path))).ok();
        let mut entries: Vec<_> = ours.filter_map(described).collect();
        entries.sort();
        let mut total = 0;
        for (_, length, path) in entries.iter().rev() {
            total += length;
            if total > most_bytes {
                fs::remove_file(path)?;
            }
        }
        Ok(())
    }
}

impl Memory for Disk {
    fn recall(&self, key: &str) -> Option<Vec<Vec<f32>>> {
        let bytes = fs::read(self.path(key)).ok()?;
        let (_, body) = bytes.split_first_chunk().filter(|(hash, body)| **hash == checksum(key, body))?;
        let _ = fs::File::open(self.path(key)).and_then(|file| file.set_modified(SystemTime::now()));
        decode(body)
    }

    fn keep(&self, key: &str, outputs: &[Vec<f32>]) {
        let _ = self.write(key, &encode(outputs));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_returns_only_sound_entries_and_removes_only_its_oldest() {
        let folder = tempfile::tempdir().unwrap();
        let disk = Disk { folder: folder.path().to_owned() };
        let outputs = vec![vec![1.5, -2.0], vec![], vec![3.0]];
        ["old", "new", "cut"].iter().for_each(|key| disk.keep(key, &outputs));
        let whole = fs::read(disk.path("cut")).unwrap();
        fs::write(disk.path("cut"), &whole[..whole.len() - 8]).unwrap();
        assert_eq!((disk.recall("old"), disk.recall("cut"), disk.recall("none")), (Some(outputs.clone()), None, None));

        fs::write(folder.path().join("theirs.txt"), [0; 999]).unwrap();
        fs::File::open(disk.path("old")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        disk.prune(2 * whole.len() as u64).unwrap();
        assert_eq!((disk.recall("old"), disk.recall("new")), (None, Some(outputs)));
        assert!(folder.path().join("theirs.txt").exists());
    }
}
