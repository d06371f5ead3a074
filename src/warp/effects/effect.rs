//! An effect with its parameters' tracks, and their values at one moment.

use super::{Build, Declaration, Edge, Filter, Parameter, Step};
use crate::Result;
use crate::animation::Track;
use crate::geometry::{Point, Size};
use crate::raster::lut::Lut;
use crate::warp::formula::Formula;
use crate::warp::{Lattice, MorphMesh};
use std::sync::{Arc, OnceLock};

/// One parameter of one effect, in pixels and degrees.
#[derive(Clone)]
pub enum Setting {
    /// A track for each of its numbers, in reading order. Empty if it is absent.
    Numbers(Vec<Track>),
    Choice(&'static str),
    Formula(Formula),
    Lattice(Lattice),
    Lut(Arc<Lut>),
}

impl Setting {
    fn is_steady(&self, is_steady: impl Fn(&Track) -> bool) -> bool {
        match self {
            Self::Numbers(tracks) => tracks.iter().all(is_steady),
            Self::Formula(formula) => !formula.uses_time(),
            Self::Choice(_) | Self::Lattice(_) | Self::Lut(_) => true,
        }
    }
}

#[derive(Clone)]
pub struct Effect {
    pub declaration: &'static Declaration,
    /// In the order of the declaration's parameters.
    settings: Vec<Setting>,
    edge: Edge,
    canvas: Size,
    /// The map of an effect that never changes, which may be costly to fit.
    constant: Option<OnceLock<Result<Step>>>,
    mesh: OnceLock<Arc<MorphMesh>>,
}

impl Effect {
    pub fn new(declaration: &'static Declaration, settings: Vec<Setting>, edge: Edge, canvas: Size) -> Self {
        let is_constant = settings.iter().all(|setting| setting.is_steady(Track::is_constant));
        Self { declaration, settings, edge, canvas, constant: is_constant.then(OnceLock::new), mesh: OnceLock::new() }
    }

    pub fn is_constant(&self) -> bool {
        self.constant.is_some()
    }

    pub fn is_steady_over(&self, times: &[f64]) -> bool {
        self.settings.iter().all(|setting| setting.is_steady(|track| track.is_steady_over(times)))
    }

    /// The values at `time` seconds into the effect's owner.
    pub fn values(&self, time: f64) -> Values<'_> {
        Values { effect: self, canvas: self.canvas, time }
    }

    pub fn is_warp(&self) -> bool {
        self.declaration.edge().is_some()
    }

    /// `None` for a warp, and where the values at that time change nothing.
    pub fn filter(&self, time: f64) -> Option<Filter> {
        let Build::Filter(build) = self.declaration.build else { return None };
        build(&self.values(time))
    }

    /// Fails where the values at that time describe no map. A filter moves nothing.
    pub fn map(&self, time: f64) -> Result<Step> {
        let Build::Warp(build, _) = self.declaration.build else { return Ok(Step::IDENTITY) };
        let build = || build(&self.values(time));
        self.constant.as_ref().map_or_else(build, |kept| kept.get_or_init(build).clone())
    }

    /// The map and its edge handling. A moment without a map, which the project's check reports, shows nothing.
    ///
    /// An effect that places the picture, with a transparent edge, keeps what it moves off the canvas, so that a later
    /// one can bring it back. Any other fills the canvas and no more, as if it had been rendered alone.
    pub fn steps(&self, time: f64) -> impl Iterator<Item = Step> + use<> {
        let keeps_overhang = self.edge == Edge::Transparent && self.declaration.edge() == Some(Edge::Transparent);
        let bound = (!keeps_overhang).then_some(Step::Bounded(self.canvas));
        bound.into_iter().chain([self.map(time).unwrap_or(Step::Nothing), Step::Edge(self.edge, self.canvas)])
    }
}

/// An effect's parameters at one moment. Asking for one that it does not declare as such is a bug, and panics.
pub struct Values<'a> {
    effect: &'a Effect,
    pub canvas: Size,
    pub time: f64,
}

impl Values<'_> {
    fn find(&self, name: &str) -> (&Parameter, &Setting) {
        let mut all = self.effect.declaration.parameters.iter().zip(&self.effect.settings);
        all.find(|(parameter, _)| parameter.name == name).expect("an effect reads only what it declares")
    }

    pub fn at(&self, time: f64) -> Self {
        Self { time, ..*self }
    }

    /// A mesh that is made once for all moments.
    pub fn kept(&self, make: impl FnOnce() -> MorphMesh) -> &MorphMesh {
        self.effect.mesh.get_or_init(|| Arc::new(make()))
    }

    pub fn numbers_if_any(&self, name: &str) -> Option<Vec<f64>> {
        let (Parameter { range: (least, most), .. }, Setting::Numbers(tracks)) = self.find(name) else { return None };
        // An easing can overshoot its keys.
        Some(tracks.iter().map(|track| track.at(self.time).clamp(*least, *most)).collect())
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.numbers_if_any(name).expect("the parameter is declared as numeric")
    }

    pub fn number(&self, name: &str) -> f64 {
        self.numbers(name)[0]
    }

    pub fn radians(&self, name: &str) -> f64 {
        self.number(name).to_radians()
    }

    pub fn points(&self, name: &str) -> Vec<Point> {
        self.numbers(name).chunks(2).map(Point::from_row_slice).collect()
    }

    pub fn point(&self, name: &str) -> Point {
        self.points(name)[0]
    }

    /// A pair in the precision of the per-pixel formulas.
    pub fn pair(&self, name: &str) -> [f32; 2] {
        self.point(name).cast().into()
    }

    pub fn choice(&self, name: &str) -> &'static str {
        let Setting::Choice(choice) = self.find(name).1 else { panic!("{name} is not a choice") };
        choice
    }

    pub fn formula(&self, name: &str) -> &Formula {
        let Setting::Formula(formula) = self.find(name).1 else { panic!("{name} is not a formula") };
        formula
    }

    pub fn lattice(&self, name: &str) -> &Lattice {
        let Setting::Lattice(lattice) = self.find(name).1 else { panic!("{name} is not a map") };
        lattice
    }

    pub fn lut(&self, name: &str) -> &Arc<Lut> {
        let Setting::Lut(lut) = self.find(name).1 else { panic!("{name} is not a look-up table") };
        lut
    }
}

/// The effect's name, and its numbers and choices.
impl std::fmt::Display for Values<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Declaration { name, parameters, .. } = self.effect.declaration;
        out.write_str(name)?;
        parameters.iter().zip(&self.effect.settings).try_for_each(|(Parameter { name, .. }, setting)| match setting {
            Setting::Numbers(_) => write!(out, " {name}={:?}", self.numbers(name)),
            Setting::Choice(choice) => write!(out, " {name}={choice}"),
            Setting::Formula(_) | Setting::Lattice(_) | Setting::Lut(_) => Ok(()),
        })
    }
}
