//! Tells the code which ffmpeg it is built against, which files the editor's page has, and when the code whose results
//! are kept on disk has changed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const PAGE: &str = "src/editor/page";
/// All that lies between a model's file and the network that is run.
const CONVERTER: [&str; 2] = ["src/vision/networks", "src/vision/models"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(ffmpeg_7)");
    if env::var("DEP_FFMPEG_FFMPEG_7_0").is_ok_and(|value| value == "true") {
        println!("cargo::rustc-cfg=ffmpeg_7");
    }
    println!("cargo::rustc-check-cfg=cfg(own_ffmpeg)");
    println!("cargo::rerun-if-env-changed=WARPLINE_OWN_FFMPEG");
    if env::var_os("WARPLINE_OWN_FFMPEG").is_some() {
        println!("cargo::rustc-cfg=own_ffmpeg");
    }
    if env::var("TARGET").is_ok_and(|target| target.ends_with("windows-gnu")) {
        // As much as the first thread has on Linux.
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{}", 8 << 20);
    }
    println!("cargo::rerun-if-changed=src");
    for (name, paths) in [("CONVERTER", &CONVERTER[..]), ("SOURCE", &["src"])] {
        let mut hasher = DefaultHasher::new();
        paths.iter().try_for_each(|path| hash_files(Path::new(path), &mut hasher))?;
        println!("cargo::rustc-env=WARPLINE_{name}_HASH={:016x}", hasher.finish());
    }
    if env::var_os("CARGO_FEATURE_EDITOR").is_some() {
        let list = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("page_files.rs");
        fs::write(list, format!("&[{}]", page_entries("")?))?;
    }
    Ok(())
}

/// In order of their names, so that a build does not depend on the file system.
fn sorted_entries(folder: &Path) -> io::Result<Vec<fs::DirEntry>> {
    let mut entries = folder.read_dir()?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    Ok(entries)
}

/// Hashes a file, or every file under a folder.
fn hash_files(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        sorted_entries(path)?.iter().try_for_each(|entry| hash_files(&entry.path(), hasher))
    } else {
        fs::read(path).map(|bytes| bytes.hash(hasher))
    }
}

/// `(name, text),` for each file under a folder of the page.
fn page_entries(folder: &str) -> io::Result<String> {
    let mut entries = String::new();
    for file in sorted_entries(&Path::new(PAGE).join(folder))? {
        let name = format!("{folder}{}", file.file_name().to_string_lossy());
        if file.path().is_dir() {
            entries += &page_entries(&format!("{name}/"))?;
        } else if [".html", ".css", ".js", ".svg"].iter().any(|ending| name.ends_with(ending)) {
            entries +=
                &format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{PAGE}/{name}\"))),\n");
        }
    }
    Ok(entries)
}
