//! One request of the host, and what all that work on it need.

use super::{Host, Input, Parameter, ParameterKind};
use crate::geometry::{Matrix, Rect, Size, inverse};
use crate::host::Setting;
use crate::host::drawing::Outlet;
use crate::host::pool::Pool;
use crate::prepare::Progress;
use crate::raster::Depth;
use crate::{Error, Result};
use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

/// A part of the host's space, seen as a picture of some size.
#[derive(Clone, Copy)]
pub struct Canvas {
    pub size: Size,
    pub area: Rect,
}

impl Canvas {
    /// With `scale` pixels for each of the host's.
    pub fn over(area: Rect, scale: f64) -> Result<Self> {
        let extent = (area.extent() * scale).map(|length| length.round().max(1.0));
        Ok(Self { size: crate::project::check_canvas(Size::new(extent.x as usize, extent.y as usize))?, area })
    }

    pub fn to_host(self) -> Matrix {
        self.area.filled_by(self.size)
    }

    pub fn host_to_pixels(self) -> Matrix {
        inverse(&self.to_host()).unwrap_or_default()
    }

    /// From its pixels to the other's.
    pub fn to(self, other: Self) -> Matrix {
        other.host_to_pixels() * self.to_host()
    }
}

impl Input {
    pub(super) fn canvas(&self) -> Canvas {
        Canvas { size: self.picture.size, area: self.area }
    }

    pub(super) fn is_linear(&self, floats_are_linear: bool) -> bool {
        floats_are_linear && matches!(self.picture.format.depth, Depth::Half | Depth::Float)
    }

    /// `to_host` leads from a drawing's canvas.
    pub(super) fn outlet(&self, to_host: &Matrix) -> Outlet {
        (self.picture.size, self.canvas().host_to_pixels() * to_host)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// It may come on the thread of the host's window, so slow work is left undone, as if cancelled.
    Question,
    Render,
}

pub struct Job<'a> {
    pub purpose: Purpose,
    pub host: &'a dyn Host,
    pub time: f64,
    pub parameters: &'a [Parameter],
    /// The frame at full size.
    pub canvas: Canvas,
    pub pool: &'a Pool,
    pub stop: AtomicBool,
    pub warnings: RefCell<Vec<Error>>,
}

impl Job<'_> {
    pub fn number(&self, name: &str) -> f64 {
        self.host.numbers(name, self.time).x
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.number(name) != 0.0
    }

    /// A text, or the name of what is chosen.
    pub fn text(&self, name: &str) -> String {
        match self.parameters.iter().find(|parameter| parameter.name == name).map(|parameter| &parameter.kind) {
            Some(ParameterKind::Choice { names, .. }) => {
                names[(self.number(name) as usize).min(names.len() - 1)].into()
            }
            _ => self.host.text(name, self.time).trim().to_owned(),
        }
    }

    /// What a loaded file depends on: these texts, and the canvas's size.
    pub fn settings(&self, texts: &[impl AsRef<str>]) -> Vec<Setting> {
        let texts = texts.iter().map(|text| Setting::Text(text.as_ref().to_owned()));
        texts.chain(self.canvas.size.extent().iter().map(|length| Setting::Number(*length))).collect()
    }

    pub fn warn(&self, warnings: &[Error]) {
        self.warnings.borrow_mut().extend_from_slice(warnings);
    }

    pub fn is_stopped(&self) -> bool {
        if self.host.wants_to_stop() {
            self.stop.store(true, Ordering::Relaxed);
        }
        self.stop.load(Ordering::Relaxed)
    }

    /// Has the pool do `work`, while this thread asks the host whether to go on.
    pub fn run<T: Send>(&self, work: impl FnOnce(&AtomicBool) -> T + Send) -> T {
        let stop = &self.stop;
        self.pool.run_watched(|| work(stop), || _ = self.is_stopped())
    }

    /// The same for work that reports its progress.
    pub fn prepare<T: Send>(&self, work: impl FnOnce(Progress) -> T + Send) -> T {
        let go_on = |stop: &AtomicBool| match stop.load(Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        self.run(|stop| work(&mut |_, _| go_on(stop)))
    }
}
