//! Points and lines, as Python hands them over.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use scatterloft::{Lines, Point, Source};
use std::io::Cursor;
use std::path::PathBuf;

/// Arrays and tables come as the bytes of a file, and so take the way that files take.
#[derive(FromPyObject)]
pub enum Input {
    Bytes(String, PyBackedBytes),
    File(PathBuf),
}

impl Input {
    pub fn path(&self) -> Option<PathBuf> {
        if let Self::File(path) = self { std::path::absolute(path).ok() } else { None }
    }

    pub fn source(self) -> Source {
        match self {
            Self::Bytes(name, bytes) => Source::stream(name, Cursor::new(bytes)),
            Self::File(path) => Source::file(path),
        }
    }
}

/// The lines that were given as arrays of x, y and z.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Arrays<'py> {
    breaklines: Vec<PyReadonlyArray2<'py, f64>>,
    boundary: Vec<PyReadonlyArray2<'py, f64>>,
    hole: Vec<PyReadonlyArray2<'py, f64>>,
}

/// The same, as the library takes them.
pub struct Drawn {
    pub breaklines: Option<Lines>,
    pub boundaries: Option<Lines>,
    pub holes: Option<Lines>,
}

impl Arrays<'_> {
    pub fn drawn(&self) -> scatterloft::Result<Drawn> {
        let points = |line: &PyReadonlyArray2<f64>| -> Vec<Point> {
            line.as_array().rows().into_iter().map(|row| Point::new(row[0], row[1], row[2])).collect()
        };
        let lines = |name, arrays: &[PyReadonlyArray2<f64>]| {
            (!arrays.is_empty()).then(|| Lines::new(name, arrays.iter().map(points))).transpose()
        };
        Ok(Drawn {
            breaklines: lines("the breaklines", &self.breaklines)?,
            boundaries: lines("the boundary", &self.boundary)?,
            holes: lines("the holes", &self.hole)?,
        })
    }
}
