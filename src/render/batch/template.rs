//! A project and an output's name, which each row of a table fills in.

use super::cells;
use super::table::{Row, Table};
use crate::project::node::{Node, Value};
use crate::project::placeholders::{filled, names_in};
use crate::project::{CAPTION_PLACEHOLDERS, Document};
use crate::text::{folded, list};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// Stands for a row's place among the others, from 1, unless a column has that name.
const ROW: &str = "row";

pub struct Template {
    project: Document,
    output: String,
}

fn each_text(node: &mut Node, visit: &mut impl FnMut(&str, &mut String)) {
    match &mut node.value {
        Value::Text(text) => visit(&node.key, text),
        Value::List(children) | Value::Table(children) => children.iter_mut().for_each(|child| each_text(child, visit)),
        _ => {}
    }
}

fn is_named(column: &str, name: &str) -> bool {
    folded(column) == folded(name.trim())
}

impl Template {
    pub fn new(project: Document, output: &Path) -> Result<Self> {
        let wrong = |message: &str| {
            Error::new(message).help("put a column in it, as in '{name}.mp4', or '{row}.mp4'").wrong_call()
        };
        let output = output.to_str().ok_or_else(|| wrong("the name for a batch's films has to be UTF-8"))?.to_owned();
        if names_in(&output).is_empty() {
            return Err(wrong("every row would be written to the same file"));
        }
        Ok(Self { project, output })
    }

    /// The names in braces that the project has, each with the key that it stands under.
    fn placeholders(&self) -> Vec<(String, String)> {
        let mut found = Vec::new();
        each_text(&mut self.project.root.clone(), &mut |key, text| {
            found.extend(names_in(text).into_iter().map(|name| (key.to_owned(), name)));
        });
        found
    }

    pub fn read_table(&self, path: &Path) -> Result<Table> {
        let names: Vec<String> =
            self.placeholders().into_iter().map(|(_, name)| name).chain(names_in(&self.output)).collect();
        Table::read(path, |column| cells::path_of(column).is_some() || names.iter().any(|name| is_named(column, name)))
    }

    /// What would be wrong in every row. Returns warnings.
    pub fn check(&self, table: &Table) -> Result<Vec<Error>> {
        let count = |name: &str| table.columns.iter().filter(|column| is_named(column, name)).count();
        let is_unknown = |name: &str| count(name) == 0 && name != ROW;
        let unknown = |name: &str| {
            let error = Error::new(format!("{} has no column `{name}`", table.name));
            error.suggest(name, table.columns.iter().map(String::as_str))
        };
        let (in_output, in_project) = (names_in(&self.output), self.placeholders());
        if let Some(name) = in_output.iter().find(|name| is_unknown(name)) {
            return Err(unknown(name));
        }
        let is_used = |column: &str| {
            in_output.iter().chain(in_project.iter().map(|(_, name)| name)).any(|name| is_named(column, name))
        };
        let mut strays = Vec::new();
        for column in &table.columns {
            let path = cells::path_of(column);
            if count(column) > 1 && (path.is_some() || is_used(column)) {
                return Err(
                    Error::new(format!("{} has two columns `{column}`", table.name)).help("rename or remove one")
                );
            }
            match path.as_deref() {
                Some([sources, name, ..])
                    if sources == "sources" && name != "*" && self.project.under_source(name, &[]).is_none() =>
                {
                    let error = Error::new(format!("the column `{column}` names a source that the project lacks"));
                    return Err(error.suggest(name, self.project.sources().iter().map(|source| &*source.key)));
                }
                None if column.contains('.') && !column.contains(' ') && !column.ends_with('.') && !is_used(column) => {
                    strays.push(column)
                }
                _ => {}
            }
        }
        let is_the_clips =
            |(key, name): &&(String, String)| key == "caption" && CAPTION_PLACEHOLDERS.contains(&&**name);
        let left = in_project.iter().filter(|found| is_unknown(&found.1) && !is_the_clips(found));
        let stray =
            Error::new(format!("these columns are no paths into the project, and set nothing: {}", list(&strays)));
        let stray = (!strays.is_empty()).then(|| stray.help("head a column as --set would, such as clips.0.duration"));
        Ok(left
            .map(|(_, name)| unknown(name).about(format_args!("`{{{name}}}` stays as it is")))
            .chain(stray)
            .collect())
    }

    /// The project and the output of the row at `index`. An empty cell under a path leaves the project's own value.
    pub fn filled(&self, table: &Table, index: usize) -> Result<(Document, PathBuf)> {
        let Row { cells, .. } = &table.rows[index];
        if cells.len() > table.columns.len() {
            let message = format!("it has {} cells, and the header has {}", cells.len(), table.columns.len());
            return Err(Error::new(message)
                .help(format!("put a cell that has `{}` in it in quotes", char::from(table.separator))));
        }
        let cell = |name: &str| match table.columns.iter().position(|column| is_named(column, name)) {
            Some(column) => Some(cells.get(column).cloned().unwrap_or_default()),
            None => (name == ROW).then(|| (index + 1).to_string()),
        };
        let mut project = self.project.clone();
        each_text(&mut project.root, &mut |_, text| *text = filled(text, cell));
        for (column, cell) in table.columns.iter().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            if let Some(keys) = cells::path_of(column) {
                let value = cells::value(&keys, cell, table.separator);
                project.set_each(&keys, &value).map_err(|error| error.about(format_args!("`{column}`")))?;
            }
        }
        let mut fault = None;
        let output =
            filled(&self.output, |name| cells::name(name, &cell(name)?).map_err(|error| fault = Some(error)).ok());
        fault.map_or(Ok((project, output.into())), Err)
    }
}
