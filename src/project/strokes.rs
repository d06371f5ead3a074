//! A source's `strokes`.

use super::node::Node;
use super::section::Settings;
use super::settings::STROKE;
use super::surfaces::moment_in;
use super::values::{Shape, Tracks};
use crate::animation::{Clock, Track};
use crate::geometry::{Point, Rect};
use crate::media::{Media, Stroke};
use crate::timeline::frame_on_show;
use crate::{Result, limits};
use std::sync::Arc;

pub fn read(node: &Node, media: &Media, clock: Clock) -> Result<Arc<[Stroke]>> {
    let items = node.items("a list such as [{ keep = [[120, 300], [180, 310]] }]", limits::STROKES)?;
    items.iter().map(|item| stroke(item, media, clock)).collect()
}

fn stroke(node: &Node, media: &Media, clock: Clock) -> Result<Stroke> {
    let table = Settings::of(node, STROKE)?;
    let written = match (table.get("keep"), table.get("remove")) {
        (Some(written), None) | (None, Some(written)) => written,
        _ => return Err(node.error("a stroke needs either `keep` or `remove`").help("as in `keep = [[120, 300]]`")),
    };
    let numbers = Tracks::new(clock).read(written, Shape::Positions(media.size, None))?;
    if !numbers.iter().all(Track::is_constant) {
        let error = written.error("a stroke takes no keys, since it is carried along by itself");
        return Err(error.help("paint it on one frame, and give its time as `at`"));
    }
    let path: Vec<Point> = numbers.chunks(2).map(|pair| Point::new(pair[0].at(0.0), pair[1].at(0.0))).collect();
    if !path.iter().any(|at| Rect::covering(media.size).depth(*at) >= 0.0) {
        let error = written.error(format!("this stroke has no point within the picture, which is {}", media.size));
        return Err(error.help("count in the source's own pixels, or in percentages"));
    }
    let (time, timing) = (moment_in(&table, media, clock)?, media.timing.as_ref().filter(|_| !media.is_still()));
    Ok(Stroke {
        keeps: &*written.key == "keep",
        path: path.iter().map(|at| at.add_scalar(0.5).component_div(&media.size.extent())).collect(),
        frame: timing.map_or(0, |timing| frame_on_show(&timing.frame_times, time)),
    })
}
