//! Python's values as a project's, and its arrays as pictures.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBool, PyDict, PyList, PyString};
use std::path::PathBuf;
use std::sync::Arc;
use warpline::internal::Size;
use warpline::internal::host::{Components, Depth, Frame, PixelFormat};
use warpline::internal::script::{Call, Node, Value};

/// From nested dicts and lists of strings, numbers and booleans.
pub fn node(value: &Bound<PyAny>) -> PyResult<Node> {
    if let Ok(entries) = value.cast::<PyDict>() {
        let entry = |(key, value): (Bound<PyAny>, Bound<PyAny>)| Ok(node(&value)?.named(key.extract::<&str>()?));
        return Ok(Value::Table(entries.iter().map(entry).collect::<PyResult<_>>()?).into());
    }
    if let Ok(items) = value.cast::<PyList>() {
        return Ok(Value::List(items.iter().map(|item| node(&item)).collect::<PyResult<_>>()?).into());
    }
    if value.is_instance_of::<PyString>() {
        // Only a file's name can be other than UTF-8.
        let text = value.extract().map(Value::Text).or_else(|_| value.extract().map(Value::Path));
        return text.map(Node::from);
    }
    if value.is_instance_of::<PyBool>() {
        return Ok(Value::Bool(value.extract()?).into());
    }
    Ok(Value::Number(value.extract()?).into())
}

/// The reverse of `node`.
pub fn object<'py>(py: Python<'py>, node: &Node) -> PyResult<Bound<'py, PyAny>> {
    match &node.value {
        Value::Bool(value) => value.into_bound_py_any(py),
        Value::Number(value) => value.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Path(path) => path.as_os_str().into_bound_py_any(py),
        Value::List(items) => {
            items.iter().map(|item| object(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Table(entries) => {
            let dict = PyDict::new(py);
            entries.iter().try_for_each(|entry| dict.set_item(&*entry.key, object(py, entry)?))?;
            Ok(dict.into_any())
        }
    }
}

/// Height, width, channels, and bytes in a channel.
pub type Shape = (usize, usize, usize, usize);

/// The arrays of one call, each with its name and its rows.
#[derive(FromPyObject)]
pub struct Arrays(Vec<(PathBuf, Shape, PyBackedBytes)>);

impl Arrays {
    pub fn call(self) -> PyResult<Call> {
        let arrays = self.0.into_iter().map(|(name, shape, bytes)| Ok((name, picture(shape, bytes)?)));
        arrays.collect::<PyResult<_>>().map(Call::with_arrays)
    }
}

fn picture((height, width, channels, depth): Shape, bytes: PyBackedBytes) -> PyResult<Frame> {
    let depth = [Depth::Byte, Depth::Word, Depth::Float].into_iter().find(|known| known.bytes() == depth);
    let components = [Components::Grey, Components::Rgb, Components::Straight];
    let components = components.into_iter().find(|known| known.count() == channels);
    let Some((depth, components)) = depth.zip(components) else {
        return Err(PyTypeError::new_err("no picture has such pixels"));
    };
    let pixel_format = PixelFormat { depth, components };
    let row = width.saturating_mul(pixel_format.bytes());
    if bytes.is_empty() || bytes.len() != row.saturating_mul(height) {
        return Err(PyValueError::new_err("the bytes do not fit the shape"));
    }
    Ok(Frame::borrowed(Size::new(width, height), pixel_format, Arc::new(bytes), 0, row as isize))
}
