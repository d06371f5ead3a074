//! `warpline._native`, which `python/warpline` wraps. `_native.pyi` has its types.
#![deny(unsafe_code)]

mod reel;
mod values;
mod watching;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: warpline::internal::Allocator = warpline::internal::Allocator;

pyo3::create_exception!(
    warpline,
    Error,
    PyValueError,
    "A mistake in a call, a project or a file. The message says what, where, and what to do, and `kind` what sort it is."
);

#[pymodule]
mod _native {
    use crate::reel::Settings;
    use crate::values::{Arrays, node};
    use crate::watching::{raised, watched};
    use pyo3::prelude::*;
    use std::ffi::OsString;
    use std::path::PathBuf;
    use warpline::internal::{Size, script};

    /// Is called with the steps done and the steps in all.
    type Progress<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

    #[pymodule_export]
    use crate::{Error, reel::Reel};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        // That of the errors that the package's Python code raises.
        module.py().get_type::<Error>().setattr("kind", warpline::ErrorKind::default().name())?;
        module.add("MORPH_KEYWORDS", script::keywords_of_morph())
    }

    /// Before an array is copied.
    #[pyfunction]
    fn check_size(py: Python, name: PathBuf, height: usize, width: usize) -> PyResult<()> {
        let checked = script::check_size(&name, Size::new(width, height));
        checked.map(drop).map_err(|error| raised(py, &error))
    }

    /// A dict and the folder that its paths count from, or no dict and a file; and any other canvas.
    type Project<'py> = (Option<Bound<'py, PyAny>>, PathBuf, Option<Bound<'py, PyAny>>);

    fn project((root, path, canvas): Project) -> PyResult<script::Project> {
        Ok(script::Project {
            root: root.as_ref().map(node).transpose()?,
            path,
            canvas: canvas.as_ref().map(node).transpose()?,
        })
    }

    #[pyfunction]
    fn film(py: Python, given: Project, arrays: Arrays, progress: Progress) -> PyResult<Reel> {
        let project = project(given)?;
        watched(py, &arrays.call()?, progress, |call| call.film(project)).map(Reel::from)
    }

    #[derive(FromPyObject)]
    enum Rows {
        Given(Vec<String>, Vec<Vec<String>>),
        File(PathBuf),
    }

    #[pyfunction]
    fn render_each(
        py: Python,
        given: Project,
        arrays: Arrays,
        batch: (Rows, PathBuf, bool),
        settings: Settings,
        progress: Progress,
    ) -> PyResult<Vec<PathBuf>> {
        let (project, options, (rows, output, resume)) = (project(given)?, settings.options(), batch);
        let rows = match rows {
            Rows::Given(columns, rows) => script::Rows::Given(columns, rows),
            Rows::File(file) => script::Rows::File(file),
        };
        watched(py, &arrays.call()?, progress, |call| call.render_each(project, rows, &output, resume, &options))
    }

    #[pyfunction]
    fn morph(
        py: Python,
        inputs: Vec<PathBuf>,
        keywords: &Bound<PyAny>,
        arrays: Arrays,
        progress: Progress,
    ) -> PyResult<Reel> {
        let keywords = node(keywords)?;
        watched(py, &arrays.call()?, progress, |call| call.morph(&inputs, &keywords)).map(Reel::from)
    }

    #[pyfunction]
    fn stimuli(
        py: Python,
        inputs: Vec<PathBuf>,
        keywords: &Bound<PyAny>,
        arrays: Arrays,
        progress: Progress,
    ) -> PyResult<Reel> {
        let keywords = node(keywords)?;
        watched(py, &arrays.call()?, progress, |call| call.stimuli(&inputs, &keywords)).map(Reel::from)
    }

    #[pyfunction]
    fn landmarks(
        py: Python,
        input: PathBuf,
        keywords: &Bound<PyAny>,
        arrays: Arrays,
        progress: Progress,
    ) -> PyResult<script::Landmarks> {
        let keywords = node(keywords)?;
        watched(py, &arrays.call()?, progress, |call| call.landmarks(&input, &keywords))
    }

    #[pyfunction]
    fn apply(py: Python, input: PathBuf, effect: &str, keywords: &Bound<PyAny>, arrays: Arrays) -> PyResult<Reel> {
        let keywords = node(keywords)?;
        watched(py, &arrays.call()?, None, |call| call.apply(&input, effect, &keywords)).map(Reel::from)
    }

    #[pyfunction]
    fn matches(
        py: Python,
        inputs: [PathBuf; 2],
        keywords: &Bound<PyAny>,
        arrays: Arrays,
        progress: Progress,
    ) -> PyResult<[Vec<[f64; 2]>; 2]> {
        let keywords = node(keywords)?;
        watched(py, &arrays.call()?, progress, |call| call.matches(&inputs, &keywords))
    }

    #[pyfunction]
    fn average(
        py: Python,
        inputs: Vec<PathBuf>,
        weights: Vec<f64>,
        keywords: &Bound<PyAny>,
        arrays: Arrays,
        progress: Progress,
    ) -> PyResult<(Reel, Vec<[f64; 2]>)> {
        let keywords = node(keywords)?;
        let (reel, points) = watched(py, &arrays.call()?, progress, |call| call.average(&inputs, &weights, &keywords))?;
        Ok((reel.into(), points))
    }

    #[pyfunction]
    fn main(py: Python, launch: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| warpline::internal::main_within(launch, arguments))
    }

    #[pyfunction]
    fn prepare_for_fork(py: Python) {
        py.detach(script::prepare_for_fork);
    }
}
