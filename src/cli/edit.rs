//! `warpline edit`.

use super::{progress, tell};
use crate::Result;
use crate::compose::folders::with_folders_listed;
use crate::editor::{Server, start};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Arguments {
    /// A project; or pictures, videos, sound and folders of pictures to start one from [default: an empty project]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Only print the address
    #[arg(long)]
    no_open: bool,
    /// The port to listen on [default: any that is free]
    #[arg(long)]
    port: Option<u16>,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let server = Arc::new(Server::new(self.project()?.as_deref(), self.port.unwrap_or(0))?);
        let ending = server.clone();
        // Without a handler a signal still ends the program, and unsaved work is already on disk.
        let _ = ctrlc::set_handler(move || end(&ending));
        super::print(server.address())?;
        tell("note", format_args!("editing {}; Ctrl-C ends it", server.standing().project.display()));
        if !self.no_open {
            let opener: &[&str] = match std::env::consts::OS {
                "macos" => &["open"],
                "windows" => &["rundll32", "url.dll,FileProtocolHandler"],
                _ => &["xdg-open"],
            };
            if Command::new(opener[0]).args(&opener[1..]).arg(server.address()).stdout(Stdio::null()).spawn().is_err() {
                tell("note", "open that address in a browser");
            }
        }
        server.run();
        Ok(())
    }

    fn project(&self) -> Result<Option<PathBuf>> {
        let named = start::project_among(&self.inputs)?;
        if named.is_some() || self.inputs.is_empty() {
            return Ok(named.cloned());
        }
        let (project, notes) = start::project_of(&with_folders_listed(&self.inputs, None)?)?;
        super::warn(&notes);
        Ok(Some(project))
    }
}

fn end(server: &Server) -> ! {
    let standing = server.standing();
    let command = format!("`{}`", standing.command);
    progress::break_line();
    match standing.hazard {
        Some(hazard) => super::warn(&[hazard]),
        None if standing.is_dirty => {
            tell("note", format_args!("unsaved work is kept, and {command} will offer it back"))
        }
        None if standing.project.exists() => tell("note", format_args!("all is saved; {command} opens it again")),
        None => {}
    }
    progress::report_done();
    crate::media::staged::abandon_and_exit(0)
}
