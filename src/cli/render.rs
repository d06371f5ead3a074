//! `warpline render`.

use super::progress::{self, Meter};
use super::recipe::{Recipe, usual_folder};
use super::writing::Writing;
use crate::prepare::Event;
use crate::project::{Document, text_file};
use crate::render::batch::{Batch, Report, Template};
use crate::render::parts::Parts;
use crate::text::printable;
use crate::{Film, Result};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("parts").multiple(true).conflicts_with_all(["at", "sheet", "stmap", "table", "save_points"])))]
pub struct Arguments {
    /// The project file, in TOML or JSON, or - for standard input
    project: PathBuf,
    /// A video, a still, a sequence such as f_%03d.png, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Render a film for each row of this CSV table. {column} stands for a cell in OUT and in the project's texts, and a column headed as for --set sets that value
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["chunk", "chunk_dir", "table", "save_points"])]
    each: Option<PathBuf>,
    /// Render only part I (from 1) of N, in OUT's format, for `warpline join`
    #[arg(long, value_name = "I/N", value_parser = parse_chunk, group = "parts")]
    chunk: Option<(u64, u64)>,
    /// Render in parts, leaving out those that are done, so that a crash costs only one; with --each, leave out the finished rows
    #[arg(long, group = "parts")]
    resume: bool,
    /// Where the parts are kept [default: OUT.parts]
    #[arg(long, value_name = "DIR", requires = "parts")]
    chunk_dir: Option<PathBuf>,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    results: super::results::Results,
}

fn parse_chunk(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    numbers.filter(|(number, count)| (1..=*count).contains(number)).ok_or("write I/N with I from 1 to N, as in 2/8")
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        if let Some(table) = &self.each {
            return self.run_batch(table);
        }
        self.writing.target(&self.output)?;
        let mut document = super::load(&self.project)?;
        let film = self.writing.film(&mut document)?;
        if self.chunk.is_some() || self.resume {
            return self.run_in_parts(&film, &document);
        }
        let frames = self.writing.frames(&film)?;
        self.writing.write_with_results(film, &self.output, frames, &self.results)
    }

    fn run_batch(&self, table_file: &Path) -> Result<()> {
        let mut document = super::load(&self.project)?;
        self.writing.change(&mut document)?;
        text_file::accept_pipe(table_file)?;
        let template = Template::new(document, &self.output)?;
        let batch = Batch {
            table: template.read_table(table_file)?,
            template,
            table_file: Some(table_file.to_owned()),
            encoding: self.writing.encoding(),
            guard: None,
            resume: self.resume,
            choices: self.writing.flags().join(" "),
        };
        let render = &mut |film: Film, output: &Path| {
            let mut film = self.writing.inspected(film);
            self.writing.scale(&mut film)?;
            let frames = self.writing.frames(&film)?;
            self.writing.write(film, output, frames)?;
            super::print(printable(&output.to_string_lossy()))
        };
        let tell = |report: Report| match report {
            Report::Warning(warning) => progress::report("warning", &warning),
            Report::Failed(error) => progress::report("error", &error),
            Report::Checked { finished: 0, .. } => {}
            Report::Checked { wanted, finished } => {
                super::tell("note", format_args!("{wanted} of {} rows are left to render", wanted + finished));
            }
        };
        batch.run(render, &tell).map(drop)
    }

    fn run_in_parts(&self, film: &Film, document: &Document) -> Result<()> {
        let folder = self.chunk_dir.clone().unwrap_or_else(|| usual_folder(&self.output));
        let count = self.chunk.map(|(_, count)| count);
        let parts = Parts::new((film, document), self.writing.options(film)?, &self.output, folder, count)?;
        let recipe = Recipe::of(document, &self.writing, &parts.folder)?;
        let _claim = self.chunk.is_none().then(|| parts.claim()).transpose()?;
        let asked = parts.numbers().filter(|number| self.chunk.is_none_or(|(only, _)| only == *number));
        let wanted: Vec<u64> = asked.filter(|number| !(self.resume && parts.is_done(*number))).collect();

        if self.chunk.is_none() && (wanted.len() as u64) < parts.count {
            super::tell("note", format_args!("{} of {} parts are left to render", wanted.len(), parts.count));
        }
        let (mut meter, total) = (Meter::new(self.writing.quiet), parts.length_of(wanted.iter().copied()));
        let mut before = 0;
        for number in wanted {
            parts.render(number, &recipe, &mut |event| match event {
                Event::Frame { done, .. } => meter.watch(Event::Frame { done: before + done, total }),
                other => meter.watch(other),
            })?;
            before += parts.length_of([number]);
        }
        drop(meter);
        if self.chunk.is_none() {
            parts.check()?;
            super::warn(&parts.join(drop)?);
            if self.chunk_dir.is_none() {
                parts.remove();
            }
        }
        Ok(())
    }
}
