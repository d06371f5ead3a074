//! Keeps slow results from one run to the next. Any failure here only costs time.

use crate::vision::Memory;
use sha2::{Digest, Sha256};
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::path::PathBuf;
use std::time::SystemTime;

const HASH_BYTES: usize = 32;

/// Entries of one kind, which never push out those of another.
#[derive(Clone, Copy)]
pub struct Store {
    /// Only files that end so are ever removed, since the folder may be any that the user names.
    extension: &'static str,
    /// The oldest entries go when all take more.
    most_bytes: u64,
}

/// What the large networks gave on the way to a match. Two stills take about 6 MB.
pub const FEATURES: Store = Store { extension: "warpline-cache", most_bytes: 256 << 20 };
/// Solved matches, of which two stills take under 0.1 MB.
pub const MATCHES: Store = Store { extension: "warpline-matches", most_bytes: 1 << 30 };
/// Where stills have their subjects. Each takes under 1 MB.
pub const SUBJECTS: Store = Store { extension: "warpline-subject", most_bytes: 1 << 30 };
/// Faces, surfaces and cameras through videos. An hour of a face takes 20 MB.
pub const TRAILS: Store = Store { extension: "warpline-trail", most_bytes: 256 << 20 };
/// Where photos have their faces, at 2 kB each, and how a face differs from its mirror image.
pub const FACES: Store = Store { extension: "warpline-faces", most_bytes: 256 << 20 };
/// What the films of batches were made of. Each takes 40 bytes.
pub const RECEIPTS: Store = Store { extension: "warpline-receipt", most_bytes: 40 * crate::limits::ROWS as u64 };

/// An entry is a hash of its key and its body, and then the body.
pub struct Disk {
    folder: PathBuf,
    store: Store,
}

fn checksum(key: &str, body: &[u8]) -> [u8; HASH_BYTES] {
    Sha256::new().chain_update(key).chain_update(body).finalize().into()
}

/// Each output is a count and that many floats.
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
    pub fn new(store: Store) -> Option<Self> {
        let folder = crate::system::folders::named_or_cached("WARPLINE_CACHE", "matching");
        (folder.as_os_str() != "off").then_some(Self { folder, store })
    }

    fn path(&self, key: &str) -> PathBuf {
        self.folder.join(key).with_extension(self.store.extension)
    }

    pub fn get(&self, key: &str) -> Option<Vec<u8>> {
        let bytes = fs::read(self.path(key)).ok()?;
        let (_, body) = bytes.split_first_chunk().filter(|(hash, body)| **hash == checksum(key, body))?;
        let _ =
            fs::File::options().write(true).open(self.path(key)).and_then(|file| file.set_modified(SystemTime::now()));
        Some(body.to_vec())
    }

    pub fn put(&self, key: &str, body: &[u8]) {
        let _ = self.write(key, body);
    }

    fn write(&self, key: &str, body: &[u8]) -> std::io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut file =
            tempfile::Builder::new().suffix(&format!(".{}", self.store.extension)).tempfile_in(&self.folder)?;
        file.write_all(&checksum(key, body))?;
        file.write_all(body)?;
        file.persist(self.path(key))?;
        if self.is_due_for_pruning(body.len() as u64) { self.prune(self.store.most_bytes) } else { Ok(()) }
    }

    /// Pruning looks at every entry, so to do it for each of thousands would take time as their square.
    fn is_due_for_pruning(&self, added: u64) -> bool {
        /// It is done about this many times while a store is filled once. Going by chance, it needs no count across runs.
        const PRUNINGS: u64 = 64;
        let chance = RandomState::new().hash_one(added) % (self.store.most_bytes / PRUNINGS).max(1);
        chance < added + HASH_BYTES as u64
    }

    fn prune(&self, most_bytes: u64) -> std::io::Result<()> {
        let paths = self.folder.read_dir()?.flatten().map(|entry| entry.path());
        let ours = paths.filter(|path| path.extension().is_some_and(|extension| extension == self.store.extension));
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
        decode(&self.get(key)?)
    }

    fn keep(&self, key: &str, outputs: &[Vec<f32>]) {
        self.put(key, &encode(outputs));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_returns_only_sound_entries_and_removes_only_its_oldest() {
        let folder = tempfile::tempdir().unwrap();
        let [disk, matches] = [FEATURES, MATCHES].map(|store| Disk { folder: folder.path().to_owned(), store });
        matches.put("older", &[7; 999]);
        let outputs = vec![vec![1.5, -2.0], vec![], vec![3.0]];
        ["old", "new", "cut"].iter().for_each(|key| disk.keep(key, &outputs));
        let whole = fs::read(disk.path("cut")).unwrap();
        fs::write(disk.path("cut"), &whole[..whole.len() - 8]).unwrap();
        assert_eq!((disk.recall("old"), disk.recall("cut"), disk.recall("none")), (Some(outputs.clone()), None, None));

        fs::write(folder.path().join("theirs.txt"), [0; 999]).unwrap();
        fs::File::options().write(true).open(disk.path("old")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        disk.prune(2 * whole.len() as u64).unwrap();
        assert_eq!((disk.recall("old"), disk.recall("new")), (None, Some(outputs)));
        assert!(folder.path().join("theirs.txt").exists() && matches.get("older") == Some(vec![7; 999]));
    }
}
