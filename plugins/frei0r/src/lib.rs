//! The frei0r interface. One library is one plugin, so copies of this one each pick theirs by their own file name.
//!
//! # Safety
//! Every function relies on the host to keep frei0r's contract: instances come from `f0r_construct` and are not used
//! after `f0r_destruct`, a parameter points at a value of its declared type, and frames have the instance's size.
#![warn(clippy::undocumented_unsafe_blocks)]
#![allow(clippy::missing_safety_doc, reason = "the contract above covers them all")]

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{LazyLock, Mutex, PoisonError};
use warpline::internal::host::{ControlKind, Instance, Plugin, Setting, own_file, stay_loaded};

const FILTER: c_int = 0;
const MIXER2: c_int = 2;
const RGBA8888: c_int = 1;
const BOOL: c_int = 0;
const DOUBLE: c_int = 1;
const STRING: c_int = 4;

#[repr(C)]
pub struct PluginInfo {
    name: *const c_char,
    author: *const c_char,
    plugin_type: c_int,
    color_model: c_int,
    frei0r_version: c_int,
    major_version: c_int,
    minor_version: c_int,
    num_params: c_int,
    explanation: *const c_char,
}

#[repr(C)]
pub struct ParamInfo {
    name: *const c_char,
    param_type: c_int,
    explanation: *const c_char,
}

/// The plugin, and the names and explanations of it and of its controls, for as long as the library is loaded.
struct Identity {
    plugin: Plugin,
    own: [CString; 2],
    controls: Vec<[CString; 2]>,
}

static IDENTITY: LazyLock<Option<Identity>> = LazyLock::new(|| {
    stay_loaded();
    let name = own_name()?;
    let plugin = Plugin::all().into_iter().find(|plugin| plugin.name == name)?;
    let texts = |name: &str, help: &str| [name, help].map(|text| CString::new(text).unwrap_or_default());
    let controls = plugin.controls.iter().map(|control| texts(&control.name, &control.help)).collect();
    Some(Identity { own: texts(&plugin.name, plugin.help), controls, plugin })
});

fn own_name() -> Option<String> {
    Some(own_file()?.file_name()?.to_string_lossy().split('.').next()?.to_owned())
}

pub struct Handle {
    instance: Instance,
    /// The strings last handed to the host, which keeps pointers to them.
    lent: Mutex<Vec<CString>>,
}

/// No panic may unwind into the host.
fn guarded<T>(work: impl FnOnce(&'static Identity) -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(|| work(IDENTITY.as_ref()?))).ok().flatten()
}

#[unsafe(no_mangle)]
pub extern "C" fn f0r_init() -> c_int {
    guarded(|_| Some(1)).unwrap_or(0)
}

/// The drawing threads have ended with the last instance, and `stay_loaded.rs` sees to those of the models.
#[unsafe(no_mangle)]
pub extern "C" fn f0r_deinit() {}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_get_plugin_info(info: *mut PluginInfo) {
    let identity = guarded(Some);
    let [name, explanation] = identity
        .map_or([c"warpline", c"This file's name is not that of a Warpline plugin"], |identity| {
            identity.own.each_ref().map(CString::as_c_str)
        });
    let filled = PluginInfo {
        name: name.as_ptr(),
        author: c"Warpline".as_ptr(),
        plugin_type: if identity.is_some_and(|identity| identity.plugin.is_transition()) { MIXER2 } else { FILTER },
        color_model: RGBA8888,
        frei0r_version: 1,
        major_version: 1,
        minor_version: 0,
        num_params: identity.map_or(0, |identity| identity.controls.len() as c_int),
        explanation: explanation.as_ptr(),
    };
    // SAFETY: the host gives room for one.
    unsafe { info.write(filled) };
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_get_param_info(info: *mut ParamInfo, index: c_int) {
    guarded(|identity| {
        let ([name, help], control) =
            (identity.controls.get(index as usize)?, &identity.plugin.controls[index as usize]);
        let param_type = match control.kind {
            ControlKind::Number { .. } => DOUBLE,
            ControlKind::Switch | ControlKind::PlainUnits => BOOL,
            ControlKind::Choice(_) | ControlKind::Text | ControlKind::File => STRING,
        };
        // SAFETY: the host gives room for one.
        unsafe { info.write(ParamInfo { name: name.as_ptr(), param_type, explanation: help.as_ptr() }) };
        Some(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn f0r_construct(width: c_uint, height: c_uint) -> Option<Box<Handle>> {
    guarded(|identity| {
        let instance = Instance::new(&identity.plugin, width as usize, height as usize)?;
        Some(Box::new(Handle { instance, lent: Mutex::new(vec![CString::default(); identity.controls.len()]) }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn f0r_destruct(handle: Option<Box<Handle>>) {
    guarded(|_| handle.map(drop));
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_set_param_value(handle: Option<&Handle>, value: *const c_void, index: c_int) {
    guarded(|_| {
        match handle?.instance.settings().get_mut(index as usize)? {
            // SAFETY: a number or a switch is passed as a pointer to a double.
            Setting::Number(number) => *number = *unsafe { value.cast::<f64>().as_ref() }?,
            Setting::Text(text) => {
                // SAFETY: a string is passed as a pointer to a pointer to its bytes, which end with a zero.
                let given = unsafe {
                    value
                        .cast::<*const c_char>()
                        .as_ref()
                        .filter(|text| !text.is_null())
                        .map(|text| CStr::from_ptr(*text))
                };
                *text = given.unwrap_or_default().to_string_lossy().into_owned();
            }
        }
        Some(())
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_get_param_value(handle: Option<&Handle>, value: *mut c_void, index: c_int) {
    guarded(|_| {
        match handle?.instance.settings().get(index as usize)? {
            // SAFETY: as in `f0r_set_param_value`.
            Setting::Number(number) => *unsafe { value.cast::<f64>().as_mut() }? = *number,
            Setting::Text(text) => {
                let lent = &mut handle?.lent.lock().unwrap_or_else(PoisonError::into_inner)[index as usize];
                if lent.as_bytes() != text.as_bytes() {
                    *lent = CString::new(text.as_str()).ok()?;
                }
                // SAFETY: as in `f0r_set_param_value`.
                *unsafe { value.cast::<*const c_char>().as_mut() }? = lent.as_ptr();
            }
        }
        Some(())
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_update(handle: Option<&Handle>, time: f64, input: *const [u8; 4], output: *mut [u8; 4]) {
    // SAFETY: the caller's promise is passed on.
    unsafe { f0r_update2(handle, time, input, input, input, output) };
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn f0r_update2(
    handle: Option<&Handle>,
    time: f64,
    first: *const [u8; 4],
    second: *const [u8; 4],
    _third: *const [u8; 4],
    output: *mut [u8; 4],
) {
    guarded(|identity| {
        let (instance, inputs) =
            (&handle?.instance, &[first, second][..1 + usize::from(identity.plugin.is_transition())]);
        if output.is_null() || inputs.iter().any(|input| input.is_null()) {
            return None;
        }
        let count = instance.pixel_count();
        // SAFETY: each frame has that many pixels. The inputs are copied first, as the output may be one of them.
        let (inputs, output) = unsafe {
            let copies = inputs.iter().map(|input| instance.take(std::slice::from_raw_parts(*input, count))).collect();
            (copies, std::slice::from_raw_parts_mut(output, count))
        };
        instance.draw(time, inputs, output);
        Some(())
    });
}
