//! One film for each row of a table.

mod cells;
mod table;
mod template;

pub use table::Table;
pub use template::Template;

use super::Film;
use crate::media::output::{Encoding, Target};
use crate::media::staged::write_error;
use crate::prepare::{Cache, Receipts, hash_of};
use crate::project::Document;
use crate::system::files::folder_of;
use crate::text::{count, folded, list};
use crate::{Error, Result};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub type Guard = Option<Box<dyn Fn(&Document, &Path) -> Result<()> + Send>>;

pub struct Batch {
    pub template: Template,
    pub table: Table,
    /// The file of that, which no film may replace.
    pub table_file: Option<PathBuf>,
    pub encoding: Encoding,
    /// It may refuse a row's project or output, before any file is looked at.
    pub guard: Guard,
    /// Leaves out the rows whose films are there, unless they are known to be of something else.
    pub resume: bool,
    /// Whatever else changes the films, in any words.
    pub choices: String,
}

/// Errors say which row they are of.
pub enum Report {
    Warning(Error),
    Failed(Error),
    /// All rows have been checked. This many are to be rendered, and that many are there already.
    Checked {
        wanted: usize,
        finished: usize,
    },
}

struct Job {
    index: usize,
    output: PathBuf,
    /// Of all that its film depends on.
    digest: u64,
    is_there: bool,
}

/// Each is said once, with all the rows that it is true of.
#[derive(Default)]
struct Remarks(Vec<(Error, Vec<usize>)>);

impl Remarks {
    fn add(&mut self, index: usize, remark: Error) {
        match self.0.iter_mut().find(|(known, _)| *known == remark) {
            Some((_, indices)) => indices.push(index),
            None => self.0.push((remark, vec![index])),
        }
    }
}

/// The same for all names of one file, which need not be there yet.
fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(dunce::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
    dunce::canonicalize(path).ok().or_else(in_folder).or_else(|| std::path::absolute(path).ok()).unwrap_or_default()
}

impl Batch {
    fn numbers(&self, indices: &[usize]) -> String {
        list(&indices.iter().map(|index| self.table.rows[*index].number.to_string()).collect::<Vec<_>>())
    }

    fn about(&self, indices: &[usize], error: Error) -> Error {
        let rows = if indices.len() == 1 { "row" } else { "rows" };
        error.about(format_args!("{rows} {} of {}", self.numbers(indices), self.table.name))
    }

    fn film(&self, index: usize, cache: &Arc<Cache>) -> Result<(Film, Document, PathBuf)> {
        let (project, output) = self.template.filled(&self.table, index)?;
        self.guard.iter().try_for_each(|guard| guard(&project, &output))?;
        Ok((Film(project.check()?.deferred(cache.clone())), project, output))
    }

    /// Those of the rows that have one.
    pub fn outputs(&self) -> impl Iterator<Item = PathBuf> {
        (0..self.table.rows.len()).filter_map(|index| Some(self.template.filled(&self.table, index).ok()?.1))
    }

    /// Also gives the row's film.
    fn job(&self, index: usize, cache: &Arc<Cache>) -> Result<(Job, Film)> {
        let (film, project, output) = self.film(index, cache)?;
        let (target, frames) = (Target::new(&output, self.encoding.clone())?, 0..film.frame_count());
        film.refuse_target(&target, &frames)?;
        film.check_footage(&frames)?;
        let versions: Vec<_> = film
            .0
            .inputs
            .iter()
            .filter(|input| Some(&***input) != project.file())
            .map(|input| crate::media::version(input))
            .collect();
        let digest = hash_of((project.root.to_json().to_string(), versions, &self.choices));
        let is_there =
            target.files(frames).iter().all(|file| file.metadata().is_ok_and(|file| file.is_file() && file.len() > 0));
        Ok((Job { index, output, digest, is_there }, film))
    }

    /// Those of the rows that are sound.
    fn jobs(&self, cache: &Arc<Cache>, warnings: &mut Remarks, faults: &mut Remarks) -> Vec<Job> {
        let (mut jobs, mut inputs) = (Vec::new(), HashSet::<PathBuf>::from_iter(self.table_file.clone()));
        for index in 0..self.table.rows.len() {
            match self.job(index, cache) {
                Ok((job, film)) => {
                    film.warnings().iter().for_each(|warning| warnings.add(index, warning.clone()));
                    inputs.extend(film.0.inputs);
                    jobs.push(job);
                }
                Err(error) => faults.add(index, error),
            }
        }
        let (inputs, mut taken): (HashSet<PathBuf>, _) =
            (inputs.iter().map(|input| identity(input)).collect(), HashMap::new());
        jobs.retain(|Job { index, output, .. }| {
            let file = identity(output);
            // Some file systems take names in another case for the same.
            let first = *taken.entry(folded(&file.to_string_lossy())).or_insert(*index);
            let fault = match inputs.contains(&file) {
                true => Some("is an input of this batch".to_owned()),
                false => (first != *index).then(|| format!("is the film of row {} too", self.table.rows[first].number)),
            };
            let error = |fault| {
                Error::new(format!("{} {fault}", output.display())).help("change the cell, or put {row} in the name")
            };
            fault.map(|fault| faults.add(*index, error(fault))).is_none()
        });
        jobs
    }

    /// Checks every row, and then has each sound one written by `render`. Returns the names of all films. If any row has
    /// failed, that is the error, once the others are done.
    pub fn run(
        &self,
        render: &mut dyn FnMut(Film, &Path) -> Result<()>,
        tell: &dyn Fn(Report),
    ) -> Result<Vec<PathBuf>> {
        self.template.check(&self.table)?.into_iter().for_each(|warning| tell(Report::Warning(warning)));
        let (cache, receipts, mut failed) = (Arc::new(Cache::for_one_film()), Receipts::new(), Vec::new());
        let mut fail = |indices: &[usize], error: Error| {
            failed.extend_from_slice(indices);
            tell(Report::Failed(self.about(indices, error)));
        };
        let (mut warnings, mut faults) = Default::default();
        let jobs = self.jobs(&cache, &mut warnings, &mut faults);
        warnings.0.into_iter().for_each(|(warning, indices)| tell(Report::Warning(self.about(&indices, warning))));
        faults.0.into_iter().for_each(|(fault, indices)| fail(&indices, fault));
        let is_finished = |job: &&Job| {
            self.resume
                && job.is_there
                && receipts.get(&identity(&job.output)).is_none_or(|digest| digest == job.digest)
        };
        let (finished, wanted): (Vec<&Job>, Vec<&Job>) = jobs.iter().partition(is_finished);
        tell(Report::Checked { wanted: wanted.len(), finished: finished.len() });
        for Job { index, output, digest, .. } in wanted {
            let folder = std::fs::create_dir_all(folder_of(output)).map_err(|cause| write_error(output, cause));
            match folder.and_then(|()| render(self.film(*index, &cache)?.0, output)) {
                Ok(()) => receipts.put(&identity(output), *digest),
                Err(error) if error.is_cancelled() => return Err(error),
                Err(error) => fail(&[*index], error),
            }
        }
        if failed.is_empty() {
            return Ok(jobs.into_iter().map(|job| job.output).collect());
        }
        failed.sort();
        let all = count(self.table.rows.len(), "row");
        let error = Error::new(format!("{} of {all} failed: {}", failed.len(), self.numbers(&failed)));
        Err(error.help(crate::error::phrase!["mend them, and go on with ", Flag("resume")]))
    }
}
