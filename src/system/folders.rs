//! Where Warpline keeps things between runs.

use std::path::PathBuf;

/// The folder that an environment variable names.
pub fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

pub fn home() -> PathBuf {
    std::env::home_dir().unwrap_or_default()
}

/// For what belongs to one user on one machine, on Windows.
pub fn local_application_data() -> PathBuf {
    variable("LOCALAPPDATA").unwrap_or_else(|| home().join("AppData").join("Local"))
}

/// The folder that an environment variable names, or else `warpline/NAME` in the user's cache.
pub fn named_or_cached(variable_name: &str, name: &str) -> PathBuf {
    let cache = || match cfg!(windows) {
        true => local_application_data(),
        false => variable("XDG_CACHE_HOME").unwrap_or_else(|| home().join(".cache")),
    };
    variable(variable_name).unwrap_or_else(|| cache().join("warpline").join(name))
}
