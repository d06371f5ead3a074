//! What passes between a plugin and the adapter of its host.

use crate::geometry::{Point, Rect, Size};
use crate::raster::{Frame, FrameMut};
use std::ops::RangeInclusive;

/// What an adapter tells of its host. It is asked only on the thread that the host called.
pub trait Host {
    /// A parameter's one or two numbers. A switch is 0 or 1, and a choice its index.
    fn numbers(&self, parameter: &str, time: f64) -> Point;
    fn text(&self, parameter: &str, time: f64) -> String;
    /// The frame, which is what is drawn. An input may cover more or less.
    fn area(&self, time: f64) -> Rect;
    /// `None` where there is no picture.
    fn input(&self, index: usize, time: f64) -> Option<Input>;
    fn has_temporal_access(&self) -> bool;
    /// Those that every input has, if that is known.
    fn frames(&self) -> Option<RangeInclusive<f64>>;
    /// Since the clip began.
    fn seconds(&self, time: f64) -> f64;
    /// How far the morph has gone.
    fn progress(&self, time: f64) -> f64;
    fn wants_to_stop(&self) -> bool;
}

#[derive(Clone)]
pub struct Input {
    pub picture: Frame,
    /// What its pixels cover.
    pub area: Rect,
}

pub struct Output<'a> {
    pub window: FrameMut<'a>,
    /// Of the whole frame that the window is a part of.
    pub size: Size,
    pub area: Rect,
    pub is_draft: bool,
}
