//! The filter that plays a project's top-level effects.

use super::drawing::Drawing;
use super::{Control, ControlKind, Setting};
use crate::geometry::Size;
use crate::prepare::{Effort, Prepared};
use crate::project::{Document, hosted};
use crate::timeline::{Locator, Owner, Timeline};
use crate::{Error, Result};
use std::path::Path;

pub const HELP: &str = "Applies the top-level effects of a Warpline project";
pub const FILE_HELP: &str = "The project file";
pub const PROGRESS_HELP: &str = "How far through its animation";
pub const DURATION_HELP: &str = "Seconds that a project without clips lasts; by default, to its last key";
const CLOCK_HELP: &str = "Follow progress, or the host's time: s for melt and GStreamer, ms for ffmpeg";

const FILE: usize = 0;
const PROGRESS: usize = 1;
const CLOCK: usize = 2;
const DURATION: usize = 3;

pub fn controls() -> Vec<Control> {
    let clocks = ControlKind::Choice(vec!["progress", "s", "ms"]);
    vec![
        Control::text("project", FILE_HELP, ControlKind::File, ""),
        Control::fraction("progress", PROGRESS_HELP),
        Control::text("clock", CLOCK_HELP, clocks, "progress"),
        Control::text("duration", DURATION_HELP, ControlKind::Text, ""),
    ]
}

pub fn load(settings: &[Setting], frame: Size) -> Result<Prepared> {
    let file = Some(settings[FILE].text()).filter(|file| !file.is_empty());
    let file = file.ok_or_else(|| Error::new("no project file is set").help("give its path as the first parameter"))?;
    load_file(file, settings[DURATION].text(), frame)
}

/// `duration` may be empty.
pub fn load_file(file: &str, duration: &str, frame: Size) -> Result<Prepared> {
    let duration = Some(duration).filter(|text| !text.is_empty());
    hosted::film_effects(&Document::load(Path::new(file))?, frame, duration)?.sketch(Effort::Meshes)
}

/// `time` gives the seconds into the animation from its length.
pub fn drawing_at(timeline: &Timeline, time: impl FnOnce(f64) -> f64) -> Drawing {
    let time = time(timeline.rate.seconds_of(timeline.frame_count - 1));
    let frame = ((time * timeline.rate.per_second()).round() as u64).min(timeline.frame_count - 1);
    Drawing::filter(timeline.canvas, timeline.settings, &Locator::new(timeline, frame).effects(Owner::Film, 0.0), time)
}

/// Seconds into the animation, which is `span` long.
pub fn time(settings: &[Setting], host_time: f64, span: f64) -> f64 {
    match settings[CLOCK].text() {
        "s" => host_time,
        "ms" => host_time / 1000.0,
        _ => settings[PROGRESS].number() * span,
    }
}
