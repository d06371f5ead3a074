//! A film, with its sources kept open between frames.

use crate::values::{Shape, object};
use crate::watching::watched;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use std::ffi::OsString;
use std::path::PathBuf;
use warpline::Options;
use warpline::internal::script::{self, Call, Format, Viewer};

#[pyclass(frozen, module = "warpline._native")]
pub struct Reel(Viewer);

impl From<script::Reel> for Reel {
    fn from(reel: script::Reel) -> Self {
        // It changes the whole process's allocator, so it waits for a film that gains by it.
        if reel.has_moving_source() {
            warpline::internal::reuse_frames();
        }
        Self(Viewer::new(reel))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    frames: u64,
    format: Option<String>,
    codec: Option<String>,
    crf: Option<f64>,
    preset: Option<String>,
    bitrate: Option<String>,
    encoder_options: Vec<(String, String)>,
    threads: usize,
}

impl Settings {
    pub fn options(&self) -> Options {
        let options = Options::default().frames(0..self.frames).threads(self.threads);
        let options = self.codec.iter().fold(options, |options, codec| options.codec(codec));
        let options = self.preset.iter().fold(options, |options, preset| options.preset(preset));
        let options = self.bitrate.iter().fold(options, |options, rate| options.bitrate(rate));
        let options =
            self.encoder_options.iter().fold(options, |options, (key, value)| options.encoder_option(key, value));
        self.crf.into_iter().fold(options, Options::crf)
    }
}

#[pymethods]
impl Reel {
    #[getter]
    fn frame_count(&self) -> u64 {
        self.0.reel().film.frame_count()
    }

    #[getter]
    fn frame_rate(&self) -> (u32, u32) {
        self.0.reel().film.frame_rate()
    }

    #[getter]
    fn shape(&self) -> Shape {
        let Format { size, pixel_format } = self.0.reel().format();
        (size.height, size.width, pixel_format.components.count(), pixel_format.depth.bytes())
    }

    /// The project that it was made from, where its paths count from, and any other canvas.
    fn recipe<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, OsString, Option<String>)> {
        let (root, folder, canvas) = &*self.0.reel().recipe;
        Ok((object(py, root)?, folder.into(), canvas.clone()))
    }

    /// The same film, with its own place in each source.
    fn reopened(&self) -> Self {
        self.0.reel().clone().into()
    }

    fn shrunk_to(&self, side: usize) -> Self {
        self.0.reel().shrunk_to(side).into()
    }

    #[allow(unsafe_code)]
    fn draw<'py>(&self, py: Python<'py>, frame: u64) -> PyResult<Bound<'py, PyByteArray>> {
        let Format { size, pixel_format } = self.0.reel().format();
        // `new_with` would clear it first, on one core while the others wait.
        let array = PyByteArray::new(py, &[]);
        array.resize(size.area() * pixel_format.bytes())?;
        // SAFETY: nothing else refers to it yet. Its bytes are only written, and all of them before it is returned.
        let bytes = unsafe { array.as_bytes_mut() };
        watched(py, &Call::default(), None, |call| self.0.draw(call, frame, bytes))?;
        Ok(array)
    }

    fn points(&self, py: Python, frame: u64) -> PyResult<Vec<(String, [f64; 2])>> {
        watched(py, &Call::default(), None, |call| self.0.reel().points(call, frame))
    }

    fn measure(&self, py: Python, progress: Option<&Bound<PyAny>>) -> PyResult<String> {
        watched(py, &Call::default(), progress, |call| self.0.reel().measure(call))
    }

    fn render(&self, py: Python, output: PathBuf, settings: Settings, progress: Option<&Bound<PyAny>>) -> PyResult<()> {
        let options = settings.options();
        watched(py, &Call::default(), progress, |call| self.0.reel().render(call, &output, settings.format, options))
    }
}
