//! Puts the plugins where hosts look for them, and removes them again.

mod kdenlive;
mod places;

pub use places::Places;

use super::Plugin;
use crate::media::staged::write_file;
use crate::system::files::folder_of;
use crate::{Error, Result};
use places::{BUNDLE, FREI0R_IN_A_PREFIX, OPENFX_IN_A_PREFIX, Place, frei0r_name, openfx_library, within};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::Command;

const AS_ADMINISTRATOR: &str = if cfg!(windows) { "run this as an administrator" } else { "run this as root" };

/// Every frei0r plugin is a copy of the first.
pub struct Libraries {
    frei0r: Vec<u8>,
    openfx: Vec<u8>,
}

impl Libraries {
    /// `folder` is one that Cargo has built into, a download, or the `bin` of one.
    pub fn in_folder(folder: &Path) -> Result<Self> {
        let read = |built: &str, installed: &dyn Fn(&Path) -> PathBuf| {
            let built = format!("{DLL_PREFIX}{built}{DLL_SUFFIX}");
            let all = [
                folder.join(&built),
                within(folder, ["frei0r", &built]),
                installed(folder),
                installed(&folder.join("..")),
            ];
            let help = "take a download, or run `make install-plugins` in a checkout";
            let missing = || Error::file("find the plugins in", folder, format!("it has no {built}")).help(help);
            let file = all.into_iter().find(|file| file.is_file()).ok_or_else(missing)?;
            fs::read(&file).map_err(|cause| Error::file("read", &file, cause))
        };
        Ok(Self {
            frei0r: read("warpline_frei0r", &|prefix| {
                within(prefix, FREI0R_IN_A_PREFIX).join(frei0r_name("warpline_morph"))
            })?,
            openfx: read("warpline_openfx", &|prefix| {
                openfx_library(&within(prefix, OPENFX_IN_A_PREFIX).join(BUNDLE))
            })?,
        })
    }
}

/// What was done, a line for each kind of plugin, and warnings.
type Report = (Vec<String>, Vec<Error>);

impl Places {
    pub fn install(&self, libraries: &Libraries) -> Result<Report> {
        let (plugins, mut warnings) = (Plugin::all(), Vec::new());
        let copy_each = |folder: &Path| {
            plugins.iter().try_for_each(|plugin| put(&folder.join(frei0r_name(&plugin.name)), &libraries.frei0r))
        };
        let frei0r = self.frei0r.fill("FREI0R_PATH", &mut warnings, copy_each)?;
        plugins
            .iter()
            .try_for_each(|plugin| put(&self.description_of(plugin), kdenlive::describe(plugin).as_bytes()))?;
        let bundle = |folder: &Path| {
            put(&openfx_library(&folder.join(BUNDLE)), &libraries.openfx)?;
            put(&within(&folder.join(BUNDLE), ["Contents", "Info.plist"]), include_bytes!("Info.plist"))
        };
        let openfx = self.openfx.fill("OFX_PLUGIN_PATH", &mut warnings, bundle)?;
        if let Some(spare) = self.openfx.spare.as_ref().filter(|spare| *spare != openfx) {
            // A host might prefer an older copy there.
            remove(&spare.join(BUNDLE))?;
        }
        let lines = [
            ("the frei0r plugins are", frei0r),
            ("Kdenlive's descriptions are", &self.kdenlive),
            ("the OpenFX bundle is", openfx),
        ];
        Ok((lines.map(|(what, folder)| format!("{what} in {}", folder.display())).into(), warnings))
    }

    pub fn uninstall(&self) -> Result<Report> {
        let mut paths = Vec::from_iter(self.openfx.both().map(|folder| folder.join(BUNDLE)));
        for plugin in Plugin::all() {
            paths.extend(self.frei0r.both().map(|folder| folder.join(frei0r_name(&plugin.name))));
            paths.push(self.description_of(&plugin));
        }
        paths.retain(|path| path.exists());
        let failures = Vec::from_iter(paths.iter().filter_map(|path| remove(path).err()));
        match failures.into_iter().next() {
            Some(failure) => Err(failure),
            None => Ok((
                vec![if paths.is_empty() { "no plugins were installed" } else { "the plugins are removed" }.to_owned()],
                Vec::new(),
            )),
        }
    }

    fn description_of(&self, plugin: &Plugin) -> PathBuf {
        within(
            &self.kdenlive,
            [if plugin.is_transition() { "transitions" } else { "effects" }, &format!("{}.xml", plugin.name)],
        )
    }
}

impl Place {
    fn both(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.usual].into_iter().chain(&self.spare)
    }

    /// Has `write` fill the usual folder, or else the spare one, which hosts must then be told of in `variable`.
    fn fill(&self, variable: &str, warnings: &mut Vec<Error>, write: impl Fn(&Path) -> Result<()>) -> Result<&PathBuf> {
        let Some(spare) = self.spare.as_ref().filter(|_| !is_writable(&self.usual)) else {
            return write(&self.usual).map(|()| &self.usual);
        };
        let through_sudo = || {
            let stage = tempfile::tempdir().ok().filter(|stage| may_sudo() && write(stage.path()).is_ok())?;
            let script = r#"umask 022; mkdir -p "$2"; chmod -R a+rX "$1"/*; cp -Rf "$1"/* "$2""#;
            sudo(&["sh", "-ec", script, "sh"], &[stage.path(), &self.usual]).then_some(&self.usual)
        };
        through_sudo().map(Ok).unwrap_or_else(|| {
            let message = format!("cannot write to {}, where hosts look by themselves", self.usual.display());
            warnings.push(
                Error::new(message).help(format!("{AS_ADMINISTRATOR}, or add {} to {variable}", spare.display())),
            );
            write(spare).map(|()| spare)
        })
    }
}

/// The old file is replaced and not written over, because a running host may have it mapped.
fn put(file: &Path, contents: &[u8]) -> Result<()> {
    let folder = folder_of(file);
    fs::create_dir_all(folder).map_err(|cause| Error::file("make", folder, cause).help(AS_ADMINISTRATOR))?;
    write_file(file, contents)
}

fn remove(path: &Path) -> Result<()> {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(_) if !path.exists() || may_sudo() && sudo(&["rm", "-r", "--"], &[path]) => Ok(()),
        outcome => outcome.map_err(|cause| {
            Error::file("remove", path, cause).help(format!("close the hosts, or {AS_ADMINISTRATOR}"))
        }),
    }
}

/// Whether it could be made, if it is not there.
fn is_writable(folder: &Path) -> bool {
    folder.ancestors().find(|folder| folder.exists()).is_some_and(|folder| tempfile::tempfile_in(folder).is_ok())
}

/// Only if somebody is there to allow it.
fn may_sudo() -> bool {
    cfg!(unix) && std::io::stdin().is_terminal()
}

fn sudo(words: &[&str], paths: &[&Path]) -> bool {
    Command::new("sudo").args(words).args(paths).status().is_ok_and(|status| status.success())
}
