//! The calls into Windows.
#![allow(unsafe_code)]

use super::files::Taken;
use std::ffi::{OsString, c_void};
use std::fs::File;
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::{Path, PathBuf};
use windows_sys::Win32::Foundation::{ERROR_SHARING_VIOLATION, HMODULE};
use windows_sys::Win32::Storage::FileSystem::*;
use windows_sys::Win32::System::Console::GetConsoleProcessList;
use windows_sys::Win32::System::LibraryLoader::*;

/// By being its only writer. Windows's own locks would keep readers out too.
/// A file beside a folder stands for it, and goes with the lock.
pub fn try_lock(path: &Path) -> Result<Option<File>, Taken> {
    let mut options = File::options();
    options.read(true).write(true).share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE);
    let opened = match path.is_dir() {
        true => options.create(true).custom_flags(FILE_FLAG_DELETE_ON_CLOSE).open(path.with_added_extension("lock")),
        false => options.open(path),
    };
    match opened {
        Err(failure) if failure.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32) => Err(Taken),
        opened => Ok(opened.ok()),
    }
}

/// What tells a file from the others on its volume.
pub fn index_of(file: &File) -> Option<[u32; 2]> {
    let mut facts = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and there is room for the facts.
    let is_told = unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut facts) };
    (is_told != 0).then_some([facts.nFileIndexHigh, facts.nFileIndexLow])
}

fn module_of(address: *const c_void, flags: u32) -> Option<HMODULE> {
    let mut module = std::ptr::null_mut();
    // SAFETY: with this flag the address is only looked up, and there is room for the handle.
    let is_found =
        unsafe { GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | flags, address.cast(), &mut module) };
    (is_found != 0).then_some(module)
}

pub fn file_of(address: *const c_void) -> Option<PathBuf> {
    const LONGEST_PATH: u32 = 1 << 15;
    let (module, mut name) =
        (module_of(address, GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT)?, vec![0; LONGEST_PATH as usize]);
    // SAFETY: the name has the room that is stated.
    let length = unsafe { GetModuleFileNameW(module, name.as_mut_ptr(), LONGEST_PATH) };
    (length > 0).then(|| OsString::from_wide(&name[..length as usize]).into())
}

/// The model runtime starts threads that cannot be ended, so a plugin's library must outlive a host's `FreeLibrary`.
pub fn stay_loaded() {
    module_of(stay_loaded as *const c_void, GET_MODULE_HANDLE_EX_FLAG_PIN);
}

/// Whether the console was opened for this program alone, as it is by a double click.
pub fn has_its_own_console() -> bool {
    let mut processes = [0; 2];
    // SAFETY: the list has the room that is stated.
    unsafe { GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) == 1 }
}

/// For a process that is about to end. What ffmpeg has open cannot be removed until then.
pub fn close_the_files_of_c() {
    /// Far more than a render has open.
    const MOST: i32 = 512;
    for descriptor in 3..MOST {
        // SAFETY: Rust's files have no such numbers, and a writer that has lost its own only gets an error.
        unsafe { libc::close(descriptor) };
    }
}
