//! One film for each row of a table.

use super::inputs::absolute;
use super::{Call, Project};
use crate::render::batch::{Batch, Report, Table, Template};
use crate::{Error, Film, Options, Result};
use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};

pub enum Rows {
    File(PathBuf),
    /// The columns' names, and each row's cells as a table would have them.
    Given(Vec<String>, Vec<Vec<String>>),
}

impl Call {
    /// Returns the films' names. Progress counts rows. The error names every row that has failed.
    pub fn render_each(
        &self,
        project: Project,
        rows: Rows,
        output: &Path,
        resume: bool,
        options: &Options,
    ) -> Result<Vec<PathBuf>> {
        let document = project.document()?;
        self.lend_arrays(&document)?;
        let choices = format!("{:?} {:?}", document.canvas.map(|canvas| canvas.to_string()), options.encoding);
        let template = Template::new(document, output)?;
        let (table, table_file) = match rows {
            Rows::File(file) => (template.read_table(&file)?, Some(file)),
            Rows::Given(columns, rows) => (Table::of(columns, rows)?, None),
        };
        let batch =
            Batch { template, table, table_file, encoding: options.encoding.clone(), guard: None, resume, choices };
        let (failures, done, total) = (RefCell::new(Vec::new()), Cell::new(0), Cell::new(0));
        let render = &mut |film: Film, output: &Path| {
            let watcher = &mut |event| match event {
                crate::prepare::Event::Warning(_) => self.watch(event),
                _ => self.flow(),
            };
            let outcome =
                film.render_watched(&absolute(output)?, &Options { frames: None, ..options.clone() }, watcher);
            done.set(done.get() + 1);
            if self.report(done.get(), total.get()).is_break() { Err(Error::cancelled()) } else { outcome }
        };
        let tell = |report: Report| match report {
            Report::Warning(warning) => self.warn(&[warning]),
            Report::Failed(error) => failures.borrow_mut().extend(super::worded(&error).lines().map(str::to_owned)),
            Report::Checked { wanted, .. } => total.set(wanted as u64),
        };
        batch.run(render, &tell).map_err(|error| error.with_lines(failures.take()))
    }
}
