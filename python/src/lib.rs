//! The native part of the Python package: keywords and arrays become the library's job specifications.

mod errors;
mod inputs;
mod keywords;
mod making;
mod specs;
mod surface;
mod work;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use crate::errors::{Error, NoSurfaceError};
    #[pymodule_export]
    use crate::making::{fit, interpolate, load, tiles};
    #[pymodule_export]
    use crate::surface::Surface;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and gives its exit code.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| scatterloft::cli::run(arguments))
    }
}
