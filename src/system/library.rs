//! What a plugin needs to know and do about the shared library that it is.
#![allow(unsafe_code)]

#[cfg(windows)]
pub use super::windows::{file_of, stay_loaded};
use std::ffi::c_void;
use std::path::PathBuf;

/// Of the program or library that holds this code.
pub fn own_file() -> Option<PathBuf> {
    file_of(own_file as *const c_void)
}

/// Of the program or library that an address lies in.
#[cfg(unix)]
pub fn file_of(address: *const c_void) -> Option<PathBuf> {
    use std::ffi::{CStr, OsStr};
    use std::os::unix::ffi::OsStrExt;
    // SAFETY: `Dl_info` is plain pointers, which `dladdr` fills. On success the name is a string.
    let name = unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        (libc::dladdr(address, &mut found) != 0 && !found.dli_fname.is_null())
            .then(|| CStr::from_ptr(found.dli_fname))?
    };
    Some(OsStr::from_bytes(name.to_bytes()).into())
}

/// Here the linker has seen to it.
#[cfg(unix)]
pub fn stay_loaded() {}
