//! Reads the parameters of an effect or a mask by their declarations.

use super::Context;
use super::names::{Reader, Scope};
use super::node::{Node, Table};
use super::values::{self, Shape, Tracks};
use crate::animation::{Clock, Track, seconds};
use crate::geometry::Size;
use crate::media::{Media, stmap};
use crate::parameter::{Kind, Parameter, Preset};
use crate::warp::effects::{Arguments, Setting, Target, Term};
use crate::warp::formula::Formula;
use crate::{Result, limits};

/// All that is read of one table, before the faces that its lengths go by are known.
pub struct Read {
    parameters: &'static [Parameter],
    pub settings: Vec<Setting>,
    pub terms: Vec<Term>,
}

impl Read {
    pub fn of(
        parameters: &'static [Parameter],
        table: &Table,
        (clock, scope): (Clock, &Scope),
        context: &mut Context,
    ) -> Result<Self> {
        let mut read = Self { parameters, settings: Vec::new(), terms: Vec::new() };
        for parameter in parameters {
            let setting = read.setting(parameter, table, (clock, scope), context)?;
            read.settings.push(setting);
        }
        Ok(read)
    }

    /// The first that its positions name.
    pub fn followed_source(&self) -> Option<usize> {
        self.terms.iter().find_map(|term| term.reference.as_ref()?.source)
    }

    /// Its lengths go by the face in `source`, or in what the owner shows. `node` is its table.
    pub fn finish(mut self, source: Option<usize>, (node, scope): (&Node, &Scope), canvas: Size) -> Result<Arguments> {
        let references = self.terms.iter_mut().filter_map(|term| term.reference.as_mut());
        for width in references.filter(|reference| reference.target == Target::FaceWidth) {
            scope.check_face(source, node)?;
            width.source = source;
        }
        Ok(Arguments::new(self.parameters, self.settings, self.terms, canvas))
    }

    fn setting(
        &mut self,
        parameter: &Parameter,
        table: &Table,
        (clock, scope): (Clock, &Scope),
        context: &mut Context,
    ) -> Result<Setting> {
        let default = parameter.default_value();
        let written = table.get(parameter.name).or_else(|| table.get("centre").filter(|_| parameter.name == "center"));
        let node = match written.or(default.as_deref()) {
            Some(node) => node,
            None if parameter.default == Preset::Required => return Err(table.missing(parameter.name)),
            None => return Ok(Setting::Numbers(Vec::new())),
        };
        let canvas = context.written_canvas();
        let unit = parameter.unit(canvas);
        let constant = |number: f64| Ok(Setting::Numbers(vec![Track::constant(number)]));
        let shape = match parameter.kind {
            Kind::Axis if node.as_text().is_some_and(|text| text.starts_with(char::is_alphabetic)) => {
                let degrees = node.choice(&[("vertical", 0.0), ("horizontal", 90.0)])?;
                return constant(degrees);
            }
            Kind::Switch => return constant(node.boolean()?.into()),
            Kind::Time => {
                let (time, (least, most)) = (seconds(values::time(node, clock)?), parameter.range);
                let refusal = || node.refusal(time).help(format!("use from {least} to {most} seconds"));
                return if (least..=most).contains(&time) { constant(time) } else { Err(refusal()) };
            }
            // A mask reads these itself.
            Kind::Path | Kind::Source => return Ok(Setting::Numbers(Vec::new())),
            Kind::Angle | Kind::Axis => {
                let message = format!("`{}` as a percentage is taken to be of a whole turn", node.key);
                let warning = percentage_in(node).map(|value| value.error(message).help("write degrees, such as 180"));
                context.warnings.extend(warning);
                Shape::One(unit)
            }
            Kind::Number | Kind::Count | Kind::Length => Shape::One(unit),
            Kind::Lengths | Kind::Factors | Kind::Counts => Shape::OneOrTwo(unit),
            Kind::FirstOrTwo => Shape::FirstOrTwo,
            Kind::Position => Shape::Position(canvas),
            Kind::Positions(count) => Shape::Positions(canvas, count),
            Kind::Matrix => Shape::Matrix,
            Kind::Choice(names) => {
                return node.choice(&names.iter().map(|name| (*name, *name)).collect::<Vec<_>>()).map(Setting::Choice);
            }
            Kind::Formula => {
                let formula = Formula::parse(&node.as_written("a formula in quotes")?);
                return formula
                    .map(Setting::Formula)
                    .map_err(|error| error.about(parameter.name).at(node.span.clone()));
            }
            Kind::StMap => {
                let path = context.input(node)?;
                let lattice =
                    context.memo.media(&path, "path", || Media::probe(&path)).and_then(|media| stmap::read(&media));
                return lattice.map(Setting::Lattice).map_err(|error| error.at(node.span.clone()));
            }
            Kind::Lut => {
                let path = context.input(node)?;
                return context.memo.lut(&path).map(Setting::Lut).map_err(|error| error.at(node.span.clone()));
            }
            other => unreachable!("no effect takes a {}", other.name()),
        };
        let reader = Reader { scope, tracks: Tracks { clock, range: parameter.range }, kind: parameter.kind, shape };
        let (tracks, terms) = reader.read(node, self.settings.len(), context)?;
        self.terms.extend(terms);
        let is_whole = |track: &Track| track.is_constant() && track.at(0.0).fract() == 0.0;
        if matches!(parameter.kind, Kind::Count | Kind::Counts) && !tracks.iter().all(is_whole) {
            return Err(node.mismatch("whole numbers, without keys"));
        }
        if parameter.kind == Kind::Number && !parameter.is_keyed && !tracks[0].is_constant() {
            return Err(node.mismatch("one number, without keys"));
        }
        Ok(Setting::Numbers(tracks))
    }
}

/// The first value, keyed or not, that is written in per cent.
fn percentage_in(node: &Node) -> Option<&Node> {
    let keys = node.items("", limits::KEYS).unwrap_or_default();
    let mut values = keys.iter().filter_map(|key| key.get("value")).chain([node]);
    values.find(|value| value.as_text().is_some_and(|text| text.contains('%')))
}
