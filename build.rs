//! Tells the code which ffmpeg it is built against, where their interfaces differ, and which files the editor's page has.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const PAGE: &str = "src/editor/page";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(ffmpeg_7)");
    if env::var("DEP_FFMPEG_FFMPEG_7_0").is_ok_and(|value| value == "true") {
        println!("cargo::rustc-cfg=ffmpeg_7");
    }
    if env::var_os("CARGO_FEATURE_EDITOR").is_some() {
        println!("cargo::rerun-if-changed={PAGE}");
        let list = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("page_files.rs");
        fs::write(list, format!("&[{}]", page_entries("")?))?;
    }
    Ok(())
}

/// `(name, text),` for each file under a folder of the page.
fn page_entries(folder: &str) -> io::Result<String> {
    let mut files = Path::new(PAGE).join(folder).read_dir()?.collect::<io::Result<Vec<_>>>()?;
    files.sort_by_key(fs::DirEntry::file_name);
    let mut entries = String::new();
    for file in files {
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
