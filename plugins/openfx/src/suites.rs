//! The host's suites, which are fetched in the load action.

use crate::ffi::{self, Failure};
use crate::properties::Properties;
use crate::quirks::Quirks;
use std::ffi::{CStr, c_int};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

pub struct Suites {
    pub property: &'static ffi::PropertySuite,
    pub effect: &'static ffi::EffectSuite,
    pub parameter: &'static ffi::ParameterSuite,
    pub message: Option<&'static ffi::MessageSuite>,
    pub persistent_message: Option<&'static ffi::MessageSuite2>,
    pub timeline: Option<&'static ffi::TimelineSuite>,
    pub quirks: Quirks,
}

static HOST: AtomicPtr<ffi::Host> = AtomicPtr::new(null_mut());
static LOADED: AtomicPtr<Suites> = AtomicPtr::new(null_mut());

/// Nothing of the host may be called yet.
pub extern "C" fn set_host(host: *mut ffi::Host) {
    HOST.store(host, Ordering::Release);
}

/// # Safety
/// `T` must be that suite's structure, or the start of it.
unsafe fn fetch<T>(host: &ffi::Host, name: &CStr, version: c_int) -> Option<&'static T> {
    // SAFETY: the host returns null, or a suite that lasts while the plugin is loaded.
    unsafe { (host.fetch_suite)(host.properties, name.as_ptr(), version).cast::<T>().as_ref() }
}

pub fn load() -> Result<(), Failure> {
    let missing = Failure(ffi::MISSING_HOST_FEATURE);
    // SAFETY: the host's structure and its properties last while the plugin is loaded, and each suite has its own type.
    let suites = unsafe {
        let host = HOST.load(Ordering::Acquire).as_ref().ok_or(missing)?;
        let property = fetch(host, c"OfxPropertySuite", 1).ok_or(missing)?;
        let quirks = Quirks::of(Properties::new(property, host.properties));
        Suites {
            property,
            effect: fetch(host, c"OfxImageEffectSuite", 1).ok_or(missing)?,
            parameter: fetch(host, c"OfxParameterSuite", 1).ok_or(missing)?,
            message: fetch(host, c"OfxMessageSuite", 1),
            persistent_message: quirks
                .supports_persistent_messages
                .then(|| fetch(host, c"OfxMessageSuite", 2))
                .flatten(),
            timeline: quirks.uses_timeline_bounds.then(|| fetch(host, c"OfxTimeLineSuite", 1)).flatten(),
            quirks,
        }
    };
    // Another of the bundle's plugins may be using the last one, so that is never freed.
    LOADED.store(Box::into_raw(Box::new(suites)), Ordering::Release);
    Ok(())
}

pub fn loaded() -> Result<&'static Suites, Failure> {
    // SAFETY: it is null, or from a box that is never freed.
    unsafe { LOADED.load(Ordering::Acquire).as_ref() }.ok_or(Failure(ffi::FAILED))
}
