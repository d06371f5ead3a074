//! Where a call's keywords go in the project that it builds.

use crate::Result;
use crate::parameter::Section;
use crate::project::node::{Node, Value};
use crate::project::settings::{CLIP, MORPH, OUTPUT, PROJECT, SOURCE};
use crate::project::{CanvasRequest, shorthand};

/// Those that `morph` reads itself.
const OWN_KEYS: &[&str] = &["frames", "hold", "loop", "points", "face", "mirror", "strokes", "music", "canvas"];
const TIME_LAPSE_KEYS: &[&str] = &["align", "person", "keep_doubtful", "order", "every", "length"];
const STIMULUS_KEYS: &[&str] = &["mask", "grey", "equalize"];

/// The keys of a section that `morph` takes. Those of a clip or a source are set on every one.
pub fn of(section: &Section) -> Vec<&'static str> {
    let takes_all = section == MORPH || section == OUTPUT;
    section.settings.iter().filter(|setting| takes_all || setting.is_keyword).map(|setting| setting.name).collect()
}

const SECTIONS: [&Section; 5] = [MORPH, OUTPUT, CLIP, SOURCE, PROJECT];

/// For its docstring.
pub fn keywords_of_morph() -> String {
    SECTIONS.map(|section| format!("\n    of {}: {}", section.name, of(section).join(", "))).concat()
}

/// `call` is the name of one that builds a film as `morph` does.
pub fn check_for_morph(keywords: &Node, call: &str) -> Result<()> {
    keywords.table(call, &[OWN_KEYS, TIME_LAPSE_KEYS, STIMULUS_KEYS, &SECTIONS.map(of).concat()].concat()).map(drop)
}

/// `table` with those of `keywords` that are among `keys`.
pub fn with_picked(table: Node, keywords: &Node, keys: &[&str]) -> Node {
    keys.iter().filter_map(|key| keywords.get(key)).fold(table, |table, node| table.with(&node.key, node.clone()))
}

/// What a `morph` table holds besides its duration. `shape` and `blend` may be two numbers or `FROM..TO`.
pub fn morph_table(keywords: &Node) -> Node {
    let keys: Vec<&str> = of(MORPH).into_iter().filter(|key| *key != "duration").collect();
    let mut table = with_picked(Node::new_table(), keywords, &keys);
    let ease = keywords.get("ease").map(|ease| ease.to_json().to_string());
    for node in ["shape", "blend"].iter().filter_map(|key| keywords.get(key)) {
        let stops = match &node.value {
            Value::Text(text) => text.clone(),
            Value::List(items) => match &items[..] {
                [Node { value: Value::Number(from), .. }, Node { value: Value::Number(to), .. }] => {
                    format!("{from}..{to}")
                }
                _ => continue,
            },
            _ => continue,
        };
        table.set(&node.key, shorthand::animated(&stops, ease.as_deref()));
    }
    table
}

/// The length of each morph, as a time is written.
pub fn length(keywords: &Node) -> Result<String> {
    const USUAL_SECONDS: &str = "2";
    if let Some(each) = keywords.get("length").and(keywords.get("frames").or(keywords.get("duration"))) {
        return Err(each.error(format!("`length` settles `{}` too", each.key)).help("give one of them"));
    }
    match (keywords.get("frames"), keywords.get("duration")) {
        (Some(frames), Some(_)) => Err(frames.error("`frames` and `duration` say the same").help("give one of them")),
        (Some(frames), None) => match frames.integer()? {
            count @ 1.. => Ok(format!("{count}f")),
            _ => Err(frames.mismatch("a whole number from 1")),
        },
        (None, Some(duration)) => duration.as_written("a time, such as 2 or \"45f\""),
        (None, None) => Ok(USUAL_SECONDS.to_owned()),
    }
}

pub fn canvas(node: &Node) -> Result<CanvasRequest> {
    match node.items("", 2) {
        Ok([width, height]) => CanvasRequest::parse(&format!("{}x{}", width.integer()?, height.integer()?)),
        _ => CanvasRequest::parse(&node.as_written("a shape such as \"9:16\", or (width, height)")?),
    }
}
