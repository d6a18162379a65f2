//! A scene, which no method changes.

use crate::work::exception;
use gpusph::embedding::scenes;
use pyo3::prelude::*;
use std::path::PathBuf;

#[pyclass(frozen, module = "gpusph._native")]
pub struct Scene(pub gpusph::Scene);

fn anchored(scene: gpusph::Result<gpusph::Scene>) -> PyResult<Scene> {
    scene.map(scenes::anchored).map(Scene).map_err(exception)
}

#[pymethods]
impl Scene {
    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        anchored(gpusph::Scene::load(path))
    }

    #[staticmethod]
    fn parse(text: &str, name: &str) -> PyResult<Self> {
        anchored(scenes::parse(text, name))
    }

    fn changed(&self, changes: Vec<(String, String)>) -> PyResult<Self> {
        anchored(scenes::changed(&self.0, &changes))
    }

    fn relocated(&self, names: Vec<String>, folder: PathBuf) -> (Self, Vec<String>) {
        let (scene, used) = scenes::relocated(&self.0, &names, &folder);
        (Self(scene), used)
    }

    fn name(&self) -> String {
        scenes::name(&self.0)
    }

    fn dimensions(&self) -> usize {
        scenes::dimensions(&self.0)
    }

    fn to_ron(&self) -> String {
        scenes::to_ron(&self.0)
    }

    fn to_json(&self) -> String {
        scenes::to_json(&self.0)
    }
}

#[pyfunction]
pub fn builtin_names() -> Vec<&'static str> {
    scenes::builtin_names()
}

#[pyfunction]
pub fn builtin_files(name: &str) -> PyResult<Vec<(String, &'static str)>> {
    scenes::builtin_files(name).map_err(exception)
}
