//! The parameters of one effect or mask: their tracks, what they follow, and their values at one moment.

use super::{Kind, Parameter};
use crate::animation::Track;
use crate::geometry::{Point, Size};
use crate::raster::lut::Lut;
use crate::warp::formula::Formula;
use crate::warp::{Lattice, MorphMesh};
use std::sync::{Arc, OnceLock};

/// One parameter, in pixels, degrees and seconds.
#[derive(Clone)]
pub enum Setting {
    /// A track for each of its numbers, in reading order. Empty if it is absent.
    Numbers(Vec<Track>),
    Choice(&'static str),
    Formula(Formula),
    Lattice(Lattice),
    Lut(Arc<Lut>),
}

/// Something in a source that a parameter goes by.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    /// Without one, it is what the effect's owner shows.
    pub source: Option<usize>,
    pub target: Target,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Point(String),
    /// One of the points around the face.
    FaceOutline(usize),
    FaceWidth,
}

/// What is added to a parameter's numbers. With a weight, keys can lead from one point to another or to a plain position.
#[derive(Clone)]
pub struct Term {
    pub setting: usize,
    /// The first number that it is added to. A point takes the next as well.
    pub number: usize,
    pub weight: Track,
    /// Without one, the weight itself is added.
    pub reference: Option<Reference>,
}

/// Gives a point on the canvas, or a length as its x.
pub type Locate<'a> = &'a dyn Fn(&Reference) -> Point;

#[derive(Clone)]
pub struct Arguments {
    parameters: &'static [Parameter],
    /// In the order of `parameters`.
    settings: Arc<[Setting]>,
    terms: Arc<[Term]>,
    /// What each term's reference is at the moment. Empty until they are `located`.
    located: Vec<Point>,
    /// How far the parameters that have a value at rest have come from it.
    pub(super) strength: f64,
    canvas: Size,
    mesh: OnceLock<Arc<MorphMesh>>,
}

impl Arguments {
    pub fn new(parameters: &'static [Parameter], settings: Vec<Setting>, terms: Vec<Term>, canvas: Size) -> Self {
        let (settings, terms) = (settings.into(), terms.into());
        Self { parameters, settings, terms, located: Vec::new(), strength: 1.0, canvas, mesh: OnceLock::new() }
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.terms.iter().filter_map(|term| term.reference.as_ref())
    }

    /// With all that they follow where it is at one moment.
    pub(super) fn located(&self, locate: Locate) -> Self {
        let located = self.terms.iter().map(|term| term.reference.as_ref().map_or(Point::x(), locate)).collect();
        Self { located, mesh: OnceLock::new(), ..self.clone() }
    }

    pub(super) fn is_located_like(&self, other: &Self) -> bool {
        (&self.located, self.strength) == (&other.located, other.strength)
    }

    /// Whether each track passes the test, and nothing else goes by the time.
    pub(super) fn is_steady(&self, is_steady: impl Fn(&Track) -> bool) -> bool {
        let of_setting = |(parameter, setting): (&Parameter, &Setting)| match setting {
            Setting::Numbers(tracks) => parameter.kind != Kind::Time && tracks.iter().all(&is_steady),
            Setting::Formula(formula) => !formula.uses_time(),
            Setting::Choice(_) | Setting::Lattice(_) | Setting::Lut(_) => true,
        };
        self.parameters.iter().zip(&*self.settings).all(of_setting)
            && self.terms.iter().all(|term| is_steady(&term.weight))
    }

    /// The values at `time` seconds into their owner.
    pub fn at(&self, time: f64) -> Values<'_> {
        Values { arguments: self, canvas: self.canvas, time }
    }
}

/// Parameters at one moment. Asking for one that is not declared as such is a bug, and panics.
pub struct Values<'a> {
    arguments: &'a Arguments,
    pub canvas: Size,
    pub time: f64,
}

impl Values<'_> {
    fn index(&self, name: &str) -> usize {
        let mut parameters = self.arguments.parameters.iter();
        parameters.position(|parameter| parameter.name == name).expect("an effect reads only what it declares")
    }

    fn setting(&self, name: &str) -> &Setting {
        &self.arguments.settings[self.index(name)]
    }

    pub fn at(&self, time: f64) -> Self {
        Self { time, ..*self }
    }

    /// A mesh that is made once for all moments, unless the effect follows something.
    pub fn kept(&self, make: impl FnOnce() -> MorphMesh) -> &MorphMesh {
        self.arguments.mesh.get_or_init(|| Arc::new(make()))
    }

    pub fn numbers_if_any(&self, name: &str) -> Option<Vec<f64>> {
        self.sum_of(name, |_| true)
    }

    /// The same without their offsets, if they follow any points.
    pub fn anchors(&self, name: &str) -> Option<Vec<f64>> {
        let is_a_point = |term: &Term| term.reference.as_ref().is_some_and(|own| own.target != Target::FaceWidth);
        let follows = self.arguments.terms.iter().any(|term| term.setting == self.index(name) && is_a_point(term));
        self.sum_of(name, is_a_point).filter(|_| follows)
    }

    /// That of the face which a parameter goes by, if it does.
    pub fn face_width(&self, name: &str) -> Option<f64> {
        let is_a_width = |term: &Term| term.reference.as_ref().is_some_and(|own| own.target == Target::FaceWidth);
        let mut terms = self.arguments.terms.iter().zip(&self.arguments.located);
        terms.find(|(term, _)| term.setting == self.index(name) && is_a_width(term)).map(|(_, width)| width.x)
    }

    fn sum_of(&self, name: &str, counts: impl Fn(&Term) -> bool) -> Option<Vec<f64>> {
        let (Arguments { parameters, settings, terms, located, strength, .. }, index) =
            (self.arguments, self.index(name));
        let Setting::Numbers(tracks) = &settings[index] else { return None };
        let mut numbers: Vec<f64> = tracks.iter().map(|track| track.at(self.time)).collect();
        for (term, value) in terms.iter().zip(located).filter(|(term, _)| term.setting == index && counts(term)) {
            let weight = term.weight.at(self.time);
            numbers[term.number..].iter_mut().zip(value.iter()).for_each(|(number, value)| *number += weight * value);
        }
        let Parameter { range: (least, most), rest, .. } = parameters[index];
        let swollen =
            |number: f64| rest.filter(|_| *strength < 1.0).map_or(number, |rest| rest + (number - rest) * strength);
        // An easing can overshoot its keys.
        Some(numbers.into_iter().map(|number| swollen(number).clamp(least, most)).collect())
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
        let Setting::Choice(choice) = self.setting(name) else { panic!("{name} is not a choice") };
        choice
    }

    pub fn formula(&self, name: &str) -> &Formula {
        let Setting::Formula(formula) = self.setting(name) else { panic!("{name} is not a formula") };
        formula
    }

    pub fn lattice(&self, name: &str) -> &Lattice {
        let Setting::Lattice(lattice) = self.setting(name) else { panic!("{name} is not a map") };
        lattice
    }

    pub fn lut(&self, name: &str) -> &Arc<Lut> {
        let Setting::Lut(lut) = self.setting(name) else { panic!("{name} is not a look-up table") };
        lut
    }

    /// Each parameter that is numbers, with those.
    pub fn all_numbers(&self) -> impl Iterator<Item = (&'static str, Vec<f64>)> {
        let names = self.arguments.parameters.iter().map(|parameter| parameter.name);
        names.filter_map(|name| Some((name, self.numbers_if_any(name)?)))
    }
}

/// The numbers and choices, each after a space.
impl std::fmt::Display for Values<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.arguments.parameters.iter().try_for_each(|Parameter { name, .. }| match self.setting(name) {
            Setting::Numbers(_) => write!(out, " {name}={:?}", self.numbers(name)),
            Setting::Choice(choice) => write!(out, " {name}={choice}"),
            Setting::Formula(_) | Setting::Lattice(_) | Setting::Lut(_) => Ok(()),
        })
    }
}
