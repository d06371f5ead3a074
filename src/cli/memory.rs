//! The program's dealings with the allocator. When memory runs out it ends with a message, and with nothing half
//! written, where Rust would abort.
#![allow(unsafe_code)]

use crate::Error;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

/// The system's allocator, which it only watches.
pub struct Allocator;

/// Returns only on the thread that is ending the program, if that runs short again.
#[cold]
fn give_up() {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    thread_local!(static IS_ENDER: Cell<bool> = const { Cell::new(false) });
    if !IS_ENDING.swap(true, Ordering::SeqCst) {
        IS_ENDER.set(true);
        super::progress::report("error", &Error::out_of_memory());
        crate::media::staged::abandon_and_exit(1);
    }
    while !IS_ENDER.get() {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        give_up();
    }
    block
}

// SAFETY: every call goes to the system's allocator, and nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the system allocator's conditions.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the system allocator's conditions.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are the system allocator's conditions.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the system allocator's conditions.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Has the allocator keep the memory of finished frames for the next ones. glibc would give it back to the system, and
/// mapping it again costs a tenth of a render from video.
pub fn reuse_frames() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const MEBIBYTE: i32 = 1 << 20;
        // The most that glibc allows, room for a few frames, and enough that a thread's empty heap stays.
        for (setting, size) in [(libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 256), (libc::M_TOP_PAD, 64)] {
            // SAFETY: it only changes a setting, under the allocator's own lock.
            unsafe { libc::mallopt(setting, size * MEBIBYTE) };
        }
    }
}

/// A thread that gets no room for its stack is a panic in the standard library and in rayon.
pub fn explain_failed_threads() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let message = panic.payload_as_str().unwrap_or("");
        if ["failed to spawn thread", "ThreadPoolBuildError"].iter().any(|sign| message.contains(sign)) {
            give_up();
        }
        usual(panic);
    }));
}
