//! Warpline inside a video editor: what a plugin offers and does, free of any one plugin interface.
//!
//! `Plugin` is for a host that hands over plain numbers and the present frames, and `keyed` for one that can be asked more.

mod controls;
mod drawing;
mod effect;
pub mod installing;
mod instance;
pub mod keyed;
mod mask;
mod morph;
mod playback;
mod pool;
mod project;
mod watch;

pub use controls::{Control, ControlKind, Setting};
pub use instance::Instance;

use crate::warp::effects::{self, Declaration};

/// One plugin. Its name and the order of its controls are stored in people's edits, so neither may ever change.
pub struct Plugin {
    pub name: String,
    pub title: String,
    pub help: &'static str,
    pub controls: Vec<Control>,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Effect(&'static Declaration),
    Project,
    Morph,
}

impl Plugin {
    pub fn all() -> Vec<Self> {
        let effects = effects::ALL.iter().filter_map(|&effect| {
            let mut plugin = Self::new(effect.name, effect.help, effect::controls(effect)?, Kind::Effect(effect));
            plugin.controls.extend(effect::controls_of(mask::PARAMETERS)?);
            Some(plugin)
        });
        let project = Self::new("project", project::HELP, project::controls(), Kind::Project);
        let mut morph = Self::new("morph", morph::HELP, morph::controls(), Kind::Morph);
        morph.controls.extend(morph::look_controls());
        effects.chain([project, morph]).collect()
    }

    fn new(name: &str, help: &'static str, mut controls: Vec<Control>, kind: Kind) -> Self {
        controls.push(Control::switch("draft", drawing::DRAFT_HELP, ControlKind::Switch));
        let title = format!("Warpline {}", name.replace('_', " "));
        Self { name: format!("warpline_{name}"), title, help, controls, kind }
    }

    pub fn is_transition(&self) -> bool {
        matches!(self.kind, Kind::Morph)
    }
}
