//! The OpenFX interface: one bundle that holds every effect, the project filter and the morph.
//!
//! # Safety
//! All of it relies on the host to keep OpenFX's contract: suites last while the plugin is loaded, handles are of the kind
//! that an action names and last as long as it does, and an image's memory matches its properties until it is released.
#![warn(clippy::undocumented_unsafe_blocks)]

mod actions;
mod adapter;
mod describe;
mod ffi;
mod handles;
mod images;
mod messages;
mod properties;
mod quirks;
mod suites;

use ffi::{Entry, Failure, Handle, Status};
use handles::Effect;
use properties::Properties;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::catch_unwind;
use std::sync::LazyLock;
use warpline::internal::host::KeyedPlugin;

/// A host tells plugins apart only by the function that it calls, so each needs its own.
macro_rules! entries {
    ($($index:literal)*) => { [$(entry::<$index>),*] };
}
const ENTRIES: [Entry; 24] = entries!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23);

static PLUGIN_TABLE: LazyLock<Vec<ffi::Plugin>> = LazyLock::new(|| {
    let to_ffi = |(plugin, main_entry): (&KeyedPlugin, Entry)| ffi::Plugin {
        api: c"OfxImageEffectPluginAPI".as_ptr(),
        api_version: 1,
        identifier: CString::new(format!("org.warpline.{}", plugin.name)).unwrap_or_default().into_raw(),
        // Hosts take another major version for another plugin.
        major_version: 1,
        minor_version: 0,
        set_host: suites::set_host,
        main_entry,
    };
    plugins(false).iter().zip(ENTRIES).map(to_ffi).collect()
});

fn plugins(works_in_linear_light: bool) -> &'static [KeyedPlugin] {
    static BOTH: LazyLock<[Vec<KeyedPlugin>; 2]> = LazyLock::new(|| [false, true].map(KeyedPlugin::all));
    &BOTH[usize::from(works_in_linear_light)]
}

#[unsafe(no_mangle)]
pub extern "C" fn OfxGetNumberOfPlugins() -> c_int {
    warpline::internal::host::stay_loaded();
    catch_unwind(|| PLUGIN_TABLE.len() as c_int).unwrap_or(0)
}

#[unsafe(no_mangle)]
pub extern "C" fn OfxGetPlugin(index: c_int) -> Option<&'static ffi::Plugin> {
    catch_unwind(|| PLUGIN_TABLE.get(usize::try_from(index).ok()?)).ok().flatten()
}

/// No panic may unwind into the host.
unsafe extern "C" fn entry<const INDEX: usize>(
    action: *const c_char,
    effect: Handle,
    in_args: Handle,
    out_args: Handle,
) -> Status {
    if action.is_null() {
        return ffi::FAILED;
    }
    // SAFETY: an action is named by a string that ends with a zero.
    let action = unsafe { CStr::from_ptr(action) }.to_bytes();
    let outcome = catch_unwind(|| dispatch(INDEX, action, effect, in_args, out_args));
    outcome.unwrap_or(Err(Failure(ffi::FAILED))).unwrap_or_else(|Failure(status)| status)
}

fn dispatch(index: usize, action: &[u8], effect: Handle, in_args: Handle, out_args: Handle) -> Result<Status, Failure> {
    let suites = match action {
        b"OfxActionLoad" => return suites::load().map(|()| ffi::OK),
        // The drawing threads end with the last instance, and `stay_loaded.rs` sees to those of the models.
        b"OfxActionUnload" => {
            actions::unload();
            return Ok(ffi::OK);
        }
        _ => suites::loaded()?,
    };
    let plugin = &plugins(suites.quirks.works_in_linear_light)[index];
    // SAFETY: the host gives an effect and two property sets, or nulls, for the length of the action.
    let (effect, [in_args, out_args]) =
        unsafe { (Effect::new(suites, effect), [in_args, out_args].map(|set| Properties::new(suites.property, set))) };
    match action {
        b"OfxActionDescribe" => describe::describe(plugin, effect),
        b"OfxImageEffectActionDescribeInContext" => describe::describe_in_context(plugin, effect, in_args),
        b"OfxActionCreateInstance" => actions::create(plugin, effect),
        b"OfxActionDestroyInstance" => actions::destroy(effect),
        b"OfxActionInstanceChanged" => actions::changed(effect, in_args),
        b"OfxActionPurgeCaches" => actions::purge(effect),
        b"OfxImageEffectActionGetClipPreferences" => actions::clip_preferences(effect, out_args),
        b"OfxImageEffectActionGetRegionOfDefinition" => actions::region_of_definition(effect, in_args, out_args),
        b"OfxImageEffectActionGetRegionsOfInterest" => actions::regions_of_interest(effect, in_args, out_args),
        b"OfxImageEffectActionGetFramesNeeded" => actions::frames_needed(effect, in_args, out_args),
        b"OfxImageEffectActionIsIdentity" => actions::is_identity(effect, in_args, out_args),
        b"OfxImageEffectActionRender" => actions::render(effect, in_args),
        _ => Ok(ffi::REPLY_DEFAULT),
    }
}
