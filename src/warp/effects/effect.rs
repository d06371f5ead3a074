//! An effect with its arguments and its mask.

use super::arguments::{Arguments, Locate, Reference, Values};
use super::{Build, Declaration, Edge, Filter, Kind, Mask, Step};
use crate::Result;
use crate::animation::Track;
use crate::warp::weights::{Coverage, Weights, scaled};
use std::sync::{Arc, OnceLock};

#[derive(Clone)]
pub struct Effect {
    pub declaration: &'static Declaration,
    arguments: Arguments,
    pub mask: Option<Mask>,
    edge: Edge,
    /// The map of an effect that never changes, which may be costly to fit.
    constant: Option<OnceLock<Result<Step>>>,
}

impl Effect {
    pub fn new(declaration: &'static Declaration, arguments: Arguments, mask: Option<Mask>, edge: Edge) -> Self {
        let mut effect = Self { declaration, arguments, mask, edge, constant: None };
        effect.constant = (!effect.follows() && effect.is_steady(&Track::is_constant)).then(OnceLock::new);
        effect
    }

    fn all_arguments(&self) -> impl Iterator<Item = &Arguments> {
        [&self.arguments].into_iter().chain(self.mask.iter().map(|mask| &mask.arguments))
    }

    fn is_steady(&self, test: &dyn Fn(&Track) -> bool) -> bool {
        self.all_arguments().all(|arguments| arguments.is_steady(test))
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.all_arguments().flat_map(Arguments::references)
    }

    /// Whether it has to be `located` for each moment.
    pub fn follows(&self) -> bool {
        self.references().next().is_some() || self.mask.as_ref().is_some_and(|mask| mask.pixels.is_some())
    }

    /// With all that it follows where that is at one moment, and with its mask's pixels if it has any.
    pub fn located(&self, locate: Locate, coverage: Option<Arc<Coverage>>) -> Self {
        let mask = self.mask.as_ref().map(|mask| mask.located(locate, coverage));
        Self { arguments: self.arguments.located(locate), mask, constant: None, ..*self }
    }

    /// From nothing at 0 to all of it at 1.
    pub fn at_strength(&self, strength: f64) -> Self {
        let mut effect = Self { constant: None, ..self.clone() };
        effect.arguments.strength *= strength;
        effect
    }

    pub fn is_constant(&self) -> bool {
        self.constant.is_some()
    }

    /// Whether it does the same at `times` as `other`, which is the same effect as located for one of them.
    pub fn stays_like(&self, other: &Self, times: &[f64]) -> bool {
        self.all_arguments().zip(other.all_arguments()).all(|(own, other)| own.is_located_like(other))
            && self.is_steady(&|track| track.is_steady_over(times))
    }

    /// The values at `time` seconds into the effect's owner.
    pub fn values(&self, time: f64) -> Values<'_> {
        self.arguments.at(time)
    }

    pub fn is_warp(&self) -> bool {
        self.declaration.edge().is_some()
    }

    pub fn weights(&self, time: f64) -> Option<Weights> {
        self.mask.as_ref().map(|mask| mask.weights(time))
    }

    /// `None` for a warp, and where the values at that time change nothing.
    pub fn filter(&self, time: f64) -> Option<Filter> {
        let Build::Filter(build) = self.declaration.build else { return None };
        build(&self.values(time))
    }

    /// What is left of its strength for the displacement to take, since no parameter does.
    fn displacement_scale(&self) -> f64 {
        let parameters = || self.declaration.parameters.iter();
        let is_given = |name: &str| !self.values(0.0).numbers(name).is_empty();
        let is_a_matrix = parameters().any(|parameter| parameter.kind == Kind::Matrix && is_given(parameter.name));
        if is_a_matrix || parameters().all(|parameter| parameter.rest.is_none()) {
            self.arguments.strength
        } else {
            1.0
        }
    }

    /// Fails where the values at that time describe no map. A filter moves nothing.
    pub fn map(&self, time: f64) -> Result<Step> {
        let Build::Warp(build, _) = self.declaration.build else { return Ok(Step::IDENTITY) };
        if self.arguments.strength == 0.0 {
            return Ok(Step::IDENTITY);
        }
        let build = || Ok(scaled(build(&self.values(time))?, self.weights(time), self.displacement_scale()));
        self.constant.as_ref().map_or_else(build, |kept| kept.get_or_init(build).clone())
    }

    /// The map and its edge handling. A moment without a map, which the project's check reports, shows nothing.
    ///
    /// An effect that places the picture, with a transparent edge, keeps what it moves off the canvas, so that a later
    /// one can bring it back. Any other fills the canvas and no more, as if it had been rendered alone.
    pub fn steps(&self, time: f64) -> impl Iterator<Item = Step> + use<> {
        let keeps_overhang = self.edge == Edge::Transparent && self.declaration.edge() == Some(Edge::Transparent);
        let canvas = self.values(time).canvas;
        let bound = (!keeps_overhang).then_some(Step::Bounded(canvas));
        bound.into_iter().chain([self.map(time).unwrap_or(Step::Nothing), Step::Edge(self.edge, canvas)])
    }
}
