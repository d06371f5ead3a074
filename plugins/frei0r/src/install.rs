//! `warpline plugins` for the Makefile, which must also work where the program and its ffmpeg are not built.

use std::path::Path;
use std::process::ExitCode;
use warpline::internal::host::{Libraries, Places};

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [action, built, prefix, root] = &arguments[..] else {
        eprintln!("usage: warpline-plugins install|uninstall BUILT PREFIX DESTDIR, of which the last two may be empty");
        return ExitCode::FAILURE;
    };
    let [prefix, root] = [prefix, root].map(|folder| (!folder.is_empty()).then(|| Path::new(folder)));
    let places = root.into_iter().fold(Places::new(prefix, None), Places::under);
    let outcome = match action == "install" {
        true => Libraries::in_folder(built.as_ref()).and_then(|libraries| places.install(&libraries)),
        false => places.uninstall(),
    };
    let Ok((lines, warnings)) = outcome.inspect_err(|error| eprintln!("error: {error}")) else {
        return ExitCode::FAILURE;
    };
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    lines.iter().for_each(|line| println!("{line}"));
    ExitCode::SUCCESS
}
