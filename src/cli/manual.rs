//! `warpline completions` and `warpline man`.

use super::{Cli, print_bytes};
use crate::media::staged::write_error;
use crate::{Error, Result};
use clap::CommandFactory;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Completions {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "warpline", &mut script);
        print_bytes(&script)
    }
}

#[derive(clap::Args)]
pub struct Man {
    /// Write a page for each command into this folder, in place of printing the main one
    folder: Option<PathBuf>,
}

impl Man {
    pub fn run(self) -> Result<()> {
        let command = Cli::command().disable_help_subcommand(true);
        if let Some(folder) = &self.folder {
            let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
            return written.map_err(|cause| write_error(folder, cause));
        }
        let mut page = Vec::new();
        clap_mangen::Man::new(command).render(&mut page).map_err(|cause| Error::new(cause.to_string()))?;
        print_bytes(&page)
    }
}
