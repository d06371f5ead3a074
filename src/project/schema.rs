//! The project file as a JSON Schema, for completion in text editors. It is draft 7, which they all read.

use super::node::spellings;
use super::{VERSION, clips, landmarks, morph, output, shorthand, sources, values};
use crate::animation::Ease;
use crate::media::tags;
use crate::raster::Sampler;
use crate::raster::composite::Mode;
use crate::scene::Between;
use crate::timeline::Fit;
use crate::warp::effects::{self, Declaration, Kind, Parameter, Preset};
use crate::warp::{Edge, Method, Motion};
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

fn choice<T>(names: &[(&str, T)]) -> Value {
    json!({ "enum": names.iter().flat_map(|(name, _)| spellings(name)).collect::<Value>() })
}

fn described(schema: Value, help: &str) -> Value {
    // Draft 7 ignores whatever stands beside a reference.
    let mut schema = if schema.get("$ref").is_some() { json!({ "allOf": [schema] }) } else { schema };
    schema["description"] = help.into();
    schema
}

/// `entries` describe the `keys` that the reader takes, so a key that is added there cannot be forgotten here.
fn table<const N: usize>(keys: &[&str], required: &[&str], entries: [(&str, Value, &str); N]) -> Value {
    debug_assert_eq!(keys, entries.each_ref().map(|(key, ..)| *key));
    let properties: Value = entries.into_iter().map(|(key, schema, help)| (key, described(schema, help))).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

/// A value, or keys of it.
fn keyed(value: Value) -> Value {
    let key = table(
        values::KEY_KEYS,
        &["at", "value"],
        [
            ("at", named("time"), "From the start of the owner"),
            ("value", value.clone(), "The value at that time"),
            ("ease", named("ease"), "The stretch from this key to the next"),
        ],
    );
    either([value, list(key)])
}

fn parameter(parameter: &Parameter) -> Value {
    let schema = match parameter.kind {
        Kind::Number | Kind::Angle | Kind::Length => named("animated"),
        Kind::Axis => either([named("animated"), json!({ "enum": ["vertical", "horizontal"] })]),
        Kind::Lengths | Kind::Factors | Kind::FirstOrTwo | Kind::Counts => named("one_or_two"),
        Kind::Position => named("position"),
        Kind::Positions(_) | Kind::Matrix => named("rows"),
        Kind::Count => of("integer"),
        Kind::Choice(names) => json!({ "enum": names.iter().flat_map(|name| spellings(name)).collect::<Value>() }),
        Kind::Formula => json!({ "type": ["string", "number"] }),
        Kind::StMap => of("string"),
    };
    let mut schema = described(schema, parameter.help);
    if let Preset::Value(text) = parameter.default {
        schema["default"] = shorthand::value(text).to_json();
    }
    schema
}

fn effect(effect: &Declaration) -> Value {
    let common = [("type", json!({ "const": effect.name, "description": effect.help })), ("edge", named("edge"))];
    let own = effect.parameters.iter().map(|own| (own.name, parameter(own)));
    let centre = own.clone().filter(|(name, _)| *name == "center").map(|(_, schema)| ("centre", schema));
    let properties: Value = common.into_iter().chain(own).chain(centre).collect();
    let required = effect.parameters.iter().filter(|parameter| parameter.default == Preset::Required);
    let required: Value = ["type"].into_iter().chain(required.map(|parameter| parameter.name)).collect();
    json!({ "title": effect.name, "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn output() -> Value {
    table(
        output::KEYS,
        &[],
        [
            (
                "size",
                either([exactly(2, of("integer")), of("integer"), of("string")]),
                "The canvas; by default the first clip's size",
            ),
            ("fps", named("rate"), "Frames a second; by default the first video's, or 30"),
            ("background", named("color"), "What shows where there is no picture"),
            ("sampler", choice(Sampler::NAMES), "How values between pixels are found"),
            ("antialias", of("boolean"), "Filter wherever the picture shrinks"),
            ("linear_light", of("boolean"), "Resample and dissolve in linear light"),
            ("gaussian_sigma", named("number"), "The width of the gaussian sampler"),
            ("tanimoto_s", named("number"), "The steepness of the tanimoto sampler"),
            ("expand", of("boolean"), "Size the frame to hold every clip after its effects"),
            ("shutter", named("number"), "Blurs motion over this much of a frame, in degrees of 360"),
        ],
    )
}

fn source() -> Value {
    let key = table(
        sources::COLOR_KEY_KEYS,
        &["color"],
        [
            ("color", named("color"), "The colour to remove"),
            ("tolerance", named("number"), "How far from it all is removed, where black is 1 from white"),
            ("softness", named("number"), "How much further the picture fades in"),
        ],
    );
    table(
        sources::KEYS,
        &["path"],
        [
            ("path", of("string"), "A still, a video, a numbered sequence or a sound file"),
            ("fps", named("rate"), "The rate of a numbered sequence"),
            (
                "points",
                either([by_name(named("position")), of("string")]),
                "Named points or tracks, or a landmark file",
            ),
            ("matched", of("string"), "Written by `match`, to know its own points again"),
            (
                "lost",
                by_name(list(exactly(2, of("number")))),
                "Written by tracking: the seconds in which it lost a point",
            ),
            ("curves", by_name(named("names")), "Contours through points, which a morph keeps together"),
            ("matte", of("string"), "A grey picture or video that becomes the alpha"),
            ("key", key, "A colour to make transparent"),
            ("cutout", of("boolean"), "Find the subject, and make the rest transparent"),
            ("face", json!({ "type": "integer", "minimum": 1 }), "Which face to match, from the left"),
            ("matrix", choice(tags::Matrix::NAMES), "A video's colour matrix, in place of its tag"),
            ("range", choice(tags::Range::NAMES), "A video's range of levels, in place of its tag"),
            (
                "field_order",
                choice(tags::FieldOrder::NAMES),
                "Which of a video's fields comes first, in place of its flags",
            ),
            ("points_units", choice(landmarks::Units::NAMES), "What the landmark file counts in"),
            ("points_origin", choice(landmarks::Origin::NAMES), "Where the landmark file has its 0"),
            ("points_y", choice(landmarks::Vertical::NAMES), "Which way the landmark file's y grows"),
            ("points_side", choice(landmarks::Reading::SIDES), "Which half of a landmark file that holds both sides"),
        ],
    )
}

fn morph() -> Value {
    let shape = || ("shape", named("animated"), "How far the points have moved");
    let blend = || ("blend", named("animated"), "How far the colours have dissolved");
    let region = table(
        morph::REGION_KEYS,
        &["points"],
        [
            ("points", named("names"), "The points that outline it"),
            shape(),
            blend(),
            ("falloff", named("number"), "The distance over which it fades"),
        ],
    );
    table(
        morph::KEYS,
        &["duration"],
        [
            ("duration", named("time"), "How long the two clips overlap"),
            ("ease", named("ease"), "Shapes the default shape and blend"),
            shape(),
            blend(),
            ("method", choice(Method::NAMES), "How the picture between the points follows them"),
            ("motion", choice(Motion::NAMES), "With rigid, something that turns keeps its size"),
            ("auto", of("boolean"), "Find points in the pictures; on if the clips share none"),
            ("regions", list(region), "Parts with their own timing"),
        ],
    )
}

fn clip() -> Value {
    table(
        clips::KEYS,
        &["source"],
        [
            ("source", of("string"), "The name of a source"),
            ("layer", of("integer"), "Higher layers lie on top"),
            ("start", named("time"), "By default where the layer's previous clip ends, less this clip's morph"),
            ("duration", named("time"), "By default the rest of a video, or what a still's morphs need"),
            ("trim", named("time"), "Where in the source the clip begins"),
            ("speed", named("animated"), "How fast it plays"),
            ("between", choice(Between::NAMES), "What it shows between two frames of its source"),
            ("fit", choice(Fit::NAMES), "How it is laid on the canvas"),
            ("opacity", named("animated"), "From 0 to 1"),
            ("volume", named("animated"), "1 leaves the sound as it is"),
            ("mode", choice(Mode::NAMES), "How it is laid over lower layers"),
            ("effects", named("effects"), "Applied in order, after any morph"),
            ("morph", morph(), "How it grows out of the layer's previous clip"),
        ],
    )
}

pub fn schema() -> Value {
    let number_or = |pattern: &str| json!({ "type": ["number", "string"], "pattern": pattern });
    let colors = json!({ "enum": ["transparent", "black", "white", "green", "blue"] });
    let mut schema = table(
        super::KEYS,
        &["version"],
        [
            ("version", json!({ "const": VERSION }), "The version of the format"),
            ("output", output(), "The canvas, the rate and the quality"),
            ("sources", by_name(source()), "The files that clips show, by name"),
            ("clips", list(clip()), "What is shown when"),
            ("effects", named("effects"), "Applied to the whole film"),
            ("$schema", of("string"), "Where an editor finds this schema"),
        ],
    );
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "Warpline project".into();
    schema["definitions"] = json!({
        "number": number_or(r"^\s*[-+.0-9eE]+\s*(%|px|deg|°|rad|turn)\s*$"),
        "time": number_or(r"^\s*[-+.:0-9eE]+\s*([fs%]|ms|min)?\s*$"),
        "rate": number_or(r"^[.0-9\s]+(/[0-9\s]+)?$"),
        "color": either([colors, of("string")]),
        "names": list(json!({ "type": ["string", "integer"] })),
        "ease": either([choice(Ease::NAMES), exactly(4, named("number"))]),
        "edge": described(choice(Edge::NAMES), "What lies outside the canvas"),
        "animated": keyed(named("number")),
        "position": keyed(exactly(2, named("animated"))),
        "one_or_two": keyed(either([named("number"), exactly(2, named("animated"))])),
        "rows": keyed(list(either([named("animated"), keyed(list(named("animated")))]))),
        "effects": list(either(effects::ALL.iter().copied().map(effect))),
    });
    schema
}
