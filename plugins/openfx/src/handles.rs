//! The host's effects, clips and parameters.

use crate::ffi::{self, Failure, Handle, Status, checked};
use crate::properties::{Properties, c_string, owned_string};
use crate::suites::Suites;
use std::ffi::{c_int, c_uint};
use std::ptr::{null, null_mut};

/// A descriptor or an instance.
#[derive(Clone, Copy)]
pub struct Effect {
    pub suites: &'static Suites,
    handle: Handle,
}

#[derive(Clone, Copy)]
pub struct Clip {
    suites: &'static Suites,
    handle: Handle,
    pub properties: Properties,
}

#[derive(Clone, Copy)]
pub struct HostParameter {
    suite: &'static ffi::ParameterSuite,
    handle: Handle,
    pub properties: Properties,
}

/// Collects a suite call's output handles. It fails if the first is null.
fn out_handles<const N: usize>(call: impl FnOnce([&mut Handle; N]) -> Status) -> Result<[Handle; N], Failure> {
    let mut handles = [null_mut(); N];
    checked(call(handles.each_mut()))?;
    if handles[0].is_null() { Err(Failure(ffi::FAILED)) } else { Ok(handles) }
}

impl Effect {
    /// # Safety
    /// `handle` must be null, or an effect for as long as this and all that comes from it are used.
    pub unsafe fn new(suites: &'static Suites, handle: Handle) -> Self {
        Self { suites, handle }
    }

    pub fn handle(self) -> Result<Handle, Failure> {
        if self.handle.is_null() { Err(Failure(ffi::BAD_HANDLE)) } else { Ok(self.handle) }
    }

    fn property_set(self, call: impl FnOnce([&mut Handle; 1]) -> Status) -> Result<Properties, Failure> {
        // SAFETY: each caller's function writes a property set that belongs to this effect.
        out_handles(call).map(|[handle]| unsafe { Properties::new(self.suites.property, handle) })
    }

    pub fn properties(self) -> Result<Properties, Failure> {
        let handle = self.handle()?;
        // SAFETY: the handle is an effect.
        self.property_set(|[out]| unsafe { (self.suites.effect.get_properties)(handle, out) })
    }

    /// The handle itself, in a host where that has properties.
    pub fn own_properties(self) -> Option<Properties> {
        let handle = self.handle().ok().filter(|_| self.suites.quirks.keeps_project_on_handle)?;
        // SAFETY: in such a host an effect's handle is a property set.
        Some(unsafe { Properties::new(self.suites.property, handle) })
    }

    fn parameters(self) -> Result<Handle, Failure> {
        let handle = self.handle()?;
        // SAFETY: the handle is an effect.
        out_handles(|[out]| unsafe { (self.suites.effect.get_parameters)(handle, out) }).map(|[set]| set)
    }

    pub fn define_clip(self, name: &str) -> Result<Properties, Failure> {
        let (handle, name) = (self.handle()?, c_string(name));
        // SAFETY: the handle is an effect, and the host copies the name.
        self.property_set(|[out]| unsafe { (self.suites.effect.define_clip)(handle, name.as_ptr(), out) })
    }

    pub fn define_parameter(self, kind: &str, name: &str) -> Result<Properties, Failure> {
        let (set, [kind, name]) = (self.parameters()?, [kind, name].map(c_string));
        // SAFETY: `set` is this effect's, and the host copies the names.
        self.property_set(|[out]| unsafe { (self.suites.parameter.define)(set, kind.as_ptr(), name.as_ptr(), out) })
    }

    pub fn clip(self, name: &str) -> Result<Clip, Failure> {
        let (effect, name, suites) = (self.handle()?, c_string(name), self.suites);
        // SAFETY: the handle is an effect, and the call writes a clip and its property set.
        unsafe {
            let [handle, set] = out_handles(|[clip, set]| (suites.effect.get_clip)(effect, name.as_ptr(), clip, set))?;
            Ok(Clip { suites, handle, properties: Properties::new(suites.property, set) })
        }
    }

    pub fn parameter(self, name: &str) -> Result<HostParameter, Failure> {
        let (all, name, suite) = (self.parameters()?, c_string(name), self.suites.parameter);
        // SAFETY: `all` is this effect's set, and the call writes a parameter and its property set.
        unsafe {
            let [handle, set] = out_handles(|[found, set]| (suite.get_handle)(all, name.as_ptr(), found, set))?;
            Ok(HostParameter { suite, handle, properties: Properties::new(self.suites.property, set) })
        }
    }

    /// Makes the changes one step to undo.
    pub fn edit(self, name: &str, change: impl FnOnce()) -> Result<(), Failure> {
        let (set, name, suite) = (self.parameters()?, c_string(name), self.suites.parameter);
        // SAFETY: `set` is this effect's.
        let has_begun = suite.begin_edit.is_some_and(|begin| unsafe { begin(set, name.as_ptr()) } == ffi::OK);
        change();
        // SAFETY: likewise.
        suite.end_edit.filter(|_| has_begun).map(|end| unsafe { end(set) });
        Ok(())
    }

    pub fn is_aborted(self) -> bool {
        // SAFETY: the handle is an effect.
        self.handle().is_ok_and(|handle| unsafe { (self.suites.effect.abort)(handle) } == 1)
    }

    pub fn timeline_bounds(self) -> Option<[f64; 2]> {
        let (get, handle, [mut first, mut last]) = (self.suites.timeline?.get_bounds?, self.handle().ok()?, [0.0; 2]);
        // SAFETY: the handle is an effect.
        (unsafe { get(handle, &mut first, &mut last) } == ffi::OK).then_some([first, last])
    }
}

impl Clip {
    /// Left, bottom, right and top, in canonical coordinates.
    pub fn region(self, time: f64) -> Option<[f64; 4]> {
        let mut region = [0.0; 4];
        // SAFETY: the handle is a clip.
        (unsafe { (self.suites.effect.get_region)(self.handle, time, &mut region) } == ffi::OK).then_some(region)
    }

    /// Without a `region`, the one that the host has worked out for this render.
    pub fn image(self, time: f64, region: Option<&[f64; 4]>) -> Result<HostImage, Failure> {
        let (suites, region) = (self.suites, region.map_or(null(), std::ptr::from_ref));
        // SAFETY: the handle is a clip, and an image's handle is its property set.
        unsafe {
            let [handle] = out_handles(|[out]| (suites.effect.get_image)(self.handle, time, region, out))?;
            Ok(HostImage { suites, handle, properties: Properties::new(suites.property, handle) })
        }
    }
}

/// It must be dropped within the action that fetched it.
pub struct HostImage {
    suites: &'static Suites,
    handle: Handle,
    pub properties: Properties,
}

impl Drop for HostImage {
    fn drop(&mut self) {
        // SAFETY: the handle is an image, which is released once.
        unsafe { (self.suites.effect.release_image)(self.handle) };
    }
}

/// The host takes the types of these calls' arguments from the parameter's own, so each must be used only on its kind.
impl HostParameter {
    /// # Safety
    /// It must be a parameter of one or two doubles.
    pub unsafe fn doubles(self, time: f64) -> Option<[f64; 2]> {
        let [mut x, mut y] = [0.0; 2];
        // SAFETY: the caller's promise. An argument too many is never read.
        (unsafe { (self.suite.get_value_at)(self.handle, time, &raw mut x, &raw mut y) } == ffi::OK).then_some([x, y])
    }

    /// # Safety
    /// It must be an integer, a boolean or a choice.
    pub unsafe fn integer(self, time: f64) -> Option<i32> {
        let mut value: c_int = 0;
        // SAFETY: the caller's promise.
        (unsafe { (self.suite.get_value_at)(self.handle, time, &raw mut value) } == ffi::OK).then_some(value)
    }

    /// # Safety
    /// It must be a string, which no other thread reads meanwhile: some hosts return each in the same buffer.
    pub unsafe fn text(self, time: f64) -> Option<String> {
        let mut text: ffi::Text = null();
        // SAFETY: the caller's promise. The string lasts until the next call.
        unsafe { ((self.suite.get_value_at)(self.handle, time, &raw mut text) == ffi::OK).then(|| owned_string(text))? }
    }

    pub fn has_keys(self) -> bool {
        let mut count: c_uint = 0;
        // SAFETY: the handle is a parameter.
        unsafe { (self.suite.count_keys)(self.handle, &mut count) == ffi::OK && count > 0 }
    }

    /// Sets a keyframe if the parameter is animated.
    ///
    /// # Safety
    /// It must be a parameter of two doubles.
    pub unsafe fn set_doubles(self, time: f64, [x, y]: [f64; 2]) {
        // SAFETY: the caller's promise.
        unsafe {
            match self.has_keys() {
                true => (self.suite.set_value_at)(self.handle, time, x, y),
                false => (self.suite.set_value)(self.handle, x, y),
            }
        };
    }
}
