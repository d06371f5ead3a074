//! How the inspector offers each setting that is not an effect's. The help and the choices come from the schema.

use crate::animation::Ease;
use crate::limits;
use crate::project::MOST_SHUTTER;
use crate::project::schema::schema;
use crate::warp::Edge;
use serde_json::{Value, json};

#[derive(Clone, Copy, serde::Serialize)]
struct Control {
    /// Its key. A dot leads into a table.
    name: &'static str,
    label: &'static str,
    kind: &'static str,
    unit: &'static str,
    /// What is valid, and what a slider offers.
    range: (f64, f64),
    usual: Option<(f64, f64)>,
    /// As TOML; empty where the project works it out.
    #[serde(skip)]
    default: &'static str,
    keyed: bool,
    /// What the source must be or have for the setting to matter.
    needs: &'static str,
    /// It is folded away until asked for.
    rare: bool,
}

impl Control {
    const fn new(name: &'static str, label: &'static str, kind: &'static str) -> Self {
        let range = (-limits::MAGNITUDE, limits::MAGNITUDE);
        Self { name, label, kind, unit: "", range, usual: None, default: "", keyed: false, needs: "", rare: false }
    }

    const fn choice(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, "choice")
    }

    const fn time(name: &'static str, label: &'static str) -> Self {
        Self { unit: "s", range: (0.0, limits::SECONDS), ..Self::new(name, label, "time") }
    }

    const fn number(name: &'static str, label: &'static str, least: f64, most: f64) -> Self {
        Self { range: (least, most), usual: Some((least, most)), ..Self::new(name, label, "number") }
    }

    const fn usually(self, least: f64, most: f64) -> Self {
        Self { usual: Some((least, most)), ..self }
    }

    const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    const fn or(self, default: &'static str) -> Self {
        Self { default, ..self }
    }

    const fn keyed(self) -> Self {
        Self { keyed: true, ..self }
    }

    const fn needs(self, needs: &'static str) -> Self {
        Self { needs, ..self }
    }

    const fn rare(self) -> Self {
        Self { rare: true, ..self }
    }
}

const OUTPUT: &[Control] = &[
    Control::new("size", "Size", "size").unit("px"),
    Control::new("fps", "Frame rate", "rate").unit("fps"),
    Control::new("background", "Background", "color").or("'#000000'"),
    Control::number("shutter", "Motion blur", 0.0, MOST_SHUTTER).usually(0.0, 360.0).unit("°").or("0"),
    Control::choice("sampler", "Sampling").rare(),
    Control::number("gaussian_sigma", "Gaussian width", 0.1, 100.0).usually(0.1, 2.0).unit("px").or("0.6").rare(),
    Control::number("tanimoto_s", "Tanimoto slope", 0.0, 1e6).usually(0.0, 50.0).or("10").rare(),
    Control::new("antialias", "Antialiasing", "switch").or("true").rare(),
    Control::new("linear_light", "Linear light", "switch").or("false").rare(),
    Control::new("expand", "Grow to fit effects", "switch").or("false").rare(),
];

const SOURCE: &[Control] = &[
    Control::new("path", "File", "path"),
    Control::new("fps", "Frame rate", "rate").unit("fps").needs("sequence"),
    Control { range: (1.0, 1000.0), ..Control::new("face", "Face", "whole number").needs("picture") },
    Control::new("cutout", "Cut out subject", "switch").or("false").needs("picture"),
    Control::new("points", "Landmark file", "path").needs("picture").rare(),
    Control::choice("points_units", "Landmark units").needs("landmarks").rare(),
    Control::choice("points_origin", "Landmark origin").needs("landmarks").rare(),
    Control::choice("points_y", "Landmark y axis").needs("landmarks").rare(),
    Control::choice("points_side", "Landmark side").needs("landmarks").rare(),
    Control::new("matte", "Matte", "path").needs("picture").rare(),
    Control::new("key.color", "Remove colour", "color").needs("picture").rare(),
    Control::number("key.tolerance", "Tolerance", 0.0, 1.0).unit("%").or("0.1").needs("key").rare(),
    Control::number("key.softness", "Softness", 0.0, 1.0).unit("%").or("0.1").needs("key").rare(),
    Control::choice("matrix", "Colour matrix").needs("video").rare(),
    Control::choice("range", "Levels").needs("video").rare(),
    Control::choice("field_order", "Fields").needs("video").rare(),
];

const CLIP: &[Control] = &[
    Control::time("duration", "Length"),
    Control::time("start", "Starts at"),
    Control::time("trim", "Skips").needs("footage"),
    Control::number("speed", "Speed", 0.0, 1000.0).usually(0.0, 4.0).unit("×").or("1").keyed().needs("footage"),
    Control::choice("between", "Between frames").needs("frames"),
    Control::choice("fit", "Fit").needs("picture"),
    Control::number("opacity", "Opacity", 0.0, 1.0).unit("%").or("1").keyed().needs("picture"),
    Control::number("volume", "Volume", 0.0, 100.0).usually(0.0, 2.0).unit("%").or("1").keyed().needs("sound"),
    Control::new("layer", "Layer", "whole number").rare(),
    Control::choice("mode", "Blend mode").needs("picture").rare(),
    Control::new("source", "Source", "source").rare(),
];

const SHAPE: Control =
    Control { kind: "graph", ..Control::number("shape", "Shape", -100.0, 100.0).usually(0.0, 1.0).unit("%").keyed() };
const BLEND: Control = Control { kind: "graph", ..Control::number("blend", "Blend", 0.0, 1.0).unit("%").keyed() };

const MORPH: &[Control] = &[
    Control::time("duration", "Length"),
    Control::new("auto", "Automatic", "switch"),
    Control::new("ease", "Easing", "ease").or("'linear'"),
    SHAPE,
    BLEND,
    Control::choice("method", "Method").rare(),
    Control::choice("motion", "Motion").rare(),
];

const REGION: &[Control] =
    &[SHAPE, BLEND, Control::number("falloff", "Fades over", 1.0, limits::MAGNITUDE).usually(1.0, 400.0).unit("px")];

/// Of the ways to spell a choice, the first.
fn choices(spellings: &Value) -> Vec<&str> {
    let mut names: Vec<&str> = spellings.as_array().into_iter().flatten().filter_map(Value::as_str).collect();
    names.dedup_by_key(|name| name.replace('-', "_"));
    names
}

fn described(controls: &[Control], table: &Value) -> Value {
    let one = |control: &Control| {
        let setting = control.name.split('.').fold(table, |table, key| &table["properties"][key]);
        let mut json = json!(control);
        json["help"] = setting["description"].clone();
        json["choices"] = choices(&setting["enum"]).into();
        json["default"] = match control.default {
            // Without these the file itself decides.
            "" if control.needs == "landmarks" => Value::Null,
            "" => json["choices"][0].clone(),
            text => crate::project::shorthand::value(text).to_json(),
        };
        json
    };
    controls.iter().map(one).collect()
}

fn tables(schema: &Value) -> [(&'static str, &'static [Control], &Value); 5] {
    let clip = &schema["properties"]["clips"]["items"];
    let morph = &clip["properties"]["morph"];
    [
        ("output", OUTPUT, &schema["properties"]["output"]),
        ("source", SOURCE, &schema["properties"]["sources"]["additionalProperties"]),
        ("clip", CLIP, clip),
        ("morph", MORPH, morph),
        ("region", REGION, &morph["properties"]["regions"]["items"]),
    ]
}

pub fn all() -> Value {
    let schema = schema();
    let mut all: Value =
        tables(&schema).into_iter().map(|(name, controls, table)| (name, described(controls, table))).collect();
    let curve = |ease: Ease| if let Ease::Bezier(handles) = ease { json!(handles) } else { Value::Null };
    all["eases"] = Ease::NAMES.iter().map(|(name, ease)| (*name, curve(*ease))).collect();
    all["edges"] = Edge::NAMES.iter().map(|(name, _)| *name).collect();
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_setting_has_a_control() {
        let drawn_or_listed = [
            "source.matched",
            "source.lost",
            "source.curves",
            "clip.effects",
            "clip.morph",
            "morph.regions",
            "region.points",
        ];
        let schema = schema();
        for (table, controls, settings) in tables(&schema) {
            for key in settings["properties"].as_object().unwrap().keys() {
                let has_control = controls.iter().any(|control| control.name.split('.').next() == Some(key));
                assert!(has_control || drawn_or_listed.contains(&&*format!("{table}.{key}")), "{table}.{key}");
            }
            assert!(
                described(controls, settings).as_array().unwrap().iter().all(|control| control["help"].is_string())
            );
        }
    }
}
