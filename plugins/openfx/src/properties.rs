//! Property sets. Every host lacks some properties, so setting one that is not there is no failure.

use crate::ffi::{self, Getter, Handle, PropertySuite, Setter};
use std::ffi::{CStr, CString, c_int, c_void};

#[derive(Clone, Copy)]
pub struct Properties {
    suite: &'static PropertySuite,
    handle: Handle,
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// # Safety
/// It must be null, or end with a zero.
pub unsafe fn owned_string(text: ffi::Text) -> Option<String> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}

impl Properties {
    /// # Safety
    /// `handle` must be null, or a property set for as long as this is used.
    pub unsafe fn new(suite: &'static PropertySuite, handle: Handle) -> Self {
        Self { suite, handle }
    }

    fn get<T: Default>(self, get: Getter<T>, name: &CStr, index: usize) -> Option<T> {
        let mut value = T::default();
        // SAFETY: the handle is a property set, and `value` is of the type that this function writes.
        (!self.handle.is_null() && unsafe { get(self.handle, name.as_ptr(), index as c_int, &mut value) } == ffi::OK)
            .then_some(value)
    }

    fn get_all<T: Default + Copy, const N: usize>(self, get: Getter<T>, name: &CStr) -> Option<[T; N]> {
        let mut values = [T::default(); N];
        for (index, value) in values.iter_mut().enumerate() {
            *value = self.get(get, name, index)?;
        }
        Some(values)
    }

    fn put<T>(self, set: Setter<T>, name: &CStr, values: impl IntoIterator<Item = T>) -> Self {
        for (index, value) in (0..).zip(values).filter(|_| !self.handle.is_null()) {
            // SAFETY: the handle is a property set, and the host copies any string.
            unsafe { set(self.handle, name.as_ptr(), index, value) };
        }
        self
    }

    pub fn integer(self, name: &CStr) -> Option<i32> {
        self.get(self.suite.get_int, name, 0)
    }

    pub fn is_on(self, name: &CStr) -> bool {
        self.integer(name).is_some_and(|value| value != 0)
    }

    pub fn integers<const N: usize>(self, name: &CStr) -> Option<[i32; N]> {
        self.get_all(self.suite.get_int, name)
    }

    /// `None` unless all are finite.
    pub fn numbers<const N: usize>(self, name: &CStr) -> Option<[f64; N]> {
        self.get_all(self.suite.get_double, name).filter(|numbers| numbers.iter().all(|number| number.is_finite()))
    }

    /// Some hosts give 0 for a ratio or a rate that they do not know.
    pub fn positive<const N: usize>(self, name: &CStr) -> Option<[f64; N]> {
        self.numbers(name).filter(|numbers| numbers.iter().all(|number| *number > 0.0))
    }

    pub fn text(self, name: &CStr) -> Option<String> {
        // SAFETY: the host's string lasts until the next call.
        unsafe { owned_string(self.get(self.suite.get_string, name, 0)?) }
    }

    pub fn is(self, name: &CStr, text: &str) -> bool {
        self.text(name).as_deref() == Some(text)
    }

    pub fn pointer(self, name: &CStr) -> Option<*mut c_void> {
        self.get(self.suite.get_pointer, name, 0).filter(|pointer| !pointer.is_null())
    }

    pub fn set_integer(self, name: &CStr, value: impl Into<i32>) -> Self {
        self.put(self.suite.set_int, name, [value.into()])
    }

    pub fn set_numbers(self, name: &CStr, values: &[f64]) -> Self {
        self.put(self.suite.set_double, name, values.iter().copied())
    }

    pub fn set_texts(self, name: &CStr, texts: &[&str]) -> Self {
        let texts: Vec<CString> = texts.iter().copied().map(c_string).collect();
        self.put(self.suite.set_string, name, texts.iter().map(|text| text.as_ptr()))
    }

    pub fn set_text(self, name: &CStr, text: &str) -> Self {
        self.set_texts(name, &[text])
    }

    pub fn set_pointer(self, name: &CStr, pointer: *mut c_void) -> Self {
        self.put(self.suite.set_pointer, name, [pointer])
    }
}
