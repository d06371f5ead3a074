//! The inspector's controls for the settings that are not an effect's, from their declarations.

use crate::animation::Ease;
use crate::parameter::{Control, Kind, Parameter, Section};
use crate::project::effects::parameter_json;
use crate::project::settings::{CAPTIONS, CLIP, COLOR_KEY, FRAMING, MORPH, OUTPUT, REGION, SOURCE};
use crate::warp::Edge;
use crate::warp::effects::MASK;
use serde_json::{Value, json};

fn control(name: String, setting: &Parameter) -> Value {
    let Control { label, unit, needs, is_rare, is_graph } = setting.control;
    let is_number = matches!(setting.kind, Kind::Number | Kind::Angle | Kind::Length);
    // A length that starts as a percentage stays one.
    let is_relative = setting.kind == Kind::Length && setting.default.describe().contains('%');
    json!({
        "name": name,
        "label": label,
        "kind": if is_graph { "graph" } else if is_number && !is_relative { "number" } else { setting.kind.name() },
        "unit": unit,
        "range": setting.range,
        "usual": is_number.then_some(setting.usual),
        "keyed": setting.is_keyed,
        "needs": needs,
        "rare": is_rare,
        "help": setting.explained(),
        "choices": setting.choices(),
        "default": setting.default_value().map(|default| default.to_json()),
    })
}

/// A colour key has no panel of its own, so a dot in a name leads into its table.
fn controls(section: &Section, prefix: &str) -> Vec<Value> {
    let own = |setting: &Parameter| match setting.kind {
        Kind::Table(inner) if inner == COLOR_KEY => controls(inner, &format!("{}.", setting.name)),
        _ if setting.control.label.is_empty() => Vec::new(),
        _ => vec![control(format!("{prefix}{}", setting.name), setting)],
    };
    section.settings.iter().flat_map(own).collect()
}

pub fn all() -> Value {
    let panels = [
        ("output", OUTPUT),
        ("source", SOURCE),
        ("clip", CLIP),
        ("morph", MORPH),
        ("region", REGION),
        ("captions", CAPTIONS),
    ];
    let mut all: Value = panels.into_iter().map(|(name, section)| (name, controls(section, ""))).collect();
    all["framing"] = controls(FRAMING, "framing.").into();
    let of_a_mask = |setting: &Parameter| {
        let mut control = parameter_json(setting);
        control["needs"] = setting.control.needs.into();
        control
    };
    all["mask"] = MASK.settings.iter().map(of_a_mask).collect();
    let curve = |ease: Ease| if let Ease::Bezier(handles) = ease { json!(handles) } else { Value::Null };
    all["eases"] = Ease::NAMES.iter().map(|(name, ease)| (*name, curve(*ease))).collect();
    all["edges"] = Edge::NAMES.iter().map(|(name, _)| *name).collect();
    all
}
