//! One effect, with parameters derived from its declaration.

use super::job::Job;
use super::{Parameter, ParameterKind, Unit, lists};
use crate::geometry::{Point, transform};
use crate::host::Setting;
use crate::host::drawing::Drawing;
use crate::host::effect::{EDGE_HELP, defaults, is_of_a_few_pairs, length_in_per_cent, offered, usual_span};
use crate::host::mask;
use crate::host::watch::Watch;
use crate::parameter::{self, Kind, names};
use crate::project::hosted;
use crate::project::node::{Node, Value};
use crate::timeline::spots::CORNERS;
use crate::warp::Edge;
use crate::warp::effects::{Declaration, Effect};
use crate::{Error, Result, limits};
use std::path::Path;

/// The names of the positions in a list of fixed length.
fn fixed_list(name: &str, length: usize) -> Vec<String> {
    match length {
        4 => CORNERS.map(|corner| format!("{name}_{corner}")).to_vec(),
        _ => (0..length).map(|place| lists::item(name, place)).collect(),
    }
}

pub fn converted(parameter: &'static parameter::Parameter) -> Vec<Parameter> {
    let &parameter::Parameter { name, help, kind, range, .. } = parameter;
    let default = defaults(parameter).unwrap_or_default();
    let written_default = parameter.default.describe().trim_matches('"');
    let numbers = |help: &str, unit: Unit| {
        let usual = usual_span(parameter);
        vec![Parameter::new(name, help, ParameterKind::Numbers { default: default.clone(), unit, range, usual })]
    };
    let positions = |names: Vec<String>| {
        let position = |at: &[f64]| ParameterKind::Position(Point::from_row_slice(at) / 100.0);
        names.iter().zip(default.chunks(2)).map(|(name, at)| Parameter::new(name, help, position(at))).collect()
    };
    match kind {
        Kind::Number | Kind::FirstOrTwo => numbers(help, Unit::Plain),
        Kind::Time => numbers(&format!("{help}, in seconds"), Unit::Plain),
        Kind::Switch => vec![Parameter::new(name, help, ParameterKind::Switch(default[0] != 0.0))],
        Kind::Factors => numbers(help, if default == [1.0, 1.0] { Unit::Factor } else { Unit::Plain }),
        Kind::Angle => numbers(&format!("{help}, in degrees"), Unit::Degrees),
        Kind::Axis => numbers("The tilt from upright, in degrees", Unit::Degrees),
        Kind::Length | Kind::Lengths => numbers(&format!("{help}, in per cent of the shorter side"), Unit::Plain),
        Kind::Position => positions(vec![name.to_owned()]),
        Kind::Positions(Some(length)) => positions(fixed_list(name, length)),
        Kind::Count => {
            let range = (range.0 as i32, range.1 as i32);
            vec![Parameter::new(name, help, ParameterKind::Count { default: default[0] as i32, range })]
        }
        Kind::Choice(names) => vec![Parameter::choice(name, help, names.to_vec(), written_default)],
        Kind::Formula => vec![Parameter::new(name, help, ParameterKind::Text(written_default.to_owned()))],
        Kind::StMap | Kind::Lut => vec![Parameter::new(name, help, ParameterKind::File)],
        // Lists are made together, and a matrix says nothing that other effects cannot.
        _ => Vec::new(),
    }
}

pub fn parameters(declaration: &Declaration) -> Vec<Parameter> {
    let mut parameters: Vec<Parameter> = offered(declaration).flat_map(converted).collect();
    let open_lists = declaration.parameters.iter().filter(|parameter| parameter.kind == Kind::Positions(None));
    parameters.extend(match open_lists.map(|list| (list.name, list.help)).collect::<Vec<_>>()[..] {
        [(name, help)] => lists::grid(name, help),
        [from, to] => {
            lists::pairs([from, to], if is_of_a_few_pairs(declaration) { 1 } else { lists::PAIRS_TO_CORNERS })
        }
        _ => Vec::new(),
    });
    parameters.extend(declaration.uses_time().then(super::project::delay));
    let choice = |edge: Edge| Parameter::choice("edge", EDGE_HELP, names!(Edge::NAMES).to_vec(), edge.name());
    parameters.extend(declaration.edge().map(choice));
    parameters
}

/// A parameter's present value, as a project would write it.
fn value(parameter: &parameter::Parameter, job: &Job) -> Result<Option<Node>> {
    let &parameter::Parameter { name, range: (least, most), .. } = parameter;
    let (host, time, size) = (job.host, job.time, job.canvas.size);
    let numbers = || host.numbers(name, time).map(|number| number.clamp(least, most));
    let length = |per_cent: f64| Node::from(&*length_in_per_cent(per_cent, parameter, size));
    let on_canvas = |at: Point| {
        let at = transform(&job.canvas.host_to_pixels(), at);
        Node::new_point(at.map(|position| position.clamp(-limits::MAGNITUDE, limits::MAGNITUDE)))
    };
    Ok(Some(match parameter.kind {
        Kind::Number | Kind::Angle | Kind::Axis | Kind::Count => numbers().x.into(),
        Kind::Time => numbers().x.clamp(-limits::SECONDS, limits::SECONDS).into(),
        Kind::Switch => Value::Bool(job.number(name) != 0.0).into(),
        Kind::Factors | Kind::FirstOrTwo => Node::new_point(numbers()),
        Kind::Length => length(numbers().x),
        Kind::Lengths => Node::new_list(numbers().iter().copied().map(length)),
        Kind::Position => on_canvas(host.numbers(name, time)),
        Kind::Positions(Some(count)) => {
            Node::new_list(fixed_list(name, count).iter().map(|name| on_canvas(host.numbers(name, time))))
        }
        Kind::Positions(None) => {
            let length = lists::length(job.parameters, host, time);
            Node::new_list(lists::positions(name, length, host, time).into_iter().map(on_canvas))
        }
        Kind::Counts => Node::new_list(lists::grid_size(host, time).map(|count| count as f64)),
        Kind::Choice(_) | Kind::Formula => job.text(name).as_str().into(),
        kind @ (Kind::StMap | Kind::Lut) => match job.text(name).as_str() {
            "" => {
                let what = if kind == Kind::Lut { "look-up table" } else { "map" };
                return Err(Error::new(format!("no {what} is set")).help(format!("choose its file as `{name}`")));
            }
            path => Path::new(path).into(),
        },
        _ => return Ok(None),
    }))
}

pub fn drawing(declaration: &Declaration, job: &Job, kept: &Watch<Effect>) -> Result<Drawing> {
    let mut table = Node::new_table().with("type", declaration.name);
    declaration.edge().into_iter().for_each(|_| table.set("edge", &*job.text("edge")));
    for parameter in offered(declaration).chain(mask::PARAMETERS) {
        value(parameter, job)?.into_iter().for_each(|value| table.set(parameter.name, value));
    }
    let files = declaration.parameters.iter().filter(|parameter| parameter.kind.is_file());
    let files = files.map(|parameter| job.text(parameter.name).into()).collect();
    let settings: Vec<Setting> = job.settings(&[table.to_json().to_string()]);
    let effect = kept.get(settings, || Ok((files, hosted::effect(&mask::gathered(&table), job.canvas.size)?)))?;
    let time = if declaration.uses_time() { super::project::seconds(job) } else { 0.0 };
    crate::host::effect::drawing(effect, time, job.canvas.size)
}
