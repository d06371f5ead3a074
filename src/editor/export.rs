//! Renders the film to a file beside the project.

use super::activity::Outcome;
use super::files::in_folder;
use super::jobs::{self, Shared};
use super::session::Session;
use crate::animation::{Rate, exact};
use crate::geometry::Size;
use crate::media::output::{Encoding, Target};
use crate::project::{Plan, check_canvas, shorthand};
use crate::{Error, Film, Options, Result};
use std::ops::Range;

#[derive(Default, serde::Deserialize)]
#[serde(default)]
pub struct Export {
    /// Picks the format too.
    pub name: String,
    /// Without it, nothing is written if a file is in the way.
    pub replace: bool,
    pub size: Option<[usize; 2]>,
    pub fps: Option<String>,
    /// From and to, in seconds.
    pub range: Option<[f64; 2]>,
    pub codec: Option<String>,
    pub crf: Option<f64>,
}

impl Export {
    fn frames(&self, plan: &Plan) -> Result<Range<u64>> {
        let (rate, count) = (plan.timeline.rate, plan.timeline.frame_count);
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
    let mut document = session.document()?.remembering(Default::default());
    if let Some(fps) = &export.fps {
        document.set(&["output", "fps"], shorthand::value(&Rate::parse(fps)?.to_string()))?;
    }
    let plan = document.check()?;
    let frames = export.frames(&plan)?;
    let size = export.size.map(|[width, height]| check_canvas(Size::new(width, height))).transpose()?;
    let encoding = Encoding { codec: export.codec, crf: export.crf, ..Encoding::default() };
    let files = Target::new(&path, encoding.clone())?.files(frames.clone());
    for file in files.iter().filter(|file| file.exists()) {
        crate::render::refuse_overwriting(&plan.inputs, file)?;
    }
    if let Some(file) = files.iter().find(|file| !export.replace && file.symlink_metadata().is_ok()) {
        return Ok(Some(file.file_name().unwrap_or_default().to_string_lossy().into_owned()));
    }

    let (cache, first_file) = (session.cache.clone(), files.into_iter().next());
    let render = move |_: &Shared, progress: crate::prepare::Progress| {
        let mut film = Film(plan.deferred(cache));
        size.into_iter().for_each(|size| film.0.timeline.resize(size));
        let notes = film.render(path, &Options { frames: Some(frames), encoding }, |at| progress(at.done, at.total))?;
        Ok(Outcome { words: format!("Wrote {}", export.name), notes, result: first_file })
    };
    jobs::start(shared, session, "Rendering", render).map(|()| None)
}
