//! A source's `surfaces`.

use super::node::Node;
use super::section::Settings;
use super::settings::SURFACE;
use super::values::{Shape, Tracks};
use crate::animation::{Clock, Track, seconds};
use crate::geometry::{Point, Rect};
use crate::media::Media;
use crate::timeline::spots::Surface;
use crate::warp::effects::sense_of;
use crate::{Result, limits};

pub fn read(node: &Node, media: &Media, clock: Clock) -> Result<Vec<Surface>> {
    node.within(node.entries()?, limits::EFFECTS)?.iter().map(|entry| surface(entry, media, clock)).collect()
}

fn surface(node: &Node, media: &Media, clock: Clock) -> Result<Surface> {
    let table = Settings::of(node, SURFACE)?;
    let written = table.required("corners")?;
    let numbers = Tracks::new(clock).read(written, Shape::Positions(media.size, Some(4)))?;
    if !numbers.iter().all(Track::is_constant) {
        let error = written.error("a surface's `corners` take no keys, since they are tracked");
        return Err(error.help("mark them on one frame, and give its time as `at`"));
    }
    let corners = [0, 2, 4, 6].map(|first| Point::new(numbers[first].at(0.0), numbers[first + 1].at(0.0)));
    sense_of(&corners, "corners").map_err(|error| error.at(written.span.clone()))?;
    let inside = Rect::around(corners).overlap(Rect::covering(media.size));
    if inside.extent().min() <= 0.0 {
        let error = written.error(format!("these corners lie outside the picture, which is {}", media.size));
        return Err(error.help("count in the source's own pixels, or in percentages"));
    }
    Ok(Surface { name: node.key.to_string(), time: moment_in(&table, media, clock)?, corners })
}

/// The seconds of `at`, for something that is marked on one frame of a source.
pub fn moment_in(table: &Settings, media: &Media, clock: Clock) -> Result<f64> {
    let time = table.time("at", clock)?.unwrap_or_default();
    if let Some((at, timing)) = table.get("at").zip(media.timing.as_ref()).filter(|(_, timing)| time > timing.duration)
    {
        let error =
            at.error(format!("`at` is past the end of the source, which lasts {:.2} s", seconds(timing.duration)));
        return Err(error.help("give the time in the video itself, before any trim or change of speed"));
    }
    Ok(seconds(time))
}
