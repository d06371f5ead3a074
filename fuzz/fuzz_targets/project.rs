#![no_main]

/// With real pictures to name, a project gets past its sources.
const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../projects/cat-to-tiger");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| warpline::internal::fuzz::project(bytes, FOLDER.as_ref()));
