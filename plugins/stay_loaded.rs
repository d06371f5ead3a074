//! The model runtime starts threads that cannot be ended, so the library must outlive a host's `dlclose`.

fn main() {
    // macOS never unloads a library that has thread-local data, as this one does. On Windows it pins itself.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux" || system == "freebsd") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
