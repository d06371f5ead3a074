//! `warpline plugins`.

use crate::host::installing::{Libraries, Places};
use crate::system::files::folder_of;
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// What to do
    action: Action,
    /// Use lib/frei0r-1, share/kdenlive and OFX/Plugins in this folder [default: where the hosts look]
    #[arg(long, value_name = "FOLDER")]
    prefix: Option<PathBuf>,
    /// The folder of the frei0r plugins, such as lib/frei0r-1 in Kdenlive's own
    #[arg(long, value_name = "FOLDER")]
    frei0r: Option<PathBuf>,
    /// Where the plugins were unpacked or built [default: beside this program]
    #[arg(long, value_name = "FOLDER")]
    from: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    Install,
    Uninstall,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let places = Places::new(self.prefix.as_deref(), self.frei0r);
        let (lines, warnings) = match self.action {
            Action::Install => places.install(&Libraries::in_folder(&self.from.map_or_else(own_folder, Ok)?)?)?,
            Action::Uninstall => places.uninstall()?,
        };
        super::warn(&warnings);
        lines.iter().try_for_each(super::print)
    }
}

fn own_folder() -> Result<PathBuf> {
    let program = std::env::current_exe().and_then(dunce::canonicalize);
    let unknown = |cause| {
        Error::system(format!("cannot tell where this program is: {cause}"))
            .help("name the plugins' folder with --from")
    };
    Ok(folder_of(&program.map_err(unknown)?).to_owned())
}
