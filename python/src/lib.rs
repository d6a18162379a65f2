//! `gpusph._native`, which the package's Python code wraps. `_native.pyi` states its types.

mod arrays;
mod runs;
mod scene;
mod simulation;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::arrays::{frame_times, picture, stored_frame};
    #[pymodule_export]
    use super::runs::{Running, converge, main};
    #[pymodule_export]
    use super::scene::{Scene, builtin_files, builtin_names};
    #[pymodule_export]
    use super::simulation::Simulation;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
