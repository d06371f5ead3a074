//! Plugins for a host that keys their parameters itself, and can be asked about any moment, as an OpenFX host can.
//!
//! Positions and areas are in the host's space: square pixels at full size, with y down. Times are in its frames.

mod effect;
mod instance;
mod job;
mod key_frames;
mod lists;
mod matches;
mod morph;
mod parameters;
mod project;

pub use instance::{KeyedInstance, Report};
pub use parameters::{Parameter, ParameterKind, Unit};

use super::{Kind, drawing};
use crate::geometry::{Point, Rect, Size};
use crate::raster::{Frame, FrameMut};
use crate::warp::effects;
use std::ops::RangeInclusive;

/// What an adapter tells of its host. It is asked only on the thread that the host called.
pub trait Host {
    /// A parameter's one or two numbers. A switch is 0 or 1, and a choice its index.
    fn numbers(&self, parameter: &str, time: f64) -> Point;
    fn text(&self, parameter: &str, time: f64) -> String;
    /// The frame, which is what is drawn. An input may cover more or less.
    fn area(&self, time: f64) -> Rect;
    /// `None` where there is no picture.
    fn input(&self, index: usize, time: f64) -> Option<Input>;
    fn has_temporal_access(&self) -> bool;
    /// Those that every input has, if that is known.
    fn frames(&self) -> Option<RangeInclusive<f64>>;
    /// Since the clip began.
    fn seconds(&self, time: f64) -> f64;
    /// How far the morph has gone.
    fn progress(&self, time: f64) -> f64;
    fn wants_to_stop(&self) -> bool;
}

#[derive(Clone)]
pub struct Input {
    pub picture: Frame,
    /// What its pixels cover.
    pub area: Rect,
}

pub struct Output<'a> {
    pub window: FrameMut<'a>,
    /// Of the whole frame that the window is a part of.
    pub size: Size,
    pub area: Rect,
    pub is_draft: bool,
}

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
        let effects = effects::ALL
            .iter()
            .map(|&effect| Self::new(effect.name, effect.help, effect::parameters(effect), Kind::Effect(effect)));
        let project = Self::new("project", super::project::HELP, project::parameters(), Kind::Project);
        let morph = Self::new("morph", super::morph::HELP, morph::parameters(works_in_linear_light), Kind::Morph);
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
            Kind::Effect(declaration) => super::effect::has_formula(declaration),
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
