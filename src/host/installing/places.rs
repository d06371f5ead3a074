//! Where hosts look for plugins, on each system.

use crate::system::folders::{home, local_application_data, variable};
use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

pub const FREI0R_IN_A_PREFIX: [&str; 2] = ["lib", "frei0r-1"];
pub const OPENFX_IN_A_PREFIX: [&str; 2] = ["OFX", "Plugins"];
pub const BUNDLE: &str = "Warpline.ofx.bundle";

pub fn within(folder: &Path, names: [&str; 2]) -> PathBuf {
    folder.join(names[0]).join(names[1])
}

/// The library within a bundle.
pub fn openfx_library(bundle: &Path) -> PathBuf {
    let architecture = match (OS, ARCH) {
        ("windows", _) => "Win64".to_owned(),
        ("macos", _) => "MacOS".to_owned(),
        (_, "x86_64") => "Linux-x86-64".to_owned(),
        _ => format!("Linux-{ARCH}"),
    };
    within(bundle, ["Contents", &architecture]).join("Warpline.ofx")
}

/// MLT looks for `.so` on macOS too.
pub fn frei0r_name(plugin: &str) -> String {
    format!("{plugin}.{}", if cfg!(windows) { "dll" } else { "so" })
}

/// A folder that hosts search by themselves, and one of the user's own in case that cannot be written.
pub struct Place {
    pub usual: PathBuf,
    pub spare: Option<PathBuf>,
}

impl Place {
    fn only(usual: PathBuf) -> Self {
        Self { usual, spare: None }
    }
}

pub struct Places {
    pub(super) frei0r: Place,
    pub(super) openfx: Place,
    /// It holds Kdenlive's descriptions of effects and transitions.
    pub(super) kdenlive: PathBuf,
}

impl Places {
    pub fn new(prefix: Option<&Path>, frei0r: Option<PathBuf>) -> Self {
        let places = match prefix {
            Some(prefix) => Self {
                frei0r: Place::only(within(prefix, FREI0R_IN_A_PREFIX)),
                openfx: Place::only(within(prefix, OPENFX_IN_A_PREFIX)),
                kdenlive: within(prefix, ["share", "kdenlive"]),
            },
            None => Self::usual(),
        };
        Self { frei0r: frei0r.map_or(places.frei0r, Place::only), ..places }
    }

    fn usual() -> Self {
        let own_frei0r = within(&home(), [".frei0r-1", "lib"]);
        let (system, own, data) = match OS {
            "windows" => (
                variable("CommonProgramFiles").unwrap_or_else(|| r"C:\Program Files\Common Files".into()),
                local_application_data(),
                variable("APPDATA").unwrap_or_else(local_application_data),
            ),
            "macos" => ("/Library".into(), home().join(".local"), within(&home(), ["Library", "Application Support"])),
            _ => (
                "/usr".into(),
                home().join(".local"),
                variable("XDG_DATA_HOME").unwrap_or_else(|| within(&home(), [".local", "share"])),
            ),
        };
        // There Kdenlive looks only in its own folder.
        let programs =
            [variable("ProgramFiles"), Some(local_application_data().join("Programs"))].into_iter().flatten();
        let mut kdenlives =
            programs.filter(|_| cfg!(windows)).map(|folder| within(&folder.join("kdenlive"), FREI0R_IN_A_PREFIX));
        let frei0r = match kdenlives.find(|folder| folder.is_dir()) {
            Some(usual) => Place { usual, spare: Some(own_frei0r) },
            None => Place::only(own_frei0r),
        };
        let openfx =
            Place { usual: within(&system, OPENFX_IN_A_PREFIX), spare: Some(within(&own, OPENFX_IN_A_PREFIX)) };
        Self { frei0r, openfx, kdenlive: data.join("kdenlive") }
    }

    /// The same places in a tree that is to become a package.
    pub fn under(self, root: &Path) -> Self {
        let moved = |path: &Path| root.join(path.strip_prefix("/").unwrap_or(path));
        let [frei0r, openfx] = [self.frei0r, self.openfx].map(|place| Place::only(moved(&place.usual)));
        Self { frei0r, openfx, kdenlive: moved(&self.kdenlive) }
    }
}
