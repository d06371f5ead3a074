//! The project file as a JSON Schema, for completion in text editors. It is draft 7, which they all read.

use super::node::spellings;
use super::{VERSION, settings};
use crate::animation::Ease;
use crate::parameter::{Kind, Parameter, Preset, names};
use crate::warp::Edge;
use crate::warp::effects::{self, Declaration, MASK, SHAPES};
use serde_json::{Value, json};

fn named(definition: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{definition}") })
}

fn of(kind: &str) -> Value {
    json!({ "type": kind })
}

fn either(forms: impl IntoIterator<Item = Value>) -> Value {
    json!({ "anyOf": forms.into_iter().collect::<Value>() })
}

fn list(items: Value) -> Value {
    json!({ "type": "array", "items": items })
}

fn exactly(count: usize, items: Value) -> Value {
    json!({ "type": "array", "items": items, "minItems": count, "maxItems": count })
}

fn by_name(values: Value) -> Value {
    json!({ "type": "object", "additionalProperties": values })
}

fn choice(names: &[&str]) -> Value {
    json!({ "enum": names.iter().flat_map(|name| spellings(name)).collect::<Value>() })
}

fn described(schema: Value, help: &str) -> Value {
    // Draft 7 ignores whatever stands beside a reference.
    let mut schema = if schema.get("$ref").is_some() { json!({ "allOf": [schema] }) } else { schema };
    schema["description"] = help.into();
    schema
}

fn table(parameters: &[Parameter]) -> Value {
    let properties: Value = parameters.iter().map(|own| (own.name, parameter(own))).collect();
    let required: Value = parameters.iter().filter(|own| own.default == Preset::Required).map(|own| own.name).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

/// A value, or keys of it.
fn keyed(value: Value) -> Value {
    let mut key = table(settings::KEY.settings);
    key["properties"]["value"] = described(value.clone(), settings::KEY.setting("value").help);
    either([value, list(key)])
}

fn parameter(parameter: &Parameter) -> Value {
    let mut schema = match parameter.kind {
        Kind::Number | Kind::Angle | Kind::Length => named(if parameter.is_keyed { "animated" } else { "number" }),
        Kind::Axis => either([named("animated"), json!({ "enum": ["vertical", "horizontal"] })]),
        Kind::Lengths | Kind::Factors | Kind::FirstOrTwo | Kind::Counts => named("one_or_two"),
        Kind::Shift | Kind::Position => named("place"),
        Kind::Sides => keyed(either([named("number"), exactly(4, named("animated"))])),
        Kind::Colors => either([named("color"), list(named("color"))]),
        Kind::ColorOrSwitch => either([named("color"), of("boolean")]),
        Kind::Text => json!({ "type": ["string", "number"] }),
        Kind::Positions(_) => named("places"),
        Kind::Matrix => named("rows"),
        Kind::Count if parameter.range.0 >= 0.0 => json!({ "type": "integer", "minimum": parameter.range.0 as i64 }),
        Kind::Count => of("integer"),
        Kind::Choice(names) if names.contains(&"true") => either([choice(names), of("boolean")]),
        Kind::Choice(names) => choice(names),
        Kind::Formula => json!({ "type": ["string", "number"] }),
        Kind::StMap | Kind::Lut | Kind::Path | Kind::Source | Kind::Other("text") => of("string"),
        Kind::Switch => of("boolean"),
        Kind::Size => either([exactly(2, of("integer")), of("integer"), of("string")]),
        Kind::Points => either([by_name(named("position")), of("string")]),
        Kind::Table(section) => table(section.settings),
        Kind::List(section) => list(table(section.settings)),
        Kind::ByName(section) => by_name(table(section.settings)),
        Kind::Other("version") => json!({ "const": VERSION }),
        Kind::Time | Kind::Rate | Kind::Color | Kind::Ease | Kind::Other(_) => named(parameter.kind.name()),
    };
    schema = described(schema, &parameter.explained());
    parameter.default_value().into_iter().for_each(|default| schema["default"] = default.to_json());
    schema
}

fn with_centre(mut table: Value) -> Value {
    let properties = &mut table["properties"];
    properties.get("center").cloned().into_iter().for_each(|center| properties["centre"] = center);
    table
}

fn effect(effect: &Declaration) -> Value {
    let mut schema = with_centre(table(effect.parameters));
    let properties = &mut schema["properties"];
    if !effect.is_of_the_source() {
        properties["mask"] = described(named("mask"), "The part of the canvas that it keeps to");
    }
    properties["type"] = json!({ "const": effect.name, "description": effect.help });
    effect.edge().into_iter().for_each(|_| properties["edge"] = named("edge"));
    schema["required"].as_array_mut().into_iter().for_each(|required| required.insert(0, "type".into()));
    schema["title"] = effect.name.into();
    schema
}

pub fn schema() -> Value {
    let number_or = |pattern: &str| json!({ "type": ["number", "string"], "pattern": pattern });
    let colors = json!({ "enum": ["transparent", "black", "white", "green", "blue"] });
    let mut schema = table(settings::PROJECT.settings);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "Warpline project".into();
    schema["definitions"] = json!({
        "number": number_or(r"^\s*[-+.0-9eE]+\s*(%|px|faces?|deg|°|rad|turn)\s*$"),
        "time": number_or(r"^\s*[-+.:0-9eE]+\s*([fsb%]|ms|min)?\s*$|^rest$"),
        "reference": { "type": ["boolean", "string"] },
        "rate": number_or(r"^[.0-9\s]+(/[0-9\s]+)?$"),
        "color": either([colors, of("string")]),
        "names": list(json!({ "type": ["string", "integer"] })),
        "curves": by_name(named("names")),
        "lost": by_name(list(exactly(2, of("number")))),
        "ease": either([choice(names!(Ease::NAMES)), exactly(4, named("number"))]),
        "edge": described(choice(names!(Edge::NAMES)), "What lies outside the canvas"),
        "animated": keyed(named("number")),
        "position": keyed(exactly(2, named("animated"))),
        "one_or_two": keyed(either([named("number"), exactly(2, named("animated"))])),
        "rows": keyed(list(either([named("animated"), keyed(list(named("animated")))]))),
        "name": { "type": "string", "not": named("number") },
        "place": keyed(either([exactly(2, named("animated")), named("name"), table(settings::FOLLOWED_POINT.settings)])),
        "places": either([named("rows"), keyed(either([named("name"), list(named("place"))]))]),
        "mask": either([choice(SHAPES), with_centre(table(MASK.settings))]),
        "effect": either([choice(&effects::ALL.iter().map(|effect| effect.name).collect::<Vec<_>>()), named("effect_table")]),
        "effect_table": either(effects::ALL.iter().copied().map(effect)),
        "effects": list(named("effect_table")),
    });
    schema
}
