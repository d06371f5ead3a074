//! Deinterlaces with ffmpeg's bwdif filter, one frame for each frame.

use super::av;
use super::decoder::Decoded;
use super::ffi::PlanarLayout;
use super::filter::{self, Filter};
use crate::media::tags::FieldOrder;
use std::sync::Arc;

/// The filter refuses planes of fewer than four rows or three columns, and chroma may be a quarter of the picture.
const SMALLEST_SIDE: u32 = 16;

pub fn is_available() -> bool {
    filter::library().is_some()
}

pub fn can_take(frame: &av::frame::Video) -> bool {
    frame.width().min(frame.height()) >= SMALLEST_SIDE && is_available()
}

/// ffmpeg unpacks what is not planar for the filter, and on the way would squeeze levels that it knows to be full-range.
fn push(filter: &mut Filter, decoded: Option<&Decoded>) -> Result<(), av::Error> {
    let frame = decoded.map(|decoded| &decoded.frame);
    let is_at_risk = |frame: &&av::frame::Video| {
        frame.color_range() == av::color::Range::JPEG && PlanarLayout::of(frame.format()).is_none()
    };
    let mut untagged = frame.filter(is_at_risk).cloned();
    untagged.iter_mut().for_each(|frame| frame.set_color_range(av::color::Range::Unspecified));
    filter.push(untagged.as_ref().or(frame))
}

/// The filter, while frames come in order.
struct Running {
    filter: Filter,
    order: FieldOrder,
    /// The frame that it gave last, and the one that it holds.
    given: Arc<Decoded>,
    held: Arc<Decoded>,
}

pub struct Deinterlacer {
    threads: usize,
    running: Option<Running>,
}

impl Deinterlacer {
    pub fn new(threads: usize) -> Self {
        Self { threads, running: None }
    }

    /// The result depends on these three frames alone, not on what was asked for before.
    pub fn run(
        &mut self,
        middle: &Arc<Decoded>,
        neighbours: [Option<Arc<Decoded>>; 2],
        order: FieldOrder,
    ) -> Result<av::frame::Video, av::Error> {
        let layout = |frame: &av::frame::Video| (frame.format(), frame.width(), frame.height());
        let [before, after] = neighbours.map(|side| side.filter(|side| layout(&side.frame) == layout(&middle.frame)));
        let follows = |running: &Running| {
            let is_after_given = before.as_ref().is_some_and(|before| Arc::ptr_eq(before, &running.given));
            running.order == order && is_after_given && Arc::ptr_eq(&running.held, middle)
        };
        let mut filter = match self.running.take().filter(follows) {
            Some(running) => running.filter,
            None => self.start(before.as_deref(), middle, order)?,
        };
        push(&mut filter, after.as_deref())?;
        let frame = filter.pull()?;
        self.running = after.map(|held| Running { filter, order, given: middle.clone(), held });
        Ok(frame)
    }

    /// A filter that will give `middle` next.
    fn start(&self, before: Option<&Decoded>, middle: &Decoded, order: FieldOrder) -> Result<Filter, av::Error> {
        let parity = if order == FieldOrder::TopFirst { "tff" } else { "bff" };
        let options = format!("mode=send_frame:deint=all:parity={parity}");
        let mut filter = Filter::new(c"bwdif", &options, &middle.frame, self.threads)?;
        if let Some(before) = before {
            push(&mut filter, Some(before))?;
        }
        push(&mut filter, Some(middle))?;
        if before.is_some() {
            filter.pull()?;
        }
        Ok(filter)
    }
}
