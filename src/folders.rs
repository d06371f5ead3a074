//! Where Warpline keeps things between runs.

use std::path::PathBuf;

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The folder that an environment variable names, or else `warpline/NAME` in the user's cache.
pub fn named_or_cached(variable_name: &str, name: &str) -> PathBuf {
    let cache =
        || variable("XDG_CACHE_HOME").unwrap_or_else(|| std::env::home_dir().unwrap_or_default().join(".cache"));
    variable(variable_name).unwrap_or_else(|| cache().join("warpline").join(name))
}
