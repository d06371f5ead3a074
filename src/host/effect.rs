//! One effect as a plugin, with controls derived from its declaration.

use super::drawing::Drawing;
use super::{Control, ControlKind, Setting, mask};
use crate::Result;
use crate::geometry::Size;
use crate::parameter::{Kind, Parameter, Preset, names};
use crate::project::node::{Node, Value};
use crate::project::{self, shorthand};
use crate::scene::RenderSettings;
use crate::timeline::spots::CORNERS;
use crate::warp::Edge;
use crate::warp::effects::{Declaration, Effect};
use std::path::Path;
use std::sync::Arc;

/// Defaults that are declared in pixels are taken as pixels of this frame.
const REFERENCE: Size = Size::new(1920, 1080);
pub const PAIRS: &str = "pairs";
pub const PAIRS_HELP: &str = "How many pairs of points are in use";
pub const EDGE_HELP: &str = "What lies outside the frame";
/// The pairs of points that are offered for `push`.
const FEW_PAIRS: usize = 4;

/// How a numeric parameter is spread over controls: their suffixes, range and unit.
struct Spread(Vec<String>, (f64, f64), &'static str);

/// What a slider should span, with lengths in per cent.
pub fn usual_span(parameter: &Parameter) -> (f64, f64) {
    match parameter.kind {
        Kind::Angle | Kind::Axis => (-720.0, 720.0),
        Kind::Length | Kind::Lengths => (if parameter.range.0 < 0.0 { -200.0 } else { 0.0 }, 200.0),
        _ => parameter.usual,
    }
}

/// As a project would write it. A slider's end must not fall below the least valid length.
pub fn length_in_per_cent(per_cent: f64, parameter: &Parameter, frame: Size) -> String {
    format!("{}%", per_cent.max(101.0 * parameter.range.0 / frame.extent().min()))
}

fn spread(parameter: &Parameter) -> Option<Spread> {
    let (one, two) = (vec![String::new()], vec!["_x".to_owned(), "_y".to_owned()]);
    let corners = CORNERS.iter().flat_map(|corner| ["x", "y"].map(|axis| format!("_{corner}_{axis}")));
    let span = usual_span(parameter);
    Some(match parameter.kind {
        Kind::Number | Kind::Count => Spread(one, span, ""),
        Kind::Time => Spread(one, span, " s"),
        Kind::Angle | Kind::Axis => Spread(one, span, "°"),
        Kind::Length => Spread(one, span, "%"),
        Kind::Lengths => Spread(two, span, "%"),
        Kind::Factors | Kind::FirstOrTwo => Spread(two, span, ""),
        Kind::Position => Spread(two, (0.0, 100.0), "%"),
        Kind::Positions(Some(4)) => Spread(corners.collect(), (-100.0, 200.0), "%"),
        _ => return None,
    })
}

/// Those of its own that a plugin offers.
pub fn offered(declaration: &Declaration) -> impl Iterator<Item = &'static Parameter> + Clone + use<> {
    declaration.parameters.iter().filter(|parameter| parameter.is_in_plugins)
}

/// Whether it has two lists of positions, of which one pair is already of use.
pub fn is_of_a_few_pairs(declaration: &Declaration) -> bool {
    declaration.name == "push"
}

/// With lengths and positions in per cent.
pub fn defaults(parameter: &'static Parameter) -> Option<Vec<f64>> {
    let numbers = project::effects::default_numbers(parameter, REFERENCE).ok()?;
    let in_unit = |(index, value): (usize, f64)| match parameter.kind {
        Kind::Length | Kind::Lengths => 100.0 * value / REFERENCE.extent().min(),
        Kind::Position | Kind::Positions(_) => 100.0 * (value + 0.5) / REFERENCE.extent()[index % 2],
        _ => value,
    };
    Some(numbers.into_iter().enumerate().map(in_unit).collect())
}

/// `None` if a host cannot express one that is needed.
pub fn controls_of(parameters: impl IntoIterator<Item = &'static Parameter>) -> Option<Vec<Control>> {
    let mut controls = Vec::new();
    for parameter @ &Parameter { name, help, .. } in parameters {
        let text = |kind| Control::text(name, help, kind, parameter.default.describe().trim_matches('"'));
        match (spread(parameter), parameter.kind) {
            (Some(Spread(suffixes, range, unit)), _) => {
                for (suffix, default) in suffixes.iter().zip(defaults(parameter)?) {
                    controls.push(Control::number(&format!("{name}{suffix}"), help, range, unit, default));
                }
            }
            (_, Kind::Choice(names)) => controls.push(text(ControlKind::Choice(names.to_vec()))),
            (_, Kind::Switch) => controls.push(Control::switch(name, help, ControlKind::Switch)),
            (_, Kind::Formula) => controls.push(text(ControlKind::Text)),
            (_, kind) if kind.is_file() => controls.push(Control::text(name, help, ControlKind::File, "")),
            _ if parameter.default == Preset::Absent => {}
            _ => return None,
        }
    }
    Some(controls)
}

fn pair_control(list: &str, place: usize, axis: &str) -> String {
    format!("{list}_{}_{axis}", place + 1)
}

fn pair_controls(lists: &[&Parameter]) -> Vec<Control> {
    let mut controls = vec![Control::number(PAIRS, PAIRS_HELP, (1.0, FEW_PAIRS as f64), "", 1.0)];
    for (place, list) in (0..FEW_PAIRS).flat_map(|place| lists.iter().map(move |list| (place, list))) {
        controls
            .extend(["x", "y"].map(|axis| {
                Control::number(&pair_control(list.name, place, axis), list.help, (0.0, 100.0), "%", 50.0)
            }));
    }
    controls
}

/// `None` for an effect that a host cannot express.
pub fn controls(declaration: &Declaration) -> Option<Vec<Control>> {
    let is_listed = |parameter: &&Parameter| is_of_a_few_pairs(declaration) && parameter.kind == Kind::Positions(None);
    let (lists, others): (Vec<_>, Vec<_>) = offered(declaration).partition(is_listed);
    let mut controls = controls_of(others).filter(|_| !declaration.is_of_the_source())?;
    if !lists.is_empty() {
        controls.extend(pair_controls(&lists));
    }
    if declaration.uses_time() {
        controls.push(Control::number("t", "The time that the effect sees", (0.0, 100.0), " s", 0.0));
    }
    let edges = ControlKind::Choice(names!(Edge::NAMES).to_vec());
    controls.extend(declaration.edge().map(|edge| Control::text("edge", EDGE_HELP, edges, edge.name())));
    let help = "Numbers are degrees and per cent, not 0 to 1";
    controls.push(Control::switch("plain_units", help, ControlKind::PlainUnits));
    Some(controls)
}

/// The effect that the settings describe, and its time.
pub fn build(
    declaration: &Declaration,
    controls: &[Control],
    settings: &[Setting],
    frame: Size,
) -> Result<(Arc<Effect>, f64)> {
    let find = |name: &str| controls.iter().zip(settings).find(|(control, _)| control.name == name);
    let is_plain = find("plain_units").is_some_and(|(_, setting)| setting.is_on());
    let amount = |name: &str| match find(name) {
        Some((Control { kind: ControlKind::Number { least, most, .. }, .. }, setting)) if !is_plain => {
            least + setting.number() * (most - least)
        }
        found => found.map_or(0.0, |(_, setting)| setting.number()),
    };
    let text = |name: &str| find(name).map(|(_, setting)| setting.text()).filter(|text| !text.is_empty());

    let mut table = Node::new_table().with("type", declaration.name);
    text("edge").into_iter().for_each(|edge| table.set("edge", edge));
    for parameter @ &Parameter { name, range: (least, most), .. } in offered(declaration).chain(mask::PARAMETERS) {
        let value = match (spread(parameter), text(name)) {
            _ if parameter.kind == Kind::Switch => Value::Bool(find(name).is_some_and(|(_, own)| own.is_on())).into(),
            _ if parameter.kind == Kind::Count => amount(name).round().clamp(least, most).into(),
            _ if parameter.kind == Kind::Positions(None) => {
                let coordinate =
                    |place: usize, axis: &str| Node::from(&*format!("{}%", amount(&pair_control(name, place, axis))));
                let places = 0..(amount(PAIRS).round() as usize).clamp(1, FEW_PAIRS);
                Node::new_list(places.map(|place| Node::new_list(["x", "y"].map(|axis| coordinate(place, axis)))))
            }
            (Some(Spread(suffixes, _, unit)), _) => {
                let number = |suffix: &String| match (amount(&format!("{name}{suffix}")), unit) {
                    (per_cent, "%") => length_in_per_cent(per_cent, parameter, frame),
                    (value, _) => value.clamp(least, most).to_string(),
                };
                shorthand::value(&suffixes.iter().map(number).collect::<Vec<_>>().join(","))
            }
            (None, Some(text)) if parameter.kind.is_file() => Path::new(text).into(),
            (None, Some(text)) => text.into(),
            (None, None) => continue,
        };
        table.set(name, value);
    }
    Ok((
        project::hosted::effect(&mask::gathered(&table), frame)?.into(),
        if declaration.uses_time() { amount("t") } else { 0.0 },
    ))
}

/// Fails where the effect's values describe no map.
pub fn drawing(effect: Arc<Effect>, time: f64, frame: Size) -> Result<Drawing> {
    effect.map(time)?;
    Ok(Drawing::filter(frame, RenderSettings::HOSTED, &[effect], time))
}
