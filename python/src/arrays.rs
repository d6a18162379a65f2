//! Arrays cross to and from NumPy as their f64 bytes, with the length of a row.

use crate::scene::Scene;
use crate::work::{Workers, exception};
use gpusph::DVec3;
use gpusph::embedding::frames::{self, Frame};
use gpusph::embedding::{Array, Cloud};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use std::collections::HashMap;
use std::path::PathBuf;

pub type Arrays = HashMap<String, (usize, Py<PyByteArray>)>;

pub fn to_python(py: Python, arrays: impl IntoIterator<Item = Array>) -> Arrays {
    let entry = |Array { name, components, values }| {
        (name, (components, PyByteArray::new(py, bytemuck::cast_slice(&values)).unbind()))
    };
    arrays.into_iter().map(entry).collect()
}

pub fn frame_to_python(py: Python, (cloud, walls): Frame) -> Arrays {
    let places = [("position", cloud.points), ("walls", walls)].map(|(name, points)| Array {
        name: name.into(),
        components: 3,
        values: points.iter().flat_map(DVec3::to_array).collect(),
    });
    to_python(py, cloud.arrays.into_iter().chain(places))
}

pub fn points(bytes: &[u8]) -> Vec<DVec3> {
    bytes.chunks_exact(size_of::<DVec3>()).map(bytemuck::pod_read_unaligned).collect()
}

#[pyfunction]
pub fn frame_times(folder: PathBuf) -> PyResult<Vec<f64>> {
    frames::times(&folder).map_err(exception)
}

#[pyfunction]
pub fn stored_frame(py: Python, folder: PathBuf, number: usize) -> PyResult<Arrays> {
    let frame = Workers::new(Some(1))?.interruptibly(py, None, move || frames::stored(&folder, number))?;
    Ok(frame_to_python(py, frame))
}

#[pyfunction]
pub fn picture<'py>(
    py: Python<'py>,
    scene: &Scene,
    places: [Bound<PyBytes>; 2],
    arrays: Vec<(String, usize, Bound<PyBytes>)>,
    time: f64,
    field: &str,
    width: i64,
) -> PyResult<Bound<'py, PyBytes>> {
    let [fluid, walls] = places.map(|bytes| points(bytes.as_bytes()));
    let array = |(name, components, bytes): (_, _, Bound<PyBytes>)| Array {
        name,
        components,
        values: bytemuck::pod_collect_to_vec(bytes.as_bytes()),
    };
    let cloud = Cloud { points: fluid, arrays: arrays.into_iter().map(array).collect(), ..Cloud::default() };
    let png = Workers::new(Some(1))?
        .briefly(py, || frames::picture(&scene.0, &(cloud, walls), time, field, width))?;
    Ok(PyBytes::new(py, &png))
}
