//! `warpline edit`.

use super::building::add_source;
use super::points::point_files;
use crate::Result;
use crate::editor::Server;
use crate::media::Media;
use crate::project::Document;
use crate::project::node::{Node, Value};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, or two pictures or videos to start one from
    #[arg(required = true, num_args = 1..=2, value_name = "INPUT")]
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
        let project = if let [project] = &self.inputs[..] { project.clone() } else { start_project(&self.inputs)? };
        let server = Server::new(&project, self.port.unwrap_or(0))?;
        super::print(server.address())?;
        super::tell("note", format_args!("editing {}; Ctrl-C ends it", project.display()));
        if !self.no_open {
            let mut opener = Command::new(if cfg!(target_os = "macos") { "open" } else { "xdg-open" });
            if opener.arg(server.address()).stdout(Stdio::null()).spawn().is_err() {
                super::tell("note", "open that address in a browser");
            }
        }
        server.run();
        Ok(())
    }
}

/// Writes a morph of the two into the current folder, under a name that is still free.
fn start_project(inputs: &[PathBuf]) -> Result<PathBuf> {
    let (mut document, mut clips, mut names) = (Document::empty(), Vec::new(), Vec::new());
    let media = inputs.iter().map(|path| Media::probe_picture(path)).collect::<Result<Vec<_>>>()?;
    for (input, points) in inputs.iter().zip(point_files(&[], &media)?) {
        names.push(add_source(&mut document, input, points.as_ref(), None)?);
        clips.push(
            Node::new_table().with("source", &*names[names.len() - 1]).with("fit", "cover").with("duration", 2.5),
        );
    }
    clips[1]
        .set("morph", Node::new_table().with("duration", 2.0).with("ease", "in-out").with("auto", Value::Bool(false)));
    document.set(&["clips"], Node::new_list(clips))?;
    let name = |number: u32| {
        format!("{}{}.toml", names.join("-"), if number > 1 { format!("-{number}") } else { String::new() })
    };
    let project =
        PathBuf::from((1..).map(name).find(|name| Path::new(name).symlink_metadata().is_err()).unwrap_or_default());
    super::saving::save_project(&document, &project)?;
    Ok(project)
}
