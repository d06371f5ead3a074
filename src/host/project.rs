//! The filter that plays a project's top-level effects.

use super::{Control, ControlKind, Setting};
use crate::geometry::Size;
use crate::prepare::{Effort, Prepared};
use crate::project::{Document, hosted};
use crate::{Error, Result};
use std::path::Path;

const FILE: usize = 0;
const PROGRESS: usize = 1;
const CLOCK: usize = 2;
const DURATION: usize = 3;

pub fn controls() -> Vec<Control> {
    let clocks = ControlKind::Choice(vec!["progress", "s", "ms"]);
    vec![
        Control::text("project", "The project file", ControlKind::File, ""),
        Control::share("progress", "How far through its animation"),
        Control::text(
            "clock",
            "Follow progress, or the host's time: s for melt and GStreamer, ms for ffmpeg",
            clocks,
            "progress",
        ),
        Control::text(
            "duration",
            "Seconds that a project without clips lasts; by default, to its last key",
            ControlKind::Text,
            "",
        ),
    ]
}

pub fn load(settings: &[Setting], frame: Size) -> Result<Prepared> {
    let file = Some(settings[FILE].text()).filter(|file| !file.is_empty());
    let file = file.ok_or_else(|| Error::new("no project file is set").help("give its path as the first parameter"))?;
    let duration = Some(settings[DURATION].text()).filter(|text| !text.is_empty());
    hosted::film_effects(&Document::load(Path::new(file))?, frame, duration)?.sketch(Effort::Meshes)
}

/// Seconds into the animation, which is `span` long.
pub fn time(settings: &[Setting], host_time: f64, span: f64) -> f64 {
    match settings[CLOCK].text() {
        "s" => host_time,
        "ms" => host_time / 1000.0,
        _ => settings[PROGRESS].number() * span,
    }
}
