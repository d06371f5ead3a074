//! TOML and JSON text to nodes, and nodes back to TOML.

use super::node::{Node, Value};
use crate::{Error, Result, limits};
use jsonc_parser::common::Ranged;
use jsonc_parser::{ParseOptions, ScannerOptions, ast};
use std::path::Path;
use toml_edit::{Item, TableLike};

const BACKSLASHES: &str = "write paths with forward slashes, as in \"photos/cat.png\", which work on Windows too: \
    in double quotes, backslashes start escapes such as \\n and \\t";

/// Whether the fault at byte `at` is in double quotes after a backslash, as in a Windows path.
fn follows_backslash(text: &str, at: usize) -> bool {
    let start = text.get(..at).and_then(|before| before.rfind('\n')).map_or(0, |end| end + 1);
    let (mut quoted, mut escaped, mut seen) = (false, false, false);
    for byte in text.bytes().take(at + 1).skip(start).take_while(|byte| *byte != b'\n') {
        match byte {
            b'"' if !escaped => (quoted, seen) = (!quoted, false),
            b'\\' if quoted => seen = true,
            _ => {}
        }
        escaped = byte == b'\\' && !escaped;
    }
    seen
}

/// Explains a file that is not found because of how `node` names it for Windows.
pub fn check_backslashes(node: &Node, path: &Path) -> Result<()> {
    let Value::Text(text) = &node.value else { return Ok(()) };
    let (cause, help) = if text.contains(char::is_control) {
        ("backslashes in its name were read as escapes", BACKSLASHES)
    } else if matches!(text.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z', b':', b'/' | b'\\', ..]) && !cfg!(windows) {
        ("this system has no drives", "put the file beside the project, and name it from there")
    } else {
        return Ok(());
    };
    if path.exists() {
        return Ok(());
    }
    Err(node.error(format!("cannot find {text}: {cause}")).help(help))
}

pub fn from_toml(text: &str) -> Result<Node> {
    let document = toml_edit::Document::parse(text).map_err(|error| {
        let is_escape = |at: usize| follows_backslash(text, at) || follows_backslash(text, at.saturating_sub(1));
        let help = match error.span() {
            Some(span) if is_escape(span.start) => BACKSLASHES,
            _ if error.message().contains("inline table") && error.message().contains("extend") => {
                "nothing can be added to a table in braces: put this inside them, or give the table a [header] of its own"
            }
            _ if text.contains(['\u{201c}', '\u{201d}']) => "use straight quotes, as in \"50%\", not curly ones",
            _ if text.contains('\u{a0}') => "replace the file's no-break spaces with ordinary ones",
            _ if text.starts_with("```") => "remove the lines of backticks around the project",
            _ => "text needs quotes, as in \"50%\", and brackets must be closed",
        };
        let cause = error.message().trim().replace('\n', "; ");
        Error::new(format!("this is not valid TOML: {cause}")).at(error.span()).help(help)
    })?;
    Ok(Node { span: Some(0..0), ..toml_table(document.as_table()).into() })
}

fn toml_table(table: &dyn TableLike) -> Value {
    let entry = |(key, item): (&str, &Item)| {
        let headed = |table: &toml_edit::Table| Node { span: table.span(), ..toml_table(table).into() };
        let node = match item {
            Item::Value(value) => toml_value(value),
            Item::Table(table) => headed(table),
            Item::ArrayOfTables(tables) => Node::new_list(tables.iter().map(headed)),
            Item::None => Node::new_table(),
        };
        Node { key_span: table.key(key).and_then(toml_edit::Key::span), ..node.named(key) }
    };
    Value::Table(table.iter().map(entry).collect())
}

pub fn toml_value(value: &toml_edit::Value) -> Node {
    use toml_edit::Value as Toml;
    let converted = match value {
        Toml::String(text) => Value::Text(text.value().clone()),
        Toml::Integer(number) => Value::Number(*number.value() as f64),
        Toml::Float(number) => Value::Number(*number.value()),
        Toml::Boolean(flag) => Value::Bool(*flag.value()),
        Toml::Datetime(time) => Value::Text(time.value().to_string()),
        Toml::Array(items) => Value::List(items.iter().map(toml_value).collect()),
        Toml::InlineTable(table) => toml_table(table),
    };
    Node { span: value.span(), ..converted.into() }
}

pub fn from_json(text: &str) -> Result<Node> {
    let invalid = |cause: String, at: usize| {
        let is_escape = cause.contains("escape") || cause.contains("hex") || follows_backslash(text, at);
        let help = if is_escape { BACKSLASHES } else { "check its commas, quotes and brackets" };
        Error::new(format!("this is not valid JSON: {cause}")).at(Some(at..at + 1)).help(help)
    };
    // A path's backslashes must not pass for JSON5's escapes.
    let scanning = ScannerOptions { allow_extended_string_escapes: false, ..Default::default() };
    let parsing =
        ParseOptions { allow_extended_string_escapes: false, allow_hexadecimal_numbers: false, ..Default::default() };
    // The parser recurses, so the depth is checked first.
    let (mut scanner, mut depth) = (jsonc_parser::Scanner::new(text, &scanning), 0usize);
    while let Ok(Some(token)) = scanner.scan() {
        use jsonc_parser::tokens::Token::{CloseBrace, CloseBracket, OpenBrace, OpenBracket};
        match token {
            OpenBrace | OpenBracket if depth == limits::NESTING => {
                return Err(invalid(format!("it nests past the limit of {depth}"), scanner.token_start()));
            }
            OpenBrace | OpenBracket => depth += 1,
            CloseBrace | CloseBracket => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    let parsed = jsonc_parser::parse_to_ast(text, &Default::default(), &parsing);
    let value = parsed.map_err(|error| invalid(error.kind().to_string(), error.range().start))?.value;
    json_value(&value.ok_or_else(|| invalid("it is empty".to_owned(), 0))?)
}

fn json_value(value: &ast::Value) -> Result<Node> {
    let span = Some(value.start()..value.end());
    let converted = match value {
        ast::Value::StringLit(text) => Value::Text(text.value.to_string()),
        ast::Value::NumberLit(number) => Value::Number(number.value.parse().unwrap_or(f64::NAN)),
        ast::Value::BooleanLit(flag) => Value::Bool(flag.value),
        ast::Value::NullKeyword(_) => return Err(Error::new("null is not a value here").at(span).help("leave it out")),
        ast::Value::Array(items) => Value::List(items.elements.iter().map(json_value).collect::<Result<_>>()?),
        ast::Value::Object(object) => {
            let (mut entries, mut seen) = (Vec::new(), std::collections::HashSet::new());
            for entry in object.properties.iter().filter(|entry| entry.value.as_null_keyword().is_none()) {
                let (key, key_span) = (entry.name.as_str(), Some(entry.name.start()..entry.name.end()));
                if !seen.insert(key) {
                    return Err(Error::new(format!("`{key}` is given twice")).at(key_span).help("remove one"));
                }
                entries.push(Node { key_span, ..json_value(&entry.value)?.named(key) });
            }
            Value::Table(entries.into_iter().collect())
        }
    };
    Ok(Node { span, ..converted.into() })
}

/// Writes a path as a project file holds it.
pub type PathWriter<'a> = &'a dyn Fn(&Path) -> Result<String>;

/// The `PathWriter` that changes nothing.
pub fn as_it_is(path: &Path) -> Result<String> {
    Ok(path.display().to_string())
}

/// A project as people lay one out: a header for each source, clip and effect, and the rest inline.
pub fn to_toml(root: &Node, path: PathWriter) -> Result<String> {
    Ok(toml_edit::DocumentMut::from(headed_table(root, path)?).to_string())
}

pub fn headed_table(node: &Node, path: PathWriter) -> Result<toml_edit::Table> {
    let mut table = toml_edit::Table::new();
    table.set_implicit(&*node.key == "sources");
    for entry in node.entries()? {
        table[&*entry.key] = match (&entry.value, &*entry.key, &*node.key) {
            (Value::Table(_), _, "" | "sources") | (Value::Table(_), "points" | "curves", _) => {
                Item::Table(headed_table(entry, path)?)
            }
            (Value::List(items), "clips" | "effects", _) => {
                Item::ArrayOfTables(items.iter().map(|item| headed_table(item, path)).collect::<Result<_>>()?)
            }
            _ => Item::Value(inline_value(entry, path)?),
        };
    }
    Ok(table)
}

pub fn inline_value(node: &Node, path: PathWriter) -> Result<toml_edit::Value> {
    Ok(match &node.value {
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => node.integer().map_or((*number).into(), Into::into),
        Value::Text(text) => text.into(),
        Value::Path(file) => path(file)?.into(),
        Value::List(items) => items.iter().map(|item| inline_value(item, path)).collect::<Result<_>>()?,
        Value::Table(entries) => {
            entries.iter().map(|entry| Ok((&*entry.key, inline_value(entry, path)?))).collect::<Result<_>>()?
        }
    })
}

pub fn to_json(node: &Node, path: PathWriter) -> Result<serde_json::Value> {
    Ok(match &node.value {
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => node.integer().map_or((*number).into(), Into::into),
        Value::Text(text) => text.as_str().into(),
        Value::Path(file) => path(file)?.into(),
        Value::List(items) => items.iter().map(|item| to_json(item, path)).collect::<Result<_>>()?,
        Value::Table(entries) => {
            entries.iter().map(|entry| Ok((&*entry.key, to_json(entry, path)?))).collect::<Result<_>>()?
        }
    })
}
