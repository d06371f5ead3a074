//! On Windows, a double click on the program opens the editor, and so do files that are dropped on it.

use crate::system::files::folder_of;
use crate::system::{folders, windows};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub fn run_with(run: fn(Vec<OsString>) -> u8, mut arguments: Vec<OsString>) -> u8 {
    let files = arguments.get(1..).unwrap_or_default();
    let are_dropped = files.iter().map(Path::new).all(|file| file.is_absolute() && file.exists());
    if !are_dropped || !windows::has_its_own_console() {
        return run(arguments);
    }
    // The editor writes into the current folder, which now is the program's own or the system's.
    let folder = files.first().map_or_else(projects_folder, |file| folder_of(file.as_ref()).to_owned());
    let _ = std::fs::create_dir_all(&folder).and_then(|()| std::env::set_current_dir(&folder));
    arguments.insert(arguments.len().min(1), "edit".into());
    let status = run(arguments);
    if status != 0 {
        // The console would close, and take the message with it.
        super::tell("note", "press Enter to close this window");
        let _ = std::io::stdin().read_line(&mut String::new());
    }
    status
}

fn projects_folder() -> PathBuf {
    folders::home().join("Documents").join("Warpline")
}
