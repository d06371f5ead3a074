//! OpenFX's structures. A suite is declared only as far as its last function that is used.

use std::ffi::{c_char, c_int, c_uint, c_void};

pub type Status = c_int;
pub const OK: Status = 0;
pub const FAILED: Status = 1;
pub const MISSING_HOST_FEATURE: Status = 4;
pub const OUT_OF_MEMORY: Status = 8;
pub const BAD_HANDLE: Status = 9;
pub const REPLY_DEFAULT: Status = 14;
pub const WRONG_IMAGE_FORMAT: Status = 1000;

/// The status that an action ends with.
#[derive(Clone, Copy, PartialEq)]
pub struct Failure(pub Status);

pub fn checked(status: Status) -> Result<(), Failure> {
    if status == OK { Ok(()) } else { Err(Failure(status)) }
}

pub type Handle = *mut c_void;
pub type Text = *const c_char;
pub type Entry = unsafe extern "C" fn(Text, Handle, Handle, Handle) -> Status;
type Unused = *const c_void;

#[repr(C)]
pub struct Host {
    pub properties: Handle,
    pub fetch_suite: unsafe extern "C" fn(Handle, Text, c_int) -> *const c_void,
}

#[repr(C)]
pub struct Plugin {
    pub api: Text,
    pub api_version: c_int,
    pub identifier: Text,
    pub major_version: c_uint,
    pub minor_version: c_uint,
    pub set_host: extern "C" fn(*mut Host),
    pub main_entry: Entry,
}

// SAFETY: its strings are never changed or freed.
unsafe impl Send for Plugin {}
// SAFETY: likewise.
unsafe impl Sync for Plugin {}

pub type Setter<T> = unsafe extern "C" fn(Handle, Text, c_int, T) -> Status;
pub type Getter<T> = unsafe extern "C" fn(Handle, Text, c_int, *mut T) -> Status;

#[repr(C)]
pub struct PropertySuite {
    pub set_pointer: Setter<*mut c_void>,
    pub set_string: Setter<Text>,
    pub set_double: Setter<f64>,
    pub set_int: Setter<c_int>,
    _set_many: [Unused; 4],
    pub get_pointer: Getter<*mut c_void>,
    pub get_string: Getter<Text>,
    pub get_double: Getter<f64>,
    pub get_int: Getter<c_int>,
}

#[repr(C)]
pub struct EffectSuite {
    pub get_properties: unsafe extern "C" fn(Handle, *mut Handle) -> Status,
    pub get_parameters: unsafe extern "C" fn(Handle, *mut Handle) -> Status,
    pub define_clip: unsafe extern "C" fn(Handle, Text, *mut Handle) -> Status,
    pub get_clip: unsafe extern "C" fn(Handle, Text, *mut Handle, *mut Handle) -> Status,
    _get_clip_properties: Unused,
    pub get_image: unsafe extern "C" fn(Handle, f64, *const [f64; 4], *mut Handle) -> Status,
    pub release_image: unsafe extern "C" fn(Handle) -> Status,
    pub get_region: unsafe extern "C" fn(Handle, f64, *mut [f64; 4]) -> Status,
    pub abort: unsafe extern "C" fn(Handle) -> c_int,
}

#[repr(C)]
pub struct ParameterSuite {
    pub define: unsafe extern "C" fn(Handle, Text, Text, *mut Handle) -> Status,
    pub get_handle: unsafe extern "C" fn(Handle, Text, *mut Handle, *mut Handle) -> Status,
    _get_properties_and_value: [Unused; 3],
    pub get_value_at: unsafe extern "C" fn(Handle, f64, ...) -> Status,
    _get_derivative_and_integral: [Unused; 2],
    pub set_value: unsafe extern "C" fn(Handle, ...) -> Status,
    pub set_value_at: unsafe extern "C" fn(Handle, f64, ...) -> Status,
    pub count_keys: unsafe extern "C" fn(Handle, *mut c_uint) -> Status,
    _other_keys: [Unused; 5],
    pub begin_edit: Option<unsafe extern "C" fn(Handle, Text) -> Status>,
    pub end_edit: Option<unsafe extern "C" fn(Handle) -> Status>,
}

/// The effect, the kind of message, its identifier and a format.
pub type Post = unsafe extern "C" fn(Handle, Text, Text, Text, ...) -> Status;

#[repr(C)]
pub struct MessageSuite {
    pub post: Option<Post>,
}

#[repr(C)]
pub struct MessageSuite2 {
    _post: Unused,
    pub set_persistent: Option<Post>,
    pub clear_persistent: Option<unsafe extern "C" fn(Handle) -> Status>,
}

#[repr(C)]
pub struct TimelineSuite {
    _get_and_set_time: [Unused; 2],
    pub get_bounds: Option<unsafe extern "C" fn(Handle, *mut f64, *mut f64) -> Status>,
}
