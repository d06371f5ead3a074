//! What differs between Linux, macOS and Windows.

pub mod files;
pub mod folders;
pub mod library;
#[cfg(windows)]
pub mod windows;
