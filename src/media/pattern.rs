//! Names of numbered sequences, such as `shot_%04d.png`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Pattern {
    pub folder: PathBuf,
    before: Vec<u8>,
    digits: usize,
    after: Vec<u8>,
}

impl Pattern {
    /// Finds `%d`, `%4d` or `%04d` in the file's name. Any other percent sign is just a character.
    pub fn parse(path: &Path) -> Option<Self> {
        let name = path.file_name()?.as_encoded_bytes();
        (0..name.len()).rev().find_map(|start| {
            let (digits, after) = match &name[start..] {
                [b'%', b'd', after @ ..] => (0, after),
                [b'%', b'0', digit @ b'1'..=b'9', b'd', after @ ..] | [b'%', digit @ b'1'..=b'9', b'd', after @ ..] => {
                    (usize::from(digit - b'0'), after)
                }
                _ => return None,
            };
            let folder = crate::system::files::folder_of(path).to_owned();
            Some(Self { folder, before: name[..start].to_vec(), digits, after: after.to_vec() })
        })
    }

    pub fn name(&self, number: u64) -> OsString {
        let name = [&self.before, format!("{number:0digits$}", digits = self.digits).as_bytes(), &self.after].concat();
        #[cfg(unix)]
        return std::os::unix::ffi::OsStringExt::from_vec(name);
        #[cfg(not(unix))]
        return String::from_utf8_lossy(&name).into_owned().into();
    }

    pub fn path(&self, number: u64) -> PathBuf {
        self.folder.join(self.name(number))
    }

    /// Those of the files that are there, rising.
    pub fn numbers(&self) -> std::io::Result<Vec<u64>> {
        let entries = self.folder.read_dir()?.flatten();
        let mut numbers: Vec<u64> = entries.filter_map(|entry| self.number(&entry.file_name())).collect();
        numbers.sort_unstable();
        Ok(numbers)
    }

    /// The number in a file name that belongs to the sequence.
    pub fn number(&self, name: &std::ffi::OsStr) -> Option<u64> {
        let digits = name.as_encoded_bytes().strip_prefix(&self.before[..])?.strip_suffix(&self.after[..])?;
        let number = std::str::from_utf8(digits).ok()?.parse().ok()?;
        (self.name(number) == name).then_some(number)
    }
}
