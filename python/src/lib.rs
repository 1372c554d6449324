//! The native part of the Python package: a thin layer over the library's public API.
//!
//! The command's source is a module of this crate. So the wheel brings the same command, and keywords reach the library
//! through the same flags, with the same checks and warnings. `scatterloft/_keywords.py` turns them into flags.

#[path = "../../src/bin/scatterloft/main.rs"]
#[expect(dead_code, reason = "Python starts the command, not its `main`")]
mod command;
mod errors;
mod inputs;
mod keywords;
mod making;
mod surface;
mod work;

// The command's modules look for each other at the crate's root.
use command::*;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;
    use std::process::ExitCode;

    #[pymodule_export]
    use crate::errors::{Error, NoSurfaceError};
    #[pymodule_export]
    use crate::keywords::flags_of;
    #[pymodule_export]
    use crate::making::{fit, interpolate, load, tiles};
    #[pymodule_export]
    use crate::surface::Surface;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and gives its exit code.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        let code = py.detach(|| crate::command::run_with(arguments));
        (0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(1)
    }
}
