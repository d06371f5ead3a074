//! What a cell becomes: a value of the project, or a part of a file's name.

use crate::parameter::Kind;
use crate::project::node::Node;
use crate::project::{settings, shorthand};
use crate::warp::effects;
use crate::{Error, Result};

/// So that a name stays within what file systems take.
const LONGEST_NAME: usize = 120;
const RESERVED_ON_WINDOWS: [&str; 4] = ["con", "prn", "aux", "nul"];

/// The keys of a column that is headed by a path into the project.
pub fn path_of(column: &str) -> Option<Vec<String>> {
    Some(shorthand::keys(column)).filter(|keys| keys.len() > 1 && settings::PROJECT.keys().contains(&&*keys[0]))
}

/// As `--set` would read it, once a spreadsheet's own spellings are undone.
pub fn value(keys: &[String], cell: &str, separator: u8) -> Node {
    if shorthand::takes_text(keys) {
        return cell.into();
    }
    let key = keys.last().map_or("", String::as_str);
    let is_one_number = |kind| matches!(kind, Kind::Number | Kind::Angle | Kind::Length | Kind::Time | Kind::Rate);
    let mut of_effects =
        effects::ALL.iter().flat_map(|effect| effect.parameters).filter(|parameter| parameter.name == key);
    let is_scalar =
        settings::is_of_kind(key, is_one_number) || of_effects.any(|parameter| is_one_number(parameter.kind));
    let is_decimal = cell.split_once(',').is_some_and(|(whole, rest)| {
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        let may_be_thousands = digits == 3 && separator != b';';
        whole.parse::<i64>().is_ok() && digits > 0 && !rest.contains(',') && !may_be_thousands
    });
    match &*cell.to_lowercase() {
        switch @ ("true" | "false") => shorthand::value(switch),
        _ if is_decimal && keys != ["output", "size"] && (is_scalar || separator == b';') => {
            shorthand::value(&cell.replace(',', "."))
        }
        _ => shorthand::animated(cell, None),
    }
}

/// It cannot lead to another folder, hide a file or make it a sequence, on any system.
pub fn name(column: &str, cell: &str) -> Result<String> {
    let is_special = |letter: char| letter.is_control() || r#"/\:*?"<>|%"#.contains(letter);
    let name: String = cell.chars().map(|letter| if is_special(letter) { '_' } else { letter }).collect();
    let name = name[..name.floor_char_boundary(LONGEST_NAME)].trim_matches(['.', ' ']);
    match name {
        "" => Err(Error::new(format!("`{column}` has nothing to name the file after")).help("fill in that cell")),
        _ if RESERVED_ON_WINDOWS.contains(&&*name.to_lowercase()) => Ok(format!("{name}_")),
        _ => Ok(name.to_owned()),
    }
}
