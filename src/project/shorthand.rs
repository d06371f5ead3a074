//! Values as they are typed on a command line, where quotes and brackets are a nuisance.

use super::node::{Node, Value};
use super::{settings, syntax};
use crate::parameter::Kind;
use crate::{Error, Result};

/// Splits at `separator` wherever it is outside quotes and brackets.
fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start, mut depth, mut quote) = (Vec::new(), 0, 0, None);
    for (index, letter) in text.char_indices() {
        match (quote, letter) {
            (Some(open), _) => quote = (letter != open).then_some(open),
            (None, '"' | '\'') => quote = Some(letter),
            (None, '[' | '(' | '{') => depth += 1,
            (None, ']' | ')' | '}') => depth -= 1,
            _ if depth == 0 && index >= start && text[index..].starts_with(separator) => {
                parts.push(&text[start..index]);
                start = index + separator.len();
            }
            _ => {}
        }
    }
    parts.push(&text[start..]);
    parts
}

fn from_json(value: serde_json::Value) -> Option<Node> {
    use serde_json::Value as Json;
    Some(match value {
        Json::Null => return None,
        Json::Bool(value) => Value::Bool(value).into(),
        Json::Number(number) => number.as_f64()?.into(),
        Json::String(text) => Value::Text(text).into(),
        Json::Array(items) => Node::new_list(items.into_iter().map(from_json).collect::<Option<Vec<_>>>()?),
        Json::Object(entries) => entries
            .into_iter()
            .try_fold(Node::new_table(), |table, (key, value)| Some(table.with(&key, from_json(value)?)))?,
    })
}

/// A TOML or JSON value, or the same without the quotes around text or the brackets around a list.
pub fn value(text: &str) -> Node {
    nested_value(text, crate::limits::NESTING)
}

fn nested_value(text: &str, depth: usize) -> Node {
    let text = text.trim();
    if let Some(value) = text.parse::<toml_edit::Value>().ok().filter(|value| !value.is_datetime()) {
        return syntax::toml_value(&value);
    }
    if let Some(node) = serde_json::from_str(text).ok().and_then(from_json) {
        return node;
    }
    let list = |parts: Vec<&str>| Node::new_list(parts.into_iter().map(|part| nested_value(part, depth - 1)));
    let parts = [";", ","].into_iter().map(|separator| split(text, separator)).find(|parts| parts.len() > 1);
    match (parts, text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))) {
        (Some(parts), _) if depth > 0 => list(parts),
        (_, Some(inner)) if depth > 0 => list(split(inner, ",")),
        _ => text.parse::<f64>().map_or_else(|_| text.into(), Node::from),
    }
}

/// A value, or `FROM..TO` with any number of stops, as keys spread evenly over the owner's span.
pub fn animated(text: &str, ease: Option<&str>) -> Node {
    // Three dots are never two and the start of a fraction.
    let dotted = text.replace("...", "..").replace('…', "..");
    let stops = split(&dotted, "..");
    if stops.len() == 1 || stops.iter().any(|stop| stop.is_empty() || stop.contains(['/', '('])) {
        return value(text);
    }
    Node::new_list(stops.iter().enumerate().map(|(index, stop)| {
        let at = format!("{}%", 100.0 * index as f64 / (stops.len() - 1) as f64);
        let key = Node::new_table().with("at", &*at).with("value", value(stop));
        match ease.filter(|_| index + 1 < stops.len()) {
            Some(ease) => key.with("ease", value(ease)),
            None => key,
        }
    }))
}

/// An effect's table from `twirl angle=0..270 radius=40% ease=in-out`.
pub fn effect(text: &str) -> Result<Node> {
    let mut words = split(text.trim(), " ").into_iter().filter(|word| !word.is_empty());
    let mut table = Node::new_table().with("type", &*words.next().unwrap_or("").replace('-', "_"));
    let mut settings: Vec<(&str, String)> = Vec::new();
    for word in words {
        let is_name = |name: &str| {
            !name.is_empty()
                && name.len() < crate::limits::NESTING
                && name.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter))
        };
        match (word.split_once('=').filter(|(name, _)| is_name(name)), settings.last_mut()) {
            (Some((name, value)), _) => settings.push((name, value.to_owned())),
            (None, Some((_, value))) => *value = format!("{value} {word}"),
            (None, None) => {
                return Err(Error::new(format!("cannot read `{word}` in the effect `{text}`"))
                    .help("write NAME=VALUE, as in 'twirl angle=0..270 radius=40%'"));
            }
        }
    }
    let ease = settings.iter().find(|(name, _)| *name == "ease").map(|(_, ease)| ease.as_str());
    for (name, text) in settings.iter().filter(|(name, _)| *name != "ease") {
        let names_a_file = *name == "mask" && text.contains('.') && !text.starts_with('{');
        let keys: Vec<&str> = if names_a_file { vec!["mask", "path"] } else { name.split('.').collect() };
        let is_path = keys.last() == Some(&"path");
        set_within(
            &mut table,
            &keys,
            if is_path { Value::Path(text.trim_matches(['"', '\'']).into()).into() } else { animated(text, ease) },
        );
    }
    Ok(table)
}

/// A mask's shape or a point's name becomes a table once it is given more, as in `mask=face mask.feather=20`.
fn set_within(table: &mut Node, keys: &[&str], value: Node) {
    let key = if keys[0] == "centre" { "center" } else { keys[0] };
    let as_table = |node: Node| match node.entries() {
        Ok(_) => node,
        Err(_) => Node::new_table().with(if key == "mask" { "shape" } else { "point" }, node),
    };
    let own = match (table.get(key).cloned(), &keys[1..]) {
        (Some(before), []) if before.entries().is_ok() => as_table(value)
            .entries()
            .unwrap_or_default()
            .iter()
            .fold(before, |own, entry| own.with(&entry.key, entry.clone())),
        (_, []) => value,
        (before, inner) => {
            let mut own = before.map_or_else(Node::new_table, as_table);
            set_within(&mut own, inner, value);
            own
        }
    };
    table.set(key, own);
}

/// The keys and the value of `clips.0.opacity=0.5`. An index may also be written `clips[0]`.
pub fn assignment(text: &str) -> Result<(Vec<String>, Node)> {
    let malformed =
        || Error::new(format!("cannot read --set `{text}`")).help("write PATH=VALUE, as in clips.0.duration=2");
    let path = split(text, "=")[0];
    let written = text[path.len()..].strip_prefix('=').filter(|_| !path.trim().is_empty()).ok_or_else(malformed)?;
    let keys = keys(path);
    let is_quoted =
        written.len() > 1 && ['"', '\''].iter().any(|quote| written.starts_with(*quote) && written.ends_with(*quote));
    let node = if takes_text(&keys) && !is_quoted { written.into() } else { animated(written, None) };
    Ok((keys, node))
}

/// Those of `clips.0.opacity`.
pub fn keys(path: &str) -> Vec<String> {
    let path = path.trim().replace('[', ".").replace(']', "");
    let mut keys: Vec<String> = split(&path, ".").iter().map(|key| key.trim_matches(['"', '\'']).to_owned()).collect();
    if let [.., list, _, name] = &mut keys[..]
        && list == "effects"
        && name == "centre"
    {
        *name = "center".to_owned();
    }
    keys
}

/// Whether what is written for these keys is a name or words, whatever else it looks like.
pub fn takes_text(keys: &[String]) -> bool {
    keys.last()
        .is_some_and(|key| settings::is_of_kind(key, |kind| matches!(kind, Kind::Path | Kind::Source | Kind::Text)))
}
