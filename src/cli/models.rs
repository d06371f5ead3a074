//! `warpline models`.

use crate::Result;
use crate::vision::models;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to keep them [default: $WARPLINE_MODELS, or ~/.cache/warpline/models]
    folder: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let folder = self.folder.unwrap_or_else(models::folder);
        models::fetch(&folder)?;
        super::print(folder.display())
    }
}
