//! An effect with its parameters' tracks, and their values at one moment.

use super::{Declaration, Edge, Parameter, Step};
use crate::Result;
use crate::animation::Track;
use crate::geometry::{Point, Size};

/// One parameter of one effect, in pixels and degrees.
#[derive(Clone)]
pub enum Setting {
    /// A track for each of its numbers, in reading order.
    Numbers(Vec<Track>),
}

#[derive(Clone)]
pub struct Effect {
    pub declaration: &'static Declaration,
    /// In the order of the declaration's parameters.
    pub settings: Vec<Setting>,
    pub edge: Edge,
}

impl Effect {
    /// The map at `time` seconds into the effect's owner. Fails where the values then describe no map.
    pub fn map(&self, canvas: Size, time: f64) -> Result<Step> {
        (self.declaration.build)(&Values { effect: self, canvas, time })
    }

    /// The map and its edge handling. A moment without a map, which the project's check reports, shows nothing.
    pub fn steps(&self, canvas: Size, time: f64) -> [Step; 2] {
        [self.map(canvas, time).unwrap_or_else(|_| Step::nothing()), Step::Edge(self.edge, canvas)]
    }

    pub fn is_constant(&self) -> bool {
        self.settings.iter().all(|setting| match setting {
            Setting::Numbers(tracks) => tracks.iter().all(Track::is_constant),
        })
    }
}

/// An effect's parameters at one moment. Asking for one that it does not declare is a bug, and panics.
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

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        match self.find(name) {
            // An easing can overshoot its keys.
            (Parameter { range: (least, most), .. }, Setting::Numbers(tracks)) => {
                tracks.iter().map(|track| track.at(self.time).clamp(*least, *most)).collect()
            }
        }
    }

    pub fn number(&self, name: &str) -> f64 {
        self.numbers(name)[0]
    }

    pub fn radians(&self, name: &str) -> f64 {
        self.number(name).to_radians()
    }

    pub fn point(&self, name: &str) -> Point {
        Point::from_row_slice(&self.numbers(name))
    }

    /// A pair in the precision of the per-pixel formulas.
    pub fn pair(&self, name: &str) -> [f32; 2] {
        self.point(name).cast().into()
    }
}
