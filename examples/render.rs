//! Renders a project with progress: `cargo run --example render -- projects/cat-to-tiger/project.toml out.mp4`.

use std::ops::ControlFlow;
use warpline::{Film, Options};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [project, output] = &arguments[..] else { return Err("usage: render PROJECT OUT".into()) };
    let film = Film::load(project)?;
    let notes = film.render(output, &Options::default().preset("veryfast"), |progress| {
        eprint!("\r{} of {} frames", progress.done, progress.total);
        ControlFlow::Continue(())
    })?;
    eprintln!();
    film.warnings().iter().chain(&notes).for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
