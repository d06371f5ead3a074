//! What goes to standard error: progress, warnings and errors, for people or as JSON events for scripts.

use crate::prepare::{Cache, Effort, Event, Step, Work};
use crate::project::Plan;
use crate::{Error, Film, Result};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use serde_json::{Value, json};
use std::fmt::Display;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Style {
    /// A bar, if standard error is a terminal
    #[default]
    Bar,
    /// One JSON event a line, warnings and errors too
    Json,
}

pub static STYLE: OnceLock<Style> = OnceLock::new();

pub fn is_json() -> bool {
    STYLE.get() == Some(&Style::Json)
}

/// Unlike `eprintln!`, this writes the line in one piece and does not panic if standard error is closed.
fn write_line(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// `kind` is error, warning or note.
pub fn report(kind: &str, error: &Error) {
    if !is_json() {
        return write_line(format_args!("{kind}: {error}"));
    }
    let details = error.to_json().as_object().cloned().unwrap_or_default();
    write_line([("event".to_owned(), kind.into())].into_iter().chain(details).collect::<Value>());
}

pub fn tell(kind: &str, message: impl Display) {
    report(kind, &Error::new(message.to_string()));
}

pub fn report_done() {
    if is_json() {
        write_line(json!({ "event": "done" }));
    }
}

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Moves off the line that a bar or the echo of Ctrl-C may be on. Frames are no longer counted after that.
pub fn break_line() {
    IS_INTERRUPTED.store(true, Ordering::Relaxed);
    if !is_json() {
        write_line("");
    }
}

/// Its bar is cleared when it is dropped.
pub struct Meter {
    bar: ProgressBar,
    start: Instant,
    style: ProgressStyle,
    /// Whether a frame is done. Until then the bar shows what is being prepared.
    has_begun: bool,
    latest: Option<Step>,
}

impl Meter {
    pub fn new(quiet: bool) -> Self {
        Self::with_template(quiet, "{wide_bar} {pos}/{len} frames  {rate} fps  {eta} left")
    }

    pub fn counting(quiet: bool, things: &str) -> Self {
        Self::with_template(quiet, &format!("{{wide_bar}} {{pos}}/{{len}} {things}  {{eta}} left"))
    }

    pub fn of_bytes() -> Self {
        Self::with_template(false, "{wide_bar} {decimal_bytes}/{decimal_total_bytes}  {eta} left")
    }

    fn with_template(quiet: bool, template: &str) -> Self {
        let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let _ = write!(out, "{:.0}", state.per_sec());
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = if quiet || is_json() { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let style = style.with_key("rate", rate);
        let bar = bar.with_style(style.clone()).with_finish(indicatif::ProgressFinish::AndClear);
        Self { bar, start: Instant::now(), style, has_begun: false, latest: None }
    }

    pub fn show(&self, done: u64, total: u64) {
        if IS_INTERRUPTED.load(Ordering::Relaxed) {
            return;
        }
        self.bar.set_length(total);
        self.bar.set_position(done);
        if is_json() {
            let fps = done as f64 / self.start.elapsed().as_secs_f64();
            let [fps, left] = [fps, total.saturating_sub(done) as f64 / fps].map(crate::text::rounded);
            write_line(json!({ "event": "progress", "done": done, "total": total, "fps": fps, "seconds_left": left }));
        }
    }

    fn show_step(&mut self, Step { work, done, total }: Step) {
        let (event, doing) = match work {
            Work::Cutout => ("cutout", "cutting out"),
            Work::Survey => ("subjects", "finding subjects"),
            Work::Tracking => ("tracking", "tracking"),
            Work::Matching => ("matching", "matching"),
        };
        if !self.has_begun {
            let style = ProgressStyle::with_template(&format!("{doing} {{wide_bar}} {{percent}}%"));
            style.into_iter().for_each(|style| self.bar.set_style(style));
            self.bar.set_length(total);
            self.bar.set_position(done);
            self.start = Instant::now();
        }
        self.bar.tick();
        if is_json() {
            write_line(json!({ "event": event, "done": done, "total": total }));
        }
    }

    /// As the watcher of a render that it never cancels.
    pub fn watch(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Step(step) if self.latest.replace(step) != Some(step) => self.show_step(step),
            Event::Step(_) | Event::Waiting => {}
            Event::Warning(warning) => self.bar.suspend(|| report("warning", &warning)),
            Event::Frame { done, total } => {
                if !std::mem::replace(&mut self.has_begun, true) {
                    self.bar.set_style(self.style.clone());
                    self.bar.reset();
                }
                self.show(done, total);
            }
        }
        ControlFlow::Continue(())
    }

    /// As the progress callback of work that it never cancels.
    pub fn into_callback(self) -> impl FnMut(u64, u64) -> ControlFlow<()> + Send {
        move |done, total| {
            self.show(done, total);
            ControlFlow::Continue(())
        }
    }
}

fn matching(quiet: bool) -> impl FnMut(u64, u64) -> ControlFlow<()> + Send {
    let mut meter = Meter::new(quiet);
    move |done, total| meter.watch(Event::Step(Step { work: Work::Matching, done, total }))
}

/// Does all of a plan's slow work, and shows how far it has come.
pub fn prepare(plan: Plan, quiet: bool) -> Result<Film> {
    super::models::offer(&plan, quiet);
    plan.prepare_from_files(&Cache::for_one_film(), Effort::Full, &mut matching(quiet)).map(Film)
}

pub fn prepare_if_short(plan: Plan, quiet: bool) -> Result<Film> {
    super::models::offer(&plan, quiet);
    plan.prepare_if_short(&mut matching(quiet)).map(Film)
}
