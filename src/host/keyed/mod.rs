//! Plugins for a host that keys their parameters itself, and can be asked about any moment, as an OpenFX host can.
//!
//! Positions and areas are in the host's space: square pixels at full size, with y down. Times are in its frames.

mod adapter;
mod effect;
mod instance;
mod job;
mod key_frames;
mod lists;
mod matches;
mod morph;
mod parameters;
mod project;

pub use adapter::{Host, Input, Output};
pub use instance::{KeyedInstance, Report};
pub use parameters::{Parameter, ParameterKind, Unit};

use super::{Kind, drawing};
use crate::geometry::Point;
use crate::project::hosted::DEFAULT_CHOICE;
use crate::warp::effects;

/// Its name, and those of its parameters and the order of their choices, are stored in people's edits.
pub struct KeyedPlugin {
    pub name: &'static str,
    pub help: &'static str,
    pub parameters: Vec<Parameter>,
    kind: Kind,
}

impl KeyedPlugin {
    /// A host that `works_in_linear_light` gets defaults to suit.
    pub fn all(works_in_linear_light: bool) -> Vec<Self> {
        let effects = effects::ALL.iter().filter(|effect| !effect.is_of_the_source()).map(|&effect| {
            let mut plugin = Self::new(effect.name, effect.help, effect::parameters(effect), Kind::Effect(effect));
            plugin.parameters.extend(super::mask::PARAMETERS.iter().flat_map(effect::converted));
            plugin
        });
        let project = Self::new("project", super::project::HELP, project::parameters(), Kind::Project);
        let mut morph = Self::new("morph", super::morph::HELP, morph::parameters(works_in_linear_light), Kind::Morph);
        let choice = |(name, help, choices)| Parameter::choice(name, help, choices, DEFAULT_CHOICE);
        morph.parameters.extend(super::morph::look_choices().map(choice));
        effects.chain([project, morph]).collect()
    }

    fn new(name: &'static str, help: &'static str, mut parameters: Vec<Parameter>, kind: Kind) -> Self {
        parameters.push(Parameter::new("draft", drawing::DRAFT_HELP, ParameterKind::Switch(false)));
        Self { name, help, parameters, kind }
    }

    pub fn is_morph(&self) -> bool {
        matches!(self.kind, Kind::Morph)
    }

    /// Whether its result may change over time though no input or parameter does.
    pub fn follows_time(&self) -> bool {
        match self.kind {
            Kind::Effect(declaration) => declaration.uses_time(),
            Kind::Project => true,
            Kind::Morph => false,
        }
    }

    /// The positions of its lists, and whether each is in use.
    pub fn listed(&self, host: &dyn Host, time: f64) -> impl Iterator<Item = (&str, bool)> {
        let length = lists::length(&self.parameters, host, time);
        self.parameters.iter().filter_map(move |parameter| Some((&*parameter.name, parameter.place? < length)))
    }

    /// The positions to set, now that the user has changed a parameter.
    pub fn follow_change(&self, changed: &str, host: &dyn Host, time: f64) -> Vec<(String, Point)> {
        lists::grid_after_change(&self.parameters, changed, host, time)
    }
}
