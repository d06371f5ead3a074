//! Puts a copy of the library under each plugin's name, with Kdenlive's description of it, or removes them again.

mod kdenlive;

use std::fs;
use std::path::Path;
use warpline::internal::host::Plugin;

const USAGE: &str = "usage: warpline-plugins install LIBRARY PLUGIN_DIR DATA_DIR | uninstall PLUGIN_DIR DATA_DIR";

fn main() -> Result<(), String> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (library, plugins, data) = match &arguments[..] {
        [verb, library, plugins, data] if verb == "install" => (Some(library), plugins, data),
        [verb, plugins, data] if verb == "uninstall" => (None, plugins, data),
        _ => return Err(USAGE.to_owned()),
    };
    let library = library.map(fs::read).transpose().map_err(|cause| format!("cannot read the library: {cause}"))?;
    for plugin in Plugin::all() {
        let folder = if plugin.is_transition() { "kdenlive/transitions" } else { "kdenlive/effects" };
        let description = library.as_ref().map(|_| kdenlive::describe(&plugin).into_bytes());
        replace(&Path::new(plugins).join(format!("{}.so", plugin.name)), library.as_deref())?;
        replace(&Path::new(data).join(folder).join(format!("{}.xml", plugin.name)), description.as_deref())?;
    }
    Ok(())
}

/// The old file is unlinked, not overwritten, because a running host may have it mapped.
fn replace(path: &Path, contents: Option<&[u8]>) -> Result<(), String> {
    let removed = if path.exists() { fs::remove_file(path) } else { Ok(()) };
    let write = |contents| fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| fs::write(path, contents));
    removed.and_then(|()| contents.map_or(Ok(()), write)).map_err(|cause| format!("{}: {cause}", path.display()))
}
