//! Where a command writes the points of its pictures or frames: into one file, or a file for each.

use super::named_outputs::{file_for, is_one_each, make_folder_for};
use super::saving::{keep_what_is_replaced, replace};
use crate::media::staged::{StagedFile, write_error};
use crate::project::landmarks::export::{Entry, Export, Format};
use crate::render::refuse_overwriting;
use crate::{Error, Result};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// Standard output is not staged.
type Open = (Option<StagedFile>, Export<Box<dyn Write>>);

pub struct PointsOutput {
    path: PathBuf,
    format: Format,
    inputs: Vec<PathBuf>,
    /// The one file, once something has been added.
    open: Option<Open>,
}

impl PointsOutput {
    /// For so many `entries`. `-` is a table on standard output.
    pub fn new(path: &Path, entries: u64, inputs: &[PathBuf]) -> Result<Self> {
        let format = if path == Path::new("-") { Format::Csv } else { Format::of(path)? };
        if format == Format::Tem && entries > 1 && !is_one_each(path) {
            let error = Error::new(format!("{} can hold the points of only one picture", path.display()));
            return Err(error.help("write one for each, as in '{name}.tem' or f_%03d.tem, or use .csv").wrong_call());
        }
        refuse_overwriting(inputs, path)?;
        Ok(Self { path: path.to_owned(), format, inputs: inputs.to_vec(), open: None })
    }

    /// `picture` and `number` name its file, if it has one of its own.
    pub fn add(&mut self, entry: Entry, picture: &Path, number: u64) -> Result<()> {
        if is_one_each(&self.path) {
            let file = file_for(&self.path, picture, number);
            refuse_overwriting(&self.inputs, &file)?;
            make_folder_for(&file)?;
            return replace(&file, &Entry { image: None, frame: None, ..entry }.text(self.format));
        }
        let open = self.open.take().map_or_else(|| self.opened(), Ok)?;
        self.open.insert(open).1.add(&entry).map_err(|cause| write_error(&self.path, cause))
    }

    fn opened(&self) -> Result<Open> {
        make_folder_for(&self.path)?;
        let staged = (self.path != Path::new("-")).then(|| StagedFile::new(&self.path)).transpose()?;
        let out: Box<dyn Write> = match &staged {
            Some(staged) => Box::new(BufWriter::new(File::create(staged.path()).map_err(|cause| staged.error(cause))?)),
            None => Box::new(BufWriter::new(std::io::stdout())),
        };
        Ok((staged, Export::new(self.format, out)))
    }

    pub fn finish(self) -> Result<()> {
        let Some((staged, export)) = self.open else { return Ok(()) };
        drop(export.finish().map_err(|cause| write_error(&self.path, cause))?);
        let Some(staged) = staged else { return Ok(()) };
        if self.path.is_file() {
            keep_what_is_replaced(&self.path, &std::fs::read(staged.path()).map_err(|cause| staged.error(cause))?)?;
        }
        staged.commit()
    }
}
