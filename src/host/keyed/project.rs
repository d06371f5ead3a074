//! The filter that plays a project's top-level effects.

use super::job::Job;
use super::{Parameter, ParameterKind};
use crate::host::drawing::Drawing;
use crate::host::project::{DURATION_HELP, FILE_HELP, PROGRESS_HELP, drawing_at, load_file};
use crate::host::watch::Watch;
use crate::prepare::Prepared;
use crate::{Error, Result, limits};

pub fn parameters() -> Vec<Parameter> {
    vec![
        Parameter::new("project", FILE_HELP, ParameterKind::File),
        Parameter::choice("clock", "Follow the clip's time, or progress", vec!["time", "progress"], "time"),
        delay(),
        Parameter::fraction("progress", PROGRESS_HELP),
        Parameter::new("duration", DURATION_HELP, ParameterKind::Text(String::new())),
    ]
}

pub fn delay() -> Parameter {
    let help = "Seconds into the clip at which time is 0";
    Parameter::number("delay", help, (-limits::SECONDS, limits::SECONDS), (-10.0, 10.0))
}

pub fn seconds(job: &Job) -> f64 {
    job.host.seconds(job.time) - job.number("delay")
}

pub fn drawing(job: &Job, kept: &Watch<Prepared>) -> Result<Drawing> {
    let [file, duration] = ["project", "duration"].map(|name| job.text(name));
    if file.is_empty() {
        return Err(Error::new("no project file is set").help("choose one as `project`"));
    }
    let prepared = kept.prepared(job.settings(&[&file, &duration]), || load_file(&file, &duration, job.canvas.size))?;
    job.warn(&prepared.warnings);
    let follows_time = job.text("clock") == "time";
    Ok(drawing_at(&prepared.timeline, |span| if follows_time { seconds(job) } else { job.number("progress") * span }))
}
