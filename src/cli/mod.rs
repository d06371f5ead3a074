//! The `warpline` program: one file for each command.

mod align;
mod apply;
mod average;
mod building;
mod check;
#[cfg(windows)]
mod double_click;
mod edit;
mod effects;
mod faces;
#[cfg(unix)]
mod farm;
mod join;
mod landmarks;
mod manual;
mod matching;
mod memory;
mod model_report;
mod models;
mod morph;
mod named_outputs;
mod plugins;
mod points_output;
mod progress;
mod recipe;
mod reference;
mod render;
mod results;
mod saving;
#[cfg(unix)]
mod slurm;
mod stimuli;
mod track;
mod transfer;
mod writing;

pub use memory::{Allocator, reuse_frames};

use crate::project::{Document, text_file};
use crate::{Error, ErrorKind, Result};
use clap::{Parser, Subcommand};
use progress::tell;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;

/// Keyframed morphs and geometric warps, rendered to video.
#[derive(Parser)]
#[command(name = "warpline", bin_name = "warpline", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How standard error shows progress
    #[arg(long, global = true, value_enum, default_value_t, value_name = "STYLE", help_heading = "Messages")]
    progress: progress::Style,
}

#[derive(Subcommand)]
enum Command {
    /// Render a project to a video, a still or a sequence
    Render(render::Arguments),
    /// Morph one picture or video into the next
    Morph(Box<morph::Arguments>),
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
    /// Add the difference between two faces to a third
    Transfer(transfer::Arguments),
    /// Make faces into stimuli: aligned, masked, and equal in luminance and contrast
    Stimuli(Box<stimuli::Arguments>),
    /// Write the landmarks of the faces in photos or videos
    Landmarks(landmarks::Arguments),
    /// Find the points that two pictures have in common
    Match(matching::Arguments),
    /// Follow a source's points through its video, and write them into the project
    Track(track::Arguments),
    /// Fetch the models that matching uses
    Models(models::Arguments),
    /// Install or remove the plugins for video editors
    Plugins(plugins::Arguments),
    /// Make a film in a browser
    Edit(edit::Arguments),
    /// Join the parts that `render --chunk` made
    Join(join::Arguments),
    /// Render a project in parts on a Slurm cluster
    #[cfg(unix)]
    Farm(farm::Arguments),
    /// Print the JSON Schema of project files
    Schema {
        /// Print the reference page
        #[arg(long, hide = true)]
        markdown: bool,
    },
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the manual page
    Man(manual::Man),
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    // There the shell leaves `*.jpg` as it is.
    #[cfg(windows)]
    return double_click::run_with(run, wild::args_os().collect()).into();
    #[cfg(not(windows))]
    run(std::env::args_os().collect()).into()
}

/// Runs the program inside another, such as Python, and returns its exit status. `launch` is the command that starts it
/// that way.
pub fn main_within(launch: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    LAUNCH.get_or_init(|| launch);
    #[cfg(windows)]
    let arguments = with_wildcards_expanded(arguments);
    let status = run([vec!["warpline".into()], arguments].concat());
    // Only a Rust program does this by itself.
    let _ = std::io::stdout().flush();
    status
}

/// Only the process's own command line shows what was in quotes, so they must be the end of that.
#[cfg(windows)]
fn with_wildcards_expanded(arguments: Vec<OsString>) -> Vec<OsString> {
    match Vec::from_iter(std::env::args_os()).strip_suffix(&arguments[..]) {
        Some(before) => wild::args_os().skip(before.len()).collect(),
        None => arguments,
    }
}

/// The command that starts this program again, if that is not its own file.
static LAUNCH: OnceLock<Vec<OsString>> = OnceLock::new();

fn run(arguments: Vec<OsString>) -> u8 {
    crate::media::silence_encoders();
    memory::explain_failed_threads();
    let Cli { command, progress } = Cli::parse_from(arguments);
    progress::STYLE.get_or_init(|| progress);
    // For the editor, Ctrl-C is the normal end.
    if !matches!(command, Command::Edit(_)) {
        // Without a handler a signal still ends the program, and only leaves its hidden folder behind.
        let _ = ctrlc::set_handler(|| {
            progress::break_line();
            tell("error", "interrupted; unfinished output was removed");
            crate::media::staged::abandon_and_exit(1)
        });
    }
    let outcome = match command {
        Command::Render(arguments) => arguments.run(),
        Command::Morph(arguments) => arguments.run(),
        Command::Apply(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Effects(arguments) => arguments.run(),
        Command::Align(arguments) => arguments.run(),
        Command::Average(arguments) => arguments.run(),
        Command::Transfer(arguments) => arguments.run(),
        Command::Stimuli(arguments) => arguments.run(),
        Command::Landmarks(arguments) => arguments.run(),
        Command::Match(arguments) => arguments.run(),
        Command::Track(arguments) => arguments.run(),
        Command::Models(arguments) => arguments.run(),
        Command::Plugins(arguments) => arguments.run(),
        Command::Edit(arguments) => arguments.run(),
        Command::Join(arguments) => arguments.run(),
        #[cfg(unix)]
        Command::Farm(arguments) => arguments.run(),
        Command::Schema { markdown: true } => print(reference::settings_page().trim_end()),
        Command::Schema { .. } => print(format_args!("{:#}", crate::project::schema::schema())),
        Command::Completions(arguments) => arguments.run(),
        Command::Man(arguments) => arguments.run(),
    };
    match outcome {
        Ok(()) => {
            progress::report_done();
            0
        }
        Err(error) => {
            progress::report("error", &error);
            if error.kind() == ErrorKind::Usage { 2 } else { 1 }
        }
    }
}

/// Reads a project, from standard input for `-`. Its paths then count from the current folder.
fn load(project: &Path) -> Result<Document> {
    if project != Path::new("-") {
        return Document::load(project);
    }
    Document::parse(text_file::read_from(std::io::stdin(), Path::new("standard input"))?, None, Path::new(""))
}

fn warn(warnings: &[Error]) {
    warnings.iter().for_each(|warning| progress::report("warning", warning));
}

/// Writes a result to standard output.
fn print(result: impl Display) -> Result<()> {
    print_bytes(format!("{result}\n").as_bytes())
}

fn print_bytes(result: &[u8]) -> Result<()> {
    std::io::stdout().write_all(result).map_err(|cause| Error::file("write to", Path::new("standard output"), cause))
}
