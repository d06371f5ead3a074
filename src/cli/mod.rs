//! The `warpline` program: one file for each command.

mod align;
mod apply;
mod average;
mod building;
mod check;
mod edit;
mod effects;
mod effects_page;
mod matching;
mod models;
mod morph;
mod progress;
mod render;
mod track;
mod writing;

use crate::{Error, Result};
use clap::{Parser, Subcommand};
use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

/// Keyframed morphs and geometric warps, rendered to video.
#[derive(Parser)]
#[command(name = "warpline", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Render a project to a video, a still or a sequence
    Render(render::Arguments),
    /// Morph one picture or video into the next
    Morph(morph::Arguments),
    /// Apply effects to a picture or video
    Apply(apply::Arguments),
    /// Find the mistakes in a project without rendering it
    Check(check::Arguments),
    /// List the effects, or the parameters of one
    Effects(effects::Arguments),
    /// Fit a model to point pairs, and move one picture onto another
    Align(align::Arguments),
    /// Average the shapes and colours of many pictures
    Average(average::Arguments),
    /// Find the points that two pictures have in common
    Match(matching::Arguments),
    /// Follow a source's points through its video, and write them into the project
    Track(track::Arguments),
    /// Fetch the face models
    Models(models::Arguments),
    /// Place points and effects in a browser
    Edit(edit::Arguments),
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    crate::media::silence_encoders();
    let command = Cli::parse().command;
    // Without a handler a signal still ends the program, and only leaves its hidden folder behind.
    let _ = ctrlc::set_handler(|| {
        tell("\nerror", "interrupted; unfinished output was removed");
        crate::media::staged::abandon_and_exit(1)
    });
    let outcome = match command {
        Command::Render(arguments) => arguments.run(),
        Command::Morph(arguments) => arguments.run(),
        Command::Apply(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Effects(arguments) => arguments.run(),
        Command::Align(arguments) => arguments.run(),
        Command::Average(arguments) => arguments.run(),
        Command::Match(arguments) => arguments.run(),
        Command::Track(arguments) => arguments.run(),
        Command::Models(arguments) => arguments.run(),
        Command::Edit(arguments) => arguments.run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell("error", &error);
            ExitCode::from(if error.is_wrong_call() { 2 } else { 1 })
        }
    }
}

/// Writes to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn tell(kind: &str, message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}

fn warn(warnings: &[Error]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

/// Writes a result to standard output.
fn print(result: impl Display) -> Result<()> {
    writeln!(std::io::stdout(), "{result}")
        .map_err(|cause| Error::new(format!("cannot write to standard output: {cause}")))
}
