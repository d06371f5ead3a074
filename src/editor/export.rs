//! Renders the film to a file beside the project.

use super::activity::Outcome;
use super::files::in_folder;
use super::jobs::{self, Shared};
use super::session::Session;
use crate::animation::{Rate, exact};
use crate::geometry::Size;
use crate::media::output::{Encoding, Target};
use crate::media::staged::{StagedFile, write_file};
use crate::project::landmarks::export;
use crate::project::{CanvasRequest, Document, check_canvas, shorthand};
use crate::render::batch::{Batch, Report, Table, Template};
use crate::render::results::{Examiner, Row};
use crate::text::{count, list};
use crate::timeline::Timeline;
use crate::{Error, Film, Options, Result};
use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::BufWriter;
use std::ops::Range;
use std::path::{Path, PathBuf};

const TRANSPARENT: &str = "transparent";

#[derive(Default, serde::Deserialize)]
#[serde(default)]
pub struct Export {
    /// Picks the format too.
    pub name: String,
    /// Without it, nothing is written if a file is in the way.
    pub replace: bool,
    /// Another canvas to lay the film out on, as `--canvas` takes it.
    pub canvas: Option<String>,
    /// A file that the page has sent. Each of its rows becomes a film, and `name` has columns in it.
    pub table: Option<String>,
    pub size: Option<[usize; 2]>,
    pub fps: Option<String>,
    /// From and to, in seconds.
    pub range: Option<[f64; 2]>,
    pub codec: Option<String>,
    pub crf: Option<f64>,
    pub bitrate: Option<String>,
    pub encoder_options: Vec<(String, String)>,
    /// Leaves out the film's background, or with `false` lays a film that has none over black.
    pub transparent: Option<bool>,
    /// Writes each frame's levels and points too, in two tables beside it.
    pub measures: bool,
}

impl Export {
    /// The name of the first of `files` that is there and may not be replaced.
    fn in_the_way(&self, files: &[PathBuf]) -> Option<String> {
        files.iter().find(|file| !self.replace && file.symlink_metadata().is_ok()).map(|file| name_of(file))
    }

    fn frames(&self, timeline: &Timeline) -> Result<Range<u64>> {
        let (rate, count) = (timeline.rate, timeline.frame_count);
        let Some([from, to]) = self.range else { return Ok(0..count) };
        let length = rate.seconds_of(count);
        if !(0.0..length).contains(&from) || to <= from {
            return Err(Error::new(format!("there is nothing from {from} s to {to} s"))
                .help(format!("choose a range within the film's {length:.2} s")));
        }
        let first = rate.nearest_frame(exact(from)).min(count - 1);
        Ok(first..rate.nearest_frame(exact(to.min(length))).clamp(first + 1, count))
    }
}

/// Starts the job, unless it would replace a file unasked. Then it returns that file's name.
pub fn start(shared: &Shared, session: &mut Session, export: Export) -> Result<Option<String>> {
    let path = in_folder(session.file.folder(), &export.name)?;
    // The files are looked at afresh, since they may have changed while the editor was open.
    let mut document = Document::clone(&*session.document()?).remembering(Default::default());
    if let Some(fps) = &export.fps {
        document.set(&["output", "fps"], shorthand::value(&Rate::parse(fps)?.to_string()))?;
    }
    let background = ["output", "background"];
    match (export.transparent, document.at(&background).is_some_and(|own| own.to_json() == TRANSPARENT)) {
        (Some(true), _) => document.set(&background, TRANSPARENT)?,
        (Some(false), true) => document.set(&background, "black")?,
        _ => {}
    }
    document.canvas = export.canvas.as_deref().map(CanvasRequest::parse).transpose()?;
    let size = export.size.map(|[width, height]| check_canvas(Size::new(width, height))).transpose()?;
    let (bitrate, options) = (export.bitrate.clone(), export.encoder_options.clone());
    let encoding = Encoding { codec: export.codec.clone(), crf: export.crf, bitrate, options, ..Encoding::default() };
    if let Some(table) = &export.table {
        let batch = batch(session, document, table, &path, encoding)?;
        return start_batch(shared, session, batch, export, size);
    }
    let plan = document.check()?;
    let frames = export.frames(&plan.timeline)?;
    let target = Target::new(&path, encoding.clone())?;
    let files = target.files(frames.clone());
    // Those past the film's end are named by any render.
    let left = target.files_there(|frame| frame < plan.timeline.frame_count && !frames.contains(&frame));
    let left = (!left.is_empty()).then(|| {
        Error::new(format!("older files of that name lie outside this range: {}", list(&left)))
            .help("remove them, or they will pass for part of this sequence")
    });
    let tables = export.measures.then(|| tables_beside(&path));
    let all_files = [&files[..], tables.as_ref().map_or(&[], |tables| &tables[..])].concat();
    for file in all_files.iter().filter(|file| file.exists()) {
        crate::render::refuse_overwriting(&plan.inputs, file)?;
    }
    if let Some(name) = export.in_the_way(&all_files) {
        return Ok(Some(name));
    }

    let (cache, first_file) = (session.cache.clone(), files.into_iter().next());
    let render = move |_: &Shared, progress: crate::prepare::Progress| {
        let mut film = Film(plan.deferred(cache));
        size.into_iter().for_each(|size| film.0.timeline.resize(size));
        let options = Options { frames: Some(frames.clone()), encoding };
        let mut notes = [Vec::from_iter(left), film.render(path, &options, |at| progress(at.done, at.total))?].concat();
        if let Some(tables) = &tables {
            notes.extend(write_tables(&film, (&target, frames), tables, progress)?);
        }
        Ok(Outcome { words: format!("Wrote {}", export.name), notes, result: first_file })
    };
    jobs::start(shared, session, "Rendering", render).map(|()| None)
}

/// Those of levels and of points.
fn tables_beside(output: &Path) -> [PathBuf; 2] {
    let stem = output.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.split('%').next().unwrap_or_default().trim_end_matches('_');
    ["levels", "points"].map(|what| output.with_file_name(format!("{stem}-{what}.csv")))
}

/// Returns a note if frames miss their levels.
fn write_tables(
    film: &Film,
    (target, frames): (&Target, Range<u64>),
    [levels, points]: &[PathBuf; 2],
    progress: crate::prepare::Progress,
) -> Result<Option<Error>> {
    let (mut examiner, mut rows, staged) = (Examiner::new(film), Vec::new(), StagedFile::new(points)?);
    let file = File::create(staged.path()).map_err(|cause| staged.error(cause))?;
    let mut table = export::Export::new(export::Format::Csv, BufWriter::new(file));
    let picture = |frame: u64| target.file_of(frame).as_deref().map(name_of);
    for frame in frames.clone() {
        let mut goes_on = || progress(frame - frames.start, frames.end - frames.start);
        goes_on().continue_value().ok_or_else(Error::cancelled)?;
        rows.push(examiner.row(frame, &mut |_| goes_on())?);
        let entry = examiner.points(frame, &mut |_| goes_on())?.of_a_result(frame, picture(frame));
        table.add(&entry).map_err(|cause| staged.error(cause))?;
    }
    drop(table.finish().map_err(|cause| staged.error(cause))?);
    staged.commit().and_then(|()| write_file(levels, Row::table(&rows, picture).as_bytes()))?;
    Ok(Row::misses(&rows, film.0.timeline.levels))
}

fn name_of(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A table comes from the page, so its rows may name and write only what the page may.
fn batch(session: &Session, document: Document, table: &str, output: &Path, encoding: Encoding) -> Result<Batch> {
    session.allowed.check_name(table)?;
    let (allowed, folder) = (session.allowed.clone(), session.file.folder().to_owned());
    let (table_file, template) = (folder.join(table), Template::new(document, output)?);
    let guard = move |project: &Document, output: &Path| {
        allowed.check(project).and(in_folder(&folder, &name_of(output))).map(drop)
    };
    let table = Table { name: table.to_owned(), ..template.read_table(&table_file)? };
    template.check(&table)?;
    Ok(Batch {
        template,
        table,
        table_file: Some(table_file),
        encoding,
        guard: Some(Box::new(guard)),
        resume: false,
        choices: String::new(),
    })
}

fn start_batch(
    shared: &Shared,
    session: &mut Session,
    batch: Batch,
    export: Export,
    size: Option<Size>,
) -> Result<Option<String>> {
    /// Progress counts this many steps for each film.
    const STEPS: u64 = 1000;
    let first_file = |output: PathBuf| Target::new(&output, batch.encoding.clone()).ok()?.files(0..1).pop();
    let files: Vec<_> = batch.outputs().filter_map(first_file).collect();
    if let Some(name) = export.in_the_way(&files) {
        return Ok(Some(name));
    }
    let work = move |_: &Shared, progress: crate::prepare::Progress| {
        let (notes, films, mut done) = (RefCell::new(Vec::new()), Cell::new(0), 0);
        let render = &mut |mut film: Film, output: &Path| {
            size.into_iter().for_each(|size| film.0.timeline.resize(size));
            let options = Options { frames: Some(export.frames(&film.0.timeline)?), encoding: batch.encoding.clone() };
            let own = film.render(output, &options, |at| {
                progress(done * STEPS + at.done * STEPS / at.total, films.get() * STEPS)
            })?;
            done += 1;
            notes.borrow_mut().extend(own);
            Ok(())
        };
        let tell = |report: Report| match report {
            Report::Warning(note) | Report::Failed(note) => notes.borrow_mut().push(note),
            Report::Checked { wanted, .. } => films.set(wanted as u64),
        };
        let words = match batch.run(render, &tell) {
            Err(error) if error.is_cancelled() => return Err(error),
            _ if done == 0 => "No film was written".to_owned(),
            _ => format!("Wrote {} for {}", count(done, "film"), count(batch.table.rows.len(), "row")),
        };
        Ok(Outcome { words, notes: notes.take(), result: files.into_iter().find(|file| file.exists()) })
    };
    jobs::start(shared, session, "Rendering", work).map(|()| None)
}
